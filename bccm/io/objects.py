"""Build a `Multigraph` from an igraph or networkx graph, a matrix or a DataFrame."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import changed
from bccm.errors import InputError, InputWarning, check_choice, option
from bccm.io.assembly.attributed import attribute_columns, attributed_parts
from bccm.io.assembly.edge_tables import graph_from_table, undirected_rows
from bccm.io.assembly.matrices import graph_from_matrix
from bccm.io.assembly.parts import GraphParts, assemble, numbers_on_two_sides, with_two_sides, without_loops
from bccm.io.tables.edge_columns import choose_columns
from bccm.io.tables.records import Records
from bccm.io.tables.titles import has_field_titles, is_edge_header
from bccm.options import ARRAY, DATA_FRAME, LIBRARY_GRAPH, ReadOptions

# With this share of zeros, a narrow table of numbers is more like counts than like the ids of vertices.
_ZEROS_OF_A_MATRIX = 0.2


def graph_from_object(data: Any, options: ReadOptions) -> Multigraph:
    """Convert any supported object, with the user's options applied."""
    if isinstance(data, Multigraph):
        return _from_multigraph(data, options)
    # The class's module tells the library, so that none has to be imported for an isinstance test.
    libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    if "igraph" in libraries and hasattr(data, "get_edgelist"):
        return _from_igraph(data, options)
    if "networkx" in libraries and hasattr(data, "is_directed"):
        return _from_networkx(data, options)
    if "pandas" in libraries and hasattr(data, "columns"):
        return _from_pandas(data, options)
    if _are_rows_of_edges(data, options):
        import pandas as pd

        rows = pd.DataFrame(data).convert_dtypes()
        return _from_pandas(rows.set_axis(["source", "target", "count"][: rows.shape[1]], axis=1), options)
    if libraries & {"numpy", "scipy"} and hasattr(data, "ndim"):
        options.check_for(ARRAY)
        return graph_from_matrix(data, options)
    raise InputError(
        f"cannot take a {type(data).__name__} as a graph; give a Multigraph, an igraph or networkx graph, "
        "a numpy or scipy matrix, a pandas edge list or a path"
    )


def _are_rows_of_edges(data: Any, options: ReadOptions) -> bool:
    """Whether an array, or a list of tuples, has a row (source, target) or (source, target, count) for each edge."""
    if isinstance(data, list):
        return {len(row) if isinstance(row, tuple) else 0 for row in data} in ({2}, {3})
    if type(data) is not np.ndarray or data.ndim != 2 or data.shape[1] not in (2, 3):
        return False
    if options.format == "edgelist" or data.dtype.kind == "U":
        return True
    # Anything else could be a matrix, of one mode or of two.
    is_whole = data.dtype.kind == "O" or not (data[:, :2] % 1).any()
    has_zero_counts = (data[:, 2:] == 0).any() or (data.shape[1] == 2 and set(data.flat) <= {0, 1})
    return is_whole and not (options.two_mode or len(data) <= data.shape[1] or has_zero_counts)


def _from_multigraph(graph: Multigraph, options: ReadOptions) -> Multigraph:
    directed = graph.directed and not graph.two_mode
    source, target, counts = graph.edges()
    values: Any = counts
    if not options.binary and (options.unit or graph.amounts is not None or graph.unit != 1):
        values = counts * float(graph.unit) if graph.amounts is None else graph.amounts
        options = replace(options, unit=options.unit or graph.unit)
    is_gap = None
    if (listed := graph.observed) is not None:
        # The listed dyads become records without an edge, as in a table.
        source, target = np.append(source, listed.source), np.append(target, listed.target)
        values = np.append(values, np.zeros(len(listed.source), values.dtype))
        if listed.lists_gaps:
            is_gap = np.arange(len(source)) >= len(counts)
        else:
            options = replace(options, unlisted="unobserved")

    def place(record: int) -> str:
        return f"edge {record + 1}" if record < len(counts) else "among the unobserved pairs"

    vertices = graph.names, graph.attributes, graph.sides
    parts = GraphParts(
        source,
        target,
        None,
        graph.n_vertices,
        directed,
        graph.origin,
        *vertices,
        place=place,
        counts=values,
        is_gap=is_gap,
    )
    table, file_order = graph.pair_table, graph.file_order
    if options.two_mode and directed:
        table, file_order = table and table.renumbered(*numbers_on_two_sides(parts)), None
        parts = with_two_sides(parts)
    if options.self_loops is None and not (options.two_mode or options.drop_loops):
        options = replace(options, self_loops=graph.self_loops)
    converted = assemble(without_loops(parts, options), options, names_are_distinct=True)
    return changed(
        converted, pair_table=table, file_order=file_order, end_titles=graph.end_titles, markers=graph.markers
    )


