"""From the columns of an edge list to a graph."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import changed
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError, option, warn_of_input
from bccm.io.assembly.parts import GraphParts, assemble, with_two_sides
from bccm.io.assembly.weights import Weights, check_signs_are_read
from bccm.io.assembly.windows import find_window
from bccm.io.tables.cells import clean, is_error, listing, warn_of_case, warn_of_totals
from bccm.io.tables.edge_columns import EdgeColumns
from bccm.io.tables.records import Records
from bccm.io.tables.titles import RELATIONS
from bccm.io.vertex_names import sort_names
from bccm.options import ReadOptions


def graph_from_table(
    table: Records,
    columns: EdgeColumns,
    options: ReadOptions,
    stated: bool | None,
    numbers_each_side: bool = False,
) -> Multigraph:
    """Build the graph of an edge list whose columns have been chosen.

    `stated` is whether the file says that it is directed, or None.
    `numbers_each_side` is for two-mode files that number each side separately, so that source 1 is not target 1.
    """
    table = table.with_time(options.time)
    source, target, names = _number_vertices(table, columns, options.path)
    weights, counted = None, "one edge a row"
    if (column := columns.count_column) is not None:
        weights = Weights(table.columns[column], lambda row: table.cell(row, column))
        counted = f"count {table.name(column)}"
    origin = f"source {table.name(columns.source)}, target {table.name(columns.target)}, {counted}"
    if unread := [table.name(c) for c in range(len(table.columns)) if c not in (*columns, table.time_column)]:
        origin += f"; further columns: {listing(unread, 12, str)}"
    check_signs_are_read((title for c, title in enumerate(table.titles or ()) if c not in columns), options)
    is_in_window = None
    if (time := table.time_column) is not None:
        is_in_window, note = find_window(
            table.columns[time], lambda row: table.cell(row, time), table.name(time), options, table.day_zero
        )
        origin += f"; {note}"
    is_undirected = undirected_rows(table)
    # Gephi's Type column holds directions, and so neither relations nor a covariate.
    taken = {*columns, *([] if is_undirected is None else table.titled({"type"}))}
    further = [c for c in table.content_columns() if c not in taken]
    parts = GraphParts(
        source,
        target,
        weights,
        len(names),
        stated,
        origin,
        names,
        is_undirected=is_undirected,
        place=table.place,
        is_in_window=is_in_window,
        columns=table.pair_columns(further),
    )
    if options.two_mode or numbers_each_side:
        parts = with_two_sides(parts, always_named=numbers_each_side)
    if options.relation is not None:
        others = [c for c in table.titled(RELATIONS) if c not in taken] or further
        if len(others) != 1:
            raise InputError(
                f"{option('relation')} needs one column titled relation, interaction, layer or type"
            )
        parts = replace(parts, relations=table.columns[others[0]])
    graph = assemble(parts, options, names_are_distinct=True)
    titles = table.titles and (table.titles[columns.source], table.titles[columns.target])
    # An edge list gives its vertices no order.
    return changed(graph, file_order=np.zeros(0, np.int64), end_titles=titles or ())


def undirected_rows(table: Records) -> NDArray[np.bool_] | None:
    """For each row, whether Gephi's Type column calls it undirected; None if there is no such column."""
    import pandas as pd

    for column in table.titled({"type"}):
        codes, kinds = pd.factorize(table.columns[column], use_na_sentinel=False)
        words = np.array([str(kind).strip().casefold() for kind in kinds])
        if set(words) <= {"directed", "undirected"}:
            return (words == "undirected")[codes]
    return None


def _number_vertices(table: Records, columns: EdgeColumns, path: str) -> tuple[Ints, Ints, NDArray[Any]]:
    """The vertex numbers of the sources and of the targets, and the name of each number.

    Names are numbered in sorted order, so that the order of the rows changes nothing.
    """
    import pandas as pd

    source, target = table.columns[columns.source], table.columns[columns.target]
    if source.dtype != target.dtype:
        source, target = source.astype(object), target.astype(object)
    if source.dtype == np.int64 and len(source) and min(source.min(), target.min()) >= 0:
        tails, heads, ids = _number_integers(source, target)
        return tails, heads, np.fromiter(map(str, ids) if table.is_text else ids, object, len(ids))

    codes, distinct = pd.factorize(np.concatenate([source, target]))
    found = [clean(str(name)) for name in distinct.tolist()] if table.is_text else distinct.tolist()
    bad = [code for code, name in enumerate(found) if name == "" or is_error(name)]
    if (is_nameless := np.isin(codes, [-1, *bad]).reshape(2, -1)).any():
        row = int(is_nameless.any(axis=0).argmax())
        end, column = ("source", columns.source) if is_nameless[0, row] else ("target", columns.target)
        if is_error(cell := str(table.columns[column][row]).strip()):
            raise InputError(f"{table.cell(row, column)} holds the error {cell}, not a name")
        raise InputError(f"{table.cell(row, column)}: the {end} is missing")
    names = sort_names(set(found))
    warn_of_case(names, "names", path)
    if columns.count_column is not None:
        warn_of_totals(names, path)
    if table.is_text and (twice := _spelled_twice(found)):
        warn_of_input(
            path, f"the names {twice[0]!r} and {twice[1]!r} were read as two vertices, since names are text"
        )
    position = {name: place for place, name in enumerate(names)}
    numbers = np.array([position[name] for name in found], np.int32)[codes]
    return numbers[: len(source)], numbers[len(source) :], np.fromiter(names, object, len(names))


def _number_integers(source: Ints, target: Ints) -> tuple[Ints, Ints, list[int]]:
    """As `_number_vertices`, but faster, for names that are integers of 0 or more."""
    import pandas as pd

    size = int(max(source.max(), target.max())) + 1
    if size <= 4 * len(source):  # Small ids are looked up in a table, without sorting.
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
    """Two names that spell the same integer, if there are any.

    pandas writes the id 7 as 7.0 in a column with gaps, and R writes 100000 as 1e+05.
    """
    floats = re.findall(r"(?m)^\d+(?:\.0|(?:\.\d+)?[eE]\+\d\d)$", "\n".join(names))
    known = set(names) if floats else set()
    return next(((name, whole) for name in floats if (whole := f"{float(name):.0f}") in known), None)
