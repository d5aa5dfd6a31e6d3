"""Decide where a sheet's table starts and whether it has a header, and read it into titled columns.

A row of a table holds a pair of vertices, one vertex, or a row of a matrix. Each kind has its function here, and every
reader of files goes through one of them. `known` is the names of the graph's vertices, if that has been read already.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Set
from dataclasses import replace

import numpy as np

from bccm.core.files.csv_text import is_number
from bccm.core.graph.pair_table import RowNames
from bccm.errors import InputError, option, warn_of_input
from bccm.io.labels.forms import warn_of_first_row
from bccm.io.tables.cells import clean, is_missing_number, title_key
from bccm.io.tables.delimited import PREVIEW_ROWS, Row, Sheet
from bccm.io.tables.numbers import plain_texts
from bccm.io.tables.records import Column, Records
from bccm.io.tables.titles import COUNTS, VERTICES, are_paired_titles, is_edge_header
from bccm.options import DELIMITED_TEXT, WORKBOOK, ReadOptions

_MAX_CAPTION_ROWS = 30


def open_sheet(data: bytes, suffix: str, options: ReadOptions) -> tuple[Sheet, list[Row]]:
    """The table in a file of pairs or of a matrix, and its first rows from the header on."""
    sheet = Sheet(data, suffix, options.path, "graph", options.encoding, options.sheet, options.count)
    options.check_for(WORKBOOK if sheet.day_zero else DELIMITED_TEXT)
    return sheet, _below_captions(sheet)


def _below_captions(sheet: Sheet, known: Set[str] = frozenset()) -> list[Row]:
    """The sheet's preview from the header or the first row of data on, without captions such as "Messages in May"."""
    rows = sheet.preview
    width = Counter(row.width for row in reversed(rows)).most_common(1)[0][0]
    for place, row in enumerate(rows[:_MAX_CAPTION_ROWS]):
        if sheet.is_header(row.cells) and (row.width >= width - 1 or place == 0):
            return rows[place:]
        # Below a row of data, a word such as "node" or "index" is a label.
        has_label = any(row.cells[1:width] == other.cells[1:width] for other in rows[place + 1 :])
        if sheet.holds != "graph" and row.width == width > 1 and (has_label or row.cells[0] in known):
            break
    for place, row in enumerate(rows[:_MAX_CAPTION_ROWS]):
        # A row of the wrong width may be damaged data, which must be reported and not skipped as a caption.
        # Data start with a number, or name vertices that later rows or the graph name too.
        later = rows[place + 1 :]
        is_data = is_number(row.cells[0]) or any(row.cells[0] in other.cells[:2] for other in later)
        named = {cell for other in later for cell in other.cells if cell}
        is_data |= row.width > width and 2 * sum(cell in named for cell in row.cells) > row.width
        # A header is wider than most rows if its last columns are mostly empty.
        is_data |= width < row.width <= max((len(other.cells) for other in later), default=0)
        if (
            is_data
            or row.cells[0] in known
            or row.width == width
            or (row.width > 1 and row.width == width - 1)
        ):
            return rows[place:]
    return rows


def _read(
    sheet: Sheet, rows: list[Row], wanted: Iterable[Column | None], known: Set[str], guess: Callable[[], bool]
) -> Records:
    """The table, under the row or the comment that has a title which the user `wanted`; or else as `guess` says."""
    first = rows[0]
    named = {title_key(str(each)) for each in wanted if each} - {"", "none"}
    named -= set(map(str, range(first.width + 1)))  # These are positions.
    if any(title_key(cell) in named and cell not in known for cell in first.cells):
        return _records(sheet, rows, True)
    comments = (
        [] if sheet.is_header(first.cells) else [each for each in sheet.comments if each.line < first.line]
    )
    for text in (each.cells[0].lstrip("#%/ \t") for each in reversed(comments)):
        for cells in (sheet.split(text), text.split(), re.split(r"\s*,\s*", text)):
            is_header = sheet.is_header(cells) or not named.isdisjoint(map(title_key, cells))
            if is_header and len(cells) in (first.width, len(first.cells)):
                return replace(_records(sheet, rows, False, cells), has_commented_titles=True)
    return _records(sheet, rows, guess())


