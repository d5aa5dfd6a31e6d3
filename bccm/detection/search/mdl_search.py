"""One run of the search by description length, AIC or BIC: split past the optimum, merge back, and polish."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bccm.detection.search import kernel
from bccm.detection.search.state import Problem, State, merged_labels
from bccm.numerics.arrays import Floats, Ints

# The sums between blocks are dense: half a GiB at this number, for each restart that runs.
MAX_BLOCKS = 8192
# The first splits often cost more than they gain, even where finer blocks pay well.
_ALWAYS_TRY_BLOCKS = 16
# A rough cut is enough, since single moves tidy it.
_POWER_STEPS = 12
# Sweeps settle within ten or so; this only bounds a crawl.
_MAX_SWEEPS = 30
# Graphs with at most this many occupied dyads are quick enough for a more patient search.
SMALL_DYADS = 12_000
# Past this many, splits are tidied only briefly: further work mostly fits noise that the merges undo.
_HUGE_DYADS = 10**6
_HUGE_ROUGH_SWEEPS = 3
# Rounds in a row that may gain nothing: on a small graph two with spectral splits and two with random ones.
_PATIENCE_SMALL, _PATIENCE = 4, 1
# The gain that is worth another round: above rounding on a small graph, else nats a vertex.
_PROGRESS_SMALL, _PROGRESS = 1e-3, 2e-3
# Nats a vertex below which sweeping stops. The sooner a partition will be changed again, the less care it gets.
_SETTLED_EXCHANGE, _SETTLED_ROUGH, _SETTLED, _SETTLED_FINAL = 2e-2, 1e-2, 3e-3, 1e-4
# The screen's first choice is mostly right, so further blocks are scored only where time allows or at the end.
_CAREFUL_TRIES = 3
# Doubling stops when it gains less than this share of its best step: it is then cutting true blocks.
_SPENT_SHARE = 10
# Where no merge gains, one block in so many is merged all the same, or one in so many of those above a fixed count.
_FORCED_MERGES, _FORCED_MERGES_TO_COUNT = 20, 4
# One forced round often loses before the sweeps catch up; two in a row mean that the best score lies behind.
_MAX_MISSES = 2

# Takes the present number of blocks, and may raise to stop the search.
Report = Callable[[int], None]


class MdlSearch:
    def __init__(
        self, problem: Problem, n_blocks: int | None, rng: np.random.Generator, report: Report
    ) -> None:
        self.problem, self.n_blocks, self.rng, self.report = problem, n_blocks, rng, report
        self.n = problem.graph.n_vertices
        self.is_small = len(problem.graph.edges()[0]) <= SMALL_DYADS
        self.is_huge = len(problem.graph.edges()[0]) > _HUGE_DYADS
        self.numbers = np.zeros(self.n * problem.network.channels, np.int32)
        self.degrees = problem.network.profiles[:, kernel.OUT] + problem.network.profiles[:, kernel.IN]
        self.list_lengths = np.diff(problem.network.starts[:: problem.network.channels])
        # While blocks are still rough, the cost of the labels would drain all into the largest.
        self.free_costs = problem.costs._replace(per_class=0.0, labels=0.0)
        self.best_labels, self.best_score = problem.plain, -np.inf

    def run(self, initial: Ints | None) -> Ints:
        start = State(self.problem, self.best_labels if initial is None else initial)
        self._note(start)
        if initial is not None:
            self._settle(start)
        self._shrink(self.grow(start))
        failures = 0
        while failures < (_PATIENCE_SMALL if self.is_small else _PATIENCE):
            before = self.best_score
            self._polish()
            self._shrink(self.split_all(State(self.problem, self.best_labels), at_random=failures % 2 == 1))
            failures = 0 if self._is_progress(self.best_score - before) else failures + 1
        self._polish()
        return self.best_labels

    def _is_progress(self, gain: float) -> bool:
        return gain > (_PROGRESS_SMALL if self.is_small else _PROGRESS * self.n)

    def _note(self, state: State) -> float:
        score = state.score()
        if self.n_blocks in (None, state.n_blocks) and score > self.best_score:
            self.best_labels, self.best_score = state.labels.copy(), score
        self.report(state.n_blocks)
        return score

    def _settle(self, state: State, rough: bool = False, final: bool = False) -> float:
        """Sweep over the vertices until little is gained, and return the score."""
        costs = self.free_costs if rough else self.problem.costs
        may_empty = not rough and self.n_blocks is None
        # Large graphs go in order, which is kinder to the cache.
        vertices = self.rng.permutation(self.n) if self.is_small else np.arange(self.n)
        settled = _SETTLED_FINAL if final else _SETTLED_ROUGH if rough else _SETTLED
        enough = 0.0 if final and self.is_small else self.n * settled
        for _ in range(_HUGE_ROUGH_SWEEPS if rough and self.is_huge else _MAX_SWEEPS):
            if (
                state.sweep(vertices, costs, _CAREFUL_TRIES if self.is_small or final else 1, may_empty)
                <= enough
            ):
                break
        return self._note(state)

    def leaving(self, members: Ints, at_random: bool) -> Ints:
        """A part of a block to split off."""
        x = self.rng.standard_normal(len(members))
        if not at_random:
            self._align(members, x)
        leaving = members[x > 0]
        if len(leaving) in (0, len(members)) or (at_random and self.is_small and self.rng.random() < 0.5):
            # Grow the new block from one vertex; hubs most often deserve their own.
            return members[[np.argmax(self.degrees[members] * self.rng.random(len(members)))]]
        return leaving

    def _split(self, state: State, members: Ints, block: int, empty: int, at_random: bool) -> float:
        """Move a part of the block's members to an empty block, tidy the cut, and return the rise in score."""
        gain = state.move(self.leaving(members, at_random), empty)
        for _ in range(_MAX_SWEEPS):
            step = state.exchange(members, block, empty)
            gain += step
            if step <= _SETTLED_EXCHANGE * len(members):
                break
        return gain

    def _align(self, members: Ints, x: Floats) -> None:
        """Turn noise on the members into their main spectral direction."""
        room = int(self.list_lengths[members].sum())
        lists = np.zeros(len(members) + 1, np.int64), np.empty(room, np.uint32), np.empty(room, np.float32)
        n_slots = kernel.list_neighbours(self.problem.network, members, self.numbers, *lists)
        kernel.power_iterate(
            *lists, self.degrees[members], x, np.zeros((n_slots + 1, 2), np.float32), _POWER_STEPS
        )

    def split_all(self, state: State, at_random: bool = False) -> State:
        n_blocks = state.n_blocks
        state = State(self.problem, state.labels, spare=min(n_blocks, MAX_BLOCKS - n_blocks))
        members = state.members()
        largest = sorted(range(n_blocks), key=lambda block: -len(members[block]))
        splits = [
            (b, empty)
            for b, empty in zip(largest, range(n_blocks, len(members)), strict=False)
            if len(members[b]) > 1
        ]
        if self.is_huge:
            labels = state.labels.copy()
            for block, empty in splits:
                labels[self.leaving(members[block], at_random)] = empty
            state = State(self.problem, labels)
        else:
            for block, empty in splits:
                self._split(state, members[block], block, empty, at_random)
        self._settle(state, rough=True)
        return state

    def grow(self, state: State) -> State:
        """Double the blocks until that gains little."""
        score, largest_gain = state.score(), 0.0
        while state.n_blocks < min(self.n, MAX_BLOCKS):
            state, previous = self.split_all(state), score
            score = state.score()
            largest_gain = max(largest_gain, score - previous)
            is_spent = (
                state.n_blocks >= _ALWAYS_TRY_BLOCKS and score - previous <= largest_gain / _SPENT_SHARE
            )
            if is_spent if self.n_blocks is None else state.n_blocks > self.n_blocks:
                break
        return state

    def _shrink(self, state: State) -> None:
        """Merge blocks, those that gain or else those that lose least, until well past the best score."""
        peak, misses = state.score(), 0
        while state.n_blocks > (self.n_blocks or self.problem.fewest) and (
            self.n_blocks or misses < _MAX_MISSES
        ):
            pairs, gains = state.merge_candidates()
            allowed = state.n_blocks - (self.n_blocks or self.problem.fewest)
            forced = (
                1 + state.n_blocks // _FORCED_MERGES
                if self.n_blocks is None
                else 1 + allowed // _FORCED_MERGES_TO_COUNT
            )
            state = State(self.problem, merged_labels(state, pairs, gains, allowed, forced))
            score = self._settle(state)
            peak, misses = max(peak, score), 0 if score > peak else misses + 1

    def _polish(self) -> None:
        """From the best partition, keep only the splits that gain."""
        state = State(self.problem, self.best_labels)
        self._settle(state, final=True)
        attempts = (False, True, True) if self.is_small else ()
        while self.n_blocks is None and attempts and 2 * state.n_blocks <= MAX_BLOCKS:
            n_blocks, total = state.n_blocks, 0.0
            state = State(self.problem, state.labels, spare=n_blocks)
            for block, members in enumerate(state.members()[:n_blocks]):
                for at_random in attempts if len(members) > 1 else ():
                    gain = self._split(state, members, block, n_blocks + block, at_random)
                    if gain > self.problem.costs.tolerance:
                        total += gain
                        break
                    state.move(members, block)
            self._settle(state, final=True)
            if not self._is_progress(total):
                break
