"""Sums of θ_out(i) θ_in(j) ω over all ordered pairs of vertices, by class or by vertex, with no pass over the pairs.

An undirected dyad counts as its two ordered pairs, which gives a loop half the weight.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bccm.model.classes import Classes
from bccm.numerics.arrays import Floats, Ints, float_sums, sum_of_others


class Side(NamedTuple):
    """The weights of one end: by vertex, by block, and summed over each vertex's partners in its own block."""

    vertices: Floats
    blocks: Floats
    partners: Floats


class ClassSums:
    """Over the classes `keys`; all others have ω = 0."""

    def __init__(self, classes: Classes, keys: Ints, self_loops: bool) -> None:
        self.codes, self.size = classes.partition.codes, classes.partition.n_blocks
        self.n_classes, self.self_loops = len(keys), self_loops

        def index(wanted: Ints) -> Ints:
            """A class that is absent gets the place after the last."""
            places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            return np.where(keys[places] == wanted, places, len(keys))

        blocks = np.arange(self.size)
        self.inside = index(classes.of_blocks(blocks, blocks))
        self.pooled = None if classes.between_key is None else int(index(np.array([classes.between_key]))[0])
        row, column = np.divmod(keys, self.size)
        apart = np.flatnonzero((row != column) & (self.pooled is None))
        self.row, self.column, self.pair_class = row[apart], column[apart], apart
        if classes.structure == "symmetric":
            self.row, self.column = np.append(self.row, self.column), np.append(self.column, self.row)
            self.pair_class = np.tile(apart, 2)

    def side(self, weights: Floats) -> Side:
        blocks = float_sums(self.codes, weights, self.size)
        partners = blocks.take(self.codes) if self.self_loops else sum_of_others(weights, self.codes, blocks)
        return Side(weights, blocks, partners)

    def _elsewhere(self, side: Side) -> Floats:
        return sum_of_others(side.blocks, np.zeros(self.size, np.int64), side.blocks.sum(keepdims=True))

    def by_class(self, outs: Side, ins: Side) -> Floats:
        """Without ω."""
        if self.self_loops:
            inside = outs.blocks * ins.blocks
        else:
            inside = float_sums(self.codes, outs.vertices * ins.partners, self.size)
        totals = float_sums(self.inside, inside, self.n_classes + 1)
        if self.pooled is not None:
            totals[self.pooled] += (outs.blocks * self._elsewhere(ins)).sum()
        totals += float_sums(self.pair_class, outs.blocks[self.row] * ins.blocks[self.column], len(totals))
        return totals[:-1]

    def reach(self, omega: Floats, other: Side, is_outgoing: bool) -> Floats:
        """For each vertex, the sum over its row, or else its column, without its own weight."""
        omega = np.append(omega, 0)
        if self.pooled is not None:
            between = omega[self.pooled] * self._elsewhere(other)
        else:
            here, there = (self.row, self.column) if is_outgoing else (self.column, self.row)
            between = float_sums(here, omega[self.pair_class] * other.blocks[there], self.size)
        if self.self_loops:
            return (between + omega[self.inside] * other.blocks).take(self.codes)
        return between.take(self.codes) + omega[self.inside].take(self.codes) * other.partners
