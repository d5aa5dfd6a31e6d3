"""The features of a graph that `check` compares."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Real

import numpy as np
from scipy import sparse

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys, edges_from_keys
from bccm.core.numerics.arrays import Floats, Ints
from bccm.errors import InputError

Statistics = Mapping[str, Callable[[Multigraph], float]]
# The clustering of a two-mode graph needs a list of its paths of two edges. With more than this, it is undefined.
_MAX_PATHS = 5 * 10**7


def describe_graph(graph: Multigraph, extra: Statistics) -> dict[str, float]:
    """The features of a graph by name: the usual ones, and then the `extra` ones. NaN means undefined.

    Neighbours, clustering and assortativity are those of the graph without direction, repeated edges and loops.
    """
    source, target, count = graph.edges()
    is_no_loop, n = source != target, graph.n_vertices
    first, second, _ = edges_from_keys(dyad_keys(source[is_no_loop], target[is_no_loop], n, False), None, n)
    neighbours = np.bincount(first, minlength=n) + np.bincount(second, minlength=n)
    degrees = graph.out_degrees + graph.in_degrees if graph.directed else graph.out_degrees
    values = {
        "occupied dyads": len(count),
        "share of single edges": (count == 1).mean(),
        "spread of counts": count.std(),
        "largest count": count.max(),
        # Not standard deviations: each round of sampling adds the same amount to a variance, so its drift is steady.
        "variance of degrees": degrees.var(),
        "variance of neighbours": neighbours.var(),
    }
    if graph.directed and not graph.two_mode:
        values["reciprocity"] = 2 - 2 * len(first) / is_no_loop.sum() if len(first) else np.nan
        values["reciprocity of counts"] = _reciprocity_of_counts(graph)
    if graph.two_mode:
        values["clustering"] = _two_mode_clustering(graph, neighbours)
        values["assortativity"] = _correlation(neighbours[source], neighbours[target])
    else:
        values["clustering"] = _transitivity(n, first, second)
        values["assortativity"] = _correlation(
            neighbours[np.append(first, second)], neighbours[np.append(second, first)]
        )
    for name, statistic in extra.items():
        value = statistic(graph)
        if not isinstance(value, Real | np.bool_):
            raise InputError(f"the statistic {name!r} must return one number, not {value!r}")
        values[name] = value
    return {name: float(value) for name, value in values.items()}


def _reciprocity_of_counts(graph: Multigraph) -> float:
    """Over the pairs tied both ways: how the logs of their two counts correlate, once the degrees are taken out."""
    source, target, count = graph.edges()
    back = graph.counts_at(target, source)
    is_mutual = (back > 0) & (source != target)
    source, target, count, back = (each[is_mutual] for each in (source, target, count, back))
    if not len(count) or count.min() == count.max():
        return np.nan
    outs, ins = graph.out_degrees.astype(float), graph.in_degrees
    return _correlation(
        np.log(count / (outs[source] * ins[target])), np.log(back / (outs[target] * ins[source]))
    )


def _transitivity(n: int, first: Ints, second: Ints) -> float:
    import igraph

    return float(igraph.Graph(n, np.column_stack([first, second])).transitivity_undirected())


def _two_mode_clustering(graph: Multigraph, neighbours: Ints) -> float:
    """The share of the paths of three edges that a fourth closes."""
    source, target, _ = graph.edges()
    # The paths of two edges can be listed through either side. Take the side that has fewer.
    costs = [neighbours[ends].sum() for ends in (target, source)]
    paths = ((neighbours[source] - 1.0) * (neighbours[target] - 1)).sum()
    if not paths or min(costs) > _MAX_PATHS:
        return np.nan
    ends = (source, target) if costs[0] <= costs[1] else (target, source)
    matrix = sparse.csr_array((np.ones(len(source)), ends), shape=(graph.n_vertices,) * 2)
    shared = sparse.triu(matrix @ matrix.T, 1).data
    return float(2 * (shared * (shared - 1)).sum() / paths)


def _correlation(first: Ints | Floats, second: Ints | Floats) -> float:
    if not len(first) or not (spread := first.std() * second.std()):
        return np.nan
    return float(((first - first.mean()) * (second - second.mean())).mean() / spread)
