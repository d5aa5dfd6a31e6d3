"""R's .rda and .rds files: graphs of igraph and statnet, dense and sparse matrices, and data frames of edges."""

from __future__ import annotations

from dataclasses import replace

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import with_note
from bccm.errors import InputError
from bccm.io.assembly.choosing import choose_network
from bccm.io.assembly.edge_tables import graph_from_table
from bccm.io.assembly.matrices import NamedMatrix, matrix_in_file
from bccm.io.formats.r_graphs import from_igraph, from_network
from bccm.io.formats.r_matrices import as_matrix, is_matrix
from bccm.io.tables.edge_columns import choose_columns
from bccm.io.tables.r_objects import RValue, expecting_layout, r_objects
from bccm.io.tables.records import Records
from bccm.options import ReadOptions


def network_names(objects: dict[str, RValue]) -> list[str]:
    """The names of the objects that can hold a network. It is an error if there is none."""
    names = [
        name
        for name, item in objects.items()
        if item.inherits("igraph", "network", "data.frame") or is_matrix(item)
    ]
    if not names:
        raise InputError(
            f"none of the objects {list(objects)[:20]} is a graph of igraph or statnet, a matrix or a data frame"
        )
    return names


def content_of(item: RValue, size: int, options: ReadOptions) -> Multigraph | NamedMatrix | Records:
    """One of those objects as a graph, a matrix, or a table of edges. `size` is the file's, in bytes."""
    if item.inherits("igraph"):
        return from_igraph(item, size, options)
    if item.inherits("network"):
        return from_network(item, size, options)
    if matrix := as_matrix(item, size, options):
        return matrix
    return item.records(with_dates=options.time is not None)[0]


def _as_graph(content: Multigraph | NamedMatrix | Records, options: ReadOptions) -> Multigraph:
    if isinstance(content, Records):
        return graph_from_table(content, choose_columns(content, options), options, None)
    if isinstance(content, NamedMatrix):
        if content.is_symmetric:
            options = replace(options, directed=bool(options.directed))
        return matrix_in_file(content.values, options, content.rows or None, content.columns or None)
    return content


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    with expecting_layout():
        objects = r_objects(data)
        names = network_names(objects)
        graphs = [name for name in names if objects[name].inherits("igraph", "network")]
        if options.network is None and graphs:
            names = graphs
        name = names[choose_network(names, options.network)]
        graph = _as_graph(content_of(objects[name], len(data), options), options)
    if len(objects) > 1:
        graph = with_note(graph, f"the object {name!r} of {len(objects)}")
    return graph
