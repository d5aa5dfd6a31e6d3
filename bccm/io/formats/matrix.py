"""An adjacency matrix in delimited text or a workbook. Its first row and column may name the vertices."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.files.csv_text import is_number
from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys
from bccm.core.graph.multigraph import changed
from bccm.errors import InputError, InputWarning, option
from bccm.io.assembly.matrices import Entries, matrix_in_file, two_mode_advice
from bccm.io.tables.cells import clean, is_missing_number
from bccm.io.tables.delimited import PREVIEW_ROWS, Row, Sheet
from bccm.io.tables.edge_columns import is_known_header
from bccm.io.tables.edge_lists import open_sheet
from bccm.io.tables.headers import read_records
from bccm.model.vertex_names import sort_names
from bccm.options import ReadOptions


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    return read_matrix(*open_sheet(data, suffix, options), options)


def _is_entry(cell: str) -> bool:
    """Whether a cell holds a number, or a mark such as NA."""
    return is_number(cell) or (cell != "" and is_missing_number(cell))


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
            has_no_names = corner != "" or (all(map(is_number, others)) and len(set(others)) < len(others))
            first = 0 if not shift and is_missing_number(corner) and has_no_names else 1
            return rows[:first] + [
                Row(row.line, [*row.cells[: k - shift], "0", *row.cells[k - shift + 1 :]])
                for k, row in enumerate(rows[first:], first)
            ]
    return rows


def is_named_square(rows: list[Row]) -> bool:
    """Whether the first row and the first column list the same names, which leaves no doubt that this is a matrix."""
    names, titles = [row.cells[0] for row in rows[1:]], rows[0].trimmed
    return len(names) > 2 and names in (titles[1:], titles) and not all(map(is_number, names))


def _has_no_names(rows: list[Row]) -> bool:
    """Whether the first row and the first column are numbers like any others, and so entries."""
    cells = [*rows[0].trimmed, *(row.cells[0] for row in rows[:20])]
    if not (is_number(cells[0]) and all(map(_is_entry, cells))):
        return False
    # Names that are numbers stand under an empty corner, or as R writes them, in a first row that is one short.
    return len(rows) < 2 or rows[1].width != rows[0].width + 1


def _has_numbered_columns(rows: list[Row], options: ReadOptions) -> bool:
    """Whether the first row is 0, 1, 2, ..., as pandas writes it above a matrix without names or index."""
    width = rows[0].width
    if rows[0].cells[:width] != list(map(str, range(width))) or len(rows) < 2:
        return False
    return width > 2 if options.two_mode else len(rows) == min(width + 1, PREVIEW_ROWS)


def looks_like_matrix(rows: list[Row], options: ReadOptions) -> bool:
    """Whether the table is a matrix and no edge list. Where it could be both, warn or refuse."""
    rows = _with_zero_diagonal(rows)
    if _has_no_names(rows):
        is_headed = rows[0].width > 3 and _has_numbered_columns(rows, options)
        return is_headed or _is_matrix_without_names(rows, options)
    header, body = rows[0].trimmed, [row.cells for row in rows[1:]]
    if len(body) < 2 or is_known_header(header):
        return False
    # A square of numbers under a row of names.
    has_only_numbers = all(_is_entry(cell) for row in body for cell in row[: len(header)])
    if len(body) == len(header) > 3 and has_only_numbers and not any(map(is_number, header)):
        return True
    # Otherwise the first column must hold distinct names, and the other cells mostly numbers.
    first_column = [row[0] for row in body]
    cells = [cell for row in body for cell in row[1:] if cell]
    if len(set(first_column)) < len(first_column) or sum(map(_is_entry, cells)) <= 0.7 * len(cells):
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
        warnings.warn(f"{options.path}: {ambiguity}. It was read as an edge list", InputWarning, stacklevel=2)
    return False


def _may_have_numbers_as_names(rows: list[Row]) -> bool:
    """Whether the first row and the first column both count up from 0 or from 1."""
    numbers = [[str(k + first) for k in range(len(rows) - 1)] for first in (0, 1)]
    first_column = [row.cells[0] for row in rows[1:]]
    return len(first_column) > 3 and first_column in numbers and first_column == rows[0].cells[1 : len(rows)]


def _guess_header(rows: list[Row], options: ReadOptions) -> bool:
    """Whether the first row names the columns. A guess that may be wrong gives a warning."""
    if not _has_no_names(rows):
        return True
    if _has_numbered_columns(rows, options):
        # In a square matrix the number of rows settles it.
        if options.two_mode:
            message = (
                f"the first row counts up and was read as names; set {option('header', False)} if it is data"
            )
            warnings.warn(f"{options.path}: {message}", InputWarning, stacklevel=2)
        return True
    if _may_have_numbers_as_names(rows):
        message = (
            "the first row and column count up, but were read as entries; "
            f"set {option('header', True)} if they are names"
        )
        warnings.warn(f"{options.path}: {message}", InputWarning, stacklevel=2)
    return False


def _check_blank_corner(rows: list[Row]) -> None:
    """Refuse a matrix whose blank corner may be part of its blank diagonal, or may stand above numeric names."""
    first_row = rows[0].trimmed[1:]
    counts_up = any(first_row == [str(k + start) for k in range(len(first_row))] for start in (0, 1))
    has_numbers = rows[0].cells[0] == "" and all(map(is_number, first_row))
    if has_numbers and not counts_up:
        raise InputError(
            "the diagonal is blank, so the numbers in the first row and column could be names or entries; "
            f"set {option('header', True)} if they are names, or {option('header', False)}"
        )


def read_matrix(sheet: Sheet, rows: list[Row], options: ReadOptions) -> Multigraph:
    """Read a sheet as a matrix. `rows` are its first rows, from the header on."""
    filled = _with_zero_diagonal(rows)
    if filled is not rows and options.header is None:
        _check_blank_corner(filled)
    rows = filled
    has_names = _guess_header(rows, options) if options.header is None else options.header
    table = read_records(sheet, rows, has_header=has_names, is_matrix=True)
    titles, columns, row_names = table.titles, table.columns, None
    # The first cell may be on the diagonal.
    first_column = columns[0][1:] if len(columns[0]) > 1 and is_missing_number(columns[0][0]) else columns[0]
    is_numeric = all(_is_entry(str(cell).strip()) for cell in first_column)
    has_row_names = not is_numeric or (
        titles is not None and (titles[0] == "" or (len(columns[0]) != len(columns) and not options.two_mode))
    )
    if has_row_names:
        row_names = [clean(str(name)) for name in columns[0]]
        titles, columns = titles and titles[1:], columns[1:]
    if titles and row_names and not options.two_mode:
        known = set(titles)
        if unknown := [row for row, name in enumerate(row_names) if name not in known]:
            raise InputError(
                f"{table.place(unknown[0])}: no column of the matrix is named {row_names[unknown[0]]!r}; "
                f"{two_mode_advice()}"
            )
        if absent := sorted(known - set(row_names)):
            raise InputError(f"the matrix has no row for {absent[0]!r}; is the file truncated?")
    if not columns:
        raise InputError("the matrix has names but no entries")

    def place(row: int, column: int) -> str:
        return f"{table.place(row)}, column {repr(titles[column]) if titles else column + 1}"

    kept = list(map(_rows_to_keep, columns))
    matrix = Entries(
        (len(columns[0]), len(columns)),
        np.concatenate(kept),
        np.repeat(np.arange(len(columns)), list(map(len, kept))),
        np.concatenate([column[each] for column, each in zip(columns, kept, strict=True)]),
        place,
    )
    graph = matrix_in_file(matrix, options, row_names, titles)
    return graph if graph.two_mode else _in_sorted_order(graph)


def _rows_to_keep(column: NDArray[Any]) -> NDArray[np.intp]:
    """The rows that hold anything but 0, and one that holds 0: beside a plain 0, "1.000" may be a thousand."""
    is_kept = column != ("0" if column.dtype == object else 0)
    is_kept[is_kept.argmin()] = True
    return np.flatnonzero(is_kept)


def _in_sorted_order(graph: Multigraph) -> Multigraph:
    """Renumber the vertices by sorted name, as an edge list does. `file_order` keeps their order in the file."""
    names = sort_names(set(graph.vertex_names))
    number = {name: place for place, name in enumerate(names)}
    renumbered = np.array([number[name] for name in graph.vertex_names])
    source, target, count = graph.edges()
    edges = renumbered[source], renumbered[target], count
    ordered = Multigraph.from_edges(*edges, len(names), graph.directed, graph.self_loops, names=names)
    if graph.amounts is not None:
        order = np.argsort(dyad_keys(*edges[:2], len(names), graph.directed))
        ordered = ordered.with_amounts(graph.amounts[order], graph.unit)
    ordered = ordered.with_observed(graph.observed and graph.observed.renumbered(renumbered))
    return changed(ordered, origin=graph.origin, file_order=renumbered)
