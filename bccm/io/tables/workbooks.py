"""One sheet of an xlsx workbook, turned into CSV so that it is read like any other table."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Callable
from datetime import datetime
from typing import Any, Literal

from bccm.errors import InputError, option
from bccm.io.bytes.memory import raise_if_out_of_memory

HeaderTest = Callable[[list[str]], bool]
# What a table is read for, which decides the options that a message can advise.
Content = Literal["graph", "labels", "vertices"]
# The text of the cells that hold something, by row and then by column. Both count from 1.
_Cells = dict[int, dict[int, str]]
_TOP_ROWS = 30
_LAST_ROW = 1 << 20
# A table is read as a rectangle, which one stray value can make far larger than its content.
_MAX_CELLS_PER_VALUE, _ALWAYS_ALLOWED_CELLS = 200, 1_000_000


def sheet_as_csv(
    data: bytes, wanted: str | None, is_header: HeaderTest, holds: Content = "graph"
) -> tuple[bytes, datetime]:
    """The sheet named `wanted` as CSV, and the day from which the workbook counts.

    By default it is the only visible sheet with a known header, or else with a table.
    """
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = [
                _cells(page)
                for page in book.worksheets
                if page.title == wanted or (wanted is None and page.sheet_state == "visible")
            ]
    except Exception as error:  # openpyxl lets the errors of its zip and XML readers through.
        raise_if_out_of_memory(error)
        raise InputError(f"the workbook is damaged ({str(error) or type(error).__name__})") from None
    # Prefer sheets with several columns to those with any content, and among them those with a known header.
    tables = [cells for cells in pages if any(len(row) > 1 for row in cells.values())]
    tables = tables or [cells for cells in pages if cells]
    tables = [
        cells for cells in tables if any(is_header(_filled(cells[row])) for row in cells if row <= _TOP_ROWS)
    ] or tables
    if len(tables) != 1:
        found = f"{len(tables)} sheets with a table" if wanted is None else f"no table in a sheet {wanted!r}"
        if holds == "vertices":
            raise InputError(f"the workbook has {found}; save the table of vertices as a file of its own")
        sheet = option("sheet", flag="label-sheet" if holds == "labels" else None)
        raise InputError(f"the workbook has {found}; set {sheet} to one of {book.sheetnames}")
    _check_compact(tables[0])
    out = io.StringIO()
    writer, previous = csv.writer(out, lineterminator="\n"), 0
    for number, row in sorted(tables[0].items()):
        # Empty lines keep the row numbers right in messages.
        out.write("\n" * (number - previous - 1))
        writer.writerow(_filled(row))
        previous = number
    return out.getvalue().encode(), book.epoch


def _cells(page: Any) -> _Cells:
    # openpyxl's public `iter_rows` makes up every cell that lies before a stored one, even before an empty one.
    from openpyxl.worksheet._reader import WorkSheetParser

    book = page.parent
    cells: _Cells = {}
    with page._get_source() as source:
        parser = WorkSheetParser(
            source,
            page._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for number, stored in parser.parse():
            if row := {cell["column"]: text for cell in stored if (text := _text(cell["value"])).strip()}:
                if not 1 <= number <= _LAST_ROW:
                    raise ValueError(f"a sheet cannot have a row {number}")
                cells.setdefault(number, {}).update(row)
    return cells


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(str(value).splitlines())


def _filled(row: dict[int, str]) -> list[str]:
    """All cells of a row, up to its last value."""
    return [row.get(column, "") for column in range(1, max(row) + 1)]


def _check_compact(cells: _Cells) -> None:
    width, number = max((max(row), number) for number, row in cells.items())
    n_values = sum(map(len, cells.values()))
    if width * len(cells) > max(_ALWAYS_ALLOWED_CELLS, _MAX_CELLS_PER_VALUE * n_values):
        raise InputError(
            f"row {number} has a value in column {width:,}, which makes the table wider than the limit of "
            f"{_MAX_CELLS_PER_VALUE} cells for each value; delete what stands far from the table"
        )