def _from_igraph(graph: Any, options: ReadOptions) -> Multigraph:
    options.check_for(LIBRARY_GRAPH)
    vertices = {key: graph.vs[key] for key in graph.vs.attributes()}
    edges = {key: graph.es[key] for key in graph.es.attributes()}
    names = vertices.get("name", vertices.get("_nx_name"))
    parts = attributed_parts(
        graph.get_edgelist(), graph.vcount(), graph.is_directed(), names, vertices, edges, options
    )
    return assemble(parts, options)


def _from_networkx(graph: Any, options: ReadOptions) -> Multigraph:
    options.check_for(LIBRARY_GRAPH)
    number = {node: vertex for vertex, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    ends = [(number[tail], number[head]) for tail, head, _ in edges]
    vertices = attribute_columns([record for _, record in graph.nodes(data=True)])
    records = [record for *_, record in edges]
    # In networkx an edge with no weight has weight 1.
    attributes = attribute_columns(
        records, {"weight": 1} if any("weight" in record for record in records) else {}
    )
    if options.relation is not None and graph.is_multigraph():
        keys = [key for *_, key in graph.edges(keys=True)]
        # networkx numbers parallel edges, unless the user gives them keys, which often name their relations.
        if any(isinstance(key, str) for key in keys):
            attributes.setdefault("key", keys)
    return assemble(
        attributed_parts(ends, len(number), graph.is_directed(), list(number), vertices, attributes, options),
        options,
    )


def _is_matrix(frame: Any, options: ReadOptions) -> bool:
    """Whether a DataFrame is an adjacency matrix rather than an edge list. An unclear case is an error."""
    titles = list(map(str, frame.columns))
    if options.format is not None:
        check_choice("format", options.format, ("matrix", "edgelist"))
        return options.format == "matrix"
    if is_edge_header(titles):
        return False
    is_square = len(frame) == len(frame.columns) and set(frame.index) == set(frame.columns)
    if options.source is not None:
        # Rows and columns that are merely numbered may match by chance.
        return is_square and frame.index.dtype.kind not in "iu"
    if is_square:
        return True
    is_numeric = all(dtype.kind in "iubf" for dtype in frame.dtypes)
    if not options.two_mode or has_field_titles(titles) or not is_numeric:
        return False
    if len(titles) not in (2, 3):
        return True
    # Two or three columns of numbers fit either. Named rows and many zeros both point to a matrix, and must agree.
    has_named_rows = frame.index.dtype.kind not in "iu" or frame.index.name is not None
    is_sparse = (frame == 0).sum().sum() >= _ZEROS_OF_A_MATRIX * frame.size
    if has_named_rows == is_sparse:
        return bool(is_sparse)
    raise InputError(
        "the table could be a matrix or an edge list; "
        f"set {option('format', 'matrix')} or {option('format', 'edgelist')}"
    )


def _from_pandas(frame: Any, options: ReadOptions) -> Multigraph:
    options.check_for(DATA_FRAME)
    if _is_matrix(frame, options):
        try:
            matrix = frame.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"an adjacency matrix must hold numbers: {error}") from None
        return graph_from_matrix(matrix, options, frame.index.tolist(), frame.columns.tolist())
    table = Records.of_frame(frame)
    chosen = choose_columns(table, options)
    if (
        options.directed is None
        and not (options.two_mode or options.pairs_once)
        and undirected_rows(table) is None
    ):
        message = (
            "the edge list was taken as directed; "
            f"set {option('directed', True)} or {option('directed', False)} to say which it is"
        )
        warnings.warn(message, InputWarning, stacklevel=5)
        options = replace(options, directed=True)
    return graph_from_table(table, chosen, options, None)
