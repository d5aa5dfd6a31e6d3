"""Edge lists: from a table of rows to a graph."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.choices import ReadOptions
from bccm.errors import InputError, InputWarning
from bccm.graph import Multigraph
from bccm.graph.names import sort_names
from bccm.io.cells import clean, parse_counts
from bccm.io.delimited import Row, Sheet
from bccm.io.direction import settle_direction
from bccm.io.edge_columns import EdgeColumns, choose_columns, first_row_is_header, is_known_header
from bccm.io.records import Records, read_records, rows_below_titles
from bccm.numerics.arrays import Ints, read_only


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
        has_header = first_row_is_header(rows) or any(name in rows[0].cells for name in named)
    titles = None if has_header else _commented_header(sheet, comments, rows[0].width)
    if preamble.konect_weights and not has_header and rows[0].width <= 4:
        holds_counts = preamble.konect_weights in ("unweighted", "positive")
        titles = ["from", "to", "multiplicity" if holds_counts else "rating", "time"][: rows[0].width]
    table = read_records(sheet, rows, has_header, titles)
    columns = choose_columns(table, options.source, options.target, options.count)
    if preamble.is_two_mode:
        # KONECT numbers each side from 1.
        sides = {columns.source: "left ", columns.target: "right "}
        prefixed = [
            sides[c] + v.astype(str).astype(object) if c in sides else v for c, v in enumerate(table.columns)
        ]
        table = replace(table, columns=prefixed)

    graph = graph_from_table(table, columns, options, preamble.directed, as_text=True)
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


def _commented_header(sheet: Sheet, comments: list[Row], width: int) -> list[str] | None:
    for comment in reversed(comments):
        text = comment.cells[0].lstrip("#%/ \t")
        for cells in (sheet.split(text), text.split()):
            if len(cells) == width and is_known_header(cells):
                return cells
    return None


def _first_row_stands_alone(graph: Multigraph, row: Row, columns: EdgeColumns) -> bool:
    ends = [row.cells[columns.source], row.cells[columns.target]]
    if columns.count_column is not None or graph.n_edges < 4 or any(end.isdecimal() for end in ends):
        return False
    vertices = [np.flatnonzero(graph.names == end) for end in ends]
    return all(np.isin(graph.edges()[:2], vertex).sum() == 1 for vertex in vertices)


def graph_from_table(
    table: Records, columns: EdgeColumns, options: ReadOptions, stated: bool | None, as_text: bool
) -> Multigraph:
    """`stated` is the direction that the file gives, and `as_text` makes every vertex name a string."""
    source, target, names = _number_vertices(table, columns, as_text, options.path)
    counts, counted = None, "one edge a row"
    if (column := columns.count_column) is not None:
        counts = parse_counts(table.columns[column], lambda row: f"{table.place(row)}, {table.name(column)}")
        counted = f"count {table.name(column)}"
    if (in_rows := direction_column(table, options)) is not None:
        stated = in_rows
    directed = settle_direction(stated, options.directed)
    if (
        options.self_loops is False
        and (is_loop := (source == target) & (True if counts is None else counts > 0)).any()
    ):
        raise InputError(
            f"{table.place(int(is_loop.argmax()))}: the edge is a loop, but self-loops are ruled out"
        )

    graph = Multigraph.from_edges(source, target, counts, len(names), directed, options.self_loops)
    graph.names = read_only(names)
    graph.origin = f"source {table.name(columns.source)}, target {table.name(columns.target)}, {counted}"
    if unused := [table.name(c) for c in range(len(table.columns)) if c not in columns]:
        graph.origin += f"; not used: {', '.join(unused[:12])}"
    if not directed and _stands_both_ways(source, target, len(names)):
        warnings.warn(
            f"{options.path}: every edge stands in both directions; read as undirected, each is counted twice. "
            "Keep one row for each pair, or read the list as directed",
            InputWarning,
            stacklevel=2,
        )
    return graph


def direction_column(table: Records, options: ReadOptions) -> bool | None:
    """What Gephi's Type column says."""
    import pandas as pd

    for column in table.titled({"type"}):
        kinds = {str(kind).strip().casefold() for kind in pd.unique(table.columns[column])}
        if kinds in ({"directed"}, {"undirected"}):
            return kinds == {"directed"}
        if kinds == {"directed", "undirected"} and options.directed is not False:
            raise InputError(
                f"{table.name(column)} mixes directed and undirected edges; read all as undirected"
            )
    return None


