"""A quick start for the search where blocks are communities: Louvain's method, at the resolution that they imply.

Modularity at resolution (ω_in − ω_out) / log(ω_in / ω_out) is the likelihood of equal communities (Newman, Phys. Rev.
E 94, 052315). It needs no sums between blocks, so it can work up from single vertices.
"""

from __future__ import annotations

from math import log
from typing import Any

import numpy as np
from scipy import sparse

from bccm.detection.search.kernel import IN, OUT, Array, compiled
from bccm.detection.search.state import Problem
from bccm.estimation.evidence import label_cost
from bccm.numerics.arrays import Floats, Ints, float_sums

# The resolution settles within three or four rounds, and to within this factor is all that matters.
_MAX_ROUNDS, _SETTLED = 5, 1.25
# Later levels mend what is left after so many visits a vertex.
_MAX_VISITS = 8


@compiled
def _gather(
    starts: Array, neighbours: Array, counts: Array, degrees: Array, penalty: float, order: Array
) -> Array:
    """Each vertex in turn joins its best neighbouring group; its neighbours then come up again."""
    n = len(degrees)
    labels, sums, queue, is_queued = (
        np.arange(n).astype(np.int32),
        degrees.copy(),
        order.copy(),
        np.ones(n, np.bool_),
    )
    tally, reached, head, tail = np.zeros(n), np.zeros(n, np.int32), 0, n
    while head < min(tail, _MAX_VISITS * n):
        vertex, head, n_reached = queue[head % n], head + 1, 0
        is_queued[vertex], own = False, labels[vertex]
        for entry in range(starts[vertex], starts[vertex + 1]):
            if neighbours[entry] != vertex:
                group = labels[neighbours[entry]]
                if tally[group] == 0:
                    reached[n_reached] = group
                    n_reached += 1
                tally[group] += counts[entry]
        sums[own] -= degrees[vertex]
        best, best_gain = own, tally[own] - penalty * degrees[vertex] * sums[own] + 1e-9
        for group in reached[:n_reached]:
            gain = tally[group] - penalty * degrees[vertex] * sums[group]
            if gain > best_gain:
                best, best_gain = group, gain
            tally[group] = 0.0
        labels[vertex] = best
        sums[best] += degrees[vertex]
        if best != own:
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                if not is_queued[other] and labels[other] != best:
                    is_queued[other], queue[tail % n] = True, other
                    tail += 1
    return labels


def _louvain(matrix: Any, degrees: Floats, resolution: float, rng: np.random.Generator) -> tuple[Ints, float]:
    """The labels, and the edges between groups."""
    labels, penalty = np.arange(len(degrees)), resolution / degrees.sum()
    while True:
        lists = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), matrix.data
        groups = _gather(*lists, degrees, penalty, rng.permutation(len(degrees)))
        is_used = np.bincount(groups) > 0
        if is_used.sum() == len(degrees):
            return labels, float(matrix.sum() - matrix.diagonal().sum()) / 2
        groups = (np.cumsum(is_used, dtype=np.int32) - 1)[groups]
        joining = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups), dtype=np.int32))))
        matrix = joining @ sparse.csr_array(
            (matrix.data, groups[matrix.indices], matrix.indptr), shape=joining.shape[::-1]
        )
        labels, degrees = groups[labels], float_sums(groups, degrees)


def find_communities(problem: Problem, max_blocks: int, rng: np.random.Generator) -> tuple[Ints, float]:
    """The best labels, and the nats that they gain as equal communities after paying for themselves."""
    network, n = problem.network, len(problem.network.profiles)
    lists = (
        network.counts,
        network.neighbours,
        network.starts[:: network.channels].astype(np.int32 if len(network.counts) < 2**31 else np.int64),
    )
    matrix = sparse.csr_array(lists, shape=(n, n))
    degrees = network.profiles[:, OUT] + network.profiles[:, IN]
    degrees *= 2 * problem.total / degrees.sum()
    best, best_gain, resolution = np.zeros(n, np.int64), -np.inf, 1.0
    for _ in range(_MAX_ROUNDS):
        labels, between = _louvain(matrix, degrees, resolution, rng)
        inside, share = problem.total - between, (float_sums(labels, degrees) ** 2).sum() / degrees.sum() ** 2
        if not inside > share * problem.total:
            break
        high, low = inside / (share * problem.total), (between + 0.5) / ((1 - share) * problem.total + 0.5)
        gain = inside * log(high) + between * log(low) - label_cost(np.bincount(labels))
        is_too_many = labels.max() >= max_blocks
        if gain <= best_gain or (is_too_many and best_gain > -np.inf):
            break
        best, best_gain, previous = labels % max_blocks, gain, resolution
        resolution = (high - low) / log(high / low) if high > low else previous
        if resolution < _SETTLED * previous or is_too_many:
            break
    return best, best_gain
