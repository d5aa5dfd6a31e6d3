"""The meaning of single cells: numbers, counts, names and column titles."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError, InputWarning
from bccm.graph.multigraph import MAX_EDGES
from bccm.graph.names import is_number
from bccm.numerics.arrays import Ints
from bccm.options import ReadOptions

MISSING = frozenset({"", "na", "nan", "n/a", "#n/a", "null", "none", "-", "?", "<na>"})
SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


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


def parse_counts(
    cells: NDArray[Any], place: Callable[[int], str], options: ReadOptions, can_ignore: bool = True
) -> Ints:
    """Read numbers or text as edge counts. `place` says where an entry stands, for the error.

    `can_ignore` is whether the edges would still be known without the counts, as they are not in a matrix.
    """
    import pandas as pd

    if cells.dtype.kind in "iub" and cells.min(initial=0) >= 0 and cells.max(initial=0).item() <= MAX_EDGES:
        return cells.astype(np.int64, copy=False)
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = [str(int(cell) if isinstance(cell, bool) else cell).strip() for cell in distinct.tolist()]
    # 1.000 is a thousand in Germany. It is certainly one only if all counts have those three decimals.
    has_three_decimals = all(re.fullmatch(r"\d+[.,]000", text) for text in texts)
    values = np.zeros(len(texts), np.int64)
    for code, (text, cell) in enumerate(zip(texts, distinct.tolist(), strict=True)):
        is_weight = is_number(text) and Decimal(text.replace(",", ".")) >= 0
        if options.binary and is_weight:
            values[code] = Decimal(text.replace(",", ".")) > 0
        elif fault := _count_fault(text, has_three_decimals or isinstance(cell, float)):
            ways = ["binary=True (--binary) to count each occupied dyad once"] * is_weight
            ways += ["count='none' (--count none) to count each record once"] * can_ignore
            advice = f". Set {', or '.join(ways)}" if ways else ""
            raise InputError(f"{place(int(np.argmax(codes == code)))}: {fault}{advice}")
        else:
            values[code] = int(Decimal(text.replace(",", ".")))
    return values[codes]


def decimal_number(text: str) -> float | str:
    """For formats in which a point is always the decimal mark. What is no number stays, for the error."""
    return float(text) if re.fullmatch(r"-?(\d+\.?\d*|\.\d+)", text, re.ASCII) else text


def numbers_in_record(text: str) -> dict[str, float | str]:
    """Of an edge's attributes as networkx writes them, such as `{'weight': 3}`."""
    found = re.findall(r"""['"]([^'"]{1,99})['"]+: *(?:np\.\w+\()?['"]*([^,})'"]+)""", text)
    return {key: decimal_number(value.strip()) for key, value in found}


def warn_of_case(names: Sequence[Any], what: str, path: object) -> None:
    """Names that differ only in case stay apart, but are mostly a slip."""
    if len(set(map(str.casefold, map(str, names)))) == len(names):
        return
    seen: dict[str, str] = {}
    for name in map(str, names):
        if (other := seen.setdefault(name.casefold(), name)) != name:
            message = f"{path}: the {what} {other!r} and {name!r} differ only in case, and were read as two"
            warnings.warn(message, InputWarning, stacklevel=2)
            return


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
