"""A quick start for the search, where blocks are communities: Louvain's method, at the resolution that they imply.

Modularity at the resolution (ω_in − ω_out) / log(ω_in / ω_out) is the likelihood of a model whose communities all
have the same ω (Newman, Phys. Rev. E 94, 052315). It needs no sums between pairs of blocks, so it can start from a
block for each vertex, which the search by evidence cannot afford.
"""

from __future__ import annotations

from math import log
from typing import Any

import numpy as np
from scipy import sparse

from bccm.core.numerics.arrays import Floats, Ints, float_sums
from bccm.detection.search.kernels.blocks import IN, OUT
from bccm.detection.search.kernels.louvain import move_to_neighbours
from bccm.detection.search.problem import Problem
from bccm.estimation.evidence import label_cost

# The resolution settles within three or four rounds. A rise by less than this factor makes no difference.
_MAX_ROUNDS, _SAME_RESOLUTION = 5, 1.25


def _louvain(matrix: Any, degrees: Floats, resolution: float, rng: np.random.Generator) -> tuple[Ints, float]:
    """Louvain's communities at one resolution, and the number of edges between them."""
    labels, penalty = np.arange(len(degrees)), resolution / degrees.sum()
    while True:
        lists = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), matrix.data
        groups = move_to_neighbours(*lists, degrees, penalty, rng.permutation(len(degrees)))
        is_used = np.bincount(groups) > 0
        if is_used.sum() == len(degrees):
            return labels, float(matrix.sum() - matrix.diagonal().sum()) / 2
        groups = (np.cumsum(is_used, dtype=np.int32) - 1)[groups]
        joining = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups), dtype=np.int32))))
        matrix = joining @ sparse.csr_array(
            (matrix.data, groups[matrix.indices], matrix.indptr), shape=joining.shape[::-1]
        )
        labels, degrees = groups[labels], float_sums(groups, degrees)


def _counts_without_direction(problem: Problem) -> Any:
    network, n = problem.network, len(problem.network.profiles)
    index_type = np.int32 if len(network.counts) < 2**31 else np.int64
    starts = network.starts[:: network.channels].astype(index_type)
    return sparse.csr_array((network.counts, network.neighbours, starts), shape=(n, n))


def communities_within(problem: Problem, labels: Ints, rng: np.random.Generator) -> Ints:
    """Divide each block into Louvain's communities, as if it were a graph of its own.

    A spectral split looks for vertices that link alike in any way. Looking only for communities finds fainter ones.
    """
    entries = _counts_without_direction(problem).tocoo()
    is_inside = labels[entries.row] == labels[entries.col]
    matrix = sparse.csr_array(
        (entries.data[is_inside], (entries.row[is_inside], entries.col[is_inside])), entries.shape
    )
    degrees = matrix.sum(axis=1)
    if not degrees.any():
        return labels
    # On this scale, the product of two degrees is what the configuration model of their block expects.
    scaled = degrees / np.sqrt(np.maximum(float_sums(labels, degrees), 1e-9))[labels]
    found = _louvain(matrix, scaled, scaled.sum(), rng)[0]
    # Vertices without a tie inside their block stay together.
    return np.unique(np.where(degrees > 0, found, -1 - labels), return_inverse=True)[1]


def find_communities(problem: Problem, max_blocks: int, rng: np.random.Generator) -> tuple[Ints, float]:
    """Find communities and estimate the resolution from them, in turn.

    Returns the best labels, and their gain in log-likelihood over no blocks, less the cost of the labels.
    """
    network, n = problem.network, len(problem.network.profiles)
    matrix = _counts_without_direction(problem)
    degrees = network.profiles[:, OUT] + network.profiles[:, IN]
    degrees *= 2 * problem.total / degrees.sum()
    best, best_gain, resolution = np.zeros(n, np.int64), -np.inf, 1.0
    for _ in range(_MAX_ROUNDS):
        labels, between = _louvain(matrix, degrees, resolution, rng)
        inside = problem.total - between
        # The share of the edges that the degrees alone would put inside the communities.
        share = (float_sums(labels, degrees) ** 2).sum() / degrees.sum() ** 2
        if not inside > share * problem.total:
            break
        omega_in = inside / (share * problem.total)
        omega_out = (between + 0.5) / ((1 - share) * problem.total + 0.5)
        gain = inside * log(omega_in) + between * log(omega_out) - label_cost(np.bincount(labels))
        is_too_many = labels.max() >= max_blocks
        if gain <= best_gain or (is_too_many and best_gain > -np.inf):
            break
        best, best_gain, previous = labels % max_blocks, gain, resolution
        resolution = (omega_in - omega_out) / log(omega_in / omega_out) if omega_in > omega_out else previous
        if resolution < _SAME_RESOLUTION * previous or is_too_many:
            break
    return best, best_gain
