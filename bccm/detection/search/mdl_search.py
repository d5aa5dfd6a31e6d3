"""One restart of the search by description length, AIC or BIC: split past the optimum, merge back, and polish.

A *sweep* visits every vertex once, and moves it to another block if that raises the score. The search by evidence
also uses this class, to propose its splits.
"""

from __future__ import annotations

import numpy as np

from bccm.core.numerics.arrays import Floats, Ints
from bccm.detection.restarts import Report
from bccm.detection.search.block_sums import merged_labels
from bccm.detection.search.kernels import spectral
from bccm.detection.search.kernels.blocks import IN, OUT
from bccm.detection.search.mdl_state import MdlState
from bccm.detection.search.problem import MAX_BLOCKS, SMALL_DYADS, Problem

# Splitting goes on to at least this many blocks: the first splits often lose, even where finer blocks gain much.
_ALWAYS_TRY_BLOCKS = 16
# Steps of power iteration for a split. A rough cut is enough, since single moves tidy it.
_POWER_STEPS = 12
# Sweeps settle within ten or so; this limit only ends a long run of tiny gains.
_MAX_SWEEPS = 30
# With more occupied dyads than this, splits get only a few sweeps: more would fit noise that the merges undo.
_HUGE_DYADS = 10**6
_HUGE_ROUGH_SWEEPS = 3
# The search ends after so many rounds in a row without progress. A small graph gets two rounds with spectral splits
# and two with random ones.
_PATIENCE_SMALL, _PATIENCE = 4, 1
# The gain that counts as progress: in nats on a small graph, and otherwise in nats for each vertex.
_PROGRESS_SMALL, _PROGRESS = 1e-3, 2e-3
# Sweeping stops below these gains, in nats for each vertex. The sooner a partition will be changed again, the less
# care it gets: within one split, after a round of splits, after a round of merges, and at the end.
_SETTLED_EXCHANGE, _SETTLED_ROUGH, _SETTLED, _SETTLED_FINAL = 2e-2, 1e-2, 3e-3, 1e-4
# How many blocks a vertex tries on a small graph, or at the end. Otherwise it tries one, which is mostly the best.
_CAREFUL_TRIES = 3
# Doubling the blocks stops when it gains this many times less than its best step: it is then cutting true blocks.
_SMALL_GAIN_RATIO = 10
# Where no merge gains, one block in 20 is merged all the same; or one in 4 of those above a fixed number of blocks.
_FORCED_MERGES, _FORCED_MERGES_TO_COUNT = 20, 4
# One round of forced merges often loses before the sweeps catch up. Two in a row mean that the best score is behind.
_MAX_MISSES = 2


def forced_merges(n_blocks: int, fixed_number: int | None) -> int:
    """How many merges a round makes even if they lose."""
    if fixed_number is None:
        return 1 + n_blocks // _FORCED_MERGES
    return 1 + (n_blocks - fixed_number) // _FORCED_MERGES_TO_COUNT


