"""One run of the search by evidence, on fixed counts: a start, then merges, splits and single moves while they gain."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bccm.detection.search.communities import find_communities
from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.mdl_search import MAX_BLOCKS, MdlSearch
from bccm.detection.search.state import Problem, State, merged_labels, numbered_from_zero
from bccm.numerics.arrays import Ints

# Communities that gain this many nats a vertex are so clear that a large graph needs no second start.
_CLEAR_COMMUNITIES = 0.5
# A start with up to so many blocks is cheap enough to try even if it does not look promising. So is doubling them.
_FEW_BLOCKS = 128
# Sweeps settle within ten or so; this only bounds a crawl.
_MAX_SWEEPS = 30
# Nats a vertex: below the first a sweep is the last, and below the second a round. Small graphs go on to rounding.
_SETTLED, _PROGRESS, _ROUNDING = 1e-3, 2e-3, 1e-3
# A cut that has not shown its worth after so many exchanges is noise.
_MAX_EXCHANGES = 3
# On a large graph, so is one that still loses this many nats a member after the first.
_HOPELESS = 0.2
# How many blocks a vertex tries. Small graphs get a careful sweep after each descent, and tiny ones always.
_CAREFUL_TRIES, _TRIES, _TINY = 6, 2, 50
# Rounds in a row that may gain nothing, on a small graph: one with spectral splits and one with random ones.
_PATIENCE = 2
# Where no merge gains, one block in so many is merged all the same, or one in so many of those above a fixed count.
_FORCED_MERGES, _FORCED_MERGES_TO_COUNT = 20, 4


class EvidenceSearch:
    """`rough` is a search by description length on the same counts, which proposes the splits."""

    def __init__(self, problem: Problem, rough: MdlSearch, report: Callable[[int], None]) -> None:
        self.problem, self.rough, self.report = problem, rough, report
        self.rng, self.n_blocks, self.n, self.is_small = rough.rng, rough.n_blocks, rough.n, rough.is_small
        self.best_labels, self.best_score = problem.plain, -np.inf
        self.enough = _ROUNDING if self.is_small else _PROGRESS * self.n

    def start(self, initial: Ints | None, is_brief: bool = False) -> Ints:
        """Try the given labels, communities, and blocks found from the top down. A brief start leaves out the last."""
        self._note(EvidenceState(self.problem, self.best_labels))
        if initial is not None:
            self.resume(initial)
        labels, gain = find_communities(self.problem, MAX_BLOCKS // self.problem.fewest, self.rng)
        labels = labels * self.problem.fewest + self.problem.plain
        if gain > 0 or labels.max() < _FEW_BLOCKS:
            self.resume(labels)
        is_clear = self.best_score > _CLEAR_COMMUNITIES * self.n and not self.is_small
        if self.best_score == -np.inf or not (is_clear or is_brief):
            self.resume(self.rough.grow(self._for_rough(self.problem.plain)).labels)
        return self.best_labels

    def resume(self, labels: Ints) -> None:
        self._note(state := EvidenceState(self.problem, labels))
        while state.n_blocks < (self.n_blocks or 0):
            state = EvidenceState(self.problem, self.rough.split_all(self._for_rough(state.labels)).labels)
        self._shrink(self._settle(state))

    def improve(self) -> Ints:
        failures = 0
        while failures < (_PATIENCE if self.is_small else 1):
            before, at_random = self.best_score, failures % 2 == 1
            if self.n_blocks is None and self.best_labels.max() >= self.problem.fewest:
                self._split_where_it_gains(at_random)
            # Some splits gain only together, such as those of a pair of blocks into two pairs.
            if self.is_small or (self.best_labels.max() < _FEW_BLOCKS and not self.rough.is_huge):
                self.resume(self.rough.split_all(self._for_rough(self.best_labels), at_random).labels)
            failures = 0 if self.best_score > before + self.enough else failures + 1
        return self.best_labels

    def _for_rough(self, labels: Ints) -> State:
        return State(self.rough.problem, labels)

    def _note(self, state: EvidenceState) -> None:
        if self.n_blocks in (None, state.n_blocks) and state.value > self.best_score:
            self.best_labels, self.best_score = numbered_from_zero(state.labels), state.value
        self.report(state.n_blocks)

    def _settle(self, state: EvidenceState, is_careful: bool = False) -> EvidenceState:
        """Sweep over all vertices, and then over those whose neighbours have moved."""
        is_careful = is_careful or self.n <= _TINY
        # Large graphs go in order, which is kinder to the cache.
        vertices = self.rng.permutation(self.n) if self.is_small else np.arange(self.n)
        enough = _ROUNDING if is_careful else _SETTLED * self.n
        for _ in range(_MAX_SWEEPS if state.n_blocks > self.problem.fewest else 0):
            before, due = state.value, vertices if is_careful else vertices[state.is_stirred[vertices]]
            if (
                state.sweep(due, _CAREFUL_TRIES if is_careful else _TRIES, is_careful, self.n_blocks is None)
                == 0
            ):
                break
            if state.score() <= before + enough:
                break
        self._note(state)
        return state

    def _shrink(self, state: EvidenceState) -> None:
        """Merge the blocks that gain by it. On few blocks, or above a fixed count, also those that lose least."""
        peak, misses = state, 0
        while state.n_blocks > (self.n_blocks or self.problem.fewest) and (
            self.n_blocks or misses < (2 if self.is_small else 1)
        ):
            pairs, gains = state.merge_candidates()
            if gains[0] <= 0 and self.n_blocks is None and state.n_blocks > _FEW_BLOCKS:
                break
            allowed = state.n_blocks - (self.n_blocks or self.problem.fewest)
            forced = 1 + (
                allowed // _FORCED_MERGES_TO_COUNT if self.n_blocks else state.n_blocks // _FORCED_MERGES
            )
            merged = merged_labels(
                state, pairs, gains, allowed, forced if self.n_blocks or gains[0] <= 0 else 0
            )
            state = self._settle(EvidenceState(self.problem, merged, like=state))
            peak, misses = (state, 0) if state.value > peak.value or self.n_blocks else (peak, misses + 1)
        if self.is_small:
            self._settle(peak, is_careful=True)

    def _split_where_it_gains(self, at_random: bool) -> None:
        """Cut each block in turn into one spare, so that the sums between blocks do not grow fourfold."""
        state = EvidenceState(self.problem, self.best_labels, spare=1)
        labels, spare, n_blocks = state.labels.copy(), state.n_blocks, state.n_blocks
        for block, members in enumerate(state.members()[:spare]):
            if len(members) < 2 or n_blocks == MAX_BLOCKS:
                continue
            state.relabel(self.rough.leaving(members, at_random), spare)
            for _ in range(_MAX_EXCHANGES):
                if state.exchange(members, block, spare, self.n <= _TINY) <= _SETTLED * len(members):
                    break
                if not self.is_small and state.merge_gains(np.array([[block, spare]]))[0] > _HOPELESS * len(
                    members
                ):
                    break
            leaving = members[state.labels[members] == spare]
            if state.merge_gains(np.array([[block, spare]]))[0] < -_ROUNDING:
                labels[leaving], n_blocks = n_blocks, n_blocks + 1
            state.relabel(leaving, block)
            self.report(n_blocks)
        if n_blocks > spare:
            self._shrink(self._settle(EvidenceState(self.problem, labels, like=state)))
