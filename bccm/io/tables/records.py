"""Columns with their titles, from a sheet or from a data frame."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from bccm.errors import InputError
from bccm.graph.names import is_number
from bccm.io.tables.cells import title_key

Column = str | int


@dataclass(frozen=True)
class Records:
    """Columns of equal length. `titles` is None without a header; `place` says where a row stands."""

    titles: list[str] | None
    columns: list[NDArray[Any]]
    place: Callable[[int], str]
    is_workbook: bool = False

    def cell(self, row: int, column: int) -> str:
        """Where a cell stands; in a workbook, also as the spreadsheet calls it."""
        place = f"{self.place(row)}, {self.name(column)}"
        is_named = self.is_workbook and column < 26 and place.startswith("row ")
        return f"{place} (cell {chr(ord('A') + column)}{self.place(row).split()[1]})" if is_named else place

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
