"""The meaning of single cells: numbers, counts, names and column titles."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError
from bccm.graph.multigraph import MAX_EDGES
from bccm.numerics.arrays import Ints

MISSING = frozenset({"", "na", "nan", "n/a", "#n/a", "null", "none", "-", "?", "<na>"})
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def title_key(cell: str) -> str:
    """A column title with case, spaces and punctuation removed."""
    return re.sub(r"[\W_]+", "", cell.casefold())


def defuse(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. `clean` takes it off."""
    return f"'{text}" if _FORMULA.match(text) and not is_number(text) else text


def clean(cell: str) -> str:
    text = cell.strip()
    if text.startswith("'") and _FORMULA.match(text):
        text = text[1:]
    # macOS writes é as two code points and Windows as one.
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def parse_counts(cells: NDArray[Any], place: Callable[[int], str]) -> Ints:
    """Read numbers or text as edge counts. `place` says where an entry stands, for the error."""
    import pandas as pd

    if cells.dtype.kind in "iub" and cells.min(initial=0) >= 0 and cells.max(initial=0).item() <= MAX_EDGES:
        return cells.astype(np.int64, copy=False)
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = [str(int(cell) if isinstance(cell, bool) else cell).strip() for cell in distinct.tolist()]
    # 1.000 is a thousand in Germany. It is certainly one only if all counts have those three decimals.
    has_three_decimals = all(re.fullmatch(r"\d+[.,]000", text) for text in texts)
    values = np.zeros(len(texts), np.int64)
    for code, text in enumerate(texts):
        if fault := _count_fault(text, has_three_decimals or cells.dtype.kind == "f"):
            raise InputError(f"{place(int(np.argmax(codes == code)))}: {fault}")
        values[code] = int(Decimal(text.replace(",", ".")))
    return values[codes]


def _count_fault(text: str, mark_is_decimal: bool) -> str | None:
    if text.casefold() in MISSING:
        return "the count is missing"
    if not is_number(text):
        return f"the count {text!r} is not a plain number"
    if _MAYBE_THOUSANDS.fullmatch(text) and not mark_is_decimal:
        return f"the count {text} is fractional or has a thousands separator; write plain whole numbers"
    value = Decimal(text.replace(",", "."))
    if value < 0:
        return f"the count {text} is negative"
    if value > MAX_EDGES:
        return f"the count {text} is past the limit of {MAX_EDGES:,}"
    if value != value.to_integral_value():
        return f"the count {text} is fractional; the model counts edges, so it needs whole numbers"
    return None
