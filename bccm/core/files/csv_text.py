"""Rows of cells as CSV that reads back unchanged, and in which no name runs as a spreadsheet formula."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

CODE_FENCE = "```"  # Stands above and below a table that was copied from Markdown.
COMMENT_MARKS = ("#", "%", "//", CODE_FENCE)
# What programs write for a missing value, and spreadsheets for one that they could not compute.
MISSING_MARKS = frozenset({"NA", "N/A", "n/a", "NaN", "nan", "NULL", "<NA>"})
ERROR_MARKS = frozenset(
    {"#N/A", "#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
)
MARKS = MISSING_MARKS | ERROR_MARKS
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,4})?", re.ASCII)


def is_number(cell: str) -> bool:
    """Whether text is a decimal number, with a point or a comma as its decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


FORMULA = re.compile(r"'*[=+\-@\t\r]")


def is_absent(value: Any) -> bool:
    """Whether a value is None, NaN, or pandas' NA or NaT. Text never is."""
    is_unequal = value != value
    # Compared with anything, NA gives NA, which is neither true nor false.
    return value is None or is_unequal is True or is_unequal is np.True_ or type(value).__name__ == "NAType"


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. The readers take it off."""
    return f"'{text}" if FORMULA.match(text) and not is_number(text) else text


def csv_text(rows: Iterable[Iterable[Any]], delimiter: str = ",", has_labels: bool = False) -> str:
    """Rows of cells as CSV, with text that looks like a formula escaped, and missing values empty.

    If the table `has_labels`, a text such as NA is a name, and is quoted.
    """
    out = io.StringIO()
    plain = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    quoted = csv.writer(out, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        cells = [
            escape_formula(cell) if isinstance(cell, str) else "" if is_absent(cell) else cell for cell in row
        ]
        # Unquoted, such a row would read back as a comment, end at a carriage return, or lose a label.
        needs_quotes = any(
            isinstance(cell, str) and ("\r" in cell or (has_labels and cell in MARKS)) for cell in cells
        )
        (quoted if needs_quotes or str(cells[0]).startswith(COMMENT_MARKS) else plain).writerow(cells)
    return out.getvalue()
