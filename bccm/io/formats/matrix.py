"""An adjacency matrix in delimited text or a workbook. Its first row and column may name the vertices."""

from __future__ import annotations

import numpy as np

from bccm.core.files.csv_text import is_number
from bccm.core.graph import Multigraph
from bccm.errors import InputError, option, warn_of_input
from bccm.io.assembly.matrices import Entries, NamedMatrix, matrix_in_file, two_mode_advice
from bccm.io.tables.cells import is_missing_number, is_total, totals_note
from bccm.io.tables.delimited import PREVIEW_ROWS, Row, Sheet
from bccm.io.tables.headers import has_no_names, has_numbered_columns, is_entry, open_sheet, table_of_matrix
from bccm.io.tables.titles import is_edge_header
from bccm.options import ReadOptions


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    return read_matrix(*open_sheet(data, suffix, options), options)


def _with_zero_diagonal(rows: list[Row]) -> list[Row]:
    """The rows with 0 on the diagonal, if all of it is blank or NA, so that they look like any other matrix.

    This serves to recognise the layout only.
    """
    # Under a row of names, rows that have no names start one cell further left.
    for shift in (0, 1):
        diagonal = ["".join(row.cells[k - shift : k - shift + 1]) for k, row in enumerate(rows) if k]
        if diagonal and len(rows) <= len(rows[0].cells) + 1 and all(map(is_missing_number, diagonal)):
            # The corner is on the diagonal too, unless it is blank and the rest of its row could be names.
            corner, *others = rows[0].trimmed
            is_entry_row = corner != "" or (all(map(is_number, others)) and len(set(others)) < len(others))
            first = 0 if not shift and is_missing_number(corner) and is_entry_row else 1
            return rows[:first] + [
                Row(row.line, [*row.cells[: k - shift], "0", *row.cells[k - shift + 1 :]])
                for k, row in enumerate(rows[first:], first)
            ]
    return rows


def is_named_square(rows: list[Row]) -> bool:
    """Whether the first row and the first column list the same names, which leaves no doubt that this is a matrix."""
    names, titles = [row.cells[0] for row in rows[1:]], rows[0].trimmed
    return len(names) > 2 and names in (titles[1:], titles) and not all(map(is_number, names))


def looks_like_matrix(rows: list[Row], options: ReadOptions) -> bool:
    """Whether the table is a matrix and no edge list. Where it could be both, warn or refuse."""
    rows = _with_zero_diagonal(rows)
    if has_no_names(rows):
        is_headed = rows[0].width > 3 and has_numbered_columns(rows, options)
        return is_headed or _is_matrix_without_names(rows, options)
    header, body = rows[0].trimmed, [row.cells for row in rows[1:]]
    if len(body) < 2 or is_edge_header(header):
        return False
    # A square of numbers under a row of names.
    has_only_numbers = all(is_entry(cell) for row in body for cell in row[: len(header)])
    if len(body) == len(header) > 3 and has_only_numbers and not any(map(is_number, header)):
        return True
    # Otherwise the first column must hold distinct names, and the other cells mostly numbers.
    first_column = [row[0] for row in body]
    cells = [cell for row in body for cell in row[1:] if cell]
    if len(set(first_column)) < len(first_column) or sum(map(is_entry, cells)) <= 0.7 * len(cells):
        return False
    has_corner = header[0] not in first_column and not is_number(header[0])
    names = header[1:] if has_corner else header
    if options.two_mode:
        is_under_corner = header[0] == "" or rows[1].width > len(header)
        return (
            len(names) > 3
            or (is_under_corner and not all(map(is_number, first_column)))
            or (len(names) > 2 and "0" in cells)
        )
    is_square = len(body) == len(names) and rows[1].width == len(names) + 1
    return (
        (is_square or len(names) > 3 or header[0] == "")
        and len(body) <= len(names) + 1
        and 2 * len(set(first_column) & set(names)) > len(first_column)
    )


def _is_matrix_without_names(rows: list[Row], options: ReadOptions) -> bool:
    """Whether a table of numbers is a matrix. With up to four columns it may be an edge list, and its zeros decide."""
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
    ambiguity = (
        "the table could be a matrix without names or an edge list; "
        f"set {option('format', 'matrix')} or {option('format', 'edgelist')}"
    )
    if width == 3 and has_no_loops:
        raise InputError(ambiguity)
    if has_no_loops or (width == 3 and (is_zero.any() if len(rows) == 3 else is_zero.mean() >= 0.25)):
        warn_of_input(options.path, f"{ambiguity}. It was read as an edge list")
    return False


def read_matrix(sheet: Sheet, rows: list[Row], options: ReadOptions) -> Multigraph:
    matrix = named_matrix(sheet, rows, options)
    if matrix.rows and matrix.columns and not options.two_mode:
        known = set(matrix.columns)
        if unknown := [row for row, name in enumerate(matrix.rows) if name not in known]:
            place, name = matrix.values.place(unknown[0], 0).partition(", column")[0], matrix.rows[unknown[0]]
            raise InputError(f"{place}: no column of the matrix is named {name!r}; {two_mode_advice(name)}")
        if absent := [name for name in sorted(known - set(matrix.rows)) if not is_total(name)]:
            raise InputError(f"the matrix has no row for {absent[0]!r}; is the file truncated?")
    return matrix_in_file(matrix.values, options, matrix.rows or None, matrix.columns or None)


def named_matrix(sheet: Sheet, rows: list[Row], options: ReadOptions) -> NamedMatrix:
    """The cells of a sheet as a matrix. `rows` are its first rows, from the header on."""
    filled = _with_zero_diagonal(rows)
    table = table_of_matrix(sheet, filled, options, has_blank_diagonal=filled is not rows)
    titles, columns, row_names = table.titles, table.columns, []
    # The first cell may be on the diagonal.
    first_column = columns[0][1:] if len(columns[0]) > 1 and is_missing_number(columns[0][0]) else columns[0]
    is_numeric = all(is_entry(str(cell).strip()) for cell in first_column)
    has_row_names = not is_numeric or (
        titles is not None and (titles[0] == "" or (len(columns[0]) != len(columns) and not options.two_mode))
    )
    if has_row_names:
        row_names = table.values(0)
        titles, columns = titles and titles[1:], columns[1:]
    if not columns:
        raise InputError("the matrix has names but no entries")

    def place(row: int, column: int) -> str:
        note = totals_note(row_names[row]) if row_names else ""
        return f"{table.place(row)}, column {repr(titles[column]) if titles else column + 1}{note}"

    return NamedMatrix(Entries.of_columns(columns, place), row_names, titles or [])
