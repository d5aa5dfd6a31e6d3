"""The urn Ξ: how many balls each dyad holds. Never stored as a matrix."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bccm.errors import InputError
from bccm.graph.dyads import count_dyads
from bccm.graph.multigraph import MAX_EDGES
from bccm.graph.partition import Partition
from bccm.model.classes import Classes
from bccm.numerics.arrays import Balls, Ints, read_only, sum_by, sum_of_others, whole_numbers


@dataclass(frozen=True, eq=False)
class Urn:
    """Ξ_ij = pair_scale · out_stubs[i] · in_stubs[j], with `loop_scale` instead on the diagonal.

    With `shares_diagonal`, the paper's rule for directed graphs without loops, the balls that row i
    would have on the diagonal are spread evenly, as fractions, over its other entries.
    In Pólya's urn the stubs are floats: the vertex weights θ.
    """

    out_stubs: Balls
    in_stubs: Balls
    directed: bool
    pair_scale: int
    loop_scale: int
    shares_diagonal: bool = False

    @classmethod
    def from_degrees(
        cls, out_degrees: Balls, in_degrees: Balls | None, self_loops: bool, shares_diagonal: bool = False
    ) -> Urn:
        """The configuration model's urn; undirected if `in_degrees` is None."""
        if in_degrees is None:
            return cls(out_degrees, out_degrees, False, 2, int(self_loops))
        return cls(out_degrees, in_degrees, True, 1, int(self_loops), shares_diagonal and not self_loops)

    @classmethod
    def uniform(cls, n_vertices: int, balls_per_dyad: int, directed: bool, self_loops: bool) -> Urn:
        ones = np.ones(n_vertices, np.int64)
        return cls(ones, ones, directed, balls_per_dyad, balls_per_dyad if self_loops else 0)

    @classmethod
    def regular(cls, n_vertices: int, n_edges: int, directed: bool, self_loops: bool) -> Urn:
        """The configuration model's number of balls, spread evenly and rounded up."""
        balls = (1 if directed else 4) * n_edges**2
        per_dyad = -(-balls // count_dyads(n_vertices, directed, self_loops))
        return cls.uniform(n_vertices, per_dyad, directed, self_loops)

    @property
    def n_vertices(self) -> int:
        return len(self.out_stubs)

    @property
    def self_loops(self) -> bool:
        return self.loop_scale > 0

    @property
    def is_weighted(self) -> bool:
        return self.out_stubs.dtype.kind == "f"

    def check_whole_balls(self) -> None:
        if self.shares_diagonal:
            raise InputError(
                "under the paper's convention a directed graph without loops has fractions of balls, which "
                "cannot be drawn; fit it with convention='standard' to sample or test"
            )

    @cached_property
    def fits_int64(self) -> bool:
        return self.out_stubs.sum(dtype=float) * self.in_stubs.sum(dtype=float) * self.pair_scale < 2.0**62

    def _exact(self, values: Balls) -> Balls:
        return values if self.is_weighted or self.fits_int64 else values.astype(object)

    @cached_property
    def _diagonal(self) -> Balls:
        return self._exact(self.out_stubs) * self.in_stubs

    def dyad_balls(self, source: Ints, target: Ints) -> Balls:
        balls = self._exact(self.out_stubs[source]) * self.in_stubs[target]
        if self.shares_diagonal:
            balls = (balls + self._diagonal[source] / (self.n_vertices - 1)).astype(float)
        if self.pair_scale == self.loop_scale:
            return balls * self.pair_scale
        return np.where(source == target, balls * self.loop_scale, balls * self.pair_scale)

    def over(self, partition: Partition) -> BlockUrn:
        sums = (
            self._exact(sum_by(partition.codes, values, partition.n_blocks))
            for values in (self.out_stubs, self.in_stubs, self._diagonal)
        )
        return BlockUrn(self, partition, *sums)


@dataclass(frozen=True, eq=False)
class BlockUrn:
    """An urn summed over blocks: all that is needed to count the balls of any class."""

    urn: Urn
    partition: Partition
    out_stubs: Balls
    in_stubs: Balls
    diagonal: Balls

    def _with_shares(self, balls: Balls, row: Ints | slice, n_targets: Ints) -> Balls:
        if not self.urn.shares_diagonal:
            return balls
        return balls.astype(float) + self.diagonal[row].astype(float) * n_targets / (self.urn.n_vertices - 1)

    @cached_property
    def inside(self) -> Balls:
        """The balls inside each block."""
        urn, codes, twice = self.urn, self.partition.codes, 1 if self.urn.directed else 2
        if urn.is_weighted:
            pairs = (
                np.bincount(codes, urn.out_stubs * sum_of_others(urn.in_stubs, codes, self.in_stubs)) / twice
            )
        else:
            pairs = (self.out_stubs * self.in_stubs - self.diagonal) // twice
        balls = pairs * self.urn.pair_scale + self.diagonal * self.urn.loop_scale
        return self._with_shares(balls, slice(None), self.partition.sizes - 1)

    @cached_property
    def between(self) -> int | float:
        """The balls of all dyads that join two blocks."""
        if self.urn.is_weighted:
            elsewhere = sum_of_others(
                self.in_stubs, np.zeros(len(self.in_stubs), int), self.in_stubs.sum(keepdims=True)
            )
            return float((self.out_stubs * elsewhere).sum()) * self.urn.pair_scale / (2 - self.urn.directed)
        leaving = self.out_stubs * (self.in_stubs.sum() - self.in_stubs) * self.urn.pair_scale
        total = self._with_shares(leaving, slice(None), self.urn.n_vertices - self.partition.sizes).sum()
        return total if self.urn.directed else total // 2

    def block_pair_balls(self, row: Ints, column: Ints) -> Balls:
        """The balls from block `row` to block `column`; between the two if undirected."""
        balls = self.out_stubs[row] * self.in_stubs[column] * self.urn.pair_scale
        if self.urn.shares_diagonal:
            balls = self._with_shares(balls, row, self.partition.sizes[column])
        same = row == column
        balls[same] = self.inside[row[same]]
        return balls

    def class_balls(self, classes: Classes, keys: Ints) -> Balls:
        if classes.between_key is not None:
            inside = [self.inside.sum()] if classes.structure == "homophily" else list(self.inside)
            return np.array([*inside, self.between], self.inside.dtype)[keys]
        row, column = np.divmod(keys, self.partition.n_blocks)
        balls = self.block_pair_balls(row, column)
        if self.urn.directed and classes.structure == "symmetric":
            balls += np.where(row == column, 0, self.block_pair_balls(column, row))
        return balls

    def count_classes(self, structure: str) -> int:
        """How many classes hold a ball, without listing them. Not for an urn that shares its diagonal."""
        inside = int(np.count_nonzero(self.inside))
        if structure in ("homophily", "in_block"):
            return (min(inside, 1) if structure == "homophily" else inside) + int(self.between > 0)
        sends, receives = self.out_stubs > 0, self.in_stubs > 0
        both = int(np.count_nonzero(sends & receives))
        ordered_pairs = int(sends.sum()) * int(receives.sum()) - both
        counted_twice = 0 if structure == "directed" else both * (both - 1) // 2
        return inside + ordered_pairs - counted_twice


def checked_stubs(degrees: Any, what: str, family: str) -> Balls:
    """Whole numbers for Wallenius' urn, and any weights from 0 for Pólya's."""
    if family == "wallenius":
        stubs: Balls = whole_numbers(degrees, what, 2 * MAX_EDGES).copy()
    else:
        try:
            stubs = np.array(degrees, float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} must hold numbers: {error}") from None
        if stubs.ndim != 1 or not (stubs >= 0).all():
            raise InputError(f"{what} must be a one-dimensional sequence of numbers, 0 or more")
    if stubs.sum(dtype=float) > 2 * MAX_EDGES:
        raise InputError(f"{what} add up to more than the limit of {2 * MAX_EDGES:,}")
    return read_only(stubs)
