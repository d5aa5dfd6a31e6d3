"""An edge list in delimited text or a workbook; or, if no format was named, a matrix in its place."""

import re
from dataclasses import replace

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.formats.matrix import looks_like_matrix, read_matrix
from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.edge_columns import is_known_header
from bccm.io.tables.edge_lists import open_sheet, read_edge_list
from bccm.options import ReadOptions


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    sheet, rows = open_sheet(data, suffix, options)
    if sheet.count_key is not None:
        options = replace(options, count=3)
    if all(each is None for each in (options.format, options.source, options.target, options.count)):
        _check_not_lgl(sheet, rows)
        if not any(
            re.match(r"% *(sym|asym|bip) ", each.cells[0]) for each in sheet.comments[:1]
        ) and looks_like_matrix(rows, options):
            return read_matrix(sheet, rows, options)
        _check_not_adjacency_list(sheet, rows)
    return read_edge_list(sheet, rows, options)


def _check_not_lgl(sheet: Sheet, rows: list[Row]) -> None:
    heads = [each.cells[0][1:].split() for each in sheet.comments if each.cells[0][0] == "#"]
    is_between_rows = any(each.line > rows[0].line for each in sheet.comments)
    if (
        is_between_rows
        and heads
        and all(len(words) == 1 for words in heads)
        and {words[0] for words in heads} & {row.cells[0] for row in rows}
    ):
        raise InputError("its comments name vertices, as in LGL; set format (--format) to lgl or edgelist")


def _check_not_adjacency_list(sheet: Sheet, rows: list[Row]) -> None:
    """Each vertex starts one row, the rows differ in length, and their further cells name vertices too."""
    odd = next((row for row in rows if row.width != rows[0].width), None)
    if odd is None or is_known_header(rows[0].cells) or len({row.cells[0] for row in rows}) < len(rows):
        return
    names = {cell for row in rows for cell in row.cells[:2]}
    further = [cell for row in rows for cell in row.cells[2 : row.width]]
    if len({row.width for row in rows}) > 3 or 2 * sum(cell in names for cell in further) >= max(
        len(further), 1
    ):
        raise InputError(
            f"{sheet.where(odd.line)} has {odd.width} cells and {sheet.where(rows[0].line)} has {rows[0].width}. "
            "A list of each vertex's neighbours needs format='adjlist' (--format adjlist); for an edge list, set "
            "format='edgelist' (--format edgelist)"
        )
