"""A partition under search, with the moves that change it.

The score to raise is Σ A_c log(A_c / Ξ_c) over classes, less the criterion's costs. That sum is the
log-likelihood in the limit of a large urn, up to a constant, and a move changes few of its terms.
"""

from __future__ import annotations

from copy import copy
from math import log

import numpy as np
from scipy import sparse
from scipy.special import gammaln, xlogy

from bccm.detection.search import kernel
from bccm.detection.search.kernel import DIAGONAL, IN, INSIDE, OUT, SIZE, Blocks, Costs, Network
from bccm.estimation.evidence import urn_of_counts, whole_weight
from bccm.graph import Multigraph
from bccm.numerics.arrays import Floats, Ints, sum_by

_NOTHING = np.zeros(0, np.int64)
_NO_AFFINITY, _NO_FITS = np.zeros((0, 0, 0), np.float32), np.zeros(0, np.float32)
# Each block is tried for a merge with this many of those most like it.
_MERGE_PARTNERS = 6
# Distances between more blocks than this are taken in so many dimensions, lest they cost the cube of their number.
_MAX_EXACT_DISTANCES, _DIMENSIONS = 1024, 128
# Edges added to each pair of blocks when a vertex is screened, so that one stray edge rules no block out.
_SCREEN_PADDING = 0.1
# The last bits of a fit differ between processors, and would break ties between blocks. Multiples of this step lack
# those bits, and add up exactly.
_STEP = 2.0**-10


def _in_steps(values: Floats | float) -> Floats:
    return np.rint(np.divide(values, _STEP)) * _STEP


class Problem:
    """What all restarts share: the graph, which has no isolated vertices, and the costs.

    `counts` take the place of the graph's own. `scale` turns a product of degrees into expected edges.
    """

    def __init__(self, graph: Multigraph, blocks: str, criterion: str, counts: Floats | None = None) -> None:
        self.graph, n = graph, graph.n_vertices
        source, target, _ = graph.edges()
        self.counts = count = graph.edges()[2].astype(float) if counts is None else _in_steps(counts)
        is_loop, urn = source == target, urn_of_counts(graph, count)
        outs, ins = urn.out_stubs, urn.in_stubs
        loops = sum_by(source[is_loop], count[is_loop], n)
        profiles = np.column_stack([outs, ins, loops, outs * ins * (not graph.self_loops), np.ones(n)])
        self.total = float(count.sum())
        self.scale = self.total / whole_weight(urn)

        channels = 2 if blocks == "directed" else 1
        tails, heads = source[~is_loop].astype(np.int32), target[~is_loop].astype(np.int32)
        rows = np.concatenate([tails * channels, heads * channels + channels - 1])
        entries = np.tile(count[~is_loop], 2), (rows, np.concatenate([heads, tails]))
        lists = sparse.csr_array(entries, shape=(n * channels, n))
        mode = (
            kernel.DIRECTED if channels == 2 else kernel.SYMMETRISED if graph.directed else kernel.UNDIRECTED
        )
        starts, neighbours = lists.indptr.astype(np.int64), lists.indices.astype(np.int32)
        self.network = Network(starts, neighbours, lists.data, profiles, channels, mode, graph.two_mode)
        per_class = 1.0 if criterion == "aic" else log(self.total) / 2
        self.costs = Costs(per_class, float(criterion == "mdl"), 1e-7 + 1e-13 * self.total)

    @property
    def plain(self) -> Ints:
        """The labels of no blocks: all alike, or in a two-mode graph the sides."""
        return (self.network.two_mode & (self.network.profiles[:, IN] > 0)).astype(np.int64)

    @property
    def fewest(self) -> int:
        return 1 + self.network.two_mode

    def scaled(self, factor: float) -> Problem:
        """The same with every count multiplied."""
        other, factor = copy(self), float(_in_steps(factor))
        if factor != 1:
            profiles = self.network.profiles * [factor, factor, factor, factor**2, 1]
            other.network = self.network._replace(counts=self.network.counts * factor, profiles=profiles)
            other.counts, other.total, other.scale = (
                self.counts * factor,
                self.total * factor,
                self.scale / factor,
            )
        return other


def numbered_from_zero(labels: kernel.Array) -> kernel.Array:
    return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - 1)[labels]


class Sums:
    """A partition and its sums. Blocks are numbered from 0, and the `spare` ones after them are empty."""

    def __init__(self, problem: Problem, labels: kernel.Array, spare: int = 0) -> None:
        self.problem, self.network = problem, problem.network
        labels = numbered_from_zero(labels)
        size = int(labels.max()) + 1 + spare
        links, profiles = np.zeros((self.network.channels, size, size)), np.zeros((size, 5))
        kernel.add_up(self.network, labels, links, profiles)
        sends, receives = profiles[:, OUT] > 0, profiles[:, IN] > 0
        census = np.array([size - spare, sends.sum(), receives.sum(), (sends & receives).sum()], float)
        tally = np.zeros((self.network.channels, size))
        self.blocks = Blocks(labels, links, profiles, census, tally, np.zeros(size, np.int64))

    @property
    def labels(self) -> Ints:
        return self.blocks.labels

    @property
    def n_blocks(self) -> int:
        return int(self.blocks.census[kernel.USED])

    def on_one_side(self, pairs: Ints) -> Ints:
        """Those of the pairs of blocks that may merge."""
        is_right = self.network.two_mode & (self.blocks.profiles[:, IN] > 0.25)
        return np.ascontiguousarray(pairs[is_right[pairs[:, 0]] == is_right[pairs[:, 1]]])

    def members(self) -> list[Ints]:
        """The vertices of each block."""
        order = np.argsort(self.labels.astype(np.int16), kind="stable")
        return np.split(order, np.cumsum(self.blocks.profiles[:-1, SIZE]).astype(np.int64))


