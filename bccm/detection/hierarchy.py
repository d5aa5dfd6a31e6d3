"""`hierarchy`: the blocks, grouped into coarser and coarser levels."""

from __future__ import annotations

from math import ceil
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Ints
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import check_fitted

if TYPE_CHECKING:
    from bccm.detection.search.problem import Problem

# A level stands out if its evidence lies above the straight line by this share of the finest level's evidence.
_PROMINENT = 0.02
# More than 12 groups are hard to read, so they get a coarser level with a quarter as many, even if none stands out.
_READABLE, _STEP = 12, 4
# Up to 64 groups, each step merges one pair. Up to 512 it merges one group in twenty, and beyond that one in five.
_EVERY_COUNT, _MANY = 64, 512
# After each step, blocks may change groups. Up to 256 blocks get 5 careful sweeps in which each tries 4 groups;
# more blocks get one quick sweep.
_FEW_BLOCKS, _MAX_SWEEPS, _TRIES = 256, 5, 4
# Each figure of a model asks for its levels, so they are kept for as long as it exists.
_GROUPINGS: WeakKeyDictionary[FittedBCCM, list[Ints]] = WeakKeyDictionary()


def hierarchy(model: FittedBCCM) -> list[FittedBCCM]:
    """Group a model's blocks into coarser and coarser levels, and fit each level.

    Each level is the grouping of the one before that keeps most evidence for its number of groups. The numbers of
    groups are those at which the evidence stands out. If it nowhere does, more than 12 blocks are grouped all the
    same, so that they can be read.

    Parameters
    ----------
    model
        A fitted model without covariates, usually from `detect`.

    Returns
    -------
    list of FittedBCCM
        From fine to coarse: `model` itself first, and last a single block, or one on each side of a two-mode graph.
        Each block lies inside one block of the next level. New blocks are numbered from 0, largest first.

    Examples
    --------
    >>> import bccm
    >>> graph = bccm.Multigraph.from_edges([0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3], [9] * 6, directed=False)
    >>> model = bccm.fit(graph, [0, 0, 0, 1, 1, 1])
    >>> [level.n_blocks for level in bccm.hierarchy(model)]
    [2, 1]
    """
    levels = (
        Partition.from_labels(groups[model.partition.codes], model.n_vertices) for groups in groupings(model)
    )
    return [model, *(FittedBCCM(estimate(model.graph, level, model.fit_options)) for level in levels)]


def groupings(model: FittedBCCM) -> list[Ints]:
    """For each level above the model's own, the group of each of its blocks."""
    check_fitted(model)
    if model not in _GROUPINGS:
        _GROUPINGS[model] = _find_groupings(model)
    return _GROUPINGS[model]


def _find_groupings(model: FittedBCCM) -> list[Ints]:
    from bccm.detection.search.block_sums import blocks_as_vertices
    from bccm.detection.search.problem import problem_of_model

    model.parameters.check_no_covariates("the search for blocks")
    problem, has_edges = problem_of_model(model)
    if model.n_blocks <= problem.min_blocks:
        return []
    present, labels = np.unique(model.partition.codes[has_edges], return_inverse=True)
    groups = np.arange(len(present))
    levels: list[Ints] = []
    while not levels or groups.max() >= problem.min_blocks:
        problem = blocks_as_vertices(problem, labels)
        labels = _next_level(problem)
        groups = labels[groups]
        # A block that has only isolated vertices joins the group of the first block that has edges.
        group_of_block = np.full(model.n_blocks, groups[0])
        group_of_block[present] = groups
        sizes = np.bincount(group_of_block, model.partition.sizes)
        rank_by_size = np.argsort(np.argsort(-sizes, kind="stable"))
        levels.append(rank_by_size[group_of_block])
    return levels


def block_order(model: FittedBCCM) -> Ints:
    """An order of the blocks in which the members of each group, at every level, stand together."""
    if model.terms is not None:
        return np.arange(model.n_blocks)
    firsts = [np.unique(groups, return_index=True)[1][groups] for groups in groupings(model)]
    return np.lexsort([np.arange(model.n_blocks), *firsts])


def _merge_down(problem: Problem) -> dict[int, tuple[float, Ints]]:
    """Merge the problem's vertices, which are blocks. Return the evidence and labels for each number of groups."""
    from bccm.detection.search.block_sums import merged_labels
    from bccm.detection.search.evidence_state import EvidenceState

    blocks = np.arange(len(problem.network.profiles))
    state = EvidenceState(problem, blocks)
    found = {state.n_blocks: (state.last_score, state.labels)}
    while (size := state.n_blocks) > problem.min_blocks:
        step = 1 if size <= _EVERY_COUNT else size // (20 if size <= _MANY else 5)
        pairs, gains = state.merge_candidates()
        state = EvidenceState(problem, merged_labels(state, pairs, gains, step, step), like=state)
        is_careful = len(blocks) <= _FEW_BLOCKS
        for _ in range(_MAX_SWEEPS if is_careful else 1):
            if state.sweep(blocks, _TRIES if is_careful else 1, is_careful, may_empty=False) == 0:
                break
            state.score()
        found[state.n_blocks] = state.last_score, state.labels
    return found


def _next_level(problem: Problem) -> Ints:
    """The group of each block at the next coarser level.

    Among equal, unrelated blocks, the evidence is a straight line in the log of the number of groups. A level is a
    number of groups at which it bulges above that line.
    """
    found = _merge_down(problem)
    counts = np.array(sorted(found))
    logs, values = np.log(counts), np.array([found[count][0] for count in counts])
    place = 0
    while place + 2 < len(counts):
        bulges = (values - np.interp(logs, logs[[place, -1]], values[[place, -1]]))[place + 1 : -1]
        if bulges.max() <= _PROMINENT * abs(values[-1]):
            break
        # A finer level may lie between this one and the finest, if there is room for one.
        place += 1 + int(bulges.argmax())
        if _STEP * counts[place] > counts[-1]:
            break
    if place == 0 and counts[-1] > _READABLE:
        place = int(np.abs(counts - ceil(counts[-1] / _STEP)).argmin())
    return found[counts[place]][1].astype(np.int64)
