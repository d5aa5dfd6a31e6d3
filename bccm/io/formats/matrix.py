"""A matrix in a table, whose first row and column may name the vertices."""

from __future__ import annotations

import warnings

import numpy as np

from bccm.errors import InputError, InputWarning
from bccm.graph import Multigraph
from bccm.graph.names import is_number, sort_names
from bccm.io.assembly.matrices import TWO_MODES, matrix_in_file
from bccm.io.tables.cells import clean, parse_counts
from bccm.io.tables.delimited import PREVIEW_ROWS, Row, Sheet
from bccm.io.tables.edge_columns import is_known_header
from bccm.io.tables.edge_lists import open_sheet
from bccm.io.tables.headers import read_records
from bccm.numerics.arrays import Ints
from bccm.options import ReadOptions


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    return read_matrix(*open_sheet(data, suffix, options), options)


def _has_no_names(rows: list[Row]) -> bool:
    if not all(map(is_number, [*rows[0].cells[: rows[0].width], *(row.cells[0] for row in rows[:20])])):
        return False
    # Names that are numbers stand under an empty corner, or as R writes them, in a first row that is one short.
    return len(rows) < 2 or rows[1].width != rows[0].width + 1


def _numbers_its_columns(rows: list[Row], options: ReadOptions) -> bool:
    """As pandas heads a matrix that has no names, when it is told to leave out the index."""
    width = rows[0].width
    if rows[0].cells[:width] != list(map(str, range(width))) or len(rows) < 2:
        return False
    return width > 2 if options.two_mode else len(rows) == min(width + 1, PREVIEW_ROWS)


def looks_like_matrix(rows: list[Row], options: ReadOptions) -> bool:
    """Whether the table is a matrix and no edge list. Where it could be either, the user hears of it."""
    if _has_no_names(rows):
        is_headed = rows[0].width > 3 and _numbers_its_columns(rows, options)
        return is_headed or _is_bare_matrix(rows, options)
    header, body = rows[0].cells[: rows[0].width], [row.cells for row in rows[1:]]
    if len(body) < 2 or is_known_header(header):
        return False
    has_only_numbers = all(is_number(cell) for row in body for cell in row[: len(header)])
    if len(body) == len(header) > 3 and has_only_numbers and not any(map(is_number, header)):
        return True
    cells, firsts = [cell for row in body for cell in row[1:] if cell], [row[0] for row in body]
    if len(set(firsts)) < len(firsts) or sum(map(is_number, cells)) <= 0.7 * len(cells):
        return False
    has_corner = header[0] not in firsts and not is_number(header[0])
    names = header[1:] if has_corner else header
    if options.two_mode:
        is_under_corner = header[0] == "" or rows[1].width > len(header)
        return (
            len(names) > 3
            or (is_under_corner and not all(map(is_number, firsts)))
            or (len(names) > 2 and "0" in cells)
        )
    is_square = len(body) == len(names) and rows[1].width == len(names) + 1
    return (
        (is_square or len(names) > 3 or header[0] == "")
        and len(body) <= len(names) + 1
        and 2 * len(set(firsts) & set(names)) > len(firsts)
    )


def _is_bare_matrix(rows: list[Row], options: ReadOptions) -> bool:
    width = rows[0].width
    if any(row.width != width for row in rows) or (
        len(rows) != min(width, PREVIEW_ROWS) and not options.two_mode
    ):
        return False
    if width > 4:
        return True
    is_zero = np.array([[not cell.strip("0.,") for cell in row.cells[:width]] for row in rows])
    has_no_loops = len(rows) == width and is_zero.diagonal().all()
    if width == 4 and (has_no_loops or is_zero.mean() >= 0.25):
        return True
    either = "the table could be a matrix without names or an edge list; set format (--format) to matrix or edgelist"
    if width == 3 and has_no_loops:
        raise InputError(either)
    if has_no_loops or (width == 3 and (is_zero.any() if len(rows) == 3 else is_zero.mean() >= 0.25)):
        warnings.warn(f"{options.path}: {either}. It was read as an edge list", InputWarning, stacklevel=2)
    return False


def _may_be_numbered(rows: list[Row]) -> bool:
    numbers = [[str(k + first) for k in range(len(rows) - 1)] for first in (0, 1)]
    firsts = [row.cells[0] for row in rows[1:]]
    return len(firsts) > 3 and firsts in numbers and firsts == rows[0].cells[1 : len(rows)]


def read_matrix(sheet: Sheet, rows: list[Row], options: ReadOptions) -> Multigraph:
    has_names = not _has_no_names(rows) if options.header is None else options.header
    if options.header is None and not has_names and _numbers_its_columns(rows, options):
        has_names = True
        # In a square matrix the number of rows settles it.
        if options.two_mode:
            message = (
                "the first row counts up and was read as names; set header=False (--no-header) if it is data"
            )
            warnings.warn(f"{options.path}: {message}", InputWarning, stacklevel=2)
    elif options.header is None and not has_names and _may_be_numbered(rows):
        message = "the first row and column count up, but were read as entries; set header (--header) if they are names"
        warnings.warn(f"{options.path}: {message}", InputWarning, stacklevel=2)
    table = read_records(sheet, rows, has_header=has_names, is_matrix=True)
    titles, columns, row_names = table.titles, table.columns, None
    is_numeric = all(is_number(str(cell).strip()) for cell in columns[0])
    has_row_names = not is_numeric or (
        titles is not None and (titles[0] == "" or (len(columns[0]) != len(columns) and not options.two_mode))
    )
    if has_row_names:
        row_names, titles, columns = (
            [clean(str(name)) for name in columns[0]],
            titles and titles[1:],
            columns[1:],
        )
    if titles and row_names and not options.two_mode:
        known = set(titles)
        if unknown := [row for row, name in enumerate(row_names) if name not in known]:
            raise InputError(
                f"{table.place(unknown[0])}: no column of the matrix is named {row_names[unknown[0]]!r}; {TWO_MODES}"
            )
        if absent := sorted(known - set(row_names)):
            raise InputError(f"the matrix has no row for {absent[0]!r}; is the file truncated?")
    if not columns:
        raise InputError("the matrix has names but no entries")

    def entries(column: int) -> Ints:
        name = repr(titles[column]) if titles else column + 1
        return parse_counts(columns[column], lambda row: f"{table.place(row)}, column {name}", options, False)

    graph = matrix_in_file(
        np.column_stack(list(map(entries, range(len(columns))))), options, row_names, titles
    )
    return graph if graph.two_mode else _in_sorted_order(graph)


def _in_sorted_order(graph: Multigraph) -> Multigraph:
    """As the vertices of an edge list are. Their places in the file are kept for labels that go by position."""
    names = sort_names(set(graph.vertex_names))
    number = {name: place for place, name in enumerate(names)}
    renumbered = np.array([number[name] for name in graph.vertex_names])
    source, target, count = graph.edges()
    edges = renumbered[source], renumbered[target], count
    ordered = Multigraph.from_edges(*edges, len(names), graph.directed, graph.self_loops, names=names)
    ordered.origin, ordered.file_order = graph.origin, renumbered
    return ordered
