"""From weights, as any input holds them, to counts. Every weight passes through `Weights.as_counts`, once."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError, option
from bccm.graph.multigraph import MAX_EDGES
from bccm.graph.names import is_number
from bccm.io.tables.cells import is_missing_mark, title_key
from bccm.numerics.arrays import Ints
from bccm.options import ReadOptions

_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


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

    def as_counts(self, options: ReadOptions) -> Ints:
        """The number of edges that each weight stands for. It is 0 for a weight of the sign that is not wanted."""
        import pandas as pd

        cells = self.cells
        is_whole = cells.dtype.kind in "iub" and options.sign != "negative"
        if is_whole and cells.min(initial=0) >= 0 and cells.max(initial=0).item() <= MAX_EDGES:
            return cells.astype(np.int64, copy=False)
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        texts = list(map(_as_text, distinct.tolist()))
        values = [Decimal(text.replace(",", ".")) if is_number(text) else None for text in texts]

        def refuse(code: int, problem: str) -> InputError:
            return InputError(f"{self.place(int(np.argmax(codes == code)))}: {problem}")

        # This comes before any other fault, whose advice could turn hostile ties into ties.
        negative = next((code for code, value in enumerate(values) if value is not None and value < 0), None)
        if negative is not None and options.sign is None:
            raise refuse(
                negative,
                f"the count {texts[negative]} is negative. Set {option('sign', 'positive')} to take the positive "
                f"ties, or {option('sign', 'negative')} to take the negative ones",
            )
        # 1.000 is a thousand in Germany. It is read as 1 only if every count ends in those three zeros.
        has_three_decimals = all(re.fullmatch(r"-?\d+[.,]000", text) for text in texts)
        counts = np.zeros(len(texts), np.int64)
        for code, (cell, text, value) in enumerate(zip(distinct.tolist(), texts, values, strict=True)):
            if value is None:
                problem = "is missing" if is_missing_mark(text) else f"{text!r} is not a plain number"
                raise refuse(code, f"the count {problem}{self._advice(options, is_number=False)}")
            if (value < 0) != (options.sign == "negative"):
                continue
            size = value.copy_abs()
            if options.binary:
                counts[code] = size > 0
            elif fault := _fault(text, size, has_three_decimals or isinstance(cell, float)):
                raise refuse(code, f"the count {text} {fault}{self._advice(options, is_number=True)}")
            else:
                counts[code] = int(size)
        return counts[codes]

    def _advice(self, options: ReadOptions, is_number: bool) -> str:
        ways = []
        if is_number:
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


def _as_text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, bool) else cell).strip().replace("\N{MINUS SIGN}", "-")


def _fault(text: str, size: Decimal, mark_is_decimal: bool) -> str | None:
    """Why a weight of this absolute value is not a valid count, or None if it is one."""
    if _MAYBE_THOUSANDS.fullmatch(text.removeprefix("-")) and not mark_is_decimal:
        return "is fractional or has a thousands separator; write plain whole numbers"
    if size > MAX_EDGES:
        return f"is past the limit of {MAX_EDGES:,}"
    if size != size.to_integral_value():
        return "is fractional; the model counts edges, so it needs whole numbers"
    return None
