"""A table as titled columns, whether it came from a file or from a DataFrame."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from bccm.core.files.csv_text import is_number
from bccm.core.graph.pair_table import Packed, PairColumns, RowNames, packed
from bccm.errors import InputError
from bccm.io.tables.cells import clean, listing, title_key, totals_note
from bccm.io.tables.numbers import plain_texts

Column = str | int


@dataclass(frozen=True)
class Records:
    """Columns of equal length. `titles` is None without a header. `row_names` is asked only if a message needs it.

    `time_column` is the column of the times, if the user has named one. Only a workbook has a `day_zero`, from which it
    counts days. The cells of a file are text, even if stored as integers; those of a DataFrame stay what they are.
    """

    titles: list[str] | None
    columns: list[NDArray[Any]]
    row_names: Callable[[], RowNames] = RowNames
    day_zero: datetime | None = None
    time_column: int | None = None
    is_text: bool = True
    has_commented_titles: bool = False

    @classmethod
    def of_frame(cls, frame: Any) -> Records:
        index, columns = frame.index, [each.to_numpy() for _, each in frame.items()]
        labels = range(index.start, index.stop, index.step) if hasattr(index, "step") else index.to_numpy()
        return cls(list(map(str, frame.columns)), columns, lambda: RowNames("row", labels), is_text=False)

    def place(self, row: int) -> str:
        return self.row_names().place(row)

    def values(self, column: int) -> list[Any]:
        """The cells of a column as names or labels: those of a file as clean text."""
        cells: list[Any] = self.columns[column].tolist()
        return [clean(str(cell)) for cell in cells] if self.is_text else cells

    def cell(self, row: int, column: int) -> str:
        """Where a cell stands, for messages; in a workbook, also with its address, such as B2."""
        place = f"{self.place(row)}, {self.name(column)}"
        if self.day_zero and column < 26:
            place += f" (cell {chr(ord('A') + column)}{self.row_names().labels[row]})"
        return place + "".join({totals_note(each[row]) for each in self.columns[:2]})

    def name(self, column: int) -> str:
        """A column as messages call it: by its title, or else by its position from 1."""
        return repr(self.titles[column]) if self.titles and self.titles[column] else f"column {column + 1}"

    def titled(self, keys: Collection[str]) -> list[int]:
        """The columns whose titles, simplified by `title_key`, are among `keys`."""
        return sorted(column for key in set(keys) for column in self._columns_by_key.get(key, []))

    @cached_property
    def _columns_by_key(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for column, title in enumerate(self.titles or []):
            found.setdefault(title_key(title), []).append(column)
        return found

    def find(self, wanted: Column, role: str) -> int:
        """The column that a user named, by title or by position from 1. `role` says in the error what it is for."""
        if self.titles and str(wanted) in self.titles:
            return self.titles.index(str(wanted))
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(self.columns):
            return int(wanted) - 1
        if title_key(str(wanted)) and len(matches := self.titled([title_key(str(wanted))])) == 1:
            return matches[0]
        raise InputError(f"{role}: there is no column {wanted!r}; the columns are {self.listing()}")

    def with_time(self, wanted: Column | None) -> Records:
        """The table with this column set aside for the times, so that it is not guessed to be anything else."""
        return self if wanted is None else replace(self, time_column=self.find(wanted, "time"))

    def choice(self, column: int) -> Column:
        """What a user must say for `find` to give this column: its position, unless that is another's title."""
        return self.titles[column] if self.titles and str(column + 1) in self.titles else column + 1

    def pair_columns(self, columns: Iterable[int]) -> PairColumns | None:
        """These columns, to keep with a graph; None if there are none. Without its own title, one goes by position."""
        by_title: dict[str, Packed] = {}
        for column in columns:
            title = self.titles[column] if self.titles else ""
            title = title if title and title not in by_title else str(column + 1)
            by_title[title] = packed(self.columns[column])
        return PairColumns(by_title, self.row_names()) if by_title else None

    def listing(self) -> str:
        """The names of the first columns, for messages."""
        return listing(list(map(self.name, range(len(self.columns)))), 12, str)

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds any number near its top."""
        values = self.columns[column]
        return values.dtype.kind in "iuf" or any(map(is_number, plain_texts(values[:1000].tolist())))

    def content_columns(self) -> list[int]:
        """All columns but those of row numbers, which R and pandas put first, and the `time_column`."""
        numbering = self.titled({"", "unnamed0", "unnamed01", "index", "row", "rownames", "x1"})
        return [
            c
            for c in range(len(self.columns))
            if not (c in numbering and c < 2 < len(self.columns)) and c != self.time_column
        ]
