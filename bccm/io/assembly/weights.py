"""From weights, as any input holds them, to counts. Every weight passes through `Weights.read`, once."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph.multigraph import MAX_EDGES
from bccm.core.numerics.arrays import Floats, Ints
from bccm.errors import InputError, option, warn_of_input
from bccm.io.tables.cells import is_missing_number, title_key
from bccm.io.tables.numbers import MAYBE_THOUSANDS, number_text, numbers_or_nan, plain_texts, real_numbers
from bccm.options import ReadOptions

# Whole weights look like amounts if at least this many pairs have one, and half of them reach the second number.
_ENOUGH_PAIRS, _MEDIAN_OF_AMOUNTS = 20, 100


@dataclass(frozen=True, eq=False)
class Weights:
    """The weight of each edge record, unchecked.

    Attributes
    ----------
    cells
        Numbers or text.
    place
        Turns a cell's index into its place in the input, for messages.
    are_optional
        Whether the records can be read without them, as those of an edge list can and the entries of a matrix cannot.
    """

    cells: NDArray[Any]
    place: Callable[[int], str]
    are_optional: bool = True

    def select(self, kept: Ints) -> Weights:
        return replace(self, cells=self.cells[kept], place=lambda cell: self.place(int(kept[cell])))

    def read(self, options: ReadOptions) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
        """Each weight as a count, or as an amount if there is a unit; and which are missing, if any is.

        A missing weight gives 0, and so does one of the sign that is not wanted.
        """
        values, is_missing = self._as_counts(options) if options.unit is None else self._as_amounts(options)
        if is_missing is None or not is_missing.any():
            return values, None
        if self.cells.dtype == object and options.unlisted != "unobserved":
            empty = [
                cell for cell in np.flatnonzero(is_missing).tolist() if not number_text(self.cells[cell])
            ]
            if empty:
                warn_of_input(
                    options.path,
                    f"{self.place(empty[0])}: the count is empty ({len(empty):,} in all), so the pair "
                    "was read as not observed; write NA to confirm that, or else the count",
                )
        return values, is_missing

    def _sizes(self, values: Floats, options: ReadOptions) -> Floats:
        """The absolute values of the sign that is wanted, and 0 for all others."""
        if options.sign is None and (values < 0).any():
            cell = int(np.argmax(values < 0))
            raise InputError(
                f"{self.place(cell)}: the count {number_text(self.cells[cell])} is negative. Set "
                f"{option('sign', 'positive')} to take the positive ties, or {option('sign', 'negative')} to take the "
                "negative ones"
            )
        return np.fmax(-values if options.sign == "negative" else values, 0)

    def _as_amounts(self, options: ReadOptions) -> tuple[Floats, NDArray[np.bool_]]:
        values = real_numbers(self.cells, self.place, "weight")
        return self._sizes(values, options), np.isnan(values)

    def _as_counts(self, options: ReadOptions) -> tuple[Ints, NDArray[np.bool_] | None]:
        import pandas as pd

        cells = self.cells
        is_whole = cells.dtype.kind in "iub" and options.sign != "negative"
        if is_whole and cells.min(initial=0) >= 0 and cells.max(initial=0).item() <= MAX_EDGES:
            return cells.astype(np.int64, copy=False), None
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        texts = plain_texts(distinct.tolist())
        values, is_missing = numbers_or_nan(texts), np.array(list(map(is_missing_number, texts)), bool)
        # The signs come before any other fault, whose advice could turn hostile ties into ties.
        sizes = self._sizes(values[codes], options)
        # 1.000 is a thousand in Germany. It is read as 1 only if every count ends in those three zeros.
        has_three_decimals = all(re.fullmatch(r"-?\d+[.,]000", text) for text in compress(texts, ~is_missing))
        is_counted = np.bincount(codes, sizes > 0, len(texts)) * (not options.binary)
        for code in np.flatnonzero(~is_missing & (np.isnan(values) | (is_counted > 0))):
            if np.isnan(size := abs(values[code])):
                fault = f"{texts[code]!r} is not a plain number"
            elif MAYBE_THOUSANDS.fullmatch(texts[code]) and not (
                has_three_decimals or isinstance(distinct[code], float)
            ):
                fault = f"{texts[code]} is fractional or has a thousands separator; write plain whole numbers"
            elif size > MAX_EDGES:
                fault = f"{texts[code]} is past the limit of {MAX_EDGES:,}"
            elif size % 1:
                fault = f"{texts[code]} is fractional; the model counts edges, so it needs whole numbers"
            else:
                continue
            advice = self._advice(options, is_number=not np.isnan(size))
            raise InputError(f"{self.place(int(np.argmax(codes == code)))}: the count {fault}{advice}")
        return (sizes > 0 if options.binary else sizes).astype(np.int64), is_missing[codes]

    def _advice(self, options: ReadOptions, is_number: bool) -> str:
        ways = []
        if is_number:
            ways.append(f"{option('unit', 'auto')} to turn amounts into counts")
            ways.append(f"{option('binary', True)} to count each occupied dyad once")
        if self.are_optional and options.sign is None:
            ways.append(f"{option('count', 'none')} to count each record once")
        return f". Set {', or '.join(ways)}" if ways else ""


def check_signs_are_read(unused: Iterable[Any], options: ReadOptions) -> None:
    """Refuse to take the signs from the weights by default, if an `unused` column or attribute is called sign."""
    titles = [title for title in map(str, unused) if title_key(title) == "sign"]
    if titles and options.sign is not None and options.count is None:
        raise InputError(
            f"{option('sign')} goes by the weights, but the signs seem to be in {titles[0]!r}; "
            f"set {option('count', titles[0])}, or to whatever else holds signed weights"
        )


def warn_of_amounts(counts: Ints, options: ReadOptions) -> None:
    """Warn if the pairs' counts are so large that they are more likely amounts, such as passengers or seconds."""
    if len(counts) >= _ENOUGH_PAIRS and 2 * np.count_nonzero(counts >= _MEDIAN_OF_AMOUNTS) > len(counts):
        warn_of_input(
            options.path,
            f"the weights look like amounts, with a median of {np.median(counts):,.0f} and up to "
            f"{counts.max():,}. Each 1 was read as an edge, so results depend on the unit of measurement. Set "
            f"{option('unit', 'auto')} to be free of it, or {option('unit', 1)} if they do count separate events",
        )
