"""The cells of a sample sheet, however a spreadsheet saved it. Text needs only the standard library."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import zipfile
from pathlib import Path

from bccm.errors import InputError
from bccm.io.bytes.decoding import to_utf8

# A row's number as a spreadsheet shows it, and its cells.
SheetRow = tuple[int, list[str]]


def read_sheet(path: Path) -> list[SheetRow]:
    """The rows that are neither empty nor comments."""
    rows = _of_workbook(path) if zipfile.is_zipfile(path) else _of_text(path)
    cleaned = ([unicodedata.normalize("NFC", cell).strip() for cell in row] for row in rows)
    return [(number, row) for number, row in enumerate(cleaned, 1) if any(row) and not row[0].startswith("#")]


def _of_text(path: Path) -> list[list[str]]:
    text = re.sub(r"\Asep=.\n", "", to_utf8(path.read_bytes(), None, path).decode())
    header = next(
        (line for line in text.splitlines() if line.strip(' ,;\t"') and not line.startswith("#")), ""
    )
    # A title holds no delimiter. Without any, the sheet has one column, whose cells may hold commas.
    delimiter = max("\t,;", key=header.count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return list(reader)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: a quotation mark is out of place ({error})") from None


def _of_workbook(path: Path) -> list[list[str]]:
    try:
        import openpyxl

        sheets = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True).worksheets
    except Exception as error:  # openpyxl raises whatever its parser runs into.
        raise InputError(f"cannot be read as a workbook ({error}); save it as CSV") from None
    filled = [rows for sheet in sheets if any(map(any, rows := list(sheet.values)))]
    if len(filled) > 1:
        raise InputError("the workbook has several sheets; save the one that lists the networks as CSV")
    return [["" if cell is None else str(cell) for cell in row] for rows in filled for row in rows]
