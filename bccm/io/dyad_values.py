"""Read the values of a dyadic covariate from the graph's own table, another network, a matrix or a table of pairs."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys
from bccm.core.numerics.arrays import Floats, Ints
from bccm.errors import InputError, InputWarning, counted, errors_at, option
from bccm.io.assembly.gaps import loops_advice
from bccm.io.assembly.matrices import Entries, NamedMatrix
from bccm.io.bytes.archives import read_bytes
from bccm.io.formats.matrix import looks_like_matrix, named_matrix
from bccm.io.formats.rda import content_of, network_names
from bccm.io.inputs import as_graph
from bccm.io.labels.forms import names_by_position
from bccm.io.pair_lists import titled_ends, vertices_on_side
from bccm.io.reading import find_format, read_graph
from bccm.io.tables.cells import listing, titles_like
from bccm.io.tables.headers import open_sheet, table_of_pairs
from bccm.io.tables.numbers import numbers_or_nan, real_numbers
from bccm.io.tables.r_objects import expecting_layout, named_object, r_objects
from bccm.io.tables.records import Records
from bccm.io.tables.titles import COUNTS, is_edge_header
from bccm.io.tables.vertex_tables import known_names
from bccm.options import ReadOptions, split_object

# Source, target and value of each entry. While reading, -1 stands for a vertex that the graph lacks, and the values
# are unchecked cells.
Values = tuple[Ints, Ints, Any]
_NOT_PER_VERTEX = "for a value of each vertex, use the covariate 'same' or 'difference'"
# Whole values with a median up to this are taken to count what most pairs lack, such as shared clubs.
_MEDIAN_OF_COUNTS = 10


def dyad_values(graph: Multigraph, data: Any, name: str, is_needed: Any = None) -> Values:
    """Source, target and value of each dyad of `graph` to which `data` gives a value other than 0.

    `data` is a `Path`, a DataFrame, a matrix or a network. The values of an undirected network hold in both directions.
    `name` is the covariate's, and `is_needed` marks the vertices whose dyads the model uses, by default those with
    edges. Both are for warnings.
    """
    if isinstance(data, os.PathLike):
        with errors_at(data):
            return dyad_values(graph, _from_file(graph, data), name, is_needed)
    if hasattr(data, "columns") and not isinstance(data, Records | NamedMatrix):
        data = _from_frame(graph, data)
    # None if pairs that are left out are plainly 0; else whether the input calls its values weights or counts.
    are_weights = None
    if isinstance(data, Records):
        (source, target, cells), are_weights = _from_table_of_pairs(graph, data)
    elif isinstance(data, NamedMatrix | list) or hasattr(data, "ndim"):
        source, target, cells = _from_matrix(graph, data)
    else:
        (source, target, cells), are_weights = (
            _from_network(graph, data),
            not isinstance(data, Multigraph) or None,
        )
    if (is_unknown := (source < 0) | (target < 0)).any():
        if is_unknown.all():
            raise InputError(f"it names no two vertices of the graph, such as {graph.vertex_name(0)!r}")
        message = (
            f"left out {counted(is_unknown.sum(), 'entry', 'entries')} for vertices that the graph lacks"
        )
        warnings.warn(f"the term {name!r}: {message}", InputWarning, stacklevel=2)
    source, target, values = _checked(graph, source, target, cells, zero_is_unlisted=True)
    if are_weights is not None and _are_measurements(values, are_weights):
        warn_of_left_out(graph, source, target, name, graph.has_edges if is_needed is None else is_needed)
    return source[values != 0], target[values != 0], values[values != 0]


def column_values(graph: Multigraph, wanted: str, log: bool) -> Values:
    """Source, target and value of each observed dyad that the graph's own table lists, be the value 0 or not."""
    if (table := graph.pair_table) is None or not table.columns.by_title:
        raise InputError(
            f"there is no column {wanted!r}: the graph was not read from an edge list or edge attributes "
            "with more than the ends and the counts"
        )
    if len(titles := titles_like(wanted, table.columns.by_title)) != 1:
        others = listing(table.columns.by_title)
        raise InputError(
            f"there is no column {wanted!r}; beside its ends and counts, the graph's table has {others}"
        )
    ends, cells = (
        (table.source.astype(np.int64), table.target.astype(np.int64)),
        table.columns.cells(titles[0]),
    )
    return _checked(graph, *ends, cells, table.columns.place, f", column {titles[0]!r}", log)


