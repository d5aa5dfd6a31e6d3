"""The urn Ξ of equations 1 to 4: how many balls each dyad holds.

A dyad has one ball for each way to join a stub of one end to a stub of the other. So Ξ_ij = k_out(i) k_in(j) in a
directed graph, and 2 k(i) k(j) in an undirected one, with k(i)² on the diagonal. Only the degrees are stored,
never the n × n matrix. A dyad that was not observed has no ball, as a loop has none in a graph without loops.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph.dyads import ObservedDyads, dyad_keys
from bccm.core.graph.multigraph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Balls, Ints, look_up, sum_by, sum_of_others
from bccm.errors import InputError, by_interface, option


@dataclass(frozen=True, eq=False)
class Urn:
    """Ξ_ij = pair_scale · out_stubs[i] · in_stubs[j], with `loop_scale` in place of `pair_scale` on the diagonal.

    Attributes
    ----------
    out_stubs, in_stubs
        The degrees, which are the same array if the graph is undirected. They are whole numbers in the paper's model;
        floats are allowed too, for urns that are weighted instead of counted.
    pair_scale, loop_scale
        `loop_scale` is 0 if there are no loops.
    shares_diagonal
        Whether the convention "paper" applies to a directed graph without loops. The paper's text drops the
        diagonal of such a graph. Its printed numbers instead share the k_out(i) k_in(i) balls of entry (i, i) among
        the other n − 1 entries of row i. We share them evenly, as fractions.
    observed
        The dyads that have balls, if not all have.
    """

    out_stubs: Balls
    in_stubs: Balls
    directed: bool
    pair_scale: int
    loop_scale: int
    shares_diagonal: bool = False
    observed: ObservedDyads | None = None

    @classmethod
    def from_degrees(
        cls, out_degrees: Balls, in_degrees: Balls | None, self_loops: bool, shares_diagonal: bool = False
    ) -> Urn:
        """The configuration model's urn; undirected if `in_degrees` is None."""
        if in_degrees is None:
            return cls(out_degrees, out_degrees, directed=False, pair_scale=2, loop_scale=int(self_loops))
        return cls(
            out_degrees,
            in_degrees,
            directed=True,
            pair_scale=1,
            loop_scale=int(self_loops),
            shares_diagonal=shares_diagonal,
        )

    @classmethod
    def uniform(cls, n_vertices: int, balls_per_dyad: int, directed: bool, self_loops: bool) -> Urn:
        """An urn with the same number of balls on every dyad."""
        ones = np.ones(n_vertices, np.int64)
        return cls(ones, ones, directed, balls_per_dyad, balls_per_dyad if self_loops else 0)

    @property
    def n_vertices(self) -> int:
        return len(self.out_stubs)

    @property
    def self_loops(self) -> bool:
        return self.loop_scale > 0

    @property
    def orders_per_dyad(self) -> int:
        """How many ordered pairs of vertices make one dyad: 1 if directed, else 2."""
        return 1 if self.directed else 2

    @property
    def has_real_stubs(self) -> bool:
        return self.out_stubs.dtype.kind == "f"

    def check_whole_balls(self) -> None:
        """Refuse an urn that cannot be sampled because it holds fractions of balls."""
        if self.shares_diagonal:
            standard = by_interface(
                python=option("convention", "standard"),
                command=option("convention", "standard"),
                config="the standard convention",
            )
            raise InputError(
                "under the paper's convention a directed graph without loops has fractions of balls, which "
                f"cannot be drawn; fit it with {standard} to sample or test"
            )

    @cached_property
    def fits_int64(self) -> bool:
        """Whether the total number of balls is safely below the largest 64-bit integer."""
        return self.out_stubs.sum(dtype=float) * self.in_stubs.sum(dtype=float) * self.pair_scale < 2.0**62

    def _without_overflow(self, values: Balls) -> Balls:
        """The values as Python's unbounded integers, if their products could overflow 64 bits."""
        return values if self.has_real_stubs or self.fits_int64 else values.astype(object)

    @cached_property
    def _diagonal(self) -> Balls:
        return self._without_overflow(self.out_stubs) * self.in_stubs

    def dyad_balls(self, source: Ints, target: Ints) -> Balls:
        """Ξ_ij for each of the given dyads."""
        balls = self.balls_if_observed(source, target)
        return balls if self.observed is None else balls * self.observed.includes(source, target)

    def balls_if_observed(self, source: Ints, target: Ints) -> Balls:
        balls = self._without_overflow(self.out_stubs[source]) * self.in_stubs[target]
        if self.shares_diagonal:
            balls = (balls + self._diagonal[source] / (self.n_vertices - 1)).astype(float)
        if self.pair_scale == self.loop_scale:
            return balls * self.pair_scale
        return np.where(source == target, balls * self.loop_scale, balls * self.pair_scale)

    def over(self, partition: Partition) -> BlockUrn:
        """This urn, summed over the blocks of a partition."""

        def by_block(values: Balls) -> Balls:
            return self._without_overflow(sum_by(partition.codes, values, partition.n_blocks))

        return BlockUrn(
            self, partition, by_block(self.out_stubs), by_block(self.in_stubs), by_block(self._diagonal)
        )


