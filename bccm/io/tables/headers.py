"""Find where a sheet's table starts, below any captions, and read it into titled columns."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from bccm.core.files.csv_text import is_number
from bccm.errors import InputError
from bccm.io.tables.cells import clean
from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.pair_table import RowNames
from bccm.io.tables.records import Records
from bccm.io.tables.workbooks import HeaderTest

_MAX_CAPTION_ROWS = 30


def rows_below_captions(sheet: Sheet, is_known_header: HeaderTest) -> list[Row]:
    """The sheet's preview from the header or the first row of data on, without captions such as "Messages in May"."""
    rows = sheet.preview
    width = Counter(row.width for row in reversed(rows)).most_common(1)[0][0]
    for place, row in enumerate(rows[:_MAX_CAPTION_ROWS]):
        if is_known_header(row.cells) and (row.width >= width - 1 or place == 0):
            return rows[place:]
    for place, row in enumerate(rows[:_MAX_CAPTION_ROWS]):
        # A row of the wrong width may be damaged data, which must be reported and not skipped as a caption.
        # Data start with a number, or name vertices that later rows name too.
        is_data = is_number(row.cells[0]) or any(
            row.cells[0] in other.cells[:2] for other in rows[place + 1 :]
        )
        named = {cell for other in rows[place + 1 :] for cell in other.cells if cell}
        is_data |= row.width > width and 2 * sum(cell in named for cell in row.cells) > row.width
        if is_data or row.width == width or (row.width > 1 and row.width == width - 1):
            return rows[place:]
    return rows


def read_records(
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
        width = max(width, body[0].width)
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
        return RowNames(
            "row" if sheet.is_workbook else "line", lines if len(kept) == n_rows else np.asarray(lines)[kept]
        )

    return Records(
        titles,
        columns,
        lambda index: sheet.locate(body[0].line, int(kept[index])),
        sheet.is_workbook,
        row_names,
        sheet.day_zero,
    )


def commented_header(sheet: Sheet, rows: list[Row], is_header: HeaderTest) -> list[str] | None:
    """The titles in the last comment above the rows that is a header of their width; None if no comment is."""
    widths = {rows[0].width, len(rows[0].cells)}
    for comment in reversed([each for each in sheet.comments if each.line < rows[0].line]):
        text = comment.cells[0].lstrip("#%/ \t")
        for cells in (sheet.split(text), text.split(), re.split(r"\s*,\s*", text)):
            if len(cells) in widths and is_header(cells):
                return cells
    return None


def _starts_with_row_names(body: list[Row], titles: list[str]) -> bool:
    firsts = [row.cells[0] for row in body]
    is_distinct = len(set(firsts)) == len(firsts)
    return is_distinct and (all(first.isdecimal() for first in firsts) or set(firsts) <= set(titles))