def _checked(
    graph: Multigraph,
    source: Ints,
    target: Ints,
    cells: Any,
    line: Callable[[int], str] | None = None,
    column: str = "",
    log: bool = False,
    zero_is_unlisted: bool = False,
) -> Values:
    """Each observed dyad once and in order, with its cell as a number. `line` and `column` name an entry's place.

    Other entries, such as the diagonal of a matrix of distances, need no valid value.
    """
    used = np.flatnonzero((source >= 0) & (target >= 0) & graph.are_observed(source, target))
    source, target = graph.as_dyads(source[used], target[used])

    def place(row: int) -> str:
        first, second = graph.vertex_name(source[row]), graph.vertex_name(target[row])
        return (
            f"{line(used[row])} ({first!r} to {second!r}){column}"
            if line
            else f"the dyad ({first!r}, {second!r})"
        )

    def refuse(row: int, problem: str) -> InputError:
        return InputError(f"{place(row)}: {problem}{loops_advice(source[row] == target[row])}")

    try:
        values = real_numbers(cells[used], place, "value", refuses_point=line is not None)
    except InputError as error:
        of_loops = numbers_or_nan(cells[used][source == target].tolist())
        raise InputError(f"{error}{loops_advice(not np.isfinite(of_loops).all())}") from None
    if np.isnan(values).any():
        advice = "fill it in, or make the pair's count NA to leave the pair out"
        raise refuse(int(np.isnan(values).argmax()), f"the value is missing; {advice}")
    if log and (values <= 0).any():
        row = int(np.argmax(values <= 0))
        raise refuse(row, f"{values[row]:g} has no logarithm; the values must be above 0")
    keys = dyad_keys(source, target, graph.n_vertices, graph.directed)
    # Within a dyad, zeros come last: those of a triangular matrix contradict nothing.
    order = np.lexsort((zero_is_unlisted & (values == 0), keys))
    is_repeat = np.append(False, np.diff(keys[order]) == 0)[: len(keys)]
    first, second = order[np.flatnonzero(is_repeat) - 1], order[is_repeat]
    agree = np.isclose(values[first], values[second], rtol=1e-9, atol=0) | (
        zero_is_unlisted & (values[second] == 0)
    )
    for one, other in zip(first[~agree], second[~agree], strict=True):
        hint = "" if source[one] == source[other] else "; both directions of an undirected pair must agree"
        where = f"on {line(used[one])}" if line else "elsewhere"
        raise refuse(
            other, f"the pair has the value {values[other]:.10g} here, but {values[one]:.10g} {where}{hint}"
        )
    once = order[~is_repeat]
    return source[once], target[once], np.log(values[once]) if log else values[once]


def warn_of_unequal_rows(graph: Multigraph) -> None:
    """Warn if some pairs have more rows of counts than others, as in a panel that lacks some years of some pairs."""
    if (table := graph.pair_table) is None or not table.is_summed:
        return
    is_used = graph.are_observed(table.source, table.target) & (table.source != table.target)
    ends = table.source[is_used].astype(np.int64), table.target[is_used]
    n_rows, by_direction = (
        np.unique(dyad_keys(*ends, graph.n_vertices, ordered), return_counts=True)[1]
        for ordered in (graph.directed, True)
    )
    # A row for each direction is no panel, unless a missing row means that nothing is known.
    if len(n_rows) and n_rows.min() < n_rows.max() and (by_direction.max() > 1 or graph.observed is not None):
        warnings.warn(
            f"the table has from {n_rows.min()} to {n_rows.max():,} rows for a pair, and their counts are summed. If "
            "the rows are years or waves, pairs with more of them seem more strongly tied, which biases the "
            f"coefficients; take one of them with {option('time')}, {option('start')} and {option('end')}",
            InputWarning,
            stacklevel=2,
        )


