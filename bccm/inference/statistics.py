"""The features of a graph that `check` looks at."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Real

import numpy as np

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.graph.dyads import dyad_keys, edges_from_keys
from bccm.numerics.arrays import Ints

Statistics = Mapping[str, Callable[[Multigraph], float]]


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
    if graph.directed:
        values["reciprocity"] = 2 - 2 * len(first) / apart.sum() if len(first) else np.nan
    values["clustering"] = _transitivity(n, first, second)
    values["assortativity"] = _correlation(neighbours[first], neighbours[second])
    for name, statistic in more.items():
        value = statistic(graph)
        if not isinstance(value, Real | np.bool_):
            raise InputError(f"the statistic {name!r} must return one number, not {value!r}")
        values[name] = value
    return {name: float(value) for name, value in values.items()}


def _transitivity(n: int, first: Ints, second: Ints) -> float:
    import igraph

    return float(igraph.Graph(n, np.column_stack([first, second])).transitivity_undirected())


def _correlation(first: Ints, second: Ints) -> float:
    """Between the two ends of an edge, taken in both orders."""
    ends = np.concatenate([first, second]).astype(float)
    if not len(ends) or not (variance := ends.var()):
        return np.nan
    return float(((first - ends.mean()) * (second - ends.mean())).mean() / variance)
