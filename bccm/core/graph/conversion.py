"""Export a graph to scipy, numpy, pandas, igraph and networkx. The methods of `Multigraph` describe the results."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from bccm.core.graph.dyads import ObservedDyads, all_dyads
from bccm.core.graph.edge_counts import EdgeCounts
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError, InputWarning, option

MAX_DENSE_VERTICES = 20_000
# An edge list spells out the pairs that its source left out only up to this many rows, or this factor of growth.
_ALWAYS_ALLOWED_ROWS, _MAX_GROWTH = 100_000, 10


def warn_of_lost_gaps(graph: EdgeCounts, form: str) -> None:
    """Warn if the graph has unobserved pairs, for which `form`, such as "igraph", has no mark."""
    if graph.observed is not None:
        warnings.warn(
            f"{form} has no mark for a pair that was not observed, so the {graph.n_unobserved:,} unobserved pairs "
            "become pairs without an edge; an edge list keeps them",
            InputWarning,
            stacklevel=4,
        )


def to_scipy(graph: EdgeCounts) -> Any:
    warn_of_lost_gaps(graph, "a sparse matrix")
    return _sparse_counts(graph)


def _sparse_counts(graph: EdgeCounts) -> Any:
    from scipy import sparse

    source, target, count = graph.edges()
    matrix = sparse.csr_array((count.copy(), (source, target)), shape=(graph.n_vertices,) * 2)
    if graph.sides is not None:
        return matrix[~graph.sides][:, graph.sides]
    return matrix if graph.directed else (matrix + sparse.triu(matrix, 1).T).tocsr()


def to_numpy(graph: EdgeCounts) -> Any:
    if graph.n_vertices > MAX_DENSE_VERTICES:
        raise InputError(f"a dense matrix is limited to {MAX_DENSE_VERTICES:,} vertices; use to_scipy()")
    matrix, observed, sides = _sparse_counts(graph).toarray(), graph.observed, graph.sides
    if observed is None:
        return matrix
    source, target = observed.ordered_pairs
    if sides is not None:
        source, target = (np.cumsum(~sides) - 1)[source], (np.cumsum(sides) - 1)[target]
    is_gap = np.full(matrix.shape, not observed.lists_gaps)
    is_gap[source, target] = observed.lists_gaps
    if sides is None and not graph.self_loops:
        np.fill_diagonal(is_gap, False)
    return np.where(is_gap, np.nan, matrix)


def to_pandas(graph: EdgeCounts) -> Any:
    import pandas as pd

    source, target, count = graph.edges()
    weight: Any = count
    if graph.observed is not None:
        tails, heads = _pairs_without_edges(graph, graph.observed)
        source, target = np.append(source, tails), np.append(target, heads)
        weight = pd.arrays.IntegerArray(
            graph.counts_at(source, target), ~graph.observed.includes(source, target)
        )
    if graph.names is not None:
        source, target = graph.names[source], graph.names[target]
    kind = "Directed" if graph.directed else "Undirected"
    return pd.DataFrame({"source": source, "target": target, "weight": weight, "type": kind}).infer_objects()


def _pairs_without_edges(graph: EdgeCounts, observed: ObservedDyads) -> tuple[Ints, Ints]:
    """The pairs that an edge list must add to the occupied ones, to show which were observed."""
    source, target = observed.source, observed.target
    if observed.lists_gaps:
        return source, target
    if graph.n_unobserved + len(source) <= max(_ALWAYS_ALLOWED_ROWS, _MAX_GROWTH * len(source)):
        source, target = all_dyads(graph.n_vertices, graph.directed, graph.self_loops, graph.sides)
    else:
        warnings.warn(
            f"the edge list leaves out the {graph.n_unobserved:,} unobserved pairs, which are too many to list; "
            f"read it with {option('unlisted', 'unobserved')}",
            InputWarning,
            stacklevel=4,
        )
    is_empty = graph.counts_at(source, target) == 0
    return source[is_empty], target[is_empty]


def _side_attribute(graph: EdgeCounts, name: str, dtype: type) -> dict[str, Any]:
    """The vertex attribute by which a library marks the sides of a two-mode graph; empty for a one-mode graph."""
    return {} if graph.sides is None else {name: graph.sides.astype(dtype).astype(object)}


def to_igraph(graph: EdgeCounts) -> Any:
    import igraph

    warn_of_lost_gaps(graph, "igraph")
    source, target, count = graph.edges()
    converted = igraph.Graph(
        graph.n_vertices, np.column_stack([source, target]), graph.directed and graph.sides is None
    )
    converted.es["weight"] = count.tolist()
    attributes = {**graph.attributes, "name": graph.names, **_side_attribute(graph, "type", bool)}
    for key, values in attributes.items():
        if values is not None:
            converted.vs[key] = values.tolist()
    return converted


def to_networkx(graph: EdgeCounts) -> Any:
    import networkx as nx

    warn_of_lost_gaps(graph, "networkx")
    converted = nx.DiGraph() if graph.directed and graph.sides is None else nx.Graph()
    attributes = graph.attributes | _side_attribute(graph, "bipartite", int)
    names = [graph.vertex_name(vertex) for vertex in range(graph.n_vertices)]
    converted.add_nodes_from(
        (name, {key: values[vertex] for key, values in attributes.items()})
        for vertex, name in enumerate(names)
    )
    edges = zip(*(column.tolist() for column in graph.edges()), strict=True)
    converted.add_weighted_edges_from((names[tail], names[head], count) for tail, head, count in edges)
    return converted
