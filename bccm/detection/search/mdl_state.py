"""A partition scored by description length, AIC or BIC, with the moves that change it.

The score, which the search raises, is Σ A_c log(A_c / Ξ_c) over the classes, less the criterion's costs. That sum is
the log-likelihood in the limit of a large urn, up to a constant, and a move changes few of its terms.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.special import gammaln, xlogy

from bccm.core.numerics.arrays import Floats, Ints
from bccm.detection.search.block_sums import BlockSums
from bccm.detection.search.kernels import mdl
from bccm.detection.search.kernels.blocks import (
    BETWEEN_TWO,
    DIAGONAL,
    DIRECTED,
    IN,
    INSIDE,
    OUT,
    SIZE,
    TO_TARGETS,
)
from bccm.detection.search.kernels.mdl import Costs

# Empty arrays, for the arguments of the kernel that a kind of move does not use.
_NO_TARGETS = np.zeros(0, np.int64)
_NO_SHARES, _NO_SIMILARITY = np.zeros((0, 0, 0), np.float32), np.zeros(0, np.float32)
# Each block is tried for a merge with this many of the blocks most like it.
_MERGE_PARTNERS = 6
# Exact distances cost the cube of the number of blocks. Above the first number they are taken in fewer dimensions.
_MAX_EXACT_DISTANCES, _DIMENSIONS = 1024, 128
# Edges added to each pair of blocks when blocks are ranked for a vertex, so that one stray edge rules no block out.
_PADDING = 0.1


class MdlState(BlockSums):
    """A partition under search by description length, AIC or BIC. Each move returns its gain in score."""

    def score(self) -> float:
        """The score, computed from the sums. It is rounded, so that equal partitions tie on every machine."""
        profiles, costs, symmetry = self.blocks.profiles, self.problem.costs, self.network.symmetry
        edges = self.blocks.links[0].copy()
        balls = np.outer(profiles[:, OUT], profiles[:, IN])
        inside = np.where((profiles[:, SIZE] > 1) | self.problem.graph.self_loops, balls.diagonal(), 0)
        if symmetry != DIRECTED:
            edges, balls = np.triu(edges), np.triu(balls + balls.T)
        np.fill_diagonal(edges, profiles[:, INSIDE])
        np.fill_diagonal(balls, np.maximum(inside - profiles[:, DIAGONAL], profiles[:, INSIDE]))
        n, used = len(self.labels), self.n_blocks
        label_code = -gammaln(used) - gammaln(n - used + 1) - gammaln(profiles[:, SIZE] + 1).sum()
        likelihood = xlogy(edges, edges / np.maximum(balls, 1)).sum()
        return round(float(likelihood - costs.per_class * (balls > 0.5).sum() - costs.labels * label_code), 6)

    def _visit(self, vertices: Ints, targets: Ints, n_tries: int, may_empty: bool) -> float:
        arguments = vertices, targets, _NO_SHARES, _NO_SIMILARITY, n_tries, may_empty
        return mdl.move_vertices(self.network, self.blocks, self.problem.costs, *arguments)

    def move(self, vertices: Ints, block: int) -> float:
        """Put the vertices into a block, whatever that costs."""
        return self._visit(vertices, np.full(len(vertices), block), TO_TARGETS, may_empty=True)

    def exchange(self, vertices: Ints, first: int, second: int) -> float:
        """Let each of the vertices change to the other of two blocks, where that gains. Neither block empties."""
        return self._visit(vertices, np.array([first, second]), BETWEEN_TWO, may_empty=False)

    def sweep(self, vertices: Ints, costs: Costs, n_tries: int, may_empty: bool) -> float:
        """Let each of the vertices move to the best of the `n_tries` blocks most like it, where that gains."""
        profiles = self.blocks.profiles
        shares = self._shares(_PADDING)
        log_shares = np.zeros((len(shares) + 1, *shares.shape[1:]), np.float32)
        log_shares[:-1] = np.log(shares).transpose(0, 2, 1)
        sizes = profiles[:, SIZE]
        log_shares[-1, 0] = np.where(sizes > 0, costs.labels * np.log(np.maximum(sizes, 1)), -np.inf)
        arguments = vertices, _NO_TARGETS, log_shares, np.zeros(len(sizes), np.float32), n_tries, may_empty
        return mdl.move_vertices(self.network, self.blocks, costs, *arguments)

    def _shares(self, padding: float) -> Floats:
        """For each channel and block, the share of its edge ends that lead to each block."""
        ends = self.blocks.links + padding
        for channel in ends:
            np.fill_diagonal(channel, self.blocks.profiles[:, INSIDE] * (2 / len(ends)) + padding)
        return ends / ends.sum(axis=2, keepdims=True)

    def merge_candidates(self) -> tuple[Ints, Floats]:
        """Promising pairs of blocks, best first, and the rise in score from merging each."""
        from scipy.spatial.distance import pdist, squareform

        used = np.flatnonzero(self.blocks.profiles[:, SIZE])
        if len(used) <= 4 * _MERGE_PARTNERS:
            pairs = np.column_stack(np.triu_indices(len(used), 1))
        else:
            # Ward's distance between the square roots of the shares approximates the loss in likelihood.
            weights = self.blocks.profiles[used, OUT] + self.blocks.profiles[used, IN]
            roots = np.sqrt(np.hstack(list(self._shares(1e-9))))[used]
            if len(used) > _MAX_EXACT_DISTANCES:
                roots = _projected(roots)
            distances = squareform(pdist(roots, "sqeuclidean"))
            distances *= np.outer(weights, weights) / np.add.outer(weights, weights)
            np.fill_diagonal(distances, np.inf)
            if self.network.two_mode:
                is_right = self.blocks.profiles[used, IN] > 0
                distances[is_right[:, None] != is_right] = np.inf
            nearest = np.argsort(distances.astype(np.float32), axis=1, kind="stable")[:, :_MERGE_PARTNERS]
            is_near = np.zeros(distances.shape, bool)
            np.put_along_axis(is_near, nearest, True, axis=1)
            pairs = np.argwhere(np.triu(is_near | is_near.T))
        pairs = self.on_one_side(used[pairs])
        gains = np.zeros(len(pairs))
        mdl.merge_gains(self.blocks, self.network.symmetry, self.problem.costs, pairs, gains)
        order = np.argsort(-gains.round(7), kind="stable")
        return pairs[order], gains[order]


def _projected(rows: Floats) -> Floats:
    """A random projection of the rows, which keeps distances on average: columns are added with random signs."""
    rng, width = np.random.default_rng(0), rows.shape[1]
    entries = rng.choice([-1.0, 1.0], width), (np.arange(width), rng.integers(_DIMENSIONS, size=width))
    return np.asarray(rows @ sparse.csr_array(entries, shape=(width, _DIMENSIONS)))