def _are_measurements(values: Floats, may_be_large: bool) -> bool:
    """Whether values are like distances, which every pair has, and not like ties, which most pairs lack.

    With `may_be_large`, the input calls them weights or counts, so that whole numbers of any size are taken for ties.
    """
    if len(np.unique(values[values != 0])) < 2:
        return False
    are_whole = ((values >= 0) & (values == np.floor(values))).all()
    return not (are_whole and (may_be_large or np.median(values) <= _MEDIAN_OF_COUNTS))


def warn_of_left_out(graph: Multigraph, source: Ints, target: Ints, name: str, is_needed: Any) -> None:
    """Warn if the given observed dyads are not all those among the vertices that are needed."""
    n_listed = np.count_nonzero(is_needed[source] & is_needed[target])
    n_dyads = (graph if is_needed.all() else graph.subgraph(is_needed)).n_dyads
    if n_listed < n_dyads:
        warnings.warn(
            f"the term {name!r} has no value for {n_dyads - n_listed:,} of the {n_dyads:,} pairs, and takes 0 there, "
            "which can even reverse its effect. List those pairs with their values; or, if the graph's table leaves "
            f"them out because they were not observed, read it with {option('unlisted', 'unobserved')}"
            + loops_advice(graph.self_loops and np.count_nonzero(source == target) < is_needed.sum()),
            InputWarning,
            stacklevel=2,
        )


def _from_frame(graph: Multigraph, frame: Any) -> NamedMatrix | Records:
    """A DataFrame is a matrix if its index and columns name vertices, and otherwise a table of pairs."""
    table = Records.of_frame(frame)
    has_named_axes = (
        frame.index.dtype.kind not in "iu" and (vertices_on_side(graph, frame.columns) >= 0).any()
    )
    if (
        is_edge_header(table.titles or [])
        or frame.empty
        or not (has_named_axes or set(frame.index) == set(frame.columns))
    ):
        return table
    # Unlike NaN, pandas' NA cannot be compared.
    cells = [np.where(frame.iloc[:, c].isna(), np.nan, each) for c, each in enumerate(table.columns)]
    return NamedMatrix(Entries.of_columns(cells), list(frame.index), list(frame.columns))


def _from_matrix(graph: Multigraph, matrix: Any) -> Values:
    """Without names, a matrix from a file has the order of the graph's file, and numpy's that of the vertices."""
    from scipy import sparse

    values, rows, columns = matrix[:3] if isinstance(matrix, NamedMatrix) else (matrix, [], [])
    if not isinstance(values, Entries):
        try:
            values = Entries.of(
                sparse.csr_array(values if sparse.issparse(values) else np.asarray(values, float))
            )
        except (TypeError, ValueError):
            raise InputError(
                f"it is no matrix of numbers with a row for each vertex; {_NOT_PER_VERTEX}"
            ) from None
    (height, width), n, sides = values.shape, graph.n_vertices, graph.sides
    is_square = height == width and (sides is None or height == n)
    if is_square:
        rows, columns = rows or columns, columns or rows
    if rows and columns:
        axes = [
            vertices_on_side(graph, names, None if is_square else end)
            for end, names in enumerate((rows, columns))
        ]
        for axis, side in zip(axes, (False, True), strict=True):
            is_needed = graph.has_edges if sides is None else graph.has_edges & (sides == side)
            if len(absent := np.setdiff1d(np.flatnonzero(is_needed), axis)):
                raise InputError(f"the matrix has no row or no column for {graph.vertex_name(absent[0])!r}")
    else:
        order = np.arange(n)
        if isinstance(matrix, NamedMatrix) and (is_square or sides is not None):
            size, what = (height, "rows") if is_square else (height + width, "rows and columns")
            order = vertices_on_side(graph, names_by_position(graph, size, what))
        axes = [order, order] if is_square or sides is None else [order[~sides[order]], order[sides[order]]]
        if values.shape != (shape := tuple(map(len, axes))):
            raise InputError(f"it has the shape {values.shape}, not {shape}; {_NOT_PER_VERTEX}")
    return axes[0][values.row], axes[1][values.column], values.cells


