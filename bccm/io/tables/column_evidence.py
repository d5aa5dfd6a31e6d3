"""What the values of an edge list's columns say about their roles, where no title or option says it.

The ends of the edges are drawn from the same vertices, so their columns share values. Counts belong to one pair each,
come in no order, and thin out: the larger, the rarer. Times, layers and the ids of vertices do not.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bccm.io.tables.numbers import numbers_or_nan
from bccm.io.tables.records import Records

_SAMPLE_ROWS = 10_000
# With fewer rows than this, the spread of a column's values says nothing.
_ENOUGH_ROWS = 20
# Evenly spread numbers may be grades of a tie's strength, unless their median is above this.
_MEDIAN_OF_GRADES = 7
# A column with no more different values than this may name kinds of edge, or hours or days.
_FEW_KINDS = 31


class Overlap(NamedTuple):
    """How two columns compare: the different values in both, as a number and as a part of all, and the equal cells."""

    n_values: int
    part: float
    n_loops: int

    def exceeds(self, other: Overlap) -> bool:
        """Whether these columns look clearly more like the two ends than the `other` pair does."""
        return self.n_values > other.n_values and self.part > max(1.5 * other.part, 0.02)

    def exceeds_chance(self, other: Overlap) -> bool:
        """Whether that holds even for a column of small counts, which match the numbers of vertices by chance."""
        return self.n_values > other.n_values + 1 and self.part >= 0.5 and self.n_loops <= other.n_loops


class ColumnSample:
    """Evenly spaced cells of a column, in their order."""

    def __init__(self, table: Records, column: int) -> None:
        cells = table.columns[column]
        self.cells = [str(cell).strip() for cell in cells[:: max(1, len(cells) // _SAMPLE_ROWS)].tolist()]
        self.values = set(self.cells) - {""}

    @cached_property
    def numbers(self) -> np.ndarray:
        numbers = numbers_or_nan(self.cells)
        return np.asarray(numbers[np.isfinite(numbers)])

    @property
    def is_numeric(self) -> bool:
        return 2 * len(self.numbers) > len(self.cells)

    @property
    def rises(self) -> bool:
        return len(np.unique(self.numbers)) > 2 and bool((np.diff(self.numbers) >= 0).all())

    @property
    def is_large(self) -> bool:
        """Whether the numbers are of the size of years or timestamps."""
        return bool(len(self.numbers) and (np.median(self.numbers) >= 500 or self.numbers.max() >= 10**7))

    @property
    def is_clock(self) -> bool:
        """Whether the cells are dates, or rise from 100 or more, as times do and sorted counts do not."""
        if self.is_numeric:
            return self.rises and self.numbers[0] >= 100
        return all(re.match(r"\d+[-/:]\d+", cell) for cell in self.values)

    @property
    def thins_out(self) -> bool:
        """Whether one of the two smallest numbers is the most common, and the others form a long tail."""
        if len(self.numbers) < _ENOUGH_ROWS:
            return False
        median, high = np.quantile(self.numbers, [0.5, 0.98])
        _, frequencies = np.unique(self.numbers, return_counts=True)
        return bool(high >= 3 * median and frequencies.argmax() <= 1)

    @property
    def has_few_kinds(self) -> bool:
        return len(self.values) <= _FEW_KINDS

    def lies_above(self, other: ColumnSample) -> bool:
        """Whether most of the numbers exceed all of the other column's, as times do beside the numbers of vertices."""
        return self.is_numeric and bool(np.median(self.numbers) > other.numbers.max(initial=0))

    def dwarfs(self, other: ColumnSample) -> bool:
        return self.is_large and self.lies_above(other)

    def overlap(self, other: ColumnSample) -> Overlap:
        shared = len(self.values & other.values)
        n_loops = sum(map(str.__eq__, self.cells, other.cells))
        return Overlap(shared, shared / max(1, len(self.values | other.values)), n_loops)


def against_counts(table: Records, column: int, ends: tuple[int, int], has_title: bool = False) -> str | None:
    """What speaks against taking a column of numbers for the counts; None if nothing does.

    A title that suggests counts, such as "value", outweighs all but the marks of timestamps.
    """
    sample = ColumnSample(table, column)
    numbers = sample.numbers
    if sample.is_large:
        return "its numbers are as large as years or timestamps"
    if sample.rises and len(numbers) >= 10 and len(sample.values) > 5:
        return "its numbers rise down the file"
    if has_title or (numbers == 1).all():
        return None
    repeats_pairs = _repeats_pairs(table, ends)
    if column < max(ends) and (repeats_pairs or sample.rises or not sample.thins_out):
        return "it stands before an end of the edges"
    if len(numbers) < _ENOUGH_ROWS or sample.thins_out:
        return None
    if repeats_pairs:
        return "the same pairs come again and again"
    if np.median(numbers) > _MEDIAN_OF_GRADES:
        return "its small numbers are no more common than its large ones"
    return None


def _repeats_pairs(table: Records, ends: tuple[int, int]) -> bool:
    """Whether over a twentieth of the first rows repeat an earlier row's pair, as a list of events does."""
    pairs = list(zip(*(map(str, table.columns[end][:_SAMPLE_ROWS].tolist()) for end in ends), strict=True))
    return len(set(pairs)) < 0.95 * len(pairs)
