"""From an adjacency matrix, or the rectangular one of a two-mode graph, to a graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.graph.amounts import add_up
from bccm.core.graph.dyads import dyad_keys
from bccm.core.graph.multigraph import changed
from bccm.core.numerics.arrays import Ints, look_up
from bccm.errors import InputError, option, warn_of_input
from bccm.io.assembly.choosing import settle_direction
from bccm.io.assembly.gaps import loops_advice
from bccm.io.assembly.parts import GraphParts, assemble, weights_as_counts, without_loops
from bccm.io.assembly.weights import Weights
from bccm.io.tables.cells import is_missing_number, is_total, title_key, warn_of_case
from bccm.io.tables.numbers import numbers_or_nan
from bccm.io.vertex_names import numbers_of_names, side_names, sort_names
from bccm.options import MATRIX, MATRIX_OF_CELLS, ReadOptions

Names = Sequence[Any] | None


@dataclass(frozen=True, eq=False)
class Entries:
    """The entries of a matrix, which may be text, by row and column from 0. Zeros need not be among them.

    `place` turns a row and a column into their place in a file. By default messages give their names.
    """

    shape: tuple[int, int]
    row: Ints
    column: Ints
    cells: NDArray[Any]
    place: Callable[[int, int], str] | None = None

    @classmethod
    def of(cls, matrix: Any) -> Entries:
        """The entries of a numpy or scipy matrix."""
        from scipy import sparse

        if matrix.ndim != 2:
            raise InputError(f"a matrix must have two dimensions, not the shape {matrix.shape}")
        if matrix.dtype.kind not in "iubf":
            raise InputError(f"an adjacency matrix must hold numbers, not {matrix.dtype}")
        stored = sparse.coo_array(matrix)
        return cls(stored.shape, stored.row.astype(np.int64), stored.col.astype(np.int64), stored.data)

    @classmethod
    def of_columns(
        cls, columns: list[NDArray[Any]], place: Callable[[int, int], str] | None = None
    ) -> Entries:
        """The entries of a table's columns. One 0 of each is kept: beside a plain 0, "1.000" may be a thousand."""
        kept = []
        for column in columns:
            is_kept = column != ("0" if column.dtype == object else 0)
            is_kept[is_kept.argmin()] = True
            kept.append(np.flatnonzero(is_kept))
        cells = np.concatenate([column[rows] for column, rows in zip(columns, kept, strict=True)])
        numbers = np.repeat(np.arange(len(columns)), list(map(len, kept)))
        return cls((len(columns[0]), len(columns)), np.concatenate(kept), numbers, cells, place)

    def select(self, kept: Any) -> Entries:
        return replace(self, row=self.row[kept], column=self.column[kept], cells=self.cells[kept])

    def transposed(self) -> Entries:
        return replace(self, shape=self.shape[::-1], row=self.column, column=self.row)


class NamedMatrix(NamedTuple):
    """A matrix of numpy or scipy or `Entries`, with names if it has any. `is_symmetric` if its class in R says so."""

    values: Any
    rows: list[Any]
    columns: list[Any]
    is_symmetric: bool = False


def two_mode_advice(*names: Any) -> str:
    """What to do about a matrix whose rows and columns do not match, as these `names` show."""
    if totals := list(filter(is_total, names)):
        return f"{totals[0]!r} seems to hold totals, which must be removed"
    return f"if its rows and columns are two kinds of vertex, set {option('two_mode', True)}"