def table_of_pairs(
    sheet: Sheet,
    rows: list[Row],
    wanted: Iterable[Column | None],
    known: Set[str],
    header: bool | None = None,
) -> Records:
    """A table with a row for each pair. `wanted` are the columns that the user named, and `header` the user's word."""
    if header is None:
        return _read(sheet, rows, wanted, known, lambda: _pairs_have_header(rows, known))
    return (
        _records(sheet, rows, True)
        if header
        else _read(sheet, rows, wanted, set(rows[0].cells), lambda: False)
    )


def _pairs_have_header(rows: list[Row], known: Set[str]) -> bool:
    cells, body = rows[0].trimmed, [row.cells for row in rows[1:]]
    if is_edge_header(cells):
        return True
    if not body or len(cells) < 2 or not known.isdisjoint(cells[:2]):
        return False
    # An untitled first column that numbers the rows, as R and pandas write it.
    if cells[0] == "" and [row[0] for row in body[:2]] in (["0", "1"], ["1", "2"]):
        return True
    if _counts_up(cells, 0):  # pandas numbers columns that have no names.
        return not any(is_number(row[0]) for row in body)
    if any(is_entry(cell) or not cell for cell in cells):
        return False
    if len(cells) > 2 and any(title_key(cell) in COUNTS for cell in cells):
        return True
    # A vertex's name may come again in other rows, but a title does not.
    if {cell for row in body for cell in row[:2]} & set(cells[:2]):
        return False
    has_numbers = any(all(is_entry(row[c]) for row in body if row[c:] and row[c]) for c in range(len(cells)))
    # a,b above c,d is more likely an edge than a header.
    is_like_body = all(len(row[0]) == len(cells[0]) for row in body)
    return has_numbers or (are_paired_titles(cells[0], cells[1]) and not is_like_body)


def table_of_vertices(
    sheet: Sheet, names: Column | None, known: Set[str], labels: Column | None = None
) -> Records:
    """A table with a row for each vertex. `names` and `labels` are the columns that the user named."""
    rows = _below_captions(sheet, known)
    return _read(
        sheet, rows, (names, labels), known, lambda: _vertices_have_header(sheet, rows, names, labels, known)
    )


def _vertices_have_header(
    sheet: Sheet, rows: list[Row], names: Column | None, labels: Column | None, known: Set[str]
) -> bool:
    """The cell above the names decides if it is a vertex, a usual title or a number.

    Otherwise the other cells do: a title occurs only once, whereas a category comes again further down.
    """
    first = rows[0].cells
    body = [row.cells for row in rows if row.cells != first]
    below = [{row[c] for row in body if row[c:]} - {""} for c in range(len(first))]
    at = max(
        range(len(first)),
        key=lambda c: (str(c + 1) == str(names), str(c + 1) != str(labels), len(below[c] & known)),
    )
    name, others = first[at], [(cell, below[c]) for c, cell in enumerate(first) if c != at and cell]
    if name in known and name not in below[at]:
        return False
    # A row that pandas numbers, or a usual title, which may stand above another column.
    is_title = [title_key(cell) in VERTICES and cell not in column for cell, column in others]
    comes_again = any(cell in column for cell, column in others)
    is_numbered = _counts_up(first, 0) and (
        name in below[at] or (others and not any(map(is_number, below[at])))
    )
    if not name or any(is_title) or is_numbered:
        return True
    if title_key(name) in VERTICES:
        return bool(known) or not comes_again
    if name in known or not body or (is_number(name) and (not known or all(map(is_number, below[at])))):
        return False
    cells = [cell for cell, _ in others]
    if not (comes_again or all(map(is_entry, cells))) or not cells:
        return True
    # Numbers are titles only if they are years, number the waves of a survey, or stand above words.
    are_above_words = all(is_number(cell) and not any(map(is_entry, column)) for cell, column in others)
    are_years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells)
    is_header = not comes_again and (
        are_years or are_above_words or (len(cells) > 1 and _counts_up(cells, 0, 1))
    )
    if known or is_header:
        warn_of_first_row(sheet.path, name, is_header)
    return is_header


