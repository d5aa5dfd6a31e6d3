"""The search by evidence under both families: which counts each ascent sees, and which result is returned."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bccm.detection.search.evidence_search import EvidenceSearch
from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.mdl_search import SMALL_DYADS, MdlSearch, Report
from bccm.detection.search.state import Problem
from bccm.estimation.estimators import Estimate, estimate
from bccm.estimation.evidence import evidence_of_counts, reply_factor
from bccm.estimation.overdispersion import CLEAR_DISPERSION
from bccm.graph import Multigraph
from bccm.graph.partition import Partition, by_side
from bccm.model.families import family_of
from bccm.model.polya.family import Polya
from bccm.numerics import polya
from bccm.numerics.arrays import Floats, Ints
from bccm.options import FAMILIES, FitOptions

# Blocks that are not yet found look like bursts, so Pólya's urn is fitted again as they appear. Three rounds mostly do.
_MAX_ROUNDS, _MAX_LEAPS = 5, 3
# In a sparse graph the boost is smaller than this, and a second leap finds nothing new.
_MIN_BOOST = 1.15
# On so few occupied dyads, small blocks and bursts are hard to tell apart, and a full search costs little.
_FEW_DYADS = 2000
# Blocks of up to so many vertices may be hubs, and the best few merges of such blocks are fitted in full.
_MAX_HUBS, _HUB_TRIES = 10, 3
# Counts that differ by less than this share give the same search, and by less than the next the same splits.
_SAME_COUNTS, _NEW_COUNTS = 0.01, 0.2


class SearchResult(NamedTuple):
    evidence: float
    labels: Ints
    estimate: Estimate


@dataclass(frozen=True)
class FamilySearch:
    """The graph has no isolated vertices. `each_restart` runs a function of a generator and a report several times."""

    graph: Multigraph
    blocks: str
    n_blocks: int | None
    initial: Ints | None
    each_restart: Callable[[Callable[[np.random.Generator, Report], Any], int | None], list[Any]]

    def _fit(self, labels: Ints, family: str) -> SearchResult:
        fitted = estimate(
            self.graph, Partition.from_labels(labels, len(labels)), FitOptions(self.blocks, family=family)
        )
        is_allowed = self.n_blocks in (None, fitted.parameters.block_urn.partition.n_blocks)
        return SearchResult(round(evidence_of_counts(fitted), 6) if is_allowed else -np.inf, labels, fitted)

    def _counts(self, found: SearchResult) -> Floats:
        return family_of(found.estimate.parameters).effective(self.graph).fresh

    def _search(
        self,
        counts: Floats,
        family: str,
        start: Ints | None,
        is_thorough: bool = True,
        restarts: int | None = 1,
    ) -> SearchResult:
        """Go on from `start`, or begin afresh. Only a thorough search tries splits."""
        whole = Problem(self.graph, self.blocks, "mdl", counts)
        problem = whole.scaled(1 / reply_factor(self.graph))

        def search(rng: np.random.Generator, report: Report) -> SearchResult:
            ascent = EvidenceSearch(problem, MdlSearch(whole, self.n_blocks, rng, report), report)
            if start is None:
                ascent.start(self.initial, is_brief=not is_thorough)
            else:
                ascent.resume(start)
            return self._fit(ascent.improve() if is_thorough else ascent.best_labels, family)

        return _best(self.each_restart(search, restarts))

    def _rounds(self, current: SearchResult, searched: Floats) -> SearchResult:
        """Search on the effective counts and fit the urn, in turn. `searched` are the counts that gave `current`."""
        for _ in range(_MAX_ROUNDS):
            if (change := _difference(counts := self._counts(current), searched)) < _SAME_COUNTS:
                break
            found, searched = self._search(counts, "polya", current.labels, change > _NEW_COUNTS), counts
            if found.evidence <= current.evidence:
                break
            current = found
        return current

    def _under_polya(self, best: SearchResult) -> SearchResult:
        """Fixed effective counts understate what new blocks gain, by their ratio to the information in them.

        So a leap scales them up by that ratio, and plain rounds then take back what does not hold.
        """
        for leap in range(_MAX_LEAPS):
            _, counts, information = Polya(best.estimate.parameters).effective(self.graph)
            boost = float(counts.sum() / information.sum())
            if leap and boost < _MIN_BOOST:
                break
            found = self._search(
                counts * boost, "polya", best.labels if leap else None, restarts=1 if leap else None
            )
            found = self._rounds(found, counts * boost)
            if found.evidence <= best.evidence:
                break
            best = found
        return best

    def run(self, family: str | None) -> SearchResult:
        return self._without_false_hubs(self._of_both(family))

    def _without_false_hubs(self, found: SearchResult) -> SearchResult:
        """Without loops, the degrees that the ascent takes for weights make hubs look like blocks of their own."""
        has_bias = not (self.graph.self_loops or self.graph.two_mode)
        while has_bias and self.n_blocks is None and found.labels.min() < found.labels.max():
            if np.unique(found.labels, return_counts=True)[1].min() > _MAX_HUBS:
                break
            counts = self._counts(found) / reply_factor(self.graph)
            state = EvidenceState(Problem(self.graph, self.blocks, "mdl", counts), found.labels)
            pairs, _ = state.merge_candidates()
            pairs = pairs[np.bincount(state.labels)[pairs].min(axis=1) <= _MAX_HUBS][:_HUB_TRIES]
            merged = (np.where(state.labels == first, second, state.labels) for first, second in pairs)
            fits = (self._fit(labels, found.estimate.fit_options.family) for labels in merged)
            if (better := next((each for each in fits if each.evidence > found.evidence), None)) is None:
                break
            found = better
        return found

    def _of_both(self, family: str | None) -> SearchResult:
        families, m = [family] if family else list(FAMILIES), self.graph.n_edges
        count = self.graph.edges()[2].astype(float)
        plain = by_side(np.zeros(self.graph.n_vertices, np.int64), self.graph.sides)
        starts = [plain] if self.initial is None else [plain, self.initial]
        found = [self._fit(labels, each) for each in families for labels in starts]
        bursty = found[-len(starts)]
        if "polya" not in families or _difference(self._counts(bursty), count) < _SAME_COUNTS:
            other = self._search(count, families[0], None, restarts=None)
            return _best([*found, other, *(self._fit(other.labels, each) for each in families[1:])])
        leader = _best([*found[-len(starts) :], self._under_polya(bursty)])
        if family == "polya":
            return leader

        has_bursts = polya.dispersion(leader.estimate.parameters.concentration, m) > CLEAR_DISPERSION
        if len(count) <= SMALL_DYADS and not has_bursts:
            found.append(self._search(count, "wallenius", None, restarts=None))
        if has_bursts:
            # Wallenius' urn spends ever more blocks on bursts and still loses, so it goes on only if it starts well.
            other = self._search(count, "wallenius", None, is_thorough=len(count) <= _FEW_DYADS)
            if other.evidence > leader.evidence:
                other = self._search(count, "wallenius", other.labels)
        elif _difference(self._counts(leader), count) < _SAME_COUNTS:
            other = self._fit(leader.labels, "wallenius")
        else:
            other = self._search(count, "wallenius", leader.labels, is_thorough=False)
        other = _best([other, *(each for each in found if each.estimate.fit_options.family == "wallenius")])
        if (
            not np.array_equal(other.labels, leader.labels)
            and (crossed := self._fit(other.labels, "polya")).evidence > leader.evidence
        ):
            leader = self._rounds(crossed, count)
        return _best([other, leader])


def _difference(counts: Floats, others: Floats) -> float:
    return float(np.abs(counts - others).sum() / others.sum())


def _best(found: list[SearchResult]) -> SearchResult:
    return max(found, key=lambda each: each.evidence)
