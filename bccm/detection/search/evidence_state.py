"""A partition scored by its evidence, with the moves that change it.

The score is the evidence of the partition less that of no blocks, as `estimation/evidence.py` defines it. The moves
hold the two priors of ω fixed, and `score` chooses them again.
"""

from __future__ import annotations

import numpy as np

from bccm.core.numerics.arrays import Floats, Ints
from bccm.detection.search.block_sums import BlockSums
from bccm.detection.search.kernels import evidence
from bccm.detection.search.kernels.blocks import (
    BETWEEN_TWO,
    DIAGONAL,
    IN,
    INSIDE,
    OUT,
    SIZE,
    TO_TARGETS,
    Array,
)
from bccm.detection.search.kernels.evidence import Partners, Priors
from bccm.detection.search.problem import Problem
from bccm.estimation.evidence import label_cost
from bccm.estimation.gamma_prior import best_prior, empty_score, occupied_score, prior_cost

_NO_TARGETS = np.zeros(0, np.int64)
# How many partners each block keeps. The strongest few carry nearly all that an edge says about where a vertex belongs.
_PARTNERS = 12
# Up to this many blocks, every merge is scored.
_ALL_PAIRS = 24
# Beyond, each block is tried with the 6 most like it; or with 2 from 500 blocks on, where each try is slow.
_ALIKE, _ALIKE_OF_MANY, _MANY_BLOCKS = 6, 2, 500


class EvidenceState(BlockSums):
    """A partition under search by evidence. Each move returns its gain in score.

    `last_score` is the result of the last call of `score`; moves do not update it.
    """

    priors: Priors

    def __init__(
        self, problem: Problem, labels: Array, spare: int = 0, like: EvidenceState | None = None
    ) -> None:
        """`like` is a similar state. Its priors are a good start in the search for this one's."""
        super().__init__(problem, labels, spare)
        if like is None:
            self.priors = Priors(
                16.0, 1.0, 16.0, 1.0, problem.scale, 1.0, problem.costs.tolerance, problem.unlisted
            )
        else:
            self.priors = like.priors
        self.has_fitted_priors = like is not None
        self.expansions = np.zeros((len(self.blocks.profiles), 2, 3))
        self.needs_visit = np.ones(len(self.labels), bool)
        self.cost_of_no_blocks = label_cost(np.bincount(problem.no_blocks))
        self.last_score = self.score()

    def score(self) -> float:
        """Choose the best priors, and return the score. It is rounded, so that ties hold on every machine."""
        sums, problem, size = self.blocks.profiles, self.problem, self.n_blocks
        expected = problem.scale * np.maximum(
            problem.unlisted * sums[:, OUT] * sums[:, IN] - sums[:, DIAGONAL], 0
        )
        observed, is_occupied = sums[:, INSIDE], sums[:, INSIDE] > 0

        def inside_at(shape: float, rate: float) -> float:
            occupied = occupied_score(observed[is_occupied], expected[is_occupied], shape, rate)
            return occupied + empty_score(expected, shape, rate)

        def between_at(shape: float, rate: float) -> float:
            priors = self.priors._replace(shape=float(shape), rate=float(rate))
            return float(evidence.between_score(self.blocks, self.network.symmetry, priors))

        near_inside = self.priors.inside_shape if self.has_fitted_priors else None
        near_between = self.priors.shape if self.has_fitted_priors else None
        inside = best_prior(inside_at, observed.sum(), expected.sum(), size, near_inside)
        observed_between = max(problem.total - observed.sum(), 0)
        expected_between = max(problem.total - expected.sum(), 0)
        between = best_prior(between_at, observed_between, expected_between, size * size // 2, near_between)
        self.priors = self.priors._replace(
            inside_shape=inside.shape, inside_rate=inside.rate, shape=between.shape, rate=between.rate
        )
        self.has_fitted_priors = True
        self.expansions[:] = 0  # They depend on the priors.
        gain = 0.0
        if size > problem.min_blocks:
            gain = inside.score + between.score + problem.total - prior_cost(problem.total)
        self.last_score = round(gain - label_cost(sums[:, SIZE]) + self.cost_of_no_blocks, 6)
        return self.last_score

    def _partners(self, length: int = _PARTNERS) -> Partners:
        shape = (self.network.channels, len(self.blocks.profiles), length)
        partners = Partners(np.full(shape, -1, np.int32), np.zeros(shape))
        if length:
            evidence.find_partners(self.blocks, self.network.symmetry, self.priors, partners)
        return partners

    def _visit(self, vertices: Ints, targets: Ints, n_tries: int, is_careful: bool, may_empty: bool) -> float:
        partners = self._partners(_PARTNERS if n_tries > 0 else 0)
        return evidence.move_by_evidence(
            self.network,
            self.blocks,
            self.priors,
            self.expansions,
            partners,
            vertices,
            targets,
            self.needs_visit,
            n_tries,
            is_careful,
            may_empty,
        )

    def move(self, vertices: Ints, block: int) -> float:
        """Put the vertices into a block, whatever that costs."""
        return self._visit(
            vertices, np.full(len(vertices), block), TO_TARGETS, is_careful=True, may_empty=True
        )

    def relabel(self, vertices: Ints, block: int) -> None:
        """As `move`, but quicker, because it computes no gain."""
        evidence.relabel(self.network, self.blocks, vertices, block)

    def exchange(self, vertices: Ints, first: int, second: int, is_careful: bool = True) -> float:
        """Let each of the vertices change to the other of two blocks, where that gains. Neither empties."""
        self.expansions[[first, second]] = 0
        return self._visit(vertices, np.array([first, second]), BETWEEN_TWO, is_careful, may_empty=False)

    def sweep(self, vertices: Ints, n_tries: int, is_careful: bool, may_empty: bool) -> float:
        """Let each of the vertices move to the best of the `n_tries` blocks that its edges vote for."""
        return self._visit(vertices, _NO_TARGETS, n_tries, is_careful, may_empty)

    def merge_gains(self, pairs: Ints) -> Floats:
        """The gain from merging each of the pairs of blocks."""
        gains = np.zeros(len(pairs))
        evidence.merge_gains_by_evidence(self.blocks, self.network.symmetry, self.priors, pairs, gains)
        return gains

    def merge_candidates(self) -> tuple[Ints, Floats]:
        """Promising pairs of blocks, best first, and the rise in score from merging each."""
        used = np.flatnonzero(self.blocks.profiles[:, SIZE] > 0.5)
        if len(used) <= _ALL_PAIRS:
            pairs = used[np.column_stack(np.triu_indices(len(used), 1))]
        else:
            n_alike = _ALIKE if len(used) < _MANY_BLOCKS else _ALIKE_OF_MANY
            alike = np.full((len(self.blocks.profiles), n_alike), -1)
            evidence.find_alike(self.blocks, self._partners(), alike)
            # A block that has nothing in common with any other is tried with the next in degree.
            outs, ins = self.blocks.profiles[used, OUT], self.blocks.profiles[used, IN]
            by_degree = used[np.lexsort((outs + ins, self.network.two_mode & (ins > 0)))]
            alone = np.flatnonzero(alike[by_degree, 0] < 0)
            alike[by_degree[alone], 0] = by_degree[np.where(alone + 1 < len(used), alone + 1, alone - 1)]
            first, place = np.nonzero(alike >= 0)
            pairs = np.unique(np.sort(np.column_stack([first, alike[first, place]]), axis=1), axis=0)
        pairs = self.on_one_side(pairs)
        gains = self.merge_gains(pairs)
        order = np.argsort(-gains.round(7), kind="stable")
        return pairs[order], gains[order]
