"""Pool independent runs of the search, to learn how sure the blocks are."""

from __future__ import annotations

import logging
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.numerics.seeds import Seed, make_rng
from bccm.detection.restarts import Report, Restarts
from bccm.errors import check_positive
from bccm.estimation.fitted import FittedBCCM

if TYPE_CHECKING:
    from bccm.detection.search.problem import Problem

# The default number of sweeps is what fits into so many elementary steps, a few seconds' worth, within two bounds.
_STEPS, _MIN_SWEEPS, _MAX_SWEEPS = 2e9, 10, 300
# The default number of runs, by the most occupied dyads for which it is used. Larger graphs get one.
_RUNS_UP_TO = {50_000: 8, 500_000: 3}


class Pooled(NamedTuple):
    """A row of probabilities for each vertex; and the number of blocks in each run, the model's own first."""

    probabilities: Floats
    blocks_of_runs: list[int]

    @property
    def other_counts(self) -> str:
        """How many blocks the other runs have, in words."""
        others = self.blocks_of_runs[1:]
        counts = " to ".join(f"{count:,}" for count in sorted({min(others), max(others)}))
        return "1 block" if counts == "1" else f"{counts} blocks"

    @property
    def in_words(self) -> str:
        """What was pooled, as a clause."""
        if len(self.blocks_of_runs) == 1:
            return "the probabilities rest on one run, and do not allow for other good partitions"
        n_runs = len(self.blocks_of_runs)
        return f"the probabilities pool {n_runs} runs of the search, whose repeats found {self.other_counts}"


def default_runs(n_occupied_dyads: int) -> int:
    return next((count for most, count in _RUNS_UP_TO.items() if n_occupied_dyads <= most), 1)


def pool_runs(
    model: FittedBCCM,
    seed: Seed,
    n_sweeps: int | None = None,
    n_runs: int | None = None,
    cores: int | None = None,
    progress: bool | None = None,
    *,
    only_own: bool,
    chooses_n_blocks: bool,
) -> Pooled:
    """The probabilities of all the model's blocks, or with `only_own` one column, for each vertex's block.

    The other runs have as many blocks as the model, unless the search `chooses_n_blocks`.
    """
    from bccm.detection.search.event_search import EventSearch
    from bccm.detection.search.gibbs import sample_membership
    from bccm.detection.search.problem import problem_of_model

    problem, has_ties = problem_of_model(model)
    graph, codes, rng = problem.graph, model.partition.codes, make_rng(seed)
    present, labels = np.unique(codes[has_ties], return_inverse=True)
    if n_runs is None:
        n_runs = default_runs(len(problem.counts))
    if n_sweeps is None:
        steps = len(present) * (len(problem.network.neighbours) + 10 * len(labels) + 100 * len(present))
        n_sweeps = int(np.clip(_STEPS / steps, _MIN_SWEEPS, _MAX_SWEEPS))
    check_positive("n_runs", n_runs)
    check_positive("n_sweeps", n_sweeps)
    # Every vertex starts with the blocks' shares. Sampling then replaces the rows of those with ties.
    shares = _shares_by_side(model, problem, np.bincount(codes[has_ties], minlength=model.n_blocks))
    sides = np.asarray(model.sides if problem.network.two_mode else np.zeros(len(codes)), int)
    probabilities = shares[sides, codes, None] if only_own else shares[sides]
    if len(present) <= problem.min_blocks:
        return Pooled(probabilities, [len(present)])

    if graph.self_loops:
        n_runs = 1  # All edges are loops, so there is nothing to search.
    sweeps_per_run = ceil(n_sweeps / n_runs)

    def own_run(rng: np.random.Generator, report: Report) -> Floats:
        return sample_membership(problem, labels, labels, sweeps_per_run, only_own, rng, report)

    def other_run(rng: np.random.Generator, report: Report) -> tuple[int, Floats]:
        found = search.restart(rng, report)
        near = sample_membership(
            search.problem(found.events), found.labels, labels, sweeps_per_run, only_own, rng, report
        )
        return len(np.unique(found.labels)), near

    [totals], blocks_of_runs = Restarts(1, rng, 1, progress, "membership").run(own_run), [len(present)]
    if n_runs > 1:
        blocks = "directed" if problem.network.channels == 2 else "symmetric"
        search = EventSearch(graph, model.family, blocks, None if chooses_n_blocks else len(present), None)
        for n_blocks, near in Restarts(n_runs - 1, rng, cores, progress, "other runs").run(other_run):
            totals += near
            blocks_of_runs.append(n_blocks)

    # A block without a counterpart speaks for none of the model's, so its probability is spread evenly over them.
    is_open = shares[:, present] > 0
    even, side = is_open / is_open.sum(axis=1, keepdims=True), sides[has_ties]
    spread = totals[:, -1:] * (even[side, labels, None] if only_own else even[side])
    probabilities[np.ix_(has_ties, np.arange(1) if only_own else present)] = (
        totals[:, :-1] + spread
    ) / n_runs
    pooled = Pooled(probabilities, blocks_of_runs)
    logging.getLogger("bccm").info(pooled.in_words)
    return pooled


def _shares_by_side(model: FittedBCCM, problem: Problem, sizes: Ints) -> Floats:
    """Each block's share of the vertices: one row, or in a two-mode graph one for each side."""
    on_side = np.ones((1, model.n_blocks), bool)
    if problem.network.two_mode:
        is_right = np.isin(np.arange(model.n_blocks), model.parameters.block_axes[1])
        on_side = np.array([~is_right, is_right])
    return np.asarray(sizes * on_side / (sizes * on_side).sum(axis=1, keepdims=True))
