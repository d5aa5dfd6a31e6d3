"""Edge lists in delimited text or a workbook. If the user names no format, a matrix is recognised here too."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import SIDES, with_note
from bccm.errors import InputError, counted, option, warn_of_input
from bccm.io.assembly.edge_tables import graph_from_table
from bccm.io.formats.matrix import is_named_square, looks_like_matrix, read_matrix
from bccm.io.tables.cells import listing
from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.edge_columns import EdgeColumns, choose_columns
from bccm.io.tables.headers import open_sheet, table_of_pairs
from bccm.io.tables.records import Records
from bccm.io.tables.titles import is_edge_header
from bccm.options import MATRIX, ReadOptions


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    sheet, rows = open_sheet(data, suffix, options)
    if sheet.count_key is not None:
        # The sheet has put that edge attribute of networkx's into the third column.
        options = replace(options, count=3)
    if all(
        each is None for each in (options.format, options.source, options.target, options.count, options.time)
    ):
        _check_not_lgl(sheet, rows)
        is_konect = sheet.comments and re.match(r"% *(sym|asym|bip) ", sheet.comments[0].cells[0])
        if not is_konect and looks_like_matrix(rows, options):
            return read_matrix(sheet, rows, options)
        _check_not_adjacency_list(sheet, rows)
    elif options.format is None and is_named_square(rows):
        options.check_for(MATRIX)
    return read_edge_list(sheet, rows, options)


def _check_not_lgl(sheet: Sheet, rows: list[Row]) -> None:
    """Refuse a file whose comments each name one vertex, as the lines "# vertex" of LGL do."""
    heads = [each.cells[0][1:].split() for each in sheet.comments if each.cells[0][0] == "#"]
    is_between_rows = any(each.line > rows[0].line for each in sheet.comments)
    if (
        is_between_rows
        and heads
        and all(len(words) == 1 for words in heads)
        and {words[0] for words in heads} & {row.cells[0] for row in rows}
    ):
        raise InputError(
            f"its comments name vertices, as in LGL; set {option('format', 'lgl')} or {option('format', 'edgelist')}"
        )


def _check_not_adjacency_list(sheet: Sheet, rows: list[Row]) -> None:
    """Refuse a file in which no vertex starts two rows, the rows differ in length, and later cells name vertices."""
    odd = next((row for row in rows if row.width != rows[0].width), None)
    if odd is None or is_edge_header(rows[0].cells) or len({row.cells[0] for row in rows}) < len(rows):
        return
    names = {cell for row in rows for cell in row.cells[:2]}
    further = [cell for row in rows for cell in row.cells[2 : row.width]]
    mostly_names = 2 * sum(cell in names for cell in further) >= max(len(further), 1)
    if len({row.width for row in rows}) > 3 or mostly_names:
        raise InputError(
            f"{sheet.where(odd.line)} has {counted(odd.width, 'cell')} and "
            f"{sheet.where(rows[0].line)} has {rows[0].width}. "
            f"A list of each vertex's neighbours needs {option('format', 'adjlist')}; for an edge list, set "
            f"{option('format', 'edgelist')}"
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
            kind, weights, n_rows = konect.groups()
            return cls(kind == "asym", int(n_rows or 0), weights, is_two_mode=kind == "bip")
        direction = re.search(r"^# *(Directed|Undirected) graph", text, re.MULTILINE)
        size = re.search(r"^# *Nodes: *\d+\s+Edges: *(\d+)", text, re.MULTILINE)
        return cls(direction[1] == "Directed" if direction else None, int(size[1]) if size else 0)


def read_edge_list(sheet: Sheet, rows: list[Row], options: ReadOptions) -> Multigraph:
    """Read a sheet as an edge list. `rows` are its first rows, from the header on."""
    preamble = _Preamble.of([comment for comment in sheet.comments if comment.line < rows[0].line])
    wanted = options.source, options.target, options.count, options.time
    table = table_of_pairs(sheet, rows, wanted, set(), options.header)
    if preamble.konect_weights and not table.titles and len(table.columns) <= 4:
        third = "multiplicity" if preamble.konect_weights in ("unweighted", "positive") else "rating"
        table = replace(table, titles=["from", "to", third, "time"][: len(table.columns)])
    columns = choose_columns(table, options)
    _check_no_count_is_cut(sheet, table, columns)
    graph = graph_from_table(
        table, columns, options, preamble.directed, numbers_each_side=preamble.is_two_mode
    )
    if sheet.unused_keys:
        graph = with_note(graph, f"not used: {listing(sheet.unused_keys, 12)}")
    if max(len(table.columns[0]), graph.n_edges) < preamble.n_rows:
        raise InputError(
            f"the top of the file announces {preamble.n_rows:,} edges, but it has fewer: it is truncated"
        )
    if rows[0].line > sheet.preview[0].line:
        graph = with_note(graph, f"text above {sheet.where(rows[0].line)} passed over")
    # A header would have been refused, for the title in its column of times.
    if (
        options.header is None
        and options.time is None
        and table.titles is None
        and _first_row_may_be_header(graph, rows[0], columns)
    ):
        message = f"{sheet.where(rows[0].line)} was read as an edge, but no other row names its ends"
        warn_of_input(options.path, f"{message}; set {option('header', True)} if it is a header")
    return graph


def _check_no_count_is_cut(sheet: Sheet, table: Records, columns: EdgeColumns) -> None:
    """Refuse an empty count that is no mark of an unobserved pair, but a row that ends too early."""
    if (column := columns.count_column) is None or (counts := table.columns[column]).dtype != object:
        return
    # Blanks cannot set off an empty cell, and a truncated file has no line end after its last row.
    first = 0 if sheet.delimiter == " " else len(counts) if sheet.ends_with_newline else len(counts) - 1
    cut = np.flatnonzero(counts[first:] == "")
    # A missing end has its own message.
    if len(cut) and table.columns[columns.target][first + cut[0]] != "":
        raise InputError(
            f"{table.cell(first + int(cut[0]), column)}: the count is missing; write it, "
            "or NA if the pair was not observed"
        )


def _first_row_may_be_header(graph: Multigraph, row: Row, columns: EdgeColumns) -> bool:
    """Whether the two names in the first row, which was read as an edge, occur in no other edge."""
    ends = [row.cells[columns.source], row.cells[columns.target]]
    # In a two-mode list a header looks just like its rows, so even a shorter list gets the warning.
    is_short = graph.n_edges < (3 if graph.two_mode else 4)
    # A count shows that the row is an edge, unless it could be a year that titles the column.
    count = None if columns.count_column is None else "".join(row.cells[columns.count_column :][:1])
    if (
        is_short
        or (count is not None and not re.fullmatch(r"(19|20)\d\d", count))
        or any(end.isdecimal() for end in ends)
    ):
        return False
    vertices = [
        np.flatnonzero((graph.names == end) | (graph.two_mode and graph.names == f"{side} {end}"))
        for side, end in zip(SIDES, ends, strict=True)
    ]
    return all(np.isin(graph.edges()[:2], vertex).sum() == 1 for vertex in vertices)
