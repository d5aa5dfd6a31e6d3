"""Sums of θ_out(i) θ_in(j) ω over all ordered pairs of vertices, by class or by vertex, without visiting the pairs.

An undirected dyad counts as its two ordered pairs, which gives a loop half the weight of another dyad.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph.dyads import ObservedDyads
from bccm.core.numerics.arrays import Floats, Ints, float_sums, sum_of_others


class EndWeights(NamedTuple):
    """The weights θ_out, or else θ_in, in three forms.

    They are given for each vertex; summed over each block; and, for each vertex, summed over its possible partners in
    its own block, which include itself only if loops are allowed.
    """

    vertices: Floats
    blocks: Floats
    partners: Floats


class ClassSums:
    """The sums for one partition, in which only the classes `keys` have a positive ω."""

    def __init__(
        self, classes: Classes, keys: Ints, self_loops: bool, observed: ObservedDyads | None
    ) -> None:
        self.codes, self.size = classes.partition.codes, classes.partition.n_blocks
        self.n_classes, self.self_loops = len(keys), self_loops
        self.keys, self.n_keys = keys, classes.n_keys
        self.observed = observed
        if observed is not None:
            self.listed_class = self.positions(classes.of_dyads(*observed.ordered_pairs))
        blocks = np.arange(self.size)
        self.inside = self.positions(classes.of_blocks(blocks, blocks))
        self.pooled_class = (
            None if classes.between_key is None else int(self.positions(np.array([classes.between_key]))[0])
        )
        row, column = np.divmod(keys, self.size)
        between_blocks = np.flatnonzero((row != column) & (self.pooled_class is None))
        self.row, self.column, self.pair_class = row[between_blocks], column[between_blocks], between_blocks
        if classes.structure == "symmetric":
            self.row, self.column = np.append(self.row, self.column), np.append(self.column, self.row)
            self.pair_class = np.tile(between_blocks, 2)

    def positions(self, wanted: Ints) -> Ints:
        """The position of each wanted class among the keys. One that is absent gets the position after the last."""
        if self.n_keys < len(wanted):
            return self.positions(np.arange(self.n_keys)).take(wanted)
        places = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        return np.where(self.keys[places] == wanted, places, len(self.keys))

    def end_weights(self, weights: Floats) -> EndWeights:
        """Prepare the weights of one end for `by_class` and `by_vertex`."""
        blocks = float_sums(self.codes, weights, self.size)
        partners = blocks.take(self.codes) if self.self_loops else sum_of_others(weights, self.codes, blocks)
        return EndWeights(weights, blocks, partners)

    def _in_other_blocks(self, weights: EndWeights) -> Floats:
        """For each block, the summed weight of all other blocks."""
        return sum_of_others(weights.blocks, np.zeros(self.size, np.int64), weights.blocks.sum(keepdims=True))

    def by_class(self, outs: EndWeights, ins: EndWeights) -> Floats:
        """Σ θ_out(i) θ_in(j) over each class."""
        if self.self_loops:
            inside = outs.blocks * ins.blocks
        else:
            inside = float_sums(self.codes, outs.vertices * ins.partners, self.size)
        totals = float_sums(self.inside, inside, self.n_classes + 1)
        if self.pooled_class is not None:
            totals[self.pooled_class] += (outs.blocks * self._in_other_blocks(ins)).sum()
        totals += float_sums(self.pair_class, outs.blocks[self.row] * ins.blocks[self.column], len(totals))
        if self.observed is not None:
            source, target = self.observed.ordered_pairs
            listed = float_sums(self.listed_class, outs.vertices[source] * ins.vertices[target], len(totals))
            totals = self.observed.total(totals, listed)
        return totals[:-1]

    def by_vertex(self, omega: Floats, other: EndWeights, is_outgoing: bool) -> Floats:
        """For each vertex, Σ ω θ over its targets if `is_outgoing`, else over its sources. `other` has their θ."""
        omega = np.append(omega, 0)
        sums = self._by_vertex_if_observed(omega, other, is_outgoing)
        if self.observed is None:
            return sums
        source, target = self.observed.ordered_pairs
        here, there = (source, target) if is_outgoing else (target, source)
        listed = float_sums(here, omega[self.listed_class] * other.vertices[there], len(sums))
        return np.asarray(self.observed.total(sums, listed))

    def _by_vertex_if_observed(self, omega: Floats, other: EndWeights, is_outgoing: bool) -> Floats:
        if self.pooled_class is not None:
            between = omega[self.pooled_class] * self._in_other_blocks(other)
        else:
            here, there = (self.row, self.column) if is_outgoing else (self.column, self.row)
            between = float_sums(here, omega[self.pair_class] * other.blocks[there], self.size)
        if self.self_loops:
            return (between + omega[self.inside] * other.blocks).take(self.codes)
        return between.take(self.codes) + omega[self.inside].take(self.codes) * other.partners