def _number_vertices(
    table: Records, columns: EdgeColumns, as_text: bool, path: str
) -> tuple[Ints, Ints, NDArray[Any]]:
    """Number the names in sorted order, so that the order of the rows changes nothing."""
    import pandas as pd

    source, target = table.columns[columns.source], table.columns[columns.target]
    if source.dtype != target.dtype:
        source, target = source.astype(object), target.astype(object)
    if source.dtype == np.int64 and len(source) and min(source.min(), target.min()) >= 0:
        tails, heads, ids = _number_integers(source, target)
        return tails, heads, np.fromiter(map(str, ids) if as_text else ids, object, len(ids))

    codes, distinct = pd.factorize(np.concatenate([source, target]))
    found = [clean(str(name)) for name in distinct.tolist()] if as_text else distinct.tolist()
    empty = [code for code, name in enumerate(found) if name == ""]
    if (is_nameless := np.isin(codes, [-1, *empty]).reshape(2, -1)).any():
        row = int(is_nameless.any(axis=0).argmax())
        end, column = ("source", columns.source) if is_nameless[0, row] else ("target", columns.target)
        raise InputError(f"{table.place(row)}, {table.name(column)}: the {end} is missing")
    names = sort_names(set(found))
    if as_text and (twice := _spelled_twice(found)):
        message = (
            f"{path}: the names {twice[0]!r} and {twice[1]!r} were read as two vertices, since names are text"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    position = {name: place for place, name in enumerate(names)}
    numbers = np.array([position[name] for name in found], np.int32)[codes]
    return numbers[: len(source)], numbers[len(source) :], np.fromiter(names, object, len(names))


def _number_integers(source: Ints, target: Ints) -> tuple[Ints, Ints, list[int]]:
    import pandas as pd

    size = int(max(source.max(), target.max())) + 1
    if size <= 4 * len(source):
        is_used = np.zeros(size, bool)
        is_used[source] = is_used[target] = True
        if is_used.all():
            return source, target, list(range(size))
        number = np.cumsum(is_used) - 1
        return number[source], number[target], np.flatnonzero(is_used).tolist()
    codes, ids = pd.factorize(np.concatenate([source, target]))
    numbers = np.argsort(np.argsort(ids))[codes]
    return numbers[: len(source)], numbers[len(source) :], np.sort(ids).tolist()


def _spelled_twice(names: list[str]) -> tuple[str, str] | None:
    """pandas writes the id 7 as 7.0 in a column with gaps, and R writes 100000 as 1e+05."""
    floats = re.findall(r"(?m)^\d+(?:\.0|(?:\.\d+)?[eE]\+\d\d)$", "\n".join(names))
    known = set(names) if floats else set()
    return next(((name, whole) for name in floats if (whole := f"{float(name):.0f}") in known), None)


def _stands_both_ways(source: Ints, target: Ints, n: int) -> bool:
    forward, backward = source < target, source > target
    if not forward.any() or not backward.any():
        return False
    # Most lists fail on their first edge, which saves two sorts.
    first = int(forward.argmax())
    if not ((source == target[first]) & (target == source[first])).any():
        return False
    there = np.unique(source[forward].astype(np.int64) * n + target[forward])
    return np.array_equal(there, np.unique(target[backward].astype(np.int64) * n + source[backward]))


def open_sheet(data: bytes, suffix: str, options: ReadOptions) -> tuple[Sheet, list[Row]]:
    """The table in a graph file, and its first rows from the header on."""
    sheet = Sheet(data, suffix, options.path, options.encoding, options.sheet, is_known_header)
    return sheet, rows_below_titles(sheet, is_known_header)
