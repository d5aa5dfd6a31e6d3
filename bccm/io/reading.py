"""`read_graph`: find a file's format, and hand it to its reader."""

from __future__ import annotations

import logging
import re

from bccm.errors import InputError, blaming, check_choice
from bccm.graph import Multigraph
from bccm.io.delimited import Sheet
from bccm.io.edge_columns import is_known_header
from bccm.io.edge_lists import read_edge_list
from bccm.io.files import PathLike, read_bytes, to_utf8
from bccm.io.graph_formats import read_rda, read_with_igraph
from bccm.io.matrices import looks_like_matrix, read_labelled_matrix, read_matrix_market
from bccm.io.options import FORMATS, ReadOptions
from bccm.io.tables import rows_below_titles

_BY_SUFFIX = {
    ".graphml": "graphml",
    ".gml": "gml",
    ".paj": "pajek",
    ".mtx": "mtx",
    ".rda": "rda",
    ".rds": "rda",
}
_BY_CONTENT = {
    "rda": rb"\ARD[XAB][23]\n",
    "mtx": rb"\A\s*%%MatrixMarket",
    "graphml": rb"\A\s*<(?s:.*)<?graphml",
    "pajek": rb"(?im)^\s*\*vertices\s+\d",
    "gml": rb"(?m)^\s*graph\s*\[",
}


def read_graph(
    path: PathLike,
    directed: bool | None = None,
    *,
    self_loops: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    count: str | int | None = None,
    header: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Multigraph:
    """Read an edge list, a labelled matrix, or a GraphML, GML, Pajek, Matrix Market or igraph .rda file.

    The graph's `origin` says what was read, which is also logged to the logger "bccm".

    Parameters
    ----------
    directed
        Required if the file does not say. False drops the direction of a directed file.
    self_loops
        Whether loops are possible. None allows them if the graph has one.
    source, target, count
        Columns, by title or by position from 1. `count` may name an edge attribute, or be "none".
    header
        Whether the first row of an edge list holds titles.
    format
        "edgelist", "matrix", "graphml", "gml", "pajek", "mtx" or "rda".
    encoding
        The code page of text that is neither UTF-8 nor UTF-16; Windows-1252 by default.
    sheet
        The sheet of a workbook that has several.
    """
    if format is not None:
        check_choice("format", format, FORMATS)
    options = ReadOptions(str(path), directed, self_loops, source, target, count, header)
    with blaming(path):
        data, suffix = read_bytes(path)
        head = data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\r", b"\n")
        by_content = (kind for kind, pattern in _BY_CONTENT.items() if re.search(pattern, head))
        kind = format or next(by_content, _BY_SUFFIX.get(suffix))
        if kind == "rda":
            graph = read_rda(data, options)
        elif kind == "mtx":
            graph = read_matrix_market(to_utf8(data, encoding, path), options)
        elif kind in ("graphml", "gml", "pajek"):
            graph = read_with_igraph(to_utf8(data, encoding, path), kind, options)
        elif re.match(rb"\s*(<\?xml|<!doctype|<html|[\[{]\s*[\"\[{])", head, re.IGNORECASE):
            raise InputError(
                f"this is XML, HTML or JSON; the formats that bccm reads are {', '.join(FORMATS)}"
            )
        else:
            graph = _read_sheet(Sheet(data, suffix, path, encoding, sheet, is_known_header), kind, options)
    graph.origin = f"{path}: {graph.describe()} ({graph.origin})"
    logging.getLogger("bccm").info("read %s", graph.origin)
    return graph


def _read_sheet(sheet: Sheet, kind: str | None, options: ReadOptions) -> Multigraph:
    rows = rows_below_titles(sheet, is_known_header)
    names_columns = any(column is not None for column in (options.source, options.target, options.count))
    if kind == "matrix" or (kind is None and not names_columns and looks_like_matrix(rows)):
        return read_labelled_matrix(sheet, rows, options)
    return read_edge_list(sheet, rows, options)
