"""Graphs of other libraries, in and out."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.errors import InputError, InputWarning
from bccm.graph import Multigraph
from bccm.io.options import ReadOptions, settle_direction

MAX_DENSE_VERTICES = 20_000


def as_graph(
    data: Any,
    directed: bool | None = None,
    *,
    self_loops: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    count: str | int | None = None,
) -> Multigraph:
    """Convert an igraph or networkx graph, a numpy or scipy matrix, a pandas table or a path.

    Counts come from the column or edge attribute named count or weight, and otherwise from repeated edges.
    The arguments are those of `read_graph`, but `directed` is optional: a matrix is undirected if it is
    symmetric, and a pandas edge list is taken as directed, with a warning.

    Examples
    --------
    >>> as_graph(np.array([[0, 2], [1, 0]]))
    Multigraph(2 vertices, 3 edges, directed, no self-loops)
    """
    if isinstance(data, Multigraph):
        directed = settle_direction(data.directed, directed)
        if directed == data.directed and self_loops in (None, data.self_loops):
            return data
        loops = data.self_loops if self_loops is None else self_loops
        return Multigraph.from_edges(
            *data.edges(), data.n_vertices, directed, loops, names=data.names, attributes=data.attributes
        )
    if isinstance(data, str | os.PathLike):
        from bccm.io.reading import read_graph

        return read_graph(data, directed, self_loops=self_loops, source=source, target=target, count=count)

    # Looking at the module's name spares importing each library to ask.
    libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    options = ReadOptions("the edge list", directed, self_loops, source, target, count)
    if "igraph" in libraries and hasattr(data, "get_edgelist"):
        return _from_igraph(data, options)
    if "networkx" in libraries and hasattr(data, "is_directed"):
        return _from_networkx(data, options)
    if "pandas" in libraries and hasattr(data, "columns"):
        return _from_pandas(data, options)
    if libraries & {"numpy", "scipy"} and hasattr(data, "ndim"):
        from bccm.io.matrices import graph_from_matrix

        return graph_from_matrix(data, options)
    raise InputError(
        f"cannot take a {type(data).__name__} as a graph; give a Multigraph, an igraph or networkx graph, "
        "a numpy or scipy matrix, a pandas edge list or a path"
    )


def _from_igraph(graph: Any, options: ReadOptions) -> Multigraph:
    from bccm.io.graph_formats import graph_from_parts

    vertices = {key: graph.vs[key] for key in graph.vs.attributes()}
    edges = {key: graph.es[key] for key in graph.es.attributes()}
    names = vertices.get("name", vertices.get("_nx_name"))
    return graph_from_parts(
        graph.get_edgelist(), graph.vcount(), graph.is_directed(), names, vertices, edges, options
    )


def _from_networkx(graph: Any, options: ReadOptions) -> Multigraph:
    from bccm.io.graph_formats import graph_from_parts

    def by_key(records: list[dict[Any, Any]], absent: dict[str, int]) -> dict[Any, list[Any]]:
        keys = dict.fromkeys(key for record in records for key in record)
        return {key: [record.get(key, absent.get(key)) for record in records] for key in keys}

    number = {node: vertex for vertex, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    ends = [(number[tail], number[head]) for tail, head, _ in edges]
    vertices = by_key([record for _, record in graph.nodes(data=True)], {})
    # In networkx an edge with no weight has weight 1.
    attributes = by_key([record for *_, record in edges], {"weight": 1})
    return graph_from_parts(
        ends, len(number), graph.is_directed(), list(number), vertices, attributes, options
    )


def _from_pandas(frame: Any, options: ReadOptions) -> Multigraph:
    from bccm.io.edge_columns import choose_columns
    from bccm.io.edge_lists import direction_column, graph_from_table
    from bccm.io.matrices import graph_from_matrix
    from bccm.io.tables import Table

    if len(frame) == len(frame.columns) and set(frame.index) == set(frame.columns) and options.source is None:
        return graph_from_matrix(frame[frame.index].to_numpy(), options, frame.index.tolist())
    columns = [frame.iloc[:, column].to_numpy() for column in range(frame.shape[1])]
    table = Table(list(map(str, frame.columns)), columns, lambda row: f"row {frame.index[row]}")
    chosen = choose_columns(table, options.source, options.target, options.count)
    if options.directed is None and direction_column(table, options) is None:
        message = (
            "the edge list was taken as directed; pass directed=True or directed=False to say which it is"
        )
        warnings.warn(message, InputWarning, stacklevel=4)
        options = replace(options, directed=True)
    return graph_from_table(table, chosen, options, None, as_text=False)


def to_scipy(graph: Multigraph) -> Any:
    from scipy import sparse

    source, target, count = graph.edges()
    matrix = sparse.csr_array((count.copy(), (source, target)), shape=(graph.n_vertices,) * 2)
    return matrix if graph.directed else (matrix + sparse.triu(matrix, 1).T).tocsr()


def to_numpy(graph: Multigraph) -> Any:
    if graph.n_vertices > MAX_DENSE_VERTICES:
        raise InputError(f"a dense matrix is limited to {MAX_DENSE_VERTICES:,} vertices; use to_scipy()")
    return to_scipy(graph).toarray()


def to_pandas(graph: Multigraph) -> Any:
    import pandas as pd

    source, target, count = graph.edges()
    if graph.names is not None:
        source, target = graph.names[source], graph.names[target]
    kind = "Directed" if graph.directed else "Undirected"
    return pd.DataFrame({"source": source, "target": target, "weight": count, "type": kind}).infer_objects()


def to_igraph(graph: Multigraph) -> Any:
    import igraph

    source, target, count = graph.edges()
    converted = igraph.Graph(graph.n_vertices, np.column_stack([source, target]), graph.directed)
    converted.es["weight"] = count.tolist()
    for key, values in {**graph.attributes, "name": graph.names}.items():
        if values is not None:
            converted.vs[key] = values.tolist()
    return converted


def to_networkx(graph: Multigraph) -> Any:
    import networkx as nx

    converted = nx.DiGraph() if graph.directed else nx.Graph()
    names = [graph.vertex_name(vertex) for vertex in range(graph.n_vertices)]
    converted.add_nodes_from(
        (name, {k: v[i] for k, v in graph.attributes.items()}) for i, name in enumerate(names)
    )
    edges = zip(*(column.tolist() for column in graph.edges()), strict=True)
    converted.add_weighted_edges_from((names[tail], names[head], count) for tail, head, count in edges)
    return converted
