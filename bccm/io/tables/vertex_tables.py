"""Read a table with a row for each vertex, and add its columns to a graph as vertex attributes."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.core.files.csv_text import is_number
from bccm.core.graph import Multigraph
from bccm.errors import InputError, InputWarning, blaming, option
from bccm.io.bytes.archives import read_bytes
from bccm.io.labels.forms import names_by_position
from bccm.io.tables.cells import clean, is_missing, title_key, warn_of_case
from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.headers import commented_header, read_records, rows_below_captions
from bccm.io.tables.r_objects import is_r_file
from bccm.io.tables.r_tables import ROW_NAMES, RTable, r_table
from bccm.io.tables.records import Column, Records
from bccm.model.vertex_names import name_finder, plain_names, sort_names
from bccm.options import ReadOptions, split_object

VERTEX_FILE = r"(?i)(^|/)(nodes|vertices)\.\w+$"
# In order of preference: Gephi's tables have an Id, which its edge lists use, and a Label, which is a name.
VERTEX_TITLES = ("vertex", "node", "id", "vertexid", "nodeid", "name", "vertexname", "nodename", "index")


def has_vertex_title(cells: list[str]) -> bool:
    """Whether a row is the header of a vertex table: several cells, one of them a title such as "id"."""
    return len(cells) > 1 and bool(set(map(title_key, cells)) & set(VERTEX_TITLES))


def names_column(
    table: Records, wanted: Column | None, known: Collection[str], taken: int | None = None
) -> int:
    """The column of vertex names: `wanted`, or else the first that holds most of the `known` names.

    Columns with a title such as "id" are tried first, and the column `taken` is never chosen.
    """
    if wanted is not None:
        return table.find(wanted, "vertex column")
    titled = [column for title in VERTEX_TITLES for column in table.titled([title])]

    def names_most_vertices(column: int) -> bool:
        return 2 * len({clean(str(cell)) for cell in table.columns[column]}.intersection(known)) > len(known)

    candidates = [column for column in [*titled, *table.content_columns(), 0] if column != taken]
    return next(filter(names_most_vertices, candidates), candidates[0])


def r_records(table: RTable, wanted: Column | None, known: Collection[str]) -> tuple[Records, int]:
    """An R object's table, and its column of vertex names. The row names become a last column if they are that."""
    records, rows = table.records, set(table.rows)
    by_rows = replace(
        records, titles=[*(records.titles or []), ROW_NAMES], columns=[*records.columns, table.rows]
    )
    last = len(records.columns)
    if wanted is not None:
        column = by_rows.find(wanted, "vertex column")
        return by_rows if column == last else records, column
    column = names_column(records, None, known)
    is_titled = column in records.titled(VERTEX_TITLES)
    names_vertices = 2 * len(set(records.columns[column]).intersection(known)) > len(known)
    if last == 1:
        return by_rows, last
    if not all(map(str.isdecimal, rows)):
        return (
            (by_rows, last)
            if rows.intersection(known) or not (is_titled or names_vertices)
            else (records, column)
        )
    if is_titled or not rows.intersection(known) or (names_vertices and column == 0):
        return records, column
    if names_vertices:
        raise InputError(
            f"the row numbers and {records.name(column)} could each name the vertices; "
            f"set {option('vertex_column', ROW_NAMES)} or {option('vertex_column', column + 1)}"
        )
    return by_rows, last


def has_header_row(rows: list[Row], wanted: Column | None, known: Collection[str], path: object) -> bool:
    """Whether the first row of a table of vertices holds titles, rather than the first vertex.

    The cell above the names decides if it is a usual title, a vertex or a number. Otherwise the other cells do, with
    a warning: a title occurs only once, whereas a category comes again further down.
    """
    first = rows[0].cells
    below = [{row.cells[c] for row in rows[1:] if row.cells[c:]} - {""} for c in range(len(first))]
    names_at = max(range(len(first)), key=lambda column: len(below[column].intersection(known)))
    if str(wanted).isdecimal() and 1 <= int(str(wanted)) <= len(first):
        names_at = int(str(wanted)) - 1
    elif wanted is not None:
        return True
    name = first[names_at]
    if title_key(name) in ("", *VERTEX_TITLES) or name in below[names_at]:
        return True
    if name in known or (is_number(name) and all(map(is_number, below[names_at]))):
        return False
    others = [(cell, below[c]) for c, cell in enumerate(first) if c != names_at and cell]
    comes_again = any(cell in column for cell, column in others)
    if has_vertex_title(first) or not (comes_again or all(is_number(cell) for cell, _ in others)):
        return True
    if others:
        warnings.warn(
            f"{path}: the first row could be a header, or a vertex {name!r} that has no edges, and was read as "
            f"{'a vertex' if comes_again else 'a header'}; a header that calls the column of names 'name' decides it",
            InputWarning,
            stacklevel=2,
        )
    return not comes_again