def graph_from_matrix(
    matrix: Any, options: ReadOptions, rows: Names = None, columns: Names = None
) -> Multigraph:
    """Build a graph in which entry (i, j) counts the edges from i to j, and entry (i, i) the loops at i.

    `matrix` is numpy's, scipy's or `Entries`.
    Without `options.directed`, a symmetric matrix is undirected and any other directed. `rows` and `columns` are
    the vertex names, which in a one-mode matrix need not be in the same order.
    """
    is_in_cells = isinstance(matrix, Entries) and matrix.place is not None
    options.check_for(MATRIX_OF_CELLS if is_in_cells else MATRIX)
    entries = matrix if isinstance(matrix, Entries) else Entries.of(matrix)
    # In a matrix `unlisted` is about the empty cells only, since a 0 is listed.
    unlisted, options = options.unlisted, replace(options, unlisted=None)
    for kind, names in (("column", columns), ("row", rows)):
        if names is not None and (most := Counter(names).most_common(1)) and most[0][1] > 1:
            raise InputError(f"two {kind}s of the matrix are named {most[0][0]!r}")
    entries, rows = _without_total(entries, rows, "row", options)
    entries, columns = _without_total(entries.transposed(), columns, "column", options)
    entries = entries.transposed()
    (n, width), row, column = entries.shape, entries.row, entries.column

    def place(entry: int) -> str:
        if entries.place is not None:
            return entries.place(int(row[entry]), int(column[entry]))
        row_name = int(row[entry]) if rows is None else rows[row[entry]]
        column_name = int(column[entry]) if columns is None else columns[column[entry]]
        return f"row {row_name!r}, column {column_name!r}"

    weights = Weights(entries.cells, place, are_optional=False)
    parts = GraphParts(row, column, weights, n, True, "", rows if rows is not None else columns, place=place)

    def with_counts(parts: GraphParts, note: str = "") -> GraphParts:
        parts = weights_as_counts(
            _with_empty_cells_read(without_loops(parts, options), unlisted) if is_in_cells else parts, options
        )
        assert parts.counts is not None
        side = "below" if options.sign == "negative" else "above"
        origin = f"{n:,} by {width:,} matrix, {np.count_nonzero(parts.counts):,} entries {side} 0{note}"
        parts = parts.ties() if parts.is_gap is None else parts.select((parts.counts > 0) | parts.is_gap)
        return replace(parts, origin=origin)

    if options.two_mode:
        has_names = rows is not None or columns is not None
        names = side_names(rows or range(n), columns or range(width)) if has_names else None
        sides = np.arange(n + width) >= n
        return assemble(
            with_counts(replace(parts, target=parts.target + n, n=n + width, names=names, sides=sides)),
            options,
        )
    if n != width:
        advice = two_mode_advice(*(rows or ()), *(columns or ()))
        if min(n, width) in (2, 3) and rows is None:
            advice += f". If it lists edges, give each a row, and set {option('format', 'edgelist')}"
        raise InputError(f"an adjacency matrix must be square, not {n:,} by {width:,}; {advice}")
    if rows is not None and columns is not None:
        number = {name: place for place, name in enumerate(rows)}
        if unknown := [name for name in columns if name not in number]:
            raise InputError(f"the matrix has no row for {unknown[0]!r}; {two_mode_advice(*unknown)}")
        parts = replace(parts, target=np.array([number[name] for name in columns], np.int64)[parts.target])
    # A diagonal that is left blank says that there are no loops, unless it holds some or the user expects them.
    diagonal = np.flatnonzero(parts.source == parts.target)
    is_blank = np.fromiter(map(is_missing_number, entries.cells[diagonal]), bool, len(diagonal))
    has_loops = np.nansum(np.abs(numbers_or_nan(entries.cells[diagonal].tolist()))) > 0
    unused, note = np.zeros(0, np.int64), ""
    if is_blank.any() and not options.self_loops and not has_loops:
        unused, note = diagonal[is_blank], "; no values on the diagonal"
    if options.directed is False or options.pairs_once:
        unused = np.append(unused, _blank_triangle(parts, entries.cells))
    parts = with_counts(parts.select(np.delete(np.arange(len(row)), unused)) if len(unused) else parts, note)
    parts = parts if options.directed else _undirected_if_symmetric(parts, options)
    if not is_in_cells or rows is None:
        return assemble(parts, options)
    # A table's vertices are in sorted order, as an edge list's are. `file_order` keeps their order in the file.
    order = numbers_of_names(rows, names := sort_names(set(rows)), False)
    parts = replace(parts, source=order[parts.source], target=order[parts.target], names=names)
    return changed(assemble(parts, options), file_order=order)


def _blank_triangle(parts: GraphParts, cells: NDArray[Any]) -> Ints:
    """The entries on one side of the diagonal, if all of them are missing, as in half of a symmetric matrix."""
    for is_beyond in (parts.source > parts.target, parts.source < parts.target):
        if 2 * is_beyond.sum() == parts.n * (parts.n - 1) and all(map(is_missing_number, cells[is_beyond])):
            return np.flatnonzero(is_beyond)
    return np.zeros(0, np.int64)


