"""Match the rows of a table of pairs to a graph's vertices: pairs to predict, or those of a covariate."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import SIDES
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError, errors_at
from bccm.io.bytes.archives import read_bytes
from bccm.io.tables.cells import title_key
from bccm.io.tables.headers import open_sheet, table_of_pairs
from bccm.io.tables.records import Records
from bccm.io.tables.titles import SOURCES, TARGETS
from bccm.io.tables.vertex_tables import known_names
from bccm.io.vertex_names import named_as_on_side, numbers_of_names
from bccm.options import ReadOptions


def titled_ends(graph: Multigraph, table: Records) -> list[int]:
    """The columns that have the titles of the ends in the graph's own table, or else usual ones; or none."""
    for titles in ([{title_key(title)} for title in graph.end_titles], (SOURCES, TARGETS)):
        if (
            len(ends := list(dict.fromkeys(column for each in titles for column in table.titled(each)[:1])))
            == 2
        ):
            return ends
    return []


def vertices_on_side(graph: Multigraph, names: Iterable[Any], end: int | None = None) -> Ints:
    """The vertex of each name, or −1. A name that both sides have is on the left as `end` 0, and on the right as 1."""
    if graph.two_mode and end is not None:
        names = named_as_on_side(names, SIDES[end], graph.vertex_names)
    return numbers_of_names(names, graph.vertex_names, graph.two_mode)


def numbers_of_pairs(graph: Multigraph, pairs: Any) -> tuple[Ints, Ints]:
    """The vertex numbers of each pair's source and target, in order. A pair that could have no tie is an error."""
    is_file = isinstance(pairs, str | os.PathLike)
    with errors_at(pairs if is_file else "pairs"):
        if is_file:
            sheet, rows = open_sheet(*read_bytes(pairs), ReadOptions(str(pairs)))
            table = table_of_pairs(sheet, rows, graph.end_titles, known_names(graph))
        else:
            table = Records.of_frame(pairs) if hasattr(pairs, "columns") else _from_list(pairs)
        if len(ends := titled_ends(graph, table) or table.content_columns()) != 2:
            raise InputError(
                f"a table of pairs has two columns, or two titled source and target; this has {table.listing()}"
            )
        source, target = (
            vertices_on_side(graph, table.values(column), end) for end, column in enumerate(ends)
        )
        for column, numbers in zip(ends, (source, target), strict=True):
            if (numbers < 0).any():
                name = str(table.values(column)[row := int(numbers.argmin())])
                advice = (
                    "" if row or table.titles else "; if this row holds titles, call them source and target"
                )
                raise InputError(f"{table.cell(row, column)}: the graph has no vertex {name!r}{advice}")
        if (cannot_be := (source == target) | ~graph.are_dyads(source, target)).any():
            row = int(cannot_be.argmax())
            first, second = graph.vertex_name(source[row]), graph.vertex_name(target[row])
            problem = f"and {second!r} lie on one side, so no tie can join them"
            problem = "is paired with itself, but a tie joins two vertices" if first == second else problem
            raise InputError(f"{table.place(row)}: {first!r} {problem}")
    return source, target


def _from_list(pairs: Any) -> Records:
    if not isinstance(pairs, Iterable):
        raise InputError(f"they must be a table of source and target, or a list of pairs, not {pairs!r}")
    rows = list(pairs)
    for row, pair in enumerate(rows):
        is_sequence = hasattr(pair, "__len__") and not isinstance(pair, str)
        if not is_sequence or [isinstance(end, Hashable) for end in pair] != [True, True]:
            raise InputError(f"row {row + 1}: {pair!r} is not a pair of vertices")
    return Records(
        None, [np.fromiter((tuple(pair)[end] for pair in rows), object) for end in (0, 1)], is_text=False
    )
