"""Describe all dyads of positive propensity by a few rectangles, so that a sampler need not list them.

With the vertices ordered by block, the dyads from one block to another form a rectangle of the adjacency matrix.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph.dyads import dyad_keys
from bccm.core.numerics.arrays import Floats, Ints, positions_in_runs
from bccm.core.propensities import Propensities
from bccm.core.urn import Urn
from bccm.errors import InputError

# A sample lists either its edges or all dyads. So many of them take about 6 GiB of memory.
MAX_ITEMS = 10**8


class Rectangles(NamedTuple):
    """Each spans the rows `top` to `bottom` and the columns `left` to `right`, without the last of either.

    `weight` is the ω of its dyads, and `is_loop` marks a rectangle that is one entry of the diagonal.
    """

    top: Ints
    bottom: Ints
    left: Ints
    right: Ints
    weight: Floats
    is_loop: NDArray[np.bool_]

    @property
    def area(self) -> Floats:
        return (self.bottom - self.top).astype(float) * (self.right - self.left)

    def dyads(self, order: Ints) -> tuple[Ints, Ints, Floats]:
        """The source, target and propensity of every dyad. `order` gives the vertex of each row and column."""
        area = self.area.astype(np.int64)
        rectangle = np.repeat(np.arange(len(area)), area)
        down, across = np.divmod(positions_in_runs(area), (self.right - self.left)[rectangle])
        return order[self.top[rectangle] + down], order[self.left[rectangle] + across], self.weight[rectangle]


def cover(urn: Urn, propensities: Propensities) -> tuple[Ints, Rectangles]:
    """The vertices ordered by block, and rectangles in that order that hold each dyad of positive ω once."""
    partition = propensities.classes.partition
    order = np.argsort(partition.codes.astype(np.min_scalar_type(partition.n_blocks)), kind="stable")
    if (observed := urn.observed) is None:
        return order, _joined(_rectangles(urn, propensities))
    position = np.argsort(order)
    cells = dyad_keys(position[observed.source], position[observed.target], len(order), urn.directed)
    if observed.lists_gaps:
        return order, _without_cells(_joined(_rectangles(urn, propensities)), np.sort(cells), len(order))
    omega = propensities.of_dyads(observed.source, observed.target)
    row, column = np.divmod(cells[omega > 0], len(order))
    return order, Rectangles(row, row + 1, column, column + 1, omega[omega > 0], row == column)


def _joined(parts: Iterable[Rectangles]) -> Rectangles:
    return Rectangles(*map(np.concatenate, zip(*parts, strict=True)))


def _without_cells(rectangles: Rectangles, cells: Ints, n: int) -> Rectangles:
    """Leave out the sorted `cells`, each row · n + column. A row that has any is split off, and cut at each."""
    top, bottom, left, right, weight, is_loop = rectangles
    (owner, first, stop), (cut, row) = _split(top, bottom, np.unique(cells // n))
    untouched = Rectangles(first, stop, left[owner], right[owner], weight[owner], is_loop[owner])
    (strip, first, stop), _ = _split(row * n + left[cut], row * n + right[cut], cells)
    owner, row = cut[strip], row[strip]
    return _joined(
        [untouched, Rectangles(row, row + 1, first - row * n, stop - row * n, weight[owner], is_loop[owner])]
    )


def _split(first: Ints, stop: Ints, points: Ints) -> tuple[tuple[Ints, Ints, Ints], tuple[Ints, Ints]]:
    """Take the sorted `points` out of the ranges from `first` to before `stop`.

    Returns the stretches that are left, as their range, first and stop; and each point that was hit, with its range.
    """
    low, high = np.searchsorted(points, first), np.searchsorted(points, stop)
    ranges, n_hits = np.arange(len(first)), high - low
    hit_range = np.repeat(ranges, n_hits)
    hits = points[low[hit_range] + positions_in_runs(n_hits)]
    offsets = np.cumsum(n_hits)
    firsts, stops = np.insert(hits + 1, offsets - n_hits, first), np.insert(hits, offsets, stop)
    is_left = firsts < stops
    return (np.repeat(ranges, n_hits + 1)[is_left], firsts[is_left], stops[is_left]), (hit_range, hits)


def check_sample_size(n_edges: int, n_dyads: float, is_drawn_edge_by_edge: bool) -> None:
    """Refuse a sample that would not fit in memory. It is drawn either edge by edge, or dyad by dyad."""
    if (n_edges if is_drawn_edge_by_edge else n_dyads) > MAX_ITEMS:
        raise InputError(
            f"a sample of {n_edges:,} edges on {n_dyads:,.0f} dyads is past the limit: it needs at most "
            f"{MAX_ITEMS:,} dyads, or at most that many edges from an urn of fewer than 2^62 balls"
        )


def _rectangles(urn: Urn, propensities: Propensities) -> Iterator[Rectangles]:
    """First the rectangles between blocks, then those inside blocks."""
    classes = propensities.classes
    sizes = classes.partition.sizes
    end = np.cumsum(sizes)
    start = end - sizes

    def rectangles(
        top: Ints, bottom: Ints, left: Ints, right: Ints, weight: Any, loop: bool = False
    ) -> Rectangles:
        return Rectangles(
            top, bottom, left, right, np.broadcast_to(weight, len(top)), np.full(len(top), loop)
        )

    if classes.between_key is None:
        row, column = np.divmod(propensities.keys, len(sizes))
        is_between = row != column
        row, column, weight = row[is_between], column[is_between], propensities.values[is_between]
        yield rectangles(start[row], end[row], start[column], end[column], weight)
        if urn.directed and classes.structure == "symmetric":
            yield rectangles(start[column], end[column], start[row], end[row], weight)
    elif between := propensities.of_classes(np.array([classes.between_key]))[0]:
        yield rectangles(start, end, end, np.full_like(end, urn.n_vertices), between)
        if urn.directed:
            yield rectangles(start, end, np.zeros_like(start), start, between)

    blocks = np.arange(len(sizes))
    inside = propensities.of_classes(classes.of_blocks(blocks, blocks))
    blocks = blocks[inside > 0]
    if urn.directed and urn.self_loops:
        yield rectangles(start[blocks], end[blocks], start[blocks], end[blocks], inside[blocks])
        return
    # The diagonal is left out or has its own scale, so each row is cut into the strips on either side of it.
    block = np.repeat(blocks, sizes[blocks])
    vertex = start[block] + positions_in_runs(sizes[blocks])
    following, weight = vertex + 1, inside[block]
    yield rectangles(vertex, following, following, end[block], weight)
    if urn.directed:
        yield rectangles(vertex, following, start[block], vertex, weight)
    if urn.self_loops:
        yield rectangles(vertex, following, vertex, following, weight, loop=True)