def with_vertices(graph: Multigraph, options: ReadOptions) -> Multigraph:
    """The graph with the attributes in `options.vertices`, a path or a DataFrame; unchanged if that is None."""
    table: Any = options.vertices
    if table is None:
        return graph
    if isinstance(table, str | os.PathLike):
        with blaming(table):
            data, suffix = read_bytes(split_object(table)[0], VERTEX_FILE)
            return with_vertex_table(graph, data, suffix, str(table), options.encoding, options.vertex_column)
    if not hasattr(table, "columns"):
        raise InputError(f"{option('vertices')} must be a path or a DataFrame, not a {type(table).__name__}")
    titles = list(map(str, table.columns))
    columns = [table.iloc[:, c].to_numpy(object) for c in range(table.shape[1])]
    # The index holds the vertex names, unless it merely numbers the rows and some column holds the names.
    if options.vertex_column is None or options.vertex_column == table.index.name:
        known = plain_names(graph.vertex_names, graph.two_mode)
        has_names_column = has_vertex_title(["", *titles]) or any(
            2 * len(known.intersection(map(str, column))) > len(known) and len(set(column)) == len(column)
            for column in columns[:1]
        )
        if not has_names_column or table.index.name is not None or table.index.dtype.kind not in "iu":
            titles.insert(0, "" if "vertex" in titles else "vertex")
            columns.insert(0, table.index.to_numpy(object))
    records = Records(titles, columns, lambda row: f"row {table.index[row]}")
    with blaming("the vertex table"):
        return with_attributes(graph, records, options.vertex_column, "the vertex table", as_text=False)


def with_vertex_table(
    graph: Multigraph,
    data: bytes,
    suffix: str,
    path: str,
    encoding: str | None,
    wanted: Column | None = None,
) -> Multigraph:
    """The graph with the attributes in the bytes of a vertex table. `wanted` is its column of names."""
    known = plain_names(graph.vertex_names, graph.two_mode)
    if is_r_file(data, suffix):
        table = r_table(data, path)
        if table.is_plain_vector:
            names = names_by_position(graph, len(table.rows), "values")
            table = table._replace(rows=np.array(list(map(str, names)), object))
        records, names_at = r_records(table, wanted, known)
        return with_attributes(graph, records, (records.titles or [])[names_at], path)
    page = Sheet(data, suffix, path, encoding, None, has_vertex_title, holds="vertices")
    rows = rows_below_captions(page, has_vertex_title)
    titles = None if has_vertex_title(rows[0].cells) else commented_header(page, rows, has_vertex_title)
    has_header = titles is None and has_header_row(rows, wanted, known, path)
    return with_attributes(graph, read_records(page, rows, has_header, titles), wanted, path)


def with_attributes(
    graph: Multigraph, table: Records, wanted: Column | None, path: str, as_text: bool = True
) -> Multigraph:
    """The graph with each column but the names as an attribute. Names that it lacks become isolated vertices."""
    names_at = names_column(table, wanted, plain_names(graph.vertex_names, graph.two_mode))
    value: Callable[[Any], Any] = (lambda cell: clean(str(cell))) if as_text else lambda cell: cell
    names = list(map(value, table.columns[names_at].tolist()))
    find = name_finder(graph.vertex_names, graph.two_mode)
    first_row: dict[Any, int] = {}
    for row, name in enumerate(names):
        if is_missing(name) and name != "NA":
            raise InputError(f"{table.place(row)}: the vertex name is missing")
        if first_row.setdefault(name, row) != row:
            raise InputError(
                f"{table.place(row)}: vertex {name!r} has a row already, on {table.place(first_row[name])}"
            )
    extra = [name for name in names if find(name) is None]
    if len(extra) == len(names):
        raise InputError(
            f"{table.name(names_at)} names no vertex of the graph, such as {graph.vertex_name(0)!r}; "
            f"set {option('vertex_column')} to one of {table.listing()}"
        )
    extended = graph.with_isolated(sort_names(set(extra)))
    if extra:
        warn_of_case([name for name in extended.vertex_names if isinstance(name, str)], "names", path)
    vertices = np.fromiter(map(name_finder(extended.vertex_names, graph.two_mode), names), np.int64)
    attributes = {}
    # Without a header, an attribute is named by its column's position.
    for column, title in enumerate(table.titles or [str(c + 1) for c in range(len(table.columns))]):
        if column != names_at and title:
            if title in attributes:
                raise InputError(f"two columns are titled {title!r}")
            attributes[title] = values = np.full(extended.n_vertices, None, object)
            cells = map(value, table.columns[column].tolist())
            values[vertices] = np.fromiter(
                (None if is_missing(cell) else cell for cell in cells), object, len(names)
            )
            texts = [cell for cell in values.tolist() if isinstance(cell, str)]
            if len(categories := set(texts)) < len(texts):
                warn_of_case(sorted(categories), "labels", f"{path}, {table.name(column)}")
    origin = (
        f"{graph.origin}; attributes {', '.join(map(repr, list(attributes)[:12]))} by {table.name(names_at)}"
    )
    if extra:
        origin += f", which adds {len(extra):,} isolated vertices"
    if extended.n_vertices > len(names):
        origin += f", with no row for {extended.n_vertices - len(names):,} vertices"
    return extended.with_attributes(attributes, origin)
