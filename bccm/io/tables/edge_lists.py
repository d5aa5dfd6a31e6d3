"""Open the table of a graph file, which the readers of edge lists and of matrices both start with."""

from __future__ import annotations

from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.edge_columns import is_known_header
from bccm.io.tables.headers import rows_below_captions
from bccm.options import DELIMITED_TEXT, WORKBOOK, ReadOptions


def open_sheet(data: bytes, suffix: str, options: ReadOptions) -> tuple[Sheet, list[Row]]:
    """The table in a graph file, and its first rows from the header on."""
    sheet = Sheet(data, suffix, options.path, options.encoding, options.sheet, is_known_header, options.count)
    options.check_for(WORKBOOK if sheet.is_workbook else DELIMITED_TEXT)
    return sheet, rows_below_captions(sheet, is_known_header)
