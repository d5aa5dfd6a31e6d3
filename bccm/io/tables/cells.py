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

from bccm.errors import InputError, InputWarning, option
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


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. `clean` takes it off."""
    return f"'{text}" if _FORMULA.match(text) and not is_number(text) else text


def clean(cell: str) -> str:
    """A cell's text without the blanks around it or the apostrophe of `escape_formula`, in one Unicode form."""
    text = cell.strip()
    if text.startswith("'") and _FORMULA.match(text):
        text = text[1:]
    # macOS writes é as two code points and Windows as one.
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def as_text(value: Any) -> str | None:
    """An attribute's value as text, with 7.0 as "7"; None if it is missing or empty."""
    if value is None or value != value:
        return None
    return clean(str(int(value) if isinstance(value, float) and value.is_integer() else value)) or None


def parse_counts(
    cells: NDArray[Any], place: Callable[[int], str], options: ReadOptions, can_ignore: bool = True
) -> Ints:
    """Read numbers or text as edge counts. Anything but a whole number of 0 or more is an error.

    `place` turns an entry's index into its place in the file. `can_ignore` says whether the error may advise reading
    the edges without their counts, which works for an edge list but not for a matrix.
    """
    import pandas as pd

    if cells.dtype.kind in "iub" and cells.min(initial=0) >= 0 and cells.max(initial=0).item() <= MAX_EDGES:
        return cells.astype(np.int64, copy=False)
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = [str(int(cell) if isinstance(cell, bool) else cell).strip() for cell in distinct.tolist()]
    # 1.000 is a thousand in Germany. It is read as 1 only if every count ends in those three zeros.
    has_three_decimals = all(re.fullmatch(r"\d+[.,]000", text) for text in texts)
    values = np.zeros(len(texts), np.int64)
    for code, (text, cell) in enumerate(zip(texts, distinct.tolist(), strict=True)):
        is_weight = is_number(text) and Decimal(text.replace(",", ".")) >= 0
        if options.binary and is_weight:
            values[code] = Decimal(text.replace(",", ".")) > 0
        elif problem := _count_problem(text, has_three_decimals or isinstance(cell, float)):
            ways = []
            if is_weight:
                ways.append(f"{option('binary', True)} to count each occupied dyad once")
            if can_ignore:
                ways.append(f"{option('count', 'none')} to count each record once")
            advice = f". Set {', or '.join(ways)}" if ways else ""
            raise InputError(f"{place(int(np.argmax(codes == code)))}: {problem}{advice}")
        else:
            values[code] = int(Decimal(text.replace(",", ".")))
    return values[codes]


def decimal_number(text: str) -> float | str:
    """Text as a float, for formats whose decimal mark is always a point. Other text is kept, to show in an error."""
    return float(text) if re.fullmatch(r"-?(\d+\.?\d*|\.\d+)", text, re.ASCII) else text


def networkx_attributes(text: str) -> dict[str, float | str]:
    """Parse an edge's attributes as networkx writes them, such as `{'weight': 3}`."""
    found = re.findall(r"""['"]([^'"]{1,99})['"]+: *(?:np\.\w+\()?['"]*([^,})'"]+)""", text)
    return {key: decimal_number(value.strip()) for key, value in found}


def warn_of_case(names: Sequence[Any], what: str, path: object) -> None:
    """Warn of the first two names that differ only in case. They stay distinct, but are usually a typing error."""
    if len(set(map(str.casefold, map(str, names)))) == len(names):
        return
    seen: dict[str, str] = {}
    for name in map(str, names):
        if (other := seen.setdefault(name.casefold(), name)) != name:
            message = f"{path}: the {what} {other!r} and {name!r} differ only in case, and were read as two"
            warnings.warn(message, InputWarning, stacklevel=2)
            return


def _count_problem(text: str, mark_is_decimal: bool) -> str | None:
    """Why the text is not a valid count, or None if it is one."""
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
