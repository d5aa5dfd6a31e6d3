"""A partition under search by evidence, with the moves that change it.

Its score is the evidence over that of no blocks, as `estimation/evidence.py` defines it. The moves hold the two
priors fixed, and `score` chooses them anew.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.detection.search import evidence_kernel
from bccm.detection.search.evidence_kernel import Partners, Priors
from bccm.detection.search.kernel import DIAGONAL, IN, INSIDE, OUT, SIZE
from bccm.detection.search.state import Problem, Sums
from bccm.estimation.evidence import label_cost
from bccm.numerics.arrays import Floats, Ints
from bccm.numerics.gamma_prior import best_prior, empty_score, occupied_score, prior_cost

_NOTHING = np.zeros(0, np.int64)
# A block's few strongest partners carry nearly all that its edges say about where a vertex belongs.
_PARTNERS = 12
# Among so few blocks every merge is scored. Beyond, each block is tried with some like it; fewer if each try is dear.
_ALL_PAIRS, _ALIKE, _MANY_BLOCKS, _ALIKE_OF_MANY = 24, 6, 500, 2


class EvidenceState(Sums):
    priors: Priors

    def __init__(
        self, problem: Problem, labels: Any, spare: int = 0, like: EvidenceState | None = None
    ) -> None:
        """`like` is a similar state, from whose priors the choice of these starts."""
        super().__init__(problem, labels, spare)
        self.priors = (
            like.priors if like else Priors(16.0, 1.0, 16.0, 1.0, problem.scale, 1.0, problem.costs.tolerance)
        )
        self.far = np.zeros((len(self.blocks.profiles), 2, 3))
        self.is_stirred = np.ones(len(self.labels), bool)
        self.is_new, self.plain_cost = like is None, label_cost(np.bincount(problem.plain))
        self.value = self.score()

    def score(self) -> float:
        """Rounded, so that equal partitions tie on every machine."""
        sums, problem, size = self.blocks.profiles, self.problem, self.n_blocks
        expected = problem.scale * np.maximum(sums[:, OUT] * sums[:, IN] - sums[:, DIAGONAL], 0)
        observed, is_occupied = sums[:, INSIDE], sums[:, INSIDE] > 0.25

        def inside_at(shape: float, rate: float) -> float:
            occupied = occupied_score(observed[is_occupied], expected[is_occupied], shape, rate)
            return occupied + empty_score(expected, shape, rate)

        def between_at(shape: float, rate: float) -> float:
            priors = self.priors._replace(shape=float(shape), rate=float(rate))
            return float(evidence_kernel.between_score(self.blocks, self.network.mode, priors))

        near, self.is_new = (
            (None, None) if self.is_new else (self.priors.inside_shape, self.priors.shape),
            False,
        )
        inside = best_prior(inside_at, observed.sum(), expected.sum(), size, near[0])
        rest = max(problem.total - observed.sum(), 0), max(problem.total - expected.sum(), 0)
        between = best_prior(between_at, *rest, size * size // 2, near[1])
        self.priors = Priors(*inside[:2], *between[:2], *self.priors[4:])
        self.far[:] = 0
        gain = (
            inside.score + between.score + problem.total - prior_cost(problem.total)
            if size > problem.fewest
            else 0.0
        )
        self.value = round(gain - label_cost(sums[:, SIZE]) + self.plain_cost, 6)
        return self.value

    def _partners(self, length: int = _PARTNERS) -> Partners:
        shape = (self.network.channels, len(self.blocks.profiles), length)
        partners = Partners(np.full(shape, -1, np.int32), np.zeros(shape))
        if length:
            evidence_kernel.find_partners(self.blocks, self.network.mode, self.priors, partners)
        return partners

    def _visit(self, vertices: Ints, targets: Ints, n_tries: int, is_careful: bool, may_empty: bool) -> float:
        partners = self._partners(_PARTNERS * (n_tries > 0))
        arguments = (
            self.priors,
            self.far,
            partners,
            vertices,
            targets,
            self.is_stirred,
            n_tries,
            is_careful,
            may_empty,
        )
        return float(evidence_kernel.move_by_evidence(self.network, self.blocks, *arguments))

    def move(self, vertices: Ints, block: int) -> float:
        """Put the vertices into a block. This and the other moves return the rise in score."""
        return self._visit(vertices, np.full(len(vertices), block), 0, True, True)

    def relabel(self, vertices: Ints, block: int) -> None:
        evidence_kernel.relabel(self.network, self.blocks, vertices, block)

    def exchange(self, vertices: Ints, first: int, second: int, is_careful: bool = True) -> float:
        """Let each of the vertices change to the other of two blocks, where that gains. Neither empties."""
        self.far[[first, second]] = 0
        return self._visit(vertices, np.array([first, second]), -1, is_careful, False)

    def sweep(self, vertices: Ints, n_tries: int, is_careful: bool, may_empty: bool) -> float:
        """Let each of the vertices move to the best of the `n_tries` blocks that its edges vote for."""
        return self._visit(vertices, _NOTHING, n_tries, is_careful, may_empty)

    def merge_gains(self, pairs: Ints) -> Floats:
        gains = np.zeros(len(pairs))
        evidence_kernel.merge_gains_by_evidence(self.blocks, self.network.mode, self.priors, pairs, gains)
        return gains

    def merge_candidates(self) -> tuple[Ints, Floats]:
        """Promising pairs of blocks, best first, and the rise in score from merging each."""
        used = np.flatnonzero(self.blocks.profiles[:, SIZE] > 0.5)
        if len(used) <= _ALL_PAIRS:
            pairs = used[np.column_stack(np.triu_indices(len(used), 1))]
        else:
            alike = np.full(
                (len(self.blocks.profiles), _ALIKE if len(used) < _MANY_BLOCKS else _ALIKE_OF_MANY), -1
            )
            evidence_kernel.find_alike(self.blocks, self._partners(), alike)
            # A block that has nothing in common with any other is tried with the next in degree.
            outs, ins = self.blocks.profiles[used, OUT], self.blocks.profiles[used, IN]
            by_degree = used[np.lexsort((outs + ins, self.network.two_mode & (ins > 0.25)))]
            alone = np.flatnonzero(alike[by_degree, 0] < 0)
            alike[by_degree[alone], 0] = by_degree[np.where(alone + 1 < len(used), alone + 1, alone - 1)]
            first, place = np.nonzero(alike >= 0)
            pairs = np.unique(np.sort(np.column_stack([first, alike[first, place]]), axis=1), axis=0)
        pairs = self.on_one_side(pairs)
        gains = self.merge_gains(pairs)
        order = np.argsort(-gains.round(7), kind="stable")
        return pairs[order], gains[order]