def _from_table_of_pairs(graph: Multigraph, table: Records) -> tuple[Values, bool]:
    """The entries, and whether their title calls them counts. Without a column of values, each has the value 1."""
    ends = titled_ends(graph, table) or table.content_columns()[:2]
    others = [c for c in table.content_columns() if c not in (*ends, *table.titled({"", "type"}))]
    others = table.titled(COUNTS | {"value"}) or others
    if len(ends) < 2 or len(others) > 1:
        raise InputError(
            f"a table of dyads has a source, a target and at most one column of values, not {table.listing()}"
        )
    source, target = (vertices_on_side(graph, table.values(column), end) for end, column in enumerate(ends))
    return (source, target, table.columns[others[0]] if others else np.ones(len(source))), bool(
        table.titled(COUNTS)
    )


def _from_network(graph: Multigraph, data: Any) -> Values:
    """The weights of simple networkx and igraph graphs are read directly, since `as_graph` takes only counts."""
    if hasattr(data, "is_multigraph") and not data.is_multigraph():
        rows = [
            (a, b, record.get("count", record.get("weight", 1))) for a, b, record in data.edges(data=True)
        ]
        source, target = (vertices_on_side(graph, (row[end] for row in rows)) for end in (0, 1))
        values, directed = np.fromiter((row[2] for row in rows), object), data.is_directed()
    else:
        is_weighted = hasattr(data, "es") and "weight" in data.es.attributes() and not data.has_multiple()
        # With a unit, a graph keeps its weights as they are, in `amounts`.
        unit = None if isinstance(data, Multigraph) else 1
        other = as_graph(data, count="none") if is_weighted else as_graph(data, unit=unit)
        if other.names is None and other.n_vertices != graph.n_vertices:
            raise InputError(
                f"it has {other.n_vertices:,} vertices and no names, but the graph has {graph.n_vertices:,}"
            )
        number = np.arange(graph.n_vertices) if other.names is None else vertices_on_side(graph, other.names)
        if is_weighted:
            source, target = np.array(data.get_edgelist(), np.int64).reshape(-1, 2).T
            weights = data.es["weight"]
        else:
            source, target, weights = _weights_of(other)
        source, target = number[source], number[target]
        values, directed = np.asarray(weights), other.directed
    if directed or not graph.directed:
        return source, target, values
    return np.append(source, target), np.append(target, source), np.tile(values, 2)


def _weights_of(layer: Multigraph) -> Values:
    """A graph's amounts, or else its counts, and NaN for each pair that it marks as missing."""
    source, target, counts = layer.edges()
    weights = counts.astype(float) if layer.amounts is None else layer.amounts
    if (gaps := layer.observed) is None or not gaps.lists_gaps:
        return source, target, weights
    weights = np.append(weights, np.full(len(gaps.source), np.nan))
    return np.append(source, gaps.source), np.append(target, gaps.target), weights


@contextmanager
def _without_options() -> Iterator[None]:
    """The graph readers advise options, but a covariate's file has none. Say what can be done instead."""
    try:
        yield
    except InputError as error:
        problem, *advice = re.split(r"[.;] (?:[Ss]et|if its rows) ", str(error), maxsplit=1)
        if not advice:
            raise
        raise InputError(
            f"{problem}. A covariate's file is read without options, so save it as a table of source, target and value"
        ) from None


def _from_file(graph: Multigraph, path: os.PathLike[str]) -> Records | NamedMatrix | Multigraph:
    """A table or matrix if the file holds one, whose values may be fractional or negative; otherwise a graph."""
    data, suffix = read_bytes(split_object(path)[0])
    options, kind = ReadOptions(str(path), two_mode=graph.two_mode or None, unit=1), find_format(data, suffix)
    with _without_options():
        if kind == "rda":
            with expecting_layout():
                objects = r_objects(data)
                item = objects[named_object(network_names(objects), path, "matrix, data frame or graph")]
                is_matrix = not item.inherits("igraph", "network", "data.frame")
                return content_of(item, len(data), options if is_matrix else replace(options, two_mode=None))
        if kind == "edgelist":
            sheet, rows = open_sheet(data, suffix, options)
            if looks_like_matrix(rows, options):
                return named_matrix(sheet, rows, options)
            return table_of_pairs(sheet, rows, graph.end_titles, known_names(graph))
        if kind == "mtx" and graph.two_mode:
            return read_graph(path, two_mode=True, unit=1)
        # A file that states no direction is taken entry by entry, as a table is, and so gets the graph's.
        return read_graph(path, directed=True if kind in ("mtx", "adjlist") else None, unit=1)
