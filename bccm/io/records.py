"""A sheet as a table: past the titles, under its header, in columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError
from bccm.io.cells import clean, is_number, title_key
from bccm.io.delimited import Row, Sheet
from bccm.io.workbooks import HeaderTest

Column = str | int
_MAX_TITLE_ROWS = 30


@dataclass(frozen=True)
class Records:
    """Columns of equal length. `titles` is None without a header; `place` says where a row stands."""

    titles: list[str] | None
    columns: list[NDArray[Any]]
    place: Callable[[int], str]

    def name(self, column: int) -> str:
        return repr(self.titles[column]) if self.titles and self.titles[column] else f"column {column + 1}"

    def titled(self, keys: Collection[str]) -> list[int]:
        """The columns whose titles are among `keys`."""
        return [column for column, title in enumerate(self.titles or []) if title_key(title) in keys]

    def find(self, wanted: Column, option: str) -> int:
        """The column that a user named, by title or by position from 1."""
        if self.titles and str(wanted) in self.titles:
            return self.titles.index(str(wanted))
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(self.columns):
            return int(wanted) - 1
        if title_key(str(wanted)) and len(matches := self.titled([title_key(str(wanted))])) == 1:
            return matches[0]
        raise InputError(f"{option}: there is no column {wanted!r}; the columns are {self.listing()}")

    def listing(self) -> str:
        return ", ".join(map(self.name, range(min(len(self.columns), 12))))

    def is_numeric(self, column: int) -> bool:
        values = self.columns[column]
        return values.dtype.kind in "iuf" or any(is_number(str(cell).strip()) for cell in values[:1000])

    def content_columns(self) -> list[int]:
        """All but the row numbers that R and pandas put first."""
        numbering = self.titled({"", "unnamed0", "unnamed01", "index", "row", "rownames", "x1"})
        return [c for c in range(len(self.columns)) if not (c in numbering and c < 2 < len(self.columns))]


def rows_below_titles(sheet: Sheet, is_known_header: HeaderTest) -> list[Row]:
    """The preview, from the header or the first row of data on."""
    rows = sheet.preview
    width = Counter(row.width for row in reversed(rows)).most_common(1)[0][0]
    for place, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if is_known_header(row.cells) and (row.width >= width - 1 or place == 0):
            return rows[place:]
    for place, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        # A short row of data is a fault to report; it differs from a title in naming what others name.
        is_data = is_number(row.cells[0]) or any(
            row.cells[0] in other.cells[:2] for other in rows[place + 1 :]
        )
        if is_data or row.width == width or (row.width > 1 and row.width == width - 1):
            return rows[place:]
    return rows


def read_records(sheet: Sheet, rows: list[Row], has_header: bool, titles: list[str] | None = None) -> Records:
    """Read all rows from `rows[0]` on. `titles` are those of a header that stands in a comment."""
    body = rows[1:] if has_header else rows
    if not body:
        raise InputError("the file has a header but no rows of data")
    widths = Counter(row.width for row in body)
    width = max(widths, key=lambda candidate: (widths[candidate], candidate == body[0].width))
    if has_header:
        titles = rows[0].cells[: rows[0].width]
    if titles is not None:
        # R's write.table gives its row names no title.
        if width == len(titles) + 1 and _starts_with_row_names(body, titles):
            titles = ["", *titles]
        width = len(titles)
    else:
        width = max(width, body[0].width)
    columns = sheet.columns(body[0].line, width)

    # Rows of empty cells, and the header again where files were joined.
    kept = np.arange(len(columns[0]))
    if all(column.dtype == object for column in columns):
        for cells in filter(None, ([""] * width, titles)):
            same = np.flatnonzero(columns[0] == cells[0])
            for column, cell in zip(columns[1:], cells[1:], strict=True):
                same = same[[clean(text) == cell for text in column[same]]] if same.size else same
            if same.size:
                kept, columns = np.delete(kept, same), [np.delete(column, same) for column in columns]
    return Records(titles, columns, lambda index: sheet.locate(body[0].line, int(kept[index])))


def _starts_with_row_names(body: list[Row], titles: list[str]) -> bool:
    firsts = [row.cells[0] for row in body]
    is_distinct = len(set(firsts)) == len(firsts)
    return is_distinct and (all(first.isdecimal() for first in firsts) or set(firsts) <= set(titles))
