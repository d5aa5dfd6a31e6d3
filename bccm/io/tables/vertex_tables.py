"""Read a table with a row for each vertex: find its column of names, and make the others vertex attributes."""

from __future__ import annotations

import os
from collections.abc import Set
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.core.files.csv_text import is_absent
from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import changed
from bccm.errors import InputError, counted, errors_at, option
from bccm.io.bytes.archives import read_bytes
from bccm.io.labels.forms import names_by_position
from bccm.io.tables.cells import (
    QUOTED,
    is_error,
    is_mark,
    is_missing,
    listing,
    plain,
    warn_of_case,
    warn_of_totals,
)
from bccm.io.tables.delimited import Sheet
from bccm.io.tables.headers import table_of_vertices
from bccm.io.tables.r_objects import is_r_file, r_table
from bccm.io.tables.records import Column, Records
from bccm.io.tables.titles import VERTICES
from bccm.io.vertex_names import name_finder, plain_names, sort_names
from bccm.options import ReadOptions, split_object

VERTEX_FILE = r"(?i)(^|/)(nodes|vertices)\.\w+$"
ROW_NAMES = "row.names"


def known_names(graph: Multigraph | None) -> set[str]:
    return set() if graph is None else plain_names(graph.vertex_names, graph.two_mode)


def _names_most(table: Records, column: int, known: Set[str]) -> bool:
    return 2 * len(known & set(map(str, table.values(column)))) > len(known)


def names_column(table: Records, wanted: Column | None, known: Set[str], taken: int | None = None) -> int:
    """The column of vertex names: `wanted`, or else the first that holds most of the `known` names.

    Columns with a title such as "id" are tried first, and the column `taken` is never chosen.
    """
    if wanted is not None:
        return table.find(wanted, "vertex column")
    titled = [column for title in VERTICES for column in table.titled([title])]
    candidates = [column for column in [*titled, *table.content_columns(), 0] if column != taken]
    # Netzschleuder's tables start with "# index". Its edges mean that column, even if the names are numbers too.
    has_index = table.has_commented_titles and 0 in table.titled(["index"]) and taken != 0
    if has_index and (_names_most(table, 0, known) if known else table.is_numeric(candidates[0])):
        return 0
    return next((column for column in candidates if _names_most(table, column, known)), candidates[0])


def names_of_rows(table: Records, column: int) -> list[Any]:
    """The names in a column. They are text, so NA may be Namibia."""
    names = table.values(column)
    for row in (row for row, name in enumerate(names) if is_absent(name) or name == "" or is_error(name)):
        raise InputError(f"{table.cell(row, column)}: the vertex name is missing")
    return list(map(plain, names))


def from_r(
    data: bytes, path: object, wanted: Column | None, graph: Multigraph | None
) -> tuple[Records, int, bool]:
    """An R object's table; its column of vertex names, which may be its row names; and whether it goes by position."""
    table, rows = r_table(data, path)
    # R's own NA has become an empty cell, so this one is text.
    table = replace(
        table,
        columns=[np.array([QUOTED + x if is_mark(x) else x for x in each], object) for each in table.columns],
    )
    known, last, n = known_names(graph), len(table.columns), len(table.columns[0])
    is_positional = last == 1 and not rows
    if is_positional and graph is not None:
        rows = list(map(str, names_by_position(graph, n, "values")))
    rows = rows or [str(row + 1) for row in range(n)]
    by_rows = replace(
        table, titles=[*(table.titles or []), ROW_NAMES], columns=[*table.columns, np.array(rows, object)]
    )
    column = names_column(table if wanted is None else by_rows, wanted, known)
    if wanted is None:
        is_titled, names_most = column in table.titled(VERTICES), _names_most(table, column, known)
        are_known = not known.isdisjoint(rows)
        if last == 1 or not all(map(str.isdecimal, rows)):
            column = last if last == 1 or are_known or not (is_titled or names_most) else column
        elif are_known and not is_titled and not (names_most and column == 0):
            if names_most:
                raise InputError(
                    f"the row numbers and {table.name(column)} could each name the vertices; "
                    f"set {option('vertex_column', ROW_NAMES)} or {option('vertex_column', column + 1)}"
                )
            column = last
    return by_rows if column == last else table, column, is_positional


