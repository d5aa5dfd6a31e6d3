"""One restart of the search by evidence, on fixed counts.

`start` tries a few starting partitions, and `improve` then splits the best one and merges it back while that gains.
After each split or merge, *sweeps* visit the vertices and move each to a better block.
"""

from __future__ import annotations

import numpy as np

from bccm.core.numerics.arrays import Ints
from bccm.detection.restarts import Report
from bccm.detection.search.block_sums import merged_labels, numbered_from_zero
from bccm.detection.search.communities import communities_within, find_communities
from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.mdl_search import MdlSearch, forced_merges
from bccm.detection.search.mdl_state import MdlState
from bccm.detection.search.problem import MAX_BLOCKS, Problem

# Communities that gain this many nats for each vertex are so clear that a large graph needs no second start.
_CLEAR_COMMUNITIES = 0.5
# With fewer blocks than this, even steps that do not look promising are cheap enough to try.
_FEW_BLOCKS = 128
# With more blocks than this, the communities inside them take long to merge back, and seldom gain.
_FEW_TO_DIVIDE = 32
# Sweeps settle within ten or so; this limit only ends a long run of tiny gains.
_MAX_SWEEPS = 30
# In nats for each vertex: a sweep that gains less than the first is the last, as is a round below the second.
_SETTLED, _PROGRESS = 1e-3, 2e-3
# On a small graph, a round makes progress if it adds this share to the score. Rounds with fewer blocks than the second
# number cost less, and need to add less in proportion.
_PROGRESS_SMALL, _COSTLY_BLOCKS = 0.01, 32
# A gain below this many nats in all is rounding. Only tiny graphs are swept until they gain no more than that.
_ROUNDING = 1e-3
# A split that does not gain after so many sweeps between its two halves is taken for noise.
_MAX_EXCHANGES = 3
# On a large graph, so is one that still loses this many nats for each member after a sweep.
_HOPELESS = 0.2
# How many blocks a vertex tries in a careful sweep, and in a quick one.
_CAREFUL_TRIES, _TRIES = 6, 2
# Up to this many vertices, all sweeps are careful. Other small graphs get careful ones after each series of merges.
_TINY = 50
# A small graph's search ends after two rounds in a row without progress: one of spectral splits, one of random ones.
_PATIENCE = 2


