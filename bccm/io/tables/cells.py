"""The meaning of single cells: numbers, missing values, names and column titles."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import islice
from typing import Any

from bccm.core.files.csv_text import ERROR_MARKS, FORMULA, MARKS, MISSING_MARKS, is_absent
from bccm.errors import warn_of_input

# `r_objects` leaves this in a cell of a class that it does not know, as a spreadsheet leaves an error.
UNKNOWN_CLASS = "#unknown R class"
# A character of no script. It stands before a mark such as NA that was quoted, until `clean` takes it off.
QUOTED = "\ue000"
# Where a number should stand, these can only mean the same. Elsewhere they may be a category.
_MISSING_NUMBER = frozenset({*map(str.casefold, MISSING_MARKS), "", "#n/a", "none", "-", "?"})
# What spreadsheets call a row of totals; and pandas, in just this spelling, "All".
_TOTAL = re.compile(r"(?m)^(?:(?i:(?:(?:grand|row|column)[ _.]?)?totals?|sum):?|All)$")


class _Quoted(str):
    """A text such as NA that stood in quotation marks, and so is a name."""


def listing(names: Collection[Any], most: int = 20, show: Callable[[Any], str] = repr) -> str:
    """The first names, for a message."""
    shown = ", ".join(map(show, islice(names, most)))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def titles_like(wanted: str, titles: Collection[Any]) -> list[Any]:
    """The title `wanted`, or else those that differ from it only in case or punctuation."""
    if wanted in titles:
        return [wanted]
    return [title for title in titles if title_key(str(title)) == title_key(wanted)]


def title_key(cell: str) -> str:
    """A column title with case, spaces and punctuation removed."""
    return re.sub(r"[\W_]+", "", cell.casefold())


def clean(cell: str) -> str:
    """The text of a table's cell, as by `normalised`, and without the apostrophe of `escape_formula`."""
    text = normalised(cell)
    if QUOTED in text and (text := text.replace(QUOTED, "")) in MARKS:
        return _Quoted(text)
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def normalised(text: str) -> str:
    """Text without the blanks around it, in one Unicode form."""
    text = text.strip()
    # macOS writes é as two code points and Windows as one.
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def as_text(value: Any) -> str | None:
    """An attribute's value as text, with 7.0 as "7"; None if it is missing or empty."""
    if is_absent(value):
        return None
    return normalised(str(int(value) if isinstance(value, float) and value.is_integer() else value)) or None


def is_error(cell: Any) -> bool:
    return type(cell) is str and (cell in ERROR_MARKS or cell.startswith(UNKNOWN_CLASS))


def is_mark(cell: Any) -> bool:
    """Whether a cleaned cell is a mark such as NA, and was not quoted."""
    return isinstance(cell, str) and cell in MARKS and not isinstance(cell, _Quoted)


def is_missing(cell: Any) -> bool:
    """Whether a cleaned cell stands for a missing label or attribute."""
    return not cell or is_mark(cell) or is_error(cell) if isinstance(cell, str) else is_absent(cell)


def plain(cell: Any) -> Any:
    """A cleaned cell without the memory of its quotation marks."""
    return str(cell) if isinstance(cell, _Quoted) else cell


def is_missing_number(cell: Any) -> bool:
    """Whether a cell, be it text or not, stands for a missing number or time."""
    return str(cell).strip().casefold() in _MISSING_NUMBER or is_absent(cell)


def is_total(name: Any) -> bool:
    return bool(_TOTAL.fullmatch(str(name)))


def totals_note(name: Any) -> str:
    """What a message adds to the place of a fault in the row or column of this name."""
    return " (these seem to be totals, which must be removed)" if is_total(name) else ""


def warn_of_totals(names: Iterable[Any], path: object) -> None:
    """Warn if one of these vertices is named like a row of totals."""
    if total := _TOTAL.search("\n".join(map(str, names))):
        warn_of_input(path, f"{total[0]!r} was read as a vertex; if it stands for totals, remove its rows")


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
            warn_of_input(
                path, f"the {what} {other!r} and {name!r} differ only in case, and were read as two"
            )
            return
