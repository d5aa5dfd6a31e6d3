"""Read a table with a row for each vertex, and add its columns to a graph as vertex attributes."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from bccm.errors import InputError, blaming, option
from bccm.graph import Multigraph
from bccm.graph.names import name_finder, plain_names, sort_names
from bccm.io.bytes.archives import read_bytes
from bccm.io.tables.cells import SPREADSHEET_ERRORS, clean, title_key, warn_of_case
from bccm.io.tables.delimited import Sheet
from bccm.io.tables.headers import commented_header, read_records, rows_below_captions
from bccm.io.tables.records import Column, Records
from bccm.options import ReadOptions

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


def with_vertices(graph: Multigraph, options: ReadOptions) -> Multigraph:
    """The graph with the attributes in `options.vertices`, a path or a DataFrame; unchanged if that is None."""
    table: Any = options.vertices
    if table is None:
        return graph
    if isinstance(table, str | os.PathLike):
        with blaming(table):
            data, suffix = read_bytes(table, VERTEX_FILE)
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
    page = Sheet(data, suffix, path, encoding, None, has_vertex_title)
    rows = rows_below_captions(page, has_vertex_title)
    titles = None if has_vertex_title(rows[0].cells) else commented_header(page, rows, has_vertex_title)
    return with_attributes(graph, read_records(page, rows, titles is None, titles), wanted, path)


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
    for column, title in enumerate(table.titles or []):
        if column != names_at and title:
            if title in attributes:
                raise InputError(f"two columns are titled {title!r}")
            attributes[title] = values = np.full(extended.n_vertices, None, object)
            cells = map(value, table.columns[column].tolist())
            values[vertices] = np.fromiter(
                (None if is_missing(cell) else cell for cell in cells), object, len(names)
            )
    origin = (
        f"{graph.origin}; attributes {', '.join(map(repr, list(attributes)[:12]))} by {table.name(names_at)}"
    )
    if extra:
        origin += f", which adds {len(extra):,} isolated vertices"
    if extended.n_vertices > len(names):
        origin += f", with no row for {extended.n_vertices - len(names):,} vertices"
    return extended.with_attributes(attributes, origin)


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty, or holds a usual mark for a missing value."""
    import pandas as pd

    if isinstance(cell, str):
        return cell in ("", "NA", "N/A", "n/a", "NaN", "nan", "NULL", *SPREADSHEET_ERRORS)
    return pd.isna(cell) is True
