"""A partition with its sums by block: what `MdlState` and `EvidenceState` have in common."""

from __future__ import annotations

from copy import copy

import numpy as np
from scipy import sparse

from bccm.core.numerics.arrays import Floats, Ints
from bccm.detection.search.kernels.blocks import (
    IN,
    OUT,
    SIZE,
    USED,
    Array,
    Blocks,
    add_up,
)
from bccm.detection.search.problem import Lists, Problem, lists_of, with_listed


def numbered_from_zero(labels: Array) -> Array:
    """The same partition with its blocks numbered from 0 without gaps, in the same order."""
    return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - 1)[labels]


class BlockSums:
    """A partition and its sums. Blocks are numbered from 0, and followed by `spare` empty ones to split into."""

    def __init__(self, problem: Problem, labels: Array, spare: int = 0) -> None:
        self.problem, self.network = problem, problem.network
        labels = numbered_from_zero(labels)
        size = int(labels.max()) + 1 + spare
        links, profiles = np.zeros((self.network.channels, size, size)), np.zeros((size, 5))
        listed = np.zeros((self.network.channels if len(self.network.listed_starts) else 0, size, size))
        add_up(self.network, labels, links, listed, profiles)
        sends, receives = profiles[:, OUT] > 0, profiles[:, IN] > 0
        census = np.array([size - spare, sends.sum(), receives.sum(), (sends & receives).sum()], float)
        tally = np.zeros((self.network.channels, size))
        self.blocks = Blocks(
            labels,
            links,
            profiles,
            census,
            tally,
            np.zeros(size, np.int64),
            listed,
            np.zeros(listed.shape[:2]),
        )

    @property
    def labels(self) -> Ints:
        return self.blocks.labels

    @property
    def n_blocks(self) -> int:
        return int(self.blocks.census[USED])

    def on_one_side(self, pairs: Ints) -> Ints:
        """Those of the pairs of blocks that may merge: in a two-mode graph, both must lie on one side."""
        is_right = self.network.two_mode & (self.blocks.profiles[:, IN] > 0)
        return np.ascontiguousarray(pairs[is_right[pairs[:, 0]] == is_right[pairs[:, 1]]])

    def members(self) -> list[Ints]:
        """The vertices of each block."""
        order = np.argsort(self.labels.astype(np.int16), kind="stable")
        return np.split(order, np.cumsum(self.blocks.profiles[:-1, SIZE]).astype(np.int64))


def merged_labels(state: BlockSums, pairs: Ints, gains: Floats, allowed: int, forced: int) -> Ints:
    """The labels after one round of merges, in which each block merges at most once.

    `pairs` come best first. Those that gain are merged until `allowed` merges are made; those that lose, only until
    `forced` are.
    """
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


def blocks_as_vertices(problem: Problem, labels: Ints) -> Problem:
    """The problem of grouping these blocks: each becomes one vertex, and the edges stay."""
    blocks, coarse = BlockSums(problem, labels).blocks, copy(problem)
    blocks.profiles[:, SIZE] = 1

    def as_lists(sums: Array) -> Lists:
        return lists_of(sparse.csr_array(sums.transpose(1, 0, 2).reshape(-1, len(blocks.profiles))))

    starts, neighbours, counts = as_lists(blocks.links)
    network = problem.network._replace(
        starts=starts, neighbours=neighbours, counts=counts, profiles=blocks.profiles
    )
    coarse.network = with_listed(network, as_lists(blocks.listed)) if len(blocks.listed) else network
    return coarse
