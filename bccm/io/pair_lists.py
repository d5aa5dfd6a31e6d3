"""Read a list of pairs of a graph's vertices, from a table, a file or a Python list."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import SIDES
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError, blaming
from bccm.io.bytes.archives import read_bytes
from bccm.io.tables.cells import clean
from bccm.io.tables.edge_columns import SOURCES, TARGETS, first_row_is_header, is_known_header
from bccm.io.tables.edge_lists import open_sheet
from bccm.io.tables.headers import read_records
from bccm.io.tables.records import Records
from bccm.model.vertex_names import named_as_on_side, numbers_of_names, plain_names
from bccm.options import ReadOptions


def numbers_of_pairs(graph: Multigraph, pairs: Any) -> tuple[Ints, Ints]:
    """The vertex numbers of each pair's source and target, in order. A pair that could have no tie is an error."""
    is_file = isinstance(pairs, str | os.PathLike)
    with blaming(pairs if is_file else "pairs"):
        table = _from_file(graph, pairs) if is_file else _from_object(pairs)
        source, target = (_numbers(graph, table, column, end) for end, column in enumerate(_ends(table)))
        if (cannot_be := (source == target) | ~graph.are_dyads(source, target)).any():
            row = int(cannot_be.argmax())
            first, second = graph.vertex_name(source[row]), graph.vertex_name(target[row])
            if source[row] == target[row]:
                raise InputError(
                    f"{table.place(row)}: {first!r} is paired with itself, but a tie joins two vertices"
                )
            raise InputError(
                f"{table.place(row)}: {first!r} and {second!r} lie on one side, so no tie can join them"
            )
    return source, target


def _from_file(graph: Multigraph, path: Any) -> Records:
    sheet, rows = open_sheet(*read_bytes(path), ReadOptions(str(path)))
    cells, known = rows[0].trimmed, plain_names(graph.vertex_names, graph.two_mode)
    has_header = is_known_header(cells) or (
        known.isdisjoint(cells) and first_row_is_header(cells, [row.cells for row in rows[1:]])
    )
    table = read_records(sheet, rows, has_header)
    columns = [np.array([clean(str(cell)) for cell in column], object) for column in table.columns]
    return Records(table.titles, columns, table.place, table.is_workbook)


def _from_object(pairs: Any) -> Records:
    def place(row: int) -> str:
        return f"row {row + 1}"

    if hasattr(pairs, "columns"):
        return Records(
            list(map(str, pairs.columns)), [each.to_numpy(object) for _, each in pairs.items()], place
        )
    if not isinstance(pairs, Iterable):
        raise InputError(f"they must be a table of source and target, or a list of pairs, not {pairs!r}")
    rows = list(pairs)
    for row, pair in enumerate(rows):
        if (
            isinstance(pair, str)
            or not hasattr(pair, "__len__")
            or [isinstance(end, Hashable) for end in pair] != [True, True]
        ):
            raise InputError(f"{place(row)}: {pair!r} is not a pair of vertices")
    return Records(None, [np.fromiter((tuple(pair)[end] for pair in rows), object) for end in (0, 1)], place)


def _ends(table: Records) -> list[int]:
    """The columns of the sources and of the targets."""
    if table.titles and is_known_header(table.titles):
        return [table.titled(titles)[0] for titles in (SOURCES, TARGETS)]
    if len(columns := table.content_columns()) != 2:
        raise InputError(
            f"a table of pairs has two columns, or two with the titles source and target; this has {table.listing()}"
        )
    return columns


def _numbers(graph: Multigraph, table: Records, column: int, end: int) -> Ints:
    names: Any = table.columns[column]
    if graph.two_mode:
        names = named_as_on_side(names, SIDES[end], graph.vertex_names)  # The source is on the left.
    numbers = numbers_of_names(names, graph.vertex_names, graph.two_mode)
    if (numbers < 0).any():
        row = int(numbers.argmin())
        advice = (
            "; if this row holds titles, call them source and target" if row == 0 and not table.titles else ""
        )
        raise InputError(f"{table.cell(row, column)}: the graph has no vertex {str(names[row])!r}{advice}")
    return numbers
