"""With the vertices ordered by block, the dyads of positive propensity fall into rectangles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError
from bccm.model.wallenius.propensities import Propensities
from bccm.model.wallenius.urn import Urn
from bccm.numerics.arrays import Floats, Ints, positions_in_runs

# The most edges, or else dyads, that one sample may handle one by one: about 6 GiB of memory.
MAX_ITEMS = 10**8


class Rectangles(NamedTuple):
    """Half-open runs of rows and columns, counted in vertices or in stubs."""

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
        """The source, target and propensity of every dyad."""
        area = self.area.astype(np.int64)
        owner = np.repeat(np.arange(len(area)), area)
        down, across = np.divmod(positions_in_runs(area), (self.right - self.left)[owner])
        return order[self.top[owner] + down], order[self.left[owner] + across], self.weight[owner]


def cover(urn: Urn, propensities: Propensities) -> tuple[Ints, Rectangles]:
    """The vertices in the order of their blocks, and the rectangles in positions of that order."""
    partition = propensities.classes.partition
    order = np.argsort(partition.codes.astype(np.min_scalar_type(partition.n_blocks)), kind="stable")
    return order, Rectangles(*map(np.concatenate, zip(*_rectangles(urn, propensities), strict=True)))


def check_sample_size(n_edges: int, n_dyads: float, goes_by_edges: bool) -> None:
    if (n_edges if goes_by_edges else n_dyads) > MAX_ITEMS:
        raise InputError(
            f"a sample of {n_edges:,} edges on {n_dyads:,.0f} dyads is past the limit: it needs at most "
            f"{MAX_ITEMS:,} dyads, or at most that many edges from an urn of fewer than 2^62 balls"
        )


def _rectangles(urn: Urn, propensities: Propensities) -> Iterator[Rectangles]:
    """Cover each dyad of positive propensity once, in positions of the vertices ordered by block."""
    classes = propensities.classes
    sizes = classes.partition.sizes
    end = np.cumsum(sizes)
    start = end - sizes

    def part(top: Ints, bottom: Ints, left: Ints, right: Ints, weight: Any, loop: bool = False) -> Rectangles:
        return Rectangles(
            top, bottom, left, right, np.broadcast_to(weight, len(top)), np.full(len(top), loop)
        )

    if classes.between_key is None:
        row, column = np.divmod(propensities.keys, len(sizes))
        apart = row != column
        row, column, weight = row[apart], column[apart], propensities.values[apart]
        yield part(start[row], end[row], start[column], end[column], weight)
        if urn.directed and classes.structure == "symmetric":
            yield part(start[column], end[column], start[row], end[row], weight)
    elif between := propensities.of_classes(np.array([classes.between_key]))[0]:
        yield part(start, end, end, np.full_like(end, urn.n_vertices), between)
        if urn.directed:
            yield part(start, end, np.zeros_like(start), start, between)

    blocks = np.arange(len(sizes))
    inside = propensities.of_classes(classes.of_blocks(blocks, blocks))
    blocks = blocks[inside > 0]
    if urn.directed and urn.self_loops:
        yield part(start[blocks], end[blocks], start[blocks], end[blocks], inside[blocks])
        return
    # The diagonal is different, so each vertex gets the strips on either side of it.
    block = np.repeat(blocks, sizes[blocks])
    vertex = start[block] + positions_in_runs(sizes[blocks])
    following, weight = vertex + 1, inside[block]
    yield part(vertex, following, following, end[block], weight)
    if urn.directed:
        yield part(vertex, following, start[block], vertex, weight)
    if urn.self_loops:
        yield part(vertex, following, vertex, following, weight, loop=True)