class MdlSearch:
    """One restart. It remembers the best partition that it meets; `n_blocks`, if given, fixes their number."""

    def __init__(
        self, problem: Problem, n_blocks: int | None, rng: np.random.Generator, report: Report
    ) -> None:
        self.problem, self.n_blocks, self.rng, self.report = problem, n_blocks, rng, report
        self.n = problem.graph.n_vertices
        self.is_small = len(problem.graph.edges()[0]) <= SMALL_DYADS
        self.is_huge = len(problem.graph.edges()[0]) > _HUGE_DYADS
        self.numbers = np.zeros(self.n * problem.network.channels, np.int32)
        self.degrees = problem.network.profiles[:, OUT] + problem.network.profiles[:, IN]
        self.list_lengths = np.diff(problem.network.starts[:: problem.network.channels])
        # While blocks are still rough, the cost of the labels would drain all into the largest.
        self.no_costs = problem.costs._replace(per_class=0.0, labels=0.0)
        self.best_labels, self.best_score = problem.no_blocks, -np.inf

    def run(self, initial: Ints | None) -> Ints:
        """Search from the `initial` labels, or from no blocks, and return the best labels."""
        start = MdlState(self.problem, self.best_labels if initial is None else initial)
        self._keep_if_best(start)
        if initial is not None:
            self._sweep_until_stable(start)
        self._merge_down(self.grow(start))
        failures = 0
        while failures < (_PATIENCE_SMALL if self.is_small else _PATIENCE):
            before = self.best_score
            self._polish()
            self._merge_down(
                self.split_all(MdlState(self.problem, self.best_labels), at_random=failures % 2 == 1)
            )
            failures = 0 if self._is_progress(self.best_score - before) else failures + 1
        self._polish()
        return self.best_labels

    def _is_progress(self, gain: float) -> bool:
        return gain > (_PROGRESS_SMALL if self.is_small else _PROGRESS * self.n)

    def _keep_if_best(self, state: MdlState) -> float:
        """Remember the state's labels if they are the best so far, report progress, and return its score."""
        score = state.score()
        if self.n_blocks in (None, state.n_blocks) and score > self.best_score:
            self.best_labels, self.best_score = state.labels.copy(), score
        self.report(state.n_blocks)
        return score

    def _sweep_until_stable(self, state: MdlState, rough: bool = False, final: bool = False) -> float:
        """Sweep until little is gained, and return the score. Rough sweeps, after splits, ignore the costs."""
        costs = self.no_costs if rough else self.problem.costs
        may_empty = not rough and self.n_blocks is None
        # Large graphs go in order, which suits the processor's cache.
        vertices = self.rng.permutation(self.n) if self.is_small else np.arange(self.n)
        settled = _SETTLED_FINAL if final else _SETTLED_ROUGH if rough else _SETTLED
        enough = 0.0 if final and self.is_small else self.n * settled
        n_tries = _CAREFUL_TRIES if self.is_small or final else 1
        for _ in range(_HUGE_ROUGH_SWEEPS if rough and self.is_huge else _MAX_SWEEPS):
            if state.sweep(vertices, costs, n_tries, may_empty) <= enough:
                break
        return self._keep_if_best(state)

    def propose_split(self, members: Ints, at_random: bool) -> Ints:
        """The members that should leave a block: one side of its main spectral direction, or a random part."""
        x = self.rng.standard_normal(len(members))
        if not at_random:
            self._turn_spectral(members, x)
        leaving = members[x > 0]
        if len(leaving) in (0, len(members)) or (at_random and self.is_small and self.rng.random() < 0.5):
            # Grow the new block from one vertex; hubs most often deserve their own.
            return members[[np.argmax(self.degrees[members] * self.rng.random(len(members)))]]
        return leaving

    def _split(self, state: MdlState, members: Ints, block: int, empty: int, at_random: bool) -> float:
        """Move a part of the block's members to an empty block, tidy the cut, and return the rise in score."""
        gain = state.move(self.propose_split(members, at_random), empty)
        for _ in range(_MAX_SWEEPS):
            step = state.exchange(members, block, empty)
            gain += step
            if step <= _SETTLED_EXCHANGE * len(members):
                break
        return gain

    def _turn_spectral(self, members: Ints, x: Floats) -> None:
        """Turn `x`, a random number for each member, into the block's main spectral direction, in place."""
        n_entries = int(self.list_lengths[members].sum())
        lists = (
            np.zeros(len(members) + 1, np.int64),
            np.empty(n_entries, np.uint32),
            np.empty(n_entries, np.float32),
        )
        n_slots = spectral.list_neighbours(self.problem.network, members, self.numbers, *lists)
        spectral.power_iterate(
            *lists, self.degrees[members], x, np.zeros((n_slots + 1, 2), np.float32), _POWER_STEPS
        )

    def split_all(self, state: MdlState, at_random: bool = False) -> MdlState:
        """Split every block in two, whether or not that gains. Near `MAX_BLOCKS`, only the largest are split."""
        n_blocks = state.n_blocks
        state = MdlState(self.problem, state.labels, spare=min(n_blocks, MAX_BLOCKS - n_blocks))
        members = state.members()
        largest = sorted(range(n_blocks), key=lambda block: -len(members[block]))
        splits = [
            (block, empty)
            for block, empty in zip(largest, range(n_blocks, len(members)), strict=False)
            if len(members[block]) > 1
        ]
        if self.is_huge:
            labels = state.labels.copy()
            for block, empty in splits:
                labels[self.propose_split(members[block], at_random)] = empty
            state = MdlState(self.problem, labels)
        else:
            for block, empty in splits:
                self._split(state, members[block], block, empty, at_random)
        self._sweep_until_stable(state, rough=True)
        return state

    def grow(self, state: MdlState) -> MdlState:
        """Double the number of blocks until that gains little, or until it passes the fixed number."""
        score, largest_gain = state.score(), 0.0
        while state.n_blocks < min(self.n, MAX_BLOCKS):
            state, previous = self.split_all(state), score
            score = state.score()
            largest_gain = max(largest_gain, score - previous)
            if self.n_blocks is None:
                gains_little = score - previous <= largest_gain / _SMALL_GAIN_RATIO
                if gains_little and state.n_blocks >= _ALWAYS_TRY_BLOCKS:
                    break
            elif state.n_blocks > self.n_blocks:
                break
        return state

    def _merge_down(self, state: MdlState) -> None:
        """Merge blocks, those that gain or else those that lose least, until well past the best score."""
        peak, misses = state.score(), 0
        fewest = self.n_blocks or self.problem.min_blocks
        while state.n_blocks > fewest and (self.n_blocks or misses < _MAX_MISSES):
            pairs, gains = state.merge_candidates()
            allowed = state.n_blocks - fewest
            forced = forced_merges(state.n_blocks, self.n_blocks)
            state = MdlState(self.problem, merged_labels(state, pairs, gains, allowed, forced))
            score = self._sweep_until_stable(state)
            misses = 0 if score > peak else misses + 1
            peak = max(peak, score)

    def _polish(self) -> None:
        """Sweep the best partition with care. On a small graph, also try splits, and keep those that gain."""
        state = MdlState(self.problem, self.best_labels)
        self._sweep_until_stable(state, final=True)
        while self.is_small and self.n_blocks is None and 2 * state.n_blocks <= MAX_BLOCKS:
            n_blocks, total = state.n_blocks, 0.0
            state = MdlState(self.problem, state.labels, spare=n_blocks)
            for block, members in enumerate(state.members()[:n_blocks]):
                if len(members) < 2:
                    continue
                for at_random in (False, True, True):
                    gain = self._split(state, members, block, n_blocks + block, at_random)
                    if gain > self.problem.costs.tolerance:
                        total += gain
                        break
                    state.move(members, block)
            self._sweep_until_stable(state, final=True)
            if not self._is_progress(total):
                break