def urn_of_graph(graph: Multigraph, degrees: str, convention: str) -> Urn:
    """The urn to which a graph is fitted. `degrees` and `convention` are the arguments of `bccm.fit`."""
    if degrees == "regular":
        # No degree correction: the configuration model's balls, spread evenly over the dyads and rounded up.
        per_dyad = _divide_up((1 if graph.directed else 4) * graph.n_edges**2, graph.n_dyads)
        return replace(
            one_ball_a_dyad(graph), pair_scale=per_dyad, loop_scale=per_dyad if graph.self_loops else 0
        )
    in_degrees = graph.in_degrees if graph.directed else None
    shares_diagonal = convention == "paper" and graph.directed and not graph.self_loops and not graph.two_mode
    urn = Urn.from_degrees(graph.out_degrees, in_degrees, graph.self_loops, shares_diagonal)
    return replace(urn, observed=graph.observed)


def one_ball_a_dyad(graph: Multigraph) -> Urn:
    """An urn with one ball on each dyad of the graph, so that counting its balls counts dyads."""
    if graph.sides is not None:
        is_left, is_right = (~graph.sides).astype(np.int64), graph.sides.astype(np.int64)
        return Urn(is_left, is_right, directed=True, pair_scale=1, loop_scale=0, observed=graph.observed)
    return replace(
        Urn.uniform(graph.n_vertices, 1, graph.directed, graph.self_loops), observed=graph.observed
    )


