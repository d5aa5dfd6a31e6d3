"""`hierarchy`: the blocks, grouped into coarser and coarser levels."""

from __future__ import annotations

from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.graph.partition import Partition
from bccm.inference.bootstrap import check_fitted
from bccm.numerics.arrays import Ints

if TYPE_CHECKING:
    from bccm.detection.search.state import Problem

# A level is natural if it keeps this share of the finest level's evidence more than a straight line would.
_PROMINENT = 0.02
# More groups than this are hard to read, so they get a coarser level, a quarter as many, even if none is natural.
_READABLE, _STEP = 12, 4
# Up to the first number of groups every count is tried, and up to the second one in twenty; beyond, one in five.
_EVERY_COUNT, _MANY = 64, 512
# After each merge, blocks may change groups: with care if they are few, else in one quick sweep.
_FEW_UNITS, _MAX_SWEEPS, _TRIES = 256, 5, 4


def hierarchy(model: FittedBCCM) -> list[FittedBCCM]:
    """Fitted models from fine to coarse, each nested in the next: from the model to one block, or one a side.

    Each level is the grouping of the one before that keeps most evidence for its number of groups. Those numbers
    are where the evidence stands out. Where it nowhere does, more than 12 blocks are still grouped, to be readable.
    Blocks are numbered from 0, largest first.
    """
    levels = (
        Partition.from_labels(groups[model.partition.codes], model.n_vertices) for groups in groupings(model)
    )
    return [model, *(FittedBCCM(estimate(model.graph, level, model.fit_options)) for level in levels)]


def groupings(model: FittedBCCM) -> list[Ints]:
    """For each level above the model's own, the group of each of its blocks."""
    from bccm.detection.search.problems import of_blocks, problem_of

    check_fitted(model)
    model.check_no_covariates("the search for blocks")
    problem, has_edges = problem_of(model)
    if model.n_blocks <= problem.fewest:
        return []
    present, labels = np.unique(model.partition.codes[has_edges], return_inverse=True)
    groups = np.arange(len(present))
    levels: list[Ints] = []
    while not levels or groups.max() >= problem.fewest:
        problem = of_blocks(problem, labels)
        labels = _next_level(problem)
        groups = labels[groups]
        # Blocks of isolated vertices join the first.
        whole = np.full(model.n_blocks, groups[0])
        whole[present] = groups
        levels.append(
            np.argsort(np.argsort(-np.bincount(whole, model.partition.sizes), kind="stable"))[whole]
        )
    return levels


def block_order(model: FittedBCCM) -> Ints:
    """The blocks so that those of each group, at every level, stand together."""
    if model.terms is not None:
        return np.arange(model.n_blocks)
    firsts = [np.unique(groups, return_index=True)[1][groups] for groups in groupings(model)]
    return np.lexsort([np.arange(model.n_blocks), *firsts])


def _descent(problem: Problem) -> dict[int, tuple[float, Ints]]:
    """For falling numbers of groups, the evidence and the labels."""
    from bccm.detection.search.evidence_state import EvidenceState
    from bccm.detection.search.state import merged_labels

    units = np.arange(len(problem.network.profiles))
    state = EvidenceState(problem, units)
    found = {state.n_blocks: (state.value, state.labels)}
    while (size := state.n_blocks) > problem.fewest:
        step = 1 if size <= _EVERY_COUNT else size // (20 if size <= _MANY else 5)
        pairs, gains = state.merge_candidates()
        state = EvidenceState(problem, merged_labels(state, pairs, gains, step, step), like=state)
        is_careful = len(units) <= _FEW_UNITS
        for _ in range(_MAX_SWEEPS if is_careful else 1):
            if state.sweep(units, _TRIES if is_careful else 1, is_careful, False) == 0:
                break
            state.score()
        found[state.n_blocks] = state.value, state.labels
    return found


def _next_level(problem: Problem) -> Ints:
    """Among equal, unrelated blocks the evidence grows as the log of their number. A level is a bulge in that line."""
    found = _descent(problem)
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
