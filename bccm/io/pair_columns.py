"""Read the values of a covariate from a column of the graph's own table of pairs."""

from __future__ import annotations

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys
from bccm.errors import InputError
from bccm.io.dyad_values import Entries, first_clash
from bccm.io.tables.cells import titles_like
from bccm.io.tables.numbers import real_numbers


def column_values(graph: Multigraph, wanted: str, log: bool) -> Entries:
    """Source, target and value of each observed dyad that the table lists, be the value 0 or not."""
    if (table := graph.pair_table) is None:
        raise InputError(
            f"there is no column {wanted!r}: the graph was not read from an edge list or edge attributes "
            "with more than the ends and the counts"
        )
    title = _find_title(list(table.columns.by_title), wanted)
    source, target = table.source.astype(np.int64), table.target.astype(np.int64)
    # Other rows, such as that of a country with itself in a graph without loops, need no valid value.
    used = np.flatnonzero(graph.are_observed(source, target))
    source, target = graph.as_dyads(source[used], target[used])
    columns = table.columns.select(used)

    def place(row: int) -> str:
        ends = graph.vertex_name(source[row]), graph.vertex_name(target[row])
        return f"{columns.place(row)} ({ends[0]!r} to {ends[1]!r}), column {title!r}"

    values = real_numbers(columns.cells(title), place, "value")
    if (is_missing := np.isnan(values)).any():
        raise InputError(
            f"{place(int(is_missing.argmax()))}: the value is missing; fill it in, "
            "or make the pair's count NA to leave the pair out"
        )
    if log and (values <= 0).any():
        row = int(np.argmax(values <= 0))
        raise InputError(f"{place(row)}: {values[row]:g} has no logarithm; the values must be above 0")
    once, clash = first_clash(dyad_keys(source, target, graph.n_vertices, graph.directed), values)
    if clash is not None:
        first, second = clash
        hint = "" if source[first] == source[second] else "; both directions of an undirected pair must agree"
        raise InputError(
            f"{place(second)}: the pair has the value {values[second]:.10g} here, "
            f"but {values[first]:.10g} on {columns.place(first)}{hint}"
        )
    return source[once], target[once], np.log(values[once]) if log else values[once]


def _find_title(titles: list[str], wanted: str) -> str:
    """The title `wanted`, or else the only one that differs from it in case or punctuation."""
    matches = titles_like(wanted, titles)
    if len(matches) != 1:
        listing = ", ".join(map(repr, titles[:12]))
        raise InputError(
            f"there is no column {wanted!r}; beside its ends and counts, the graph's table has {listing}"
        )
    return matches[0]