class EvidenceSearch:
    """One restart. It remembers the best partition that it meets.

    `splitter` is a search by description length on the same graph. It proposes the splits, and also brings the random
    generator and any fixed number of blocks.
    """

    def __init__(self, problem: Problem, splitter: MdlSearch, report: Report) -> None:
        self.problem, self.splitter, self.report = problem, splitter, report
        self.rng, self.n_blocks = splitter.rng, splitter.n_blocks
        self.n, self.is_small = splitter.n, splitter.is_small
        self.best_labels, self.best_score = problem.no_blocks, -np.inf

    def start(self, initial: Ints | None, is_brief: bool = False) -> Ints:
        """Search from three starts, and return the best labels.

        The starts are the `initial` labels, Louvain's communities, and the blocks that repeated splitting gives.
        The last is left out if the start `is_brief`, or if a large graph has clear communities.
        """
        self._keep_if_best(EvidenceState(self.problem, self.best_labels))
        if initial is not None:
            self.resume(initial)
        labels, gain = find_communities(self.problem, MAX_BLOCKS // self.problem.min_blocks, self.rng)
        # In a two-mode graph, each community becomes a block on each side.
        labels = labels * self.problem.min_blocks + self.problem.no_blocks
        if gain > 0 or labels.max() < _FEW_BLOCKS:
            self.resume(labels)
        is_clear = self.best_score > _CLEAR_COMMUNITIES * self.n and not self.is_small
        if self.best_score == -np.inf or not (is_clear or is_brief):
            self.resume(self.splitter.grow(self._mdl_state(self.problem.no_blocks)).labels)
        return self.best_labels

    def resume(self, labels: Ints) -> None:
        """Search from these labels by sweeps and merges. If they have too few blocks, split them first."""
        self._keep_if_best(state := EvidenceState(self.problem, labels))
        while state.n_blocks < (self.n_blocks or 0):
            state = EvidenceState(self.problem, self.splitter.split_all(self._mdl_state(state.labels)).labels)
        self._merge_down(self._sweep_until_stable(state))

    def try_communities_within(self) -> None:
        """Search from the communities inside the best blocks, where that is cheap."""
        if self.best_labels.max() < _FEW_TO_DIVIDE and not self.splitter.is_huge:
            labels = communities_within(self.problem, self.best_labels, self.rng)
            if self.best_labels.max() < labels.max() < _FEW_BLOCKS:
                self.resume(labels)

    def improve(self) -> Ints:
        """Split the best partition and merge it back, for as long as that gains. Return the best labels."""
        failures = 0
        while failures < (_PATIENCE if self.is_small else 1):
            before, at_random = self.best_score, failures % 2 == 1
            if self.n_blocks is None and self.best_labels.max() >= self.problem.min_blocks:
                self._split_where_it_gains(at_random)
            # Some splits gain only together, such as those of a pair of blocks into two pairs.
            if self.is_small or (self.best_labels.max() < _FEW_BLOCKS and not self.splitter.is_huge):
                self.resume(self.splitter.split_all(self._mdl_state(self.best_labels), at_random).labels)
            failures = 0 if self.best_score > before + self._least_progress(before) else failures + 1
        return self.best_labels

    def _least_progress(self, score: float) -> float:
        if not self.is_small:
            return _PROGRESS * self.n
        return _ROUNDING + _PROGRESS_SMALL * abs(score) * min(int(self.best_labels.max()) / _COSTLY_BLOCKS, 1)

    def _mdl_state(self, labels: Ints) -> MdlState:
        return MdlState(self.splitter.problem, labels)

    def _keep_if_best(self, state: EvidenceState) -> None:
        """Remember the state's labels if they are the best so far, and report progress."""
        if self.n_blocks in (None, state.n_blocks) and state.last_score > self.best_score:
            self.best_labels, self.best_score = numbered_from_zero(state.labels), state.last_score
        self.report(state.n_blocks)

    def _sweep_until_stable(self, state: EvidenceState, is_careful: bool = False) -> EvidenceState:
        """Sweep over all vertices, and then over those whose neighbours have moved."""
        is_careful = is_careful or self.n <= _TINY
        # Large graphs go in order, which suits the processor's cache.
        vertices = self.rng.permutation(self.n) if self.is_small else np.arange(self.n)
        enough = _ROUNDING if self.n <= _TINY else _SETTLED * self.n
        n_tries = _CAREFUL_TRIES if is_careful else _TRIES
        for n_sweep in range(_MAX_SWEEPS if state.n_blocks > self.problem.min_blocks else 0):
            before = state.last_score
            visits_all = is_careful and (n_sweep == 0 or self.n <= _TINY)
            to_visit = vertices if visits_all else vertices[state.needs_visit[vertices]]
            if state.sweep(to_visit, n_tries, is_careful, may_empty=self.n_blocks is None) == 0:
                break
            if state.score() <= before + enough:
                break
        self._keep_if_best(state)
        return state

    def _merge_down(self, state: EvidenceState) -> None:
        """Merge the blocks that gain by it. On few blocks, or above a fixed count, also those that lose least."""
        peak, misses = state, 0
        fewest, max_misses = self.n_blocks or self.problem.min_blocks, 2 if self.is_small else 1
        while state.n_blocks > fewest and (self.n_blocks or misses < max_misses):
            pairs, gains = state.merge_candidates()
            if gains[0] <= 0 and self.n_blocks is None and state.n_blocks > _FEW_BLOCKS:
                break
            forced = forced_merges(state.n_blocks, self.n_blocks) if self.n_blocks or gains[0] <= 0 else 0
            merged = merged_labels(state, pairs, gains, state.n_blocks - fewest, forced)
            state = self._sweep_until_stable(EvidenceState(self.problem, merged, like=state))
            if state.last_score > peak.last_score or self.n_blocks:
                peak, misses = state, 0
            else:
                misses += 1
        if self.is_small:
            self._sweep_until_stable(peak, is_careful=True)

    def _split_where_it_gains(self, at_random: bool) -> None:
        """Try to split each block of the best partition, and keep the splits that gain.

        All are tried in one spare block. A spare for each would make the matrix of sums four times as large.
        """
        state = EvidenceState(self.problem, self.best_labels, spare=1)
        labels, spare, n_blocks = state.labels.copy(), state.n_blocks, state.n_blocks
        for block, members in enumerate(state.members()[:spare]):
            if len(members) < 2 or n_blocks == MAX_BLOCKS:
                continue
            state.relabel(self.splitter.propose_split(members, at_random), spare)
            # What a merge of the two halves would gain is what the split loses.
            halves = np.array([[block, spare]])
            for _ in range(_MAX_EXCHANGES):
                if state.exchange(members, block, spare, self.n <= _TINY) <= _SETTLED * len(members):
                    break
                if not self.is_small and state.merge_gains(halves)[0] > _HOPELESS * len(members):
                    break
            leaving = members[state.labels[members] == spare]
            if state.merge_gains(halves)[0] < -_ROUNDING:
                labels[leaving], n_blocks = n_blocks, n_blocks + 1
            state.relabel(leaving, block)
            self.report(n_blocks)
        if n_blocks > spare:
            self._merge_down(self._sweep_until_stable(EvidenceState(self.problem, labels, like=state)))
