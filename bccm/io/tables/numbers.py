"""Read a column of cells as real numbers: amounts, the values of a covariate, or times."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.files.csv_text import is_number
from bccm.core.numerics.arrays import Floats
from bccm.errors import InputError, warn_of_input
from bccm.io.tables.cells import is_missing_number

MAYBE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_TRUTH_VALUES = {"true": 1.0, "false": 0.0}


def number_text(cell: Any) -> str:
    """A cell as text, with a plain minus sign."""
    return str(int(cell) if isinstance(cell, bool) else cell).strip().replace("\N{MINUS SIGN}", "-")


def plain_texts(cells: list[Any]) -> list[str]:
    """A column's cells as by `number_text`, without the separators of thousands that can be nothing else.

    "1 018" and "1,300.25" show such a separator, and "1,200" beside the latter then loses its comma too.
    """
    texts = list(map(number_text, cells))
    grouped = [_GROUPED.fullmatch(text) for text in texts]
    separators = {match[1] for match in grouped if match and not is_number(match[0])}
    if not separators:
        return texts
    marks = {match[2] for match in grouped if match}
    marks.update(*(text for text, match in zip(texts, grouped, strict=True) if not match and is_number(text)))
    return [
        text.replace(match[1], "") if match and match[1] in separators - marks else text
        for text, match in zip(texts, grouped, strict=True)
    ]


def real_numbers(
    cells: NDArray[Any], place: Callable[[int], str], what: str, refuses_point: bool = True
) -> Floats:
    """The cells as floats, with NaN for a missing one. Any other text is an error, which calls the cell `what`.

    So is a mark that could separate thousands; but unless it `refuses_point`, such a point only gets a warning.
    """
    values = (
        cells.astype(float)
        if cells.dtype.kind in "iubf"
        else _from_objects(cells, place, what, refuses_point)
    )
    if (is_infinite := np.isinf(values)).any():
        row = int(is_infinite.argmax())
        raise InputError(f"{place(row)}: the {what} {number_text(cells[row])} is not finite")
    return values


def numbers_or_nan(cells: list[Any]) -> Floats:
    """The cells as floats, with NaN for any that is no number. Unlike `real_numbers`, this checks nothing."""
    return np.array(
        [float(text.replace(",", ".")) if is_number(text) else np.nan for text in plain_texts(cells)]
    )


def _from_objects(cells: NDArray[Any], place: Callable[[int], str], what: str, refuses_point: bool) -> Floats:
    import pandas as pd

    cells = cells if cells.dtype == object else cells.astype(str).astype(object)
    values = None
    with suppress(TypeError, ValueError, OverflowError):
        values, marks = cells.astype(float), "."
    if values is None:
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        texts = np.array(plain_texts(distinct.tolist()), object)
        numbers = list(map(_number, texts))
        if None in numbers:
            row = int(np.argmax(codes == numbers.index(None)))
            raise InputError(f"{place(row)}: the {what} {number_text(cells[row])!r} is not a plain number")
        values, marks = np.array(numbers, float)[codes], ",."
        cells = np.where([isinstance(cell, str) for cell in distinct], texts, distinct)[codes]
    for mark in marks:
        if (unclear := _unclear_cell(cells, mark)) is not None:
            problem = f"the {mark!r} in the {what} {number_text(cells[unclear])} could be a decimal mark or a thousands"
            problem += " separator; write the column without separators, or with a fourth decimal"
            if refuses_point or mark == ",":
                raise InputError(f"{place(unclear)}: {problem}")
            warn_of_input(place(unclear), f"{problem}. It was read as a decimal mark")
    return values


def _number(text: str) -> float | None:
    if is_number(text):
        return float(text.replace(",", "."))
    return np.nan if is_missing_number(text) else _TRUTH_VALUES.get(text.casefold())


def _unclear_cell(cells: NDArray[Any], mark: str) -> int | None:
    """The first cell such as 1,200, unless another cell shows that the mark is a decimal one. None if all is clear."""
    first = None
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and mark in cell:
            if not MAYBE_THOUSANDS.fullmatch(number_text(cell)):
                return None
            first = row if first is None else first
    if first is None or mark == ",":
        return first
    # A point is a decimal mark, unless it stands beside decimal commas, or beside whole numbers as in 850 and 1.200.
    texts = list(map(number_text, cells.tolist()))
    wholes = [float(text) for text in texts if text.isdecimal() and text != "0"]
    has_padding = any("." in text and text.endswith("0") for text in texts)
    fits_thousands = wholes and max(wholes) < 1000 and (has_padding or max(wholes) >= 100)
    return first if fits_thousands or any("," in text for text in texts) else None
