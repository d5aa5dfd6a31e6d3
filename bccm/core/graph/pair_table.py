"""The columns that a graph's table of pairs has beside its ends and counts. `pair_column` makes covariates of them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bccm.core.numerics.arrays import Ints

# A column of text is kept as one string, which takes a tenth of the memory of its separate cells.
Packed = NDArray[Any] | str
_SEPARATOR = "\0"


def packed(cells: NDArray[Any]) -> Packed:
    """A copy of a column, in its smallest form."""
    if cells.dtype == object:
        with suppress(TypeError):
            text = _SEPARATOR.join(cells.tolist())
            if text.count(_SEPARATOR) == len(cells) - 1:
                return text
    return cells.copy()


class RowNames(NamedTuple):
    """How messages name rows: by a word such as "line", and a label for each row or else its number from 1."""

    word: str = "row"
    labels: range | NDArray[Any] = range(1, 2**62)
    note_on_last: str = ""

    def place(self, row: int) -> str:
        return f"{self.word} {self.labels[row]}{self.note_on_last if row == len(self.labels) - 1 else ''}"


@dataclass(frozen=True, eq=False)
class PairColumns:
    """Columns by title, unchecked until one is asked for. `rows` are the positions in use; None stands for all."""

    by_title: dict[str, Packed]
    row_names: RowNames
    rows: Ints | None = None

    def select(self, kept: Ints) -> PairColumns:
        return replace(self, rows=kept if self.rows is None else self.rows[kept])

    def cells(self, title: str) -> NDArray[Any]:
        column = self.by_title[title]
        cells = np.array(column.split(_SEPARATOR), object) if isinstance(column, str) else column
        return cells if self.rows is None else cells[self.rows]

    def place(self, row: int) -> str:
        """Where one of the rows in use stands in the input, such as "line 7"."""
        return self.row_names.place(row if self.rows is None else self.rows[row])


@dataclass(frozen=True, eq=False)
class PairTable:
    """The two vertices of each row, as they were listed, and its further `columns`. Rows with no edges are included."""

    source: NDArray[np.integer[Any]]
    target: NDArray[np.integer[Any]]
    columns: PairColumns
    is_summed: bool

    def renumbered(self, as_source: Ints, as_target: Ints) -> PairTable:
        """For new numbers of the vertices, in each of their two roles. Rows with an end numbered −1 are dropped."""
        source, target = as_source[self.source], as_target[self.target]
        kept = np.flatnonzero((source >= 0) & (target >= 0))
        return PairTable(source[kept], target[kept], self.columns.select(kept), self.is_summed)