def merged_labels(state: Sums, pairs: Ints, gains: Floats, allowed: int, forced: int) -> Ints:
    """Merge pairs that share no block, best first: up to `allowed` that gain, or up to `forced` in all."""
    merged_into, taken = np.arange(len(state.blocks.profiles)), set[int]()
    # A pair that is left over once better partners are taken must wait for the next round.
    best_gain = np.full(len(merged_into), -np.inf)
    np.maximum.at(best_gain, pairs, gains[:, None])
    for (first, second), gain in zip(pairs.tolist(), gains, strict=True):
        if len(taken) >= 2 * (allowed if gain > 0 else forced):
            break
        if not taken & {first, second} and gain >= min(best_gain[first], best_gain[second]):
            merged_into[first] = second
            taken |= {first, second}
    return merged_into[state.labels]


class State(Sums):
    def score(self) -> float:
        """Computed afresh from the sums, and rounded so that equal partitions tie on every machine."""
        profiles, costs, mode = self.blocks.profiles, self.problem.costs, self.network.mode
        edges = self.blocks.links[0].copy()
        balls = np.outer(profiles[:, OUT], profiles[:, IN])
        inside = np.where((profiles[:, SIZE] > 1) | self.problem.graph.self_loops, balls.diagonal(), 0)
        if mode != kernel.DIRECTED:
            edges, balls = np.triu(edges), np.triu(balls + balls.T)
        np.fill_diagonal(edges, profiles[:, INSIDE])
        np.fill_diagonal(balls, np.maximum(inside - profiles[:, DIAGONAL], profiles[:, INSIDE]))
        n, used = len(self.labels), self.n_blocks
        label_code = -gammaln(used) - gammaln(n - used + 1) - gammaln(profiles[:, SIZE] + 1).sum()
        likelihood = xlogy(edges, edges / np.maximum(balls, 1)).sum()
        return round(float(likelihood - costs.per_class * (balls > 0.5).sum() - costs.labels * label_code), 6)

    def _visit(self, vertices: Ints, targets: Ints, n_tries: int, may_empty: bool) -> float:
        arguments = vertices, targets, _NO_AFFINITY, _NO_FITS, n_tries, may_empty
        return kernel.move_vertices(self.network, self.blocks, self.problem.costs, *arguments)

    def move(self, vertices: Ints, block: int) -> float:
        """Put the vertices into a block. This and the other moves return the rise in score."""
        return self._visit(vertices, np.full(len(vertices), block), 0, True)

    def exchange(self, vertices: Ints, first: int, second: int) -> float:
        """Let each of the vertices change to the other of two blocks, where that gains. Neither empties."""
        return self._visit(vertices, np.array([first, second]), -1, False)

    def sweep(self, vertices: Ints, costs: Costs, n_tries: int, may_empty: bool) -> float:
        """Let each of the vertices move to the best of the `n_tries` blocks most like it, where that gains."""
        profiles = self.blocks.profiles
        shares = self._shares(_SCREEN_PADDING)
        affinity = np.zeros((len(shares) + 1, *shares.shape[1:]), np.float32)
        affinity[:-1] = np.log(shares).transpose(0, 2, 1)
        sizes = profiles[:, SIZE]
        affinity[-1, 0] = np.where(sizes > 0, costs.labels * np.log(np.maximum(sizes, 1)), -np.inf)
        arguments = vertices, _NOTHING, affinity, np.zeros(len(sizes), np.float32), n_tries, may_empty
        return kernel.move_vertices(self.network, self.blocks, costs, *arguments)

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
                roots = _folded(roots)
            distances = squareform(pdist(roots, "sqeuclidean"))
            distances *= np.outer(weights, weights) / np.add.outer(weights, weights)
            np.fill_diagonal(distances, np.inf)
            if self.network.two_mode:
                is_right = self.blocks.profiles[used, IN] > 0.25
                distances[is_right[:, None] != is_right] = np.inf
            nearest = np.argsort(distances.astype(np.float32), axis=1, kind="stable")[:, :_MERGE_PARTNERS]
            is_near = np.zeros(distances.shape, bool)
            np.put_along_axis(is_near, nearest, True, axis=1)
            pairs = np.argwhere(np.triu(is_near | is_near.T))
        pairs = self.on_one_side(used[pairs])
        gains = np.zeros(len(pairs))
        kernel.merge_gains(self.blocks, self.network.mode, self.problem.costs, pairs, gains)
        order = np.argsort(-gains.round(7), kind="stable")
        return pairs[order], gains[order]


def _folded(rows: Floats) -> Floats:
    """Add the columns up, with fixed random signs, into a few. That keeps distances on average."""
    rng, width = np.random.default_rng(0), rows.shape[1]
    entries = rng.choice([-1.0, 1.0], width), (np.arange(width), rng.integers(_DIMENSIONS, size=width))
    return np.asarray(rows @ sparse.csr_array(entries, shape=(width, _DIMENSIONS)))
