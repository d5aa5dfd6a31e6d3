"""Tables with a row for each vertex: its name, and what is known of it."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from bccm.errors import InputError, blaming
from bccm.graph import Multigraph
from bccm.graph.names import name_finder, plain_names, sort_names
from bccm.io.bytes.archives import read_bytes
from bccm.io.tables.cells import SPREADSHEET_ERRORS, clean, title_key, warn_of_case
from bccm.io.tables.delimited import Sheet
from bccm.io.tables.headers import commented_header, read_records, rows_below_titles
from bccm.io.tables.records import Column, Records
from bccm.options import ReadOptions

VERTEX_FILE = r"(?i)(^|/)(nodes|vertices)\.\w+$"
# In order of preference: Gephi's tables have an Id, which its edge lists use, and a Label, which is a name.
VERTEX_TITLES = ("vertex", "node", "id", "vertexid", "nodeid", "name", "vertexname", "nodename", "index")


def has_vertex_title(cells: list[str]) -> bool:
    return len(cells) > 1 and bool(set(map(title_key, cells)) & set(VERTEX_TITLES))


def names_column(
    table: Records, wanted: Column | None, known: Collection[str], taken: int | None = None
) -> int:
    """The column of the vertices' names: the first likely one that names most of the graph."""
    if wanted is not None:
        return table.find(wanted, "vertex column")
    titled = [column for title in VERTEX_TITLES for column in table.titled([title])]

    def names_known(column: int) -> bool:
        return 2 * len({clean(str(cell)) for cell in table.columns[column]}.intersection(known)) > len(known)

    candidates = [column for column in [*titled, *table.content_columns(), 0] if column != taken]
    return next(filter(names_known, candidates), candidates[0])


def with_vertices(graph: Multigraph, options: ReadOptions) -> Multigraph:
    """The graph with the table that the options name, if they do: a path or a DataFrame."""
    table: Any = options.vertices
    if table is None:
        return graph
    if isinstance(table, str | os.PathLike):
        with blaming(table):
            data, suffix = read_bytes(table, VERTEX_FILE)
            return with_vertex_table(graph, data, suffix, str(table), options.encoding, options.vertex_column)
    if not hasattr(table, "columns"):
        raise InputError(f"vertices must be a path or a DataFrame, not a {type(table).__name__}")
    titles, columns = (
        list(map(str, table.columns)),
        [table.iloc[:, c].to_numpy(object) for c in range(table.shape[1])],
    )
    # The index names the vertices, unless it only numbers rows that have a column for that.
    if options.vertex_column is None or options.vertex_column == table.index.name:
        known = plain_names(graph.vertex_names, graph.two_mode)
        is_named = has_vertex_title(["", *titles]) or any(
            2 * len(known.intersection(map(str, column))) > len(known) and len(set(column)) == len(column)
            for column in columns[:1]
        )
        if not is_named or table.index.name is not None or table.index.dtype.kind not in "iu":
            titles, columns = (
                ["vertex" if "vertex" not in titles else "", *titles],
                [table.index.to_numpy(object), *columns],
            )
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
    page = Sheet(data, suffix, path, encoding, None, has_vertex_title)
    rows = rows_below_titles(page, has_vertex_title)
    titles = None if has_vertex_title(rows[0].cells) else commented_header(page, rows, has_vertex_title)
    return with_attributes(graph, read_records(page, rows, titles is None, titles), wanted, path)


def with_attributes(
    graph: Multigraph, table: Records, wanted: Column | None, path: str, as_text: bool = True
) -> Multigraph:
    """Each other column becomes an attribute. Rows that the graph lacks become isolated vertices."""
    at = names_column(table, wanted, plain_names(graph.vertex_names, graph.two_mode))
    value: Callable[[Any], Any] = (lambda cell: clean(str(cell))) if as_text else lambda cell: cell
    names = list(map(value, table.columns[at].tolist()))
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
            f"{table.name(at)} names no vertex of the graph, such as {graph.vertex_name(0)!r}; set vertex_column "
            f"(--vertex-column) to one of {table.listing()}"
        )
    whole = graph.with_isolated(sort_names(set(extra)))
    warn_of_case(
        [name for name in whole.vertex_names if isinstance(name, str)] if extra else [], "names", path
    )
    vertices = np.fromiter(map(name_finder(whole.vertex_names, graph.two_mode), names), np.int64)
    attributes = {}
    for column, title in enumerate(table.titles or []):
        if column != at and title:
            if title in attributes:
                raise InputError(f"two columns are titled {title!r}")
            attributes[title] = values = np.full(whole.n_vertices, None, object)
            cells = map(value, table.columns[column].tolist())
            values[vertices] = np.fromiter(
                (None if is_missing(cell) else cell for cell in cells), object, len(names)
            )
    origin = f"{graph.origin}; attributes {', '.join(map(repr, list(attributes)[:12]))} by {table.name(at)}"
    origin += f", which adds {len(extra):,} isolated vertices" * bool(extra)
    origin += f", with no row for {whole.n_vertices - len(names):,} vertices" * (
        whole.n_vertices > len(names)
    )
    return whole.with_attributes(attributes, origin)


def is_missing(cell: Any) -> bool:
    import pandas as pd

    return (
        cell in ("", "NA", "N/A", "n/a", "NaN", "nan", "NULL", *SPREADSHEET_ERRORS)
        if isinstance(cell, str)
        else pd.isna(cell) is True
    )