def with_vertices(graph: Multigraph, options: ReadOptions) -> Multigraph:
    """The graph with the attributes in `options.vertices`, a path or a DataFrame; unchanged if that is None."""
    frame: Any = options.vertices
    wanted = options.vertex_column
    if frame is None:
        return graph
    if isinstance(frame, str | os.PathLike):
        with errors_at(frame):
            data, suffix = read_bytes(split_object(frame)[0], VERTEX_FILE)
            return with_vertex_table(graph, data, suffix, str(frame), options.encoding, wanted)
    if not hasattr(frame, "columns"):
        raise InputError(f"{option('vertices')} must be a path or a DataFrame, not a {type(frame).__name__}")
    table, known, index = Records.of_frame(frame.astype(object)), known_names(graph), frame.index
    # The index holds the vertex names, unless it merely numbers the rows and some column holds the names.
    has_names = table.titled(VERTICES) or any(
        _names_most(table, 0, known) and len(set(column)) == len(column) for column in table.columns[:1]
    )
    if wanted in (None, index.name) and (
        not has_names or index.name is not None or index.dtype.kind not in "iu"
    ):
        titles, wanted = ["" if "vertex" in frame else "vertex", *map(str, frame.columns)], wanted and "1"
        table = replace(table, titles=titles, columns=[index.to_numpy(object), *table.columns])
    with errors_at("the vertex table"):
        return _with_attributes(graph, table, names_column(table, wanted, known), "the vertex table")


def with_vertex_table(
    graph: Multigraph, data: bytes, suffix: str, path: str, encoding: str | None, wanted: Column | None = None
) -> Multigraph:
    """The graph with the attributes in the bytes of a vertex table. `wanted` is its column of names."""
    if is_r_file(data, suffix):
        return _with_attributes(graph, *from_r(data, path, wanted, graph)[:2], path)
    known = known_names(graph)
    table = table_of_vertices(Sheet(data, suffix, path, "vertices", encoding), wanted, known)
    return _with_attributes(graph, table, names_column(table, wanted, known), path)


def _with_attributes(graph: Multigraph, table: Records, names_at: int, path: str) -> Multigraph:
    """The graph with each column but the names as an attribute. Names that it lacks become isolated vertices."""
    names = names_of_rows(table, names_at)
    first_row: dict[Any, int] = {}
    for row, name in enumerate(names):
        if first_row.setdefault(name, row) != row:
            raise InputError(
                f"{table.place(row)}: vertex {name!r} has a row already, on {table.place(first_row[name])}"
            )
    find = name_finder(graph.vertex_names, graph.two_mode)
    extra = [name for name in names if find(name) is None]
    if len(extra) == len(names):
        raise InputError(
            f"{table.name(names_at)} names no vertex of the graph, such as {graph.vertex_name(0)!r}; "
            f"set {option('vertex_column')} to one of {table.listing()}"
        )
    extended = graph.with_isolated(sort_names(set(extra)))
    if extra:
        warn_of_totals(extra, path)
        warn_of_case([name for name in extended.vertex_names if isinstance(name, str)], "names", path)
    vertices = np.fromiter(map(name_finder(extended.vertex_names, graph.two_mode), names), np.int64)
    attributes, markers = {}, dict(graph.markers)
    # Without a header, an attribute is named by its column's position.
    for column, title in enumerate(table.titles or [str(c + 1) for c in range(len(table.columns))]):
        if column != names_at and title:
            if title in attributes:
                raise InputError(f"two columns are titled {title!r}")
            attributes[title] = values = np.full(extended.n_vertices, None, object)
            cells = table.values(column)
            values[vertices] = np.fromiter((None if is_missing(x) else plain(x) for x in cells), object)
            markers[title] = next(filter(is_mark, cells), "")
            texts = [cell for cell in values.tolist() if isinstance(cell, str)]
            if len(categories := set(texts)) < len(texts):
                warn_of_case(sorted(categories), "labels", f"{path}, {table.name(column)}")
    origin = f"{graph.origin}; attributes {listing(attributes, 12)} by {table.name(names_at)}"
    if extra:
        origin += f", which adds {counted(len(extra), 'isolated vertex', 'isolated vertices')}"
    if extended.n_vertices > len(names):
        origin += f", with no row for {counted(extended.n_vertices - len(names), 'vertex', 'vertices')}"
    return changed(extended.with_attributes(attributes, origin), markers=markers)