def _with_empty_cells_read(parts: GraphParts, unlisted: str | None) -> GraphParts:
    """Leave out the empty cells or make them NA, as `unlisted` says. People leave cells empty for either meaning."""
    weights = parts.weights
    if weights is None or weights.cells.dtype != object:
        return parts
    is_empty = np.fromiter((isinstance(cell, str) and not cell.strip() for cell in weights.cells), bool)
    if not is_empty.any():
        return parts
    if unlisted is None:
        raise InputError(
            f"{parts.place(int(is_empty.argmax()))}: the count is missing. Set {option('unlisted', 'zero')} if an "
            f"empty cell means 0, or {option('unlisted', 'unobserved')} if it means that the pair was not observed"
            + loops_advice((parts.source == parts.target)[is_empty].all())
        )
    if unlisted == "zero":
        return parts.select(~is_empty)
    return replace(parts, weights=replace(weights, cells=np.where(is_empty, "NA", weights.cells)))


def _without_total(entries: Entries, names: Names, kind: str, options: ReadOptions) -> tuple[Entries, Names]:
    """Leave out a last row that is called a total and is the sum of the others, as cross-tables have it."""
    if not names or len(names) < 2 or not (is_total(names[-1]) or title_key(str(names[-1])) == "all"):
        return entries, names
    (n, width), values = entries.shape, np.nan_to_num(numbers_or_nan(entries.cells.tolist()))
    is_last = entries.row == n - 1
    others, last = (np.bincount(entries.column[part], values[part], width) for part in (~is_last, is_last))
    if not np.allclose(others, last, rtol=1e-12, atol=0):
        return entries, names
    warn_of_input(options.path, f"the {kind} {names[-1]!r} is the sum of the others, and was left out")
    return replace(entries.select(~is_last), shape=(n - 1, width)), names[:-1]


def _undirected_if_symmetric(parts: GraphParts, options: ReadOptions) -> GraphParts:
    """Keep one triangle of a symmetric matrix, as undirected. Refuse a matrix that is wrongly said to be undirected."""
    source, target = parts.source, parts.target
    assert parts.counts is not None
    forward, backward = dyad_keys(source, target, parts.n, True), dyad_keys(target, source, parts.n, True)
    keys, sums = add_up(forward.copy(), parts.counts)
    own, mirrored = look_up(keys, sums, forward), look_up(keys, sums, backward)
    # Amounts that were computed, such as correlations, may differ from their mirror images in the last digits.
    is_asymmetric = (
        own != mirrored if options.unit is None else ~np.isclose(own, mirrored, rtol=1e-12, atol=0)
    )
    if parts.is_gap is not None:
        is_asymmetric |= parts.is_gap & ~np.isin(backward, forward[parts.is_gap])
    if not is_asymmetric.any():
        return replace(parts.select(source <= target), directed=False)
    is_triangle = (source <= target).all() or (source >= target).all()
    if options.directed is False and not (is_triangle or options.pairs_once):
        raise InputError(
            f"{parts.place(int(is_asymmetric.argmax()))} differs from its mirror image, so the matrix is not "
            f"undirected; set {option('directed', True)}, or {option('pairs_once', True)} for the larger of the two"
        )
    return parts


def matrix_in_file(
    matrix: Any, options: ReadOptions, rows: Names = None, columns: Names = None
) -> Multigraph:
    """As `graph_from_matrix`, for a matrix that was read from a file.

    Its direction is not guessed from its symmetry, but must be in `options`. Unnamed vertices are numbered from 1.
    """
    is_square = matrix.shape[0] == matrix.shape[1]
    if is_square and not (options.two_mode or options.pairs_once):
        options = replace(options, directed=settle_direction(None, options.directed))
    if not options.two_mode and is_square:
        rows, columns = rows or columns, columns or rows
    rows, columns = (
        names or [str(k + 1) for k in range(n)]
        for names, n in zip((rows, columns), matrix.shape, strict=True)
    )
    warn_of_case(rows, "names", options.path)
    return graph_from_matrix(matrix, options, rows, columns)
