"""An edge list in delimited text or a workbook; or, if no format was named, a matrix in its place."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass, replace

import numpy as np

from bccm.errors import InputError, InputWarning
from bccm.graph import Multigraph
from bccm.graph.names import SIDES
from bccm.io.assembly.edge_tables import graph_from_table
from bccm.io.formats.matrix import looks_like_matrix, read_matrix
from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.edge_columns import EdgeColumns, choose_columns, first_row_is_header, is_known_header
from bccm.io.tables.edge_lists import open_sheet
from bccm.io.tables.headers import commented_header, read_records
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


@dataclass(frozen=True)
class _Preamble:
    """What the comments at the top of a SNAP or KONECT file say."""

    directed: bool | None = None
    n_rows: int = 0
    konect_weights: str | None = None
    is_two_mode: bool = False

    @classmethod
    def of(cls, comments: list[Row]) -> _Preamble:
        text = "\n".join(comment.cells[0] for comment in comments)
        if konect := re.match(r"% *(sym|asym|bip) +(\w+)(?:\s*% *(\d+) +\d+ +\d+)?", text):
            return cls(konect[1] == "asym", int(konect[3] or 0), konect[2], konect[1] == "bip")
        direction = re.search(r"^# *(Directed|Undirected) graph", text, re.MULTILINE)
        size = re.search(r"^# *Nodes: *\d+\s+Edges: *(\d+)", text, re.MULTILINE)
        return cls(direction[1] == "Directed" if direction else None, int(size[1]) if size else 0)


def read_edge_list(sheet: Sheet, rows: list[Row], options: ReadOptions) -> Multigraph:
    comments = [comment for comment in sheet.comments if comment.line < rows[0].line]
    preamble = _Preamble.of(comments)
    named = [str(c) for c in (options.source, options.target, options.count) if c and not str(c).isdecimal()]
    has_header = options.header
    if has_header is None:
        has_header = first_row_is_header(
            rows[0].cells[: rows[0].width], [row.cells for row in rows[1:]]
        ) or any(name in rows[0].cells for name in named)
    titles = commented_header(
        sheet, rows, lambda cells: is_known_header(cells) or any(name in cells for name in named)
    )
    if (
        options.header is None
        and titles
        and not is_known_header(rows[0].cells)
        and not set(named) & set(rows[0].cells)
    ):
        has_header = False
    titles = None if has_header else titles
    if preamble.konect_weights and not has_header and rows[0].width <= 4:
        holds_counts = preamble.konect_weights in ("unweighted", "positive")
        titles = ["from", "to", "multiplicity" if holds_counts else "rating", "time"][: rows[0].width]
    table = read_records(sheet, rows, has_header, titles)
    columns = choose_columns(table, options)
    graph = graph_from_table(
        table, columns, options, preamble.directed, as_text=True, numbers_each_side=preamble.is_two_mode
    )
    if sheet.unused_keys:
        graph.origin += f"; not used: {', '.join(map(repr, sheet.unused_keys[:12]))}"
    if max(len(table.columns[0]), graph.n_edges) < preamble.n_rows:
        raise InputError(
            f"the top of the file announces {preamble.n_rows:,} edges, but it has fewer: it is truncated"
        )
    if rows[0].line > sheet.preview[0].line:
        graph.origin += f"; text above {sheet.where(rows[0].line)} passed over"
    if options.header is None and table.titles is None and _first_row_stands_alone(graph, rows[0], columns):
        message = f"{options.path}: {sheet.where(rows[0].line)} was read as an edge, but no other row names its ends"
        warnings.warn(f"{message}; set header (--header) if it is a header", InputWarning, stacklevel=2)
    return graph


def _first_row_stands_alone(graph: Multigraph, row: Row, columns: EdgeColumns) -> bool:
    ends = [row.cells[columns.source], row.cells[columns.target]]
    # In a two-mode list a header looks just like its rows, so that even a short one is in doubt.
    is_short = graph.n_edges < (3 if graph.two_mode else 4)
    if is_short or columns.count_column is not None or any(end.isdecimal() for end in ends):
        return False
    vertices = [
        np.flatnonzero((graph.names == end) | (graph.two_mode and graph.names == f"{side} {end}"))
        for side, end in zip(SIDES, ends, strict=True)
    ]
    return all(np.isin(graph.edges()[:2], vertex).sum() == 1 for vertex in vertices)
