"""The sheet of a graph file, opened at its header."""

from __future__ import annotations

from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.edge_columns import is_known_header
from bccm.io.tables.headers import rows_below_titles
from bccm.options import ReadOptions


def open_sheet(data: bytes, suffix: str, options: ReadOptions) -> tuple[Sheet, list[Row]]:
    """The table in a graph file, and its first rows from the header on."""
    sheet = Sheet(data, suffix, options.path, options.encoding, options.sheet, is_known_header, options.count)
    return sheet, rows_below_titles(sheet, is_known_header)
