"""An edge list in delimited text or a workbook; or, if no format was named, a matrix in its place."""

from bccm.choices import ReadOptions
from bccm.graph import Multigraph
from bccm.io.edge_lists import open_sheet, read_edge_list
from bccm.io.formats.matrix import looks_like_matrix, read_labelled_matrix


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    sheet, rows = open_sheet(data, suffix, options)
    is_told = any(
        each is not None for each in (options.format, options.source, options.target, options.count)
    )
    if not is_told and looks_like_matrix(rows):
        return read_labelled_matrix(sheet, rows, options)
    return read_edge_list(sheet, rows, options)
