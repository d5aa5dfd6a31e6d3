"""Export a graph to scipy, numpy, pandas, igraph and networkx. The methods of `Multigraph` describe the results."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError
from bccm.numerics.arrays import Ints

MAX_DENSE_VERTICES = 20_000


class Convertible(Protocol):
    """What the exports need of a `Multigraph`, which cannot be imported here because it imports this module."""

    n_vertices: int
    directed: bool
    names: NDArray[Any] | None
    attributes: dict[str, NDArray[Any]]
    sides: NDArray[np.bool_] | None

    def edges(self) -> tuple[Ints, Ints, Ints]: ...

    def vertex_name(self, vertex: int) -> Any: ...


def to_scipy(graph: Convertible) -> Any:
    from scipy import sparse

    source, target, count = graph.edges()
    matrix = sparse.csr_array((count.copy(), (source, target)), shape=(graph.n_vertices,) * 2)
    if graph.sides is not None:
        return matrix[~graph.sides][:, graph.sides]
    return matrix if graph.directed else (matrix + sparse.triu(matrix, 1).T).tocsr()


def to_numpy(graph: Convertible) -> Any:
    if graph.n_vertices > MAX_DENSE_VERTICES:
        raise InputError(f"a dense matrix is limited to {MAX_DENSE_VERTICES:,} vertices; use to_scipy()")
    return to_scipy(graph).toarray()


def to_pandas(graph: Convertible) -> Any:
    import pandas as pd

    source, target, count = graph.edges()
    if graph.names is not None:
        source, target = graph.names[source], graph.names[target]
    kind = "Directed" if graph.directed else "Undirected"
    return pd.DataFrame({"source": source, "target": target, "weight": count, "type": kind}).infer_objects()


def _side_attribute(graph: Convertible, name: str, dtype: type) -> dict[str, Any]:
    """The vertex attribute by which a library marks the sides of a two-mode graph; empty for a one-mode graph."""
    return {} if graph.sides is None else {name: graph.sides.astype(dtype).astype(object)}


def to_igraph(graph: Convertible) -> Any:
    import igraph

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


def to_networkx(graph: Convertible) -> Any:
    import networkx as nx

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