def table_of_matrix(sheet: Sheet, rows: list[Row], options: ReadOptions, has_blank_diagonal: bool) -> Records:
    """A matrix's columns, with the names above them as titles. A guess that may be wrong gives a warning."""
    has_header, names = options.header, rows[0].trimmed[1:]
    if has_header is None:
        has_header = not has_no_names(rows) or has_numbered_columns(rows, options)
        could_be_entries = rows[0].cells[0] == "" and all(map(is_number, names))
        if has_blank_diagonal and could_be_entries and not _counts_up(names, 0, 1):
            raise InputError(
                "the diagonal is blank, so the numbers in the first row and column could be names or entries; "
                f"set {option('header', True)} if they are names, or {option('header', False)}"
            )
        # In a square matrix the number of rows settles it.
        if has_header and has_no_names(rows) and options.two_mode:
            advice = f"set {option('header', False)} if it is data"
            warn_of_input(options.path, f"the first row counts up and was read as names; {advice}")
        firsts = [row.cells[0] for row in rows[1:]]
        if not has_header and len(firsts) > 3 and _counts_up(firsts, 0, 1) and firsts == names[: len(firsts)]:
            advice = f"set {option('header', True)} if they are names"
            warn_of_input(
                options.path, f"the first row and column count up, but were read as entries; {advice}"
            )
    return _records(sheet, rows, has_header, is_matrix=True)


def is_entry(cell: str) -> bool:
    """Whether a cell holds a number, or a mark such as NA."""
    return is_number(cell) or (cell != "" and (is_missing_number(cell) or is_number(plain_texts([cell])[0])))


def has_no_names(rows: list[Row]) -> bool:
    """Whether the first row and the first column are numbers like any others, and so entries of a matrix."""
    cells = [*rows[0].trimmed, *(row.cells[0] for row in rows[:20])]
    # Names that are numbers stand under an empty corner, or as R writes them, in a first row that is one short.
    is_one_short = len(rows) > 1 and rows[1].width == rows[0].width + 1
    return all(map(is_entry, cells)) and not is_missing_number(cells[0]) and not is_one_short


def has_numbered_columns(rows: list[Row], options: ReadOptions) -> bool:
    """Whether the first row is 0, 1, 2, ..., as pandas writes it above a matrix without names or index."""
    fits = rows[0].width > 2 if options.two_mode else len(rows) == min(rows[0].width + 1, PREVIEW_ROWS)
    return fits and len(rows) > 1 and _counts_up(rows[0].trimmed, 0)


def _counts_up(cells: list[str], *starts: int) -> bool:
    return any(cells == list(map(str, range(start, start + len(cells)))) for start in starts)


def _records(
    sheet: Sheet, rows: list[Row], has_header: bool, titles: list[str] | None = None, is_matrix: bool = False
) -> Records:
    """Read the whole table from `rows[0]` on. `titles` are given if the header stands in a comment."""
    body = rows[1:] if has_header else rows
    if not body:
        raise InputError("the file has a header but no rows of data")
    # The table's width is the most common one; on a tie, that of its first row.
    widths = Counter(row.width for row in body)
    width = max(widths, key=lambda candidate: (widths[candidate], candidate == body[0].width))
    if has_header:
        titles = rows[0].trimmed
    if titles is not None:
        # R's write.table gives its row names no title.
        if width == len(titles) + 1 and (is_matrix or _starts_with_row_names(body, titles)):
            titles = ["", *titles]
        width = len(titles)
    else:
        # If all rows have as many delimiters, the last columns are only mostly empty.
        width = max(widths if len({len(row.cells) for row in body}) == 1 else (width, body[0].width))
    columns = sheet.columns(body[0].line, width)

    # Drop rows of empty cells, and repeats of the header, which come from joining files.
    kept = np.arange(n_rows := len(columns[0]))
    if all(column.dtype == object for column in columns):
        for cells in filter(None, ([""] * width, titles)):
            same = np.flatnonzero(columns[0] == cells[0])
            for column, cell in zip(columns[1:], cells[1:], strict=True):
                same = same[[clean(text) == cell for text in column[same]]] if same.size else same
            if same.size:
                kept, columns = np.delete(kept, same), [np.delete(column, same) for column in columns]

    def row_names() -> RowNames:
        lines = sheet.line_numbers(body[0].line, n_rows)
        note = "" if sheet.ends_with_newline else " (the last; is the file truncated?)"
        return RowNames(sheet.row_word, lines if len(kept) == n_rows else np.asarray(lines)[kept], note)

    return Records(titles, columns, row_names, sheet.day_zero)


def _starts_with_row_names(body: list[Row], titles: list[str]) -> bool:
    firsts = [row.cells[0] for row in body]
    is_distinct = len(set(firsts)) == len(firsts)
    return is_distinct and (all(first.isdecimal() for first in firsts) or set(firsts) <= set(titles))