def _divide_up(numerator: int, denominator: int) -> int:
    """The quotient rounded up, exactly even for integers too large for a float."""
    return -(-numerator // denominator)


@dataclass(frozen=True, eq=False)
class BlockUrn:
    """An urn summed over blocks, which is all that is needed to count the balls of any class.

    `out_stubs`, `in_stubs` and `diagonal` hold, for each block, the sums of k_out(i), k_in(i) and k_out(i) k_in(i).
    """

    urn: Urn
    partition: Partition
    out_stubs: Balls
    in_stubs: Balls
    diagonal: Balls

    def _plus_shared_diagonal(self, balls: Balls, row: Ints | slice, n_targets: Ints) -> Balls:
        """Add a shared diagonal: each vertex of the blocks `row` gives 1 / (n − 1) of it to each of `n_targets`."""
        if not self.urn.shares_diagonal:
            return balls
        return balls.astype(float) + self.diagonal[row].astype(float) * n_targets / (self.urn.n_vertices - 1)

    @cached_property
    def listed_block_pairs(self) -> tuple[Ints, Balls]:
        """The dyads that `urn.observed` lists, by pair of blocks: its key r B + s, and the sum of their Ξ."""
        urn, codes = self.urn, self.partition.codes
        assert urn.observed is not None
        source, target = urn.observed.source, urn.observed.target
        keys = dyad_keys(codes[source], codes[target], self.partition.n_blocks, urn.directed)
        keys, members = np.unique(keys, return_inverse=True)
        return keys, sum_by(members, urn.balls_if_observed(source, target), len(keys))

    def _only_observed(self, balls: Balls, row: Ints, column: Ints) -> Balls:
        """Take the unobserved dyads out of `balls`, which are the totals of these pairs of blocks."""
        if self.urn.observed is None:
            return balls
        keys = dyad_keys(row, column, self.partition.n_blocks, self.urn.directed)
        return np.asarray(self.urn.observed.total(balls, look_up(*self.listed_block_pairs, keys)))

    @cached_property
    def inside(self) -> Balls:
        """The balls inside each block: Σ k_out(i) k_in(j) over its ordered pairs i ≠ j, plus those of any loops."""
        urn, codes = self.urn, self.partition.codes
        if urn.has_real_stubs:
            # With floats, subtracting the diagonal could cancel all digits.
            partners = sum_of_others(urn.in_stubs, codes, self.in_stubs)
            pairs = np.bincount(codes, urn.out_stubs * partners, len(self.in_stubs)) / urn.orders_per_dyad
        else:
            pairs = (self.out_stubs * self.in_stubs - self.diagonal) // urn.orders_per_dyad
        balls = pairs * self.urn.pair_scale + self.diagonal * self.urn.loop_scale
        blocks = np.arange(self.partition.n_blocks)
        return self._plus_shared_diagonal(
            self._only_observed(balls, blocks, blocks), slice(None), self.partition.sizes - 1
        )

    @cached_property
    def between(self) -> int | float:
        """The balls of all dyads that join two blocks."""
        if (observed := self.urn.observed) is not None:
            (keys, balls), size = self.listed_block_pairs, self.partition.n_blocks
            return observed.total(self.if_all_observed.between, balls[keys // size != keys % size].sum())
        if self.urn.has_real_stubs:
            elsewhere = sum_of_others(
                self.in_stubs, np.zeros(len(self.in_stubs), int), self.in_stubs.sum(keepdims=True)
            )
            return float((self.out_stubs * elsewhere).sum()) * self.urn.pair_scale / self.urn.orders_per_dyad
        leaving = self.out_stubs * (self.in_stubs.sum() - self.in_stubs) * self.urn.pair_scale
        total = self._plus_shared_diagonal(
            leaving, slice(None), self.urn.n_vertices - self.partition.sizes
        ).sum()
        return total if self.urn.directed else total // 2

    @property
    def if_all_observed(self) -> BlockUrn:
        return replace(self, urn=replace(self.urn, observed=None))

    def block_pair_balls(self, row: Ints, column: Ints) -> Balls:
        """The balls from block `row` to block `column`; between the two if undirected."""
        balls = self._only_observed(
            self.out_stubs[row] * self.in_stubs[column] * self.urn.pair_scale, row, column
        )
        if self.urn.shares_diagonal:
            balls = self._plus_shared_diagonal(balls, row, self.partition.sizes[column])
        same = row == column
        balls[same] = self.inside[row[same]]
        return balls

    def class_balls(self, classes: Classes, keys: Ints) -> Balls:
        """The balls of each of the classes `keys`: Ξ in equations 10 and 11."""
        if classes.between_key is not None:
            inside = [self.inside.sum()] if classes.structure == "homophily" else list(self.inside)
            return np.array([*inside, self.between], self.inside.dtype)[keys]
        row, column = np.divmod(keys, self.partition.n_blocks)
        balls = self.block_pair_balls(row, column)
        if self.urn.directed and classes.structure == "symmetric":
            balls += np.where(row == column, 0, self.block_pair_balls(column, row))
        return balls

    def count_classes(self, structure: str) -> int:
        """How many classes hold at least one ball, without listing them. It ignores a shared diagonal."""
        if (observed := self.urn.observed) is not None:
            # Counted in whole dyads, so that rounding cannot leave a trace of a class that is all unobserved.
            outs, ins = ((stubs > 0).astype(np.int64) for stubs in (self.urn.out_stubs, self.urn.in_stubs))
            dyads = replace(self.urn, out_stubs=outs, in_stubs=ins).over(self.partition)
            classes = Classes(self.partition, structure)
            keys = np.unique(classes.of_dyads(observed.source, observed.target))
            with_balls, if_observed = (
                np.count_nonzero(each.class_balls(classes, keys)) for each in (dyads, dyads.if_all_observed)
            )
            n_unlisted = dyads.if_all_observed.count_classes(structure) - if_observed
            return int(with_balls + (n_unlisted if observed.lists_gaps else 0))
        inside = int(np.count_nonzero(self.inside))
        if structure == "homophily":
            return min(inside, 1) + int(self.between > 0)
        if structure == "in_block":
            return inside + int(self.between > 0)
        sends, receives = self.out_stubs > 0, self.in_stubs > 0
        n_both = int(np.count_nonzero(sends & receives))
        ordered_pairs = int(sends.sum()) * int(receives.sum()) - n_both
        counted_twice = 0 if structure == "directed" else n_both * (n_both - 1) // 2
        return inside + ordered_pairs - counted_twice
