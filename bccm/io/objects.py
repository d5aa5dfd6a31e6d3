"""Graphs from the objects of other libraries."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

from bccm.choices import ReadOptions
from bccm.errors import InputError, InputWarning
from bccm.graph import Multigraph
from bccm.io.edge_columns import choose_columns
from bccm.io.edge_lists import direction_column, graph_from_table
from bccm.io.matrices import graph_from_matrix
from bccm.io.parts import graph_from_parts
from bccm.io.records import Records


def graph_from_object(data: Any, options: ReadOptions) -> Multigraph:
    # Looking at the module's name spares importing each library to ask.
    libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    if "igraph" in libraries and hasattr(data, "get_edgelist"):
        return _from_igraph(data, options)
    if "networkx" in libraries and hasattr(data, "is_directed"):
        return _from_networkx(data, options)
    if "pandas" in libraries and hasattr(data, "columns"):
        return _from_pandas(data, options)
    if libraries & {"numpy", "scipy"} and hasattr(data, "ndim"):
        return graph_from_matrix(data, options)
    raise InputError(
        f"cannot take a {type(data).__name__} as a graph; give a Multigraph, an igraph or networkx graph, "
        "a numpy or scipy matrix, a pandas edge list or a path"
    )


def _from_igraph(graph: Any, options: ReadOptions) -> Multigraph:
    vertices = {key: graph.vs[key] for key in graph.vs.attributes()}
    edges = {key: graph.es[key] for key in graph.es.attributes()}
    names = vertices.get("name", vertices.get("_nx_name"))
    return graph_from_parts(
        graph.get_edgelist(), graph.vcount(), graph.is_directed(), names, vertices, edges, options
    )


def _from_networkx(graph: Any, options: ReadOptions) -> Multigraph:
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
    if len(frame) == len(frame.columns) and set(frame.index) == set(frame.columns) and options.source is None:
        return graph_from_matrix(frame[frame.index].to_numpy(), options, frame.index.tolist())
    columns = [frame.iloc[:, column].to_numpy() for column in range(frame.shape[1])]
    table = Records(list(map(str, frame.columns)), columns, lambda row: f"row {frame.index[row]}")
    chosen = choose_columns(table, options.source, options.target, options.count)
    if options.directed is None and direction_column(table, options) is None:
        message = (
            "the edge list was taken as directed; pass directed=True or directed=False to say which it is"
        )
        warnings.warn(message, InputWarning, stacklevel=5)
        options = replace(options, directed=True)
    return graph_from_table(table, chosen, options, None, as_text=False)
