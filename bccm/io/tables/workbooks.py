"""One sheet of an xlsx workbook, turned into CSV so that it is read like any other table."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Callable
from typing import Any

from bccm.errors import InputError, by_interface

HeaderTest = Callable[[list[str]], bool]
_TOP_ROWS = 30


def sheet_as_csv(data: bytes, wanted: str | None, is_header: HeaderTest) -> bytes:
    """The sheet named `wanted`, as CSV. By default the only visible one with a known header, or else with a table."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = [
                _rows(page)
                for page in book.worksheets
                if page.title == wanted or (wanted is None and page.sheet_state == "visible")
            ]
    except Exception as error:  # openpyxl lets the errors of its zip and XML readers through.
        raise InputError(f"the workbook is damaged ({error})") from None
    # Prefer sheets with several columns to those with any content, and among them those with a known header.
    tables = [rows for rows in pages if any(sum(map(bool, row)) > 1 for row in rows)]
    tables = tables or [rows for rows in pages if any(map(any, rows))]
    tables = [rows for rows in tables if any(map(is_header, rows[:_TOP_ROWS]))] or tables
    if len(tables) != 1:
        found = f"{len(tables)} sheets with a table" if wanted is None else f"no table in a sheet {wanted!r}"
        sheet = by_interface(
            python="sheet", command="--sheet (for a label file, --label-sheet)", config="sheet"
        )
        raise InputError(f"the workbook has {found}; set {sheet} to one of {book.sheetnames}")
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(tables[0])
    return out.getvalue().encode()


def _rows(page: Any) -> list[list[str]]:
    def text(value: Any) -> str:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return "" if value is None else " ".join(str(value).splitlines())

    # Some programs store a wrong size, which would cut the table short.
    page.reset_dimensions()
    return [list(map(text, row)) for row in page.iter_rows(values_only=True)]
