"""The features of a graph that `check` looks at."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Real

import numpy as np
from scipy import sparse

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.graph.dyads import dyad_keys, edges_from_keys
from bccm.numerics.arrays import Ints

Statistics = Mapping[str, Callable[[Multigraph], float]]
# Counting the cycles of a two-mode graph lists the paths of two edges; past this many it is left undefined.
_MAX_PATHS = 5 * 10**7


def describe_graph(graph: Multigraph, more: Statistics) -> dict[str, float]:
    """Neighbours, clustering and assortativity are those of the graph without direction, repeats and loops."""
    source, target, count = graph.edges()
    apart, n = source != target, graph.n_vertices
    first, second, _ = edges_from_keys(dyad_keys(source[apart], target[apart], n, False), None, n)
    neighbours = np.bincount(first, minlength=n) + np.bincount(second, minlength=n)
    degrees = graph.out_degrees + graph.in_degrees * graph.directed
    values = {
        "occupied dyads": len(count),
        "share of single edges": (count == 1).mean(),
        "spread of counts": count.std(),
        "largest count": count.max(),
        # Variances, since each generation of samples adds the same to those.
        "variance of degrees": degrees.var(),
        "variance of neighbours": neighbours.var(),
    }
    if graph.directed and not graph.two_mode:
        values["reciprocity"] = 2 - 2 * len(first) / apart.sum() if len(first) else np.nan
    if graph.two_mode:
        values["clustering"] = _closed_paths(graph, neighbours)
        values["assortativity"] = _correlation(neighbours[source], neighbours[target])
    else:
        values["clustering"] = _transitivity(n, first, second)
        values["assortativity"] = _correlation(
            neighbours[np.append(first, second)], neighbours[np.append(second, first)]
        )
    for name, statistic in more.items():
        value = statistic(graph)
        if not isinstance(value, Real | np.bool_):
            raise InputError(f"the statistic {name!r} must return one number, not {value!r}")
        values[name] = value
    return {name: float(value) for name, value in values.items()}


def _transitivity(n: int, first: Ints, second: Ints) -> float:
    import igraph

    return float(igraph.Graph(n, np.column_stack([first, second])).transitivity_undirected())


def _closed_paths(graph: Multigraph, neighbours: Ints) -> float:
    """The share of the paths of three edges that a fourth closes."""
    source, target, _ = graph.edges()
    costs = [neighbours[ends].sum() for ends in (target, source)]
    paths = ((neighbours[source] - 1.0) * (neighbours[target] - 1)).sum()
    if not paths or min(costs) > _MAX_PATHS:
        return np.nan
    ends = (source, target) if costs[0] <= costs[1] else (target, source)
    matrix = sparse.csr_array((np.ones(len(source)), ends), shape=(graph.n_vertices,) * 2)
    shared = sparse.triu(matrix @ matrix.T, 1).data
    return float(2 * (shared * (shared - 1)).sum() / paths)


def _correlation(first: Ints, second: Ints) -> float:
    if not len(first) or not (spread := first.std() * second.std()):
        return np.nan
    return float(((first - first.mean()) * (second - second.mean())).mean() / spread)
