"""The search by evidence under both families of urn: which counts each search sees, and which result wins.

`EvidenceSearch` works on fixed counts. Under Wallenius' urn those are the graph's. Under Pólya's urn they are the
effective counts, which depend on the fit and so on the blocks. Searching and fitting therefore alternate.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple, Protocol

import numpy as np

from bccm.detection.search.evidence_search import EvidenceSearch
from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.mdl_search import MdlSearch, Report
from bccm.detection.search.problem import SMALL_DYADS, Problem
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

# Blocks that are not yet found look like overdispersion, so Pólya's urn is fitted again as they appear. This is the
# limit on such rounds; three are mostly enough.
_MAX_ROUNDS = 5
# The limit on searches with boosted counts; see `_search_polya`.
_MAX_BOOSTS = 3
# In a sparse graph the boost is smaller than this, and a second boosted search finds nothing new.
_MIN_BOOST = 1.15
# On so few occupied dyads, small blocks are hard to tell from overdispersion, and a thorough search costs little.
_FEW_DYADS = 2000
# A block of up to 10 vertices may be no more than a few hubs. The best 3 merges of such blocks are fitted in full.
_MAX_HUBS, _HUB_TRIES = 10, 3
# Counts that differ by less than the first share need no new search, and by less than the second no new splits.
_SAME_COUNTS, _NEW_COUNTS = 0.01, 0.2


class RunRestarts(Protocol):
    """Runs a search `count` times, each with its own random generator. None means as often as the user asked."""

    def __call__(
        self, search: Callable[[np.random.Generator, Report], Any], count: int | None
    ) -> list[Any]: ...


class SearchResult(NamedTuple):
    """A partition, its full fit under one family, and the evidence of that fit."""

    evidence: float
    labels: Ints
    estimate: Estimate

    @property
    def family(self) -> str:
        return self.estimate.fit_options.family


@dataclass(frozen=True)
class FamilySearch:
    """The whole search by evidence, on a graph without isolated vertices. The other fields are as in `detect`."""

    graph: Multigraph
    blocks: str
    n_blocks: int | None
    initial: Ints | None
    run_restarts: RunRestarts

    def run(self, family: str | None) -> SearchResult:
        """The best partition under this family, or under either if it is None."""
        return self._without_false_hubs(self._search_families(family))

    def _search_families(self, family: str | None) -> SearchResult:
        families = [family] if family else list(FAMILIES)
        counts = self.graph.edges()[2].astype(float)
        no_blocks = by_side(np.zeros(self.graph.n_vertices, np.int64), self.graph.sides)
        starts = [no_blocks] if self.initial is None else [no_blocks, self.initial]
        # The result must be no worse than these.
        baselines = {each: [self._fit(labels, each) for labels in starts] for each in families}

        if family == "wallenius" or self._has_counts(baselines["polya"][0], counts):
            # There is only one set of counts, so one search serves all families.
            found = self._search(counts, families[0], None, restarts=None)
            refitted = [self._fit(found.labels, each) for each in families[1:]]
            return _best([*chain(*baselines.values()), found, *refitted])

        by_polya = _best([*baselines["polya"], self._search_polya(baselines["polya"][0])])
        if family == "polya":
            return by_polya
        by_wallenius = self._search_wallenius(counts, by_polya, baselines["wallenius"])
        if not np.array_equal(by_wallenius.labels, by_polya.labels):
            # The blocks found under Wallenius' urn may suit Pólya's better than those found under it.
            refit = self._fit(by_wallenius.labels, "polya")
            if refit.evidence > by_polya.evidence:
                by_polya = self._alternate(refit, counts)
        return _best([by_wallenius, by_polya])

    def _search_wallenius(
        self, counts: Floats, by_polya: SearchResult, baselines: list[SearchResult]
    ) -> SearchResult:
        """The best result under Wallenius' urn. It gets the less effort, the less chance it has against `by_polya`."""
        dispersion = polya.dispersion(by_polya.estimate.parameters.concentration, self.graph.n_edges)
        if dispersion > CLEAR_DISPERSION:
            # Wallenius' urn spends ever more blocks on overdispersion and still loses. Go on only if it starts well.
            found = self._search(counts, "wallenius", None, is_thorough=len(counts) <= _FEW_DYADS)
            if found.evidence > by_polya.evidence:
                found = self._search(counts, "wallenius", found.labels)
            return _best([found, *baselines])
        others = list(baselines)
        if len(counts) <= SMALL_DYADS:
            others.append(self._search(counts, "wallenius", None, restarts=None))
        if self._has_counts(by_polya, counts):
            found = self._fit(by_polya.labels, "wallenius")
        else:
            found = self._search(counts, "wallenius", by_polya.labels, is_thorough=False)
        return _best([found, *others])

    def _search_polya(self, best: SearchResult) -> SearchResult:
        """The best result under Pólya's urn, starting from the effective counts of `best`.

        While the effective counts are held fixed, they understate what new blocks would gain, by the ratio of those
        counts to the information in them. So they are first multiplied by that ratio, the *boost*. Searches on the
        true effective counts then take back the blocks that do not hold.
        """
        for attempt in range(_MAX_BOOSTS):
            _, counts, information = Polya(best.estimate.parameters).effective(self.graph)
            boost = float(counts.sum() / information.sum())
            if attempt == 0:
                found = self._search(counts * boost, "polya", None, restarts=None)
            elif boost < _MIN_BOOST:
                break
            else:
                found = self._search(counts * boost, "polya", best.labels)
            found = self._alternate(found, counts * boost)
            if found.evidence <= best.evidence:
                break
            best = found
        return best

    def _alternate(self, current: SearchResult, searched: Floats) -> SearchResult:
        """Search on the effective counts and fit Pólya's urn, in turn. `searched` are the counts behind `current`."""
        for _ in range(_MAX_ROUNDS):
            counts = self._effective_counts(current)
            change = _relative_difference(counts, searched)
            if change < _SAME_COUNTS:
                break
            found = self._search(counts, "polya", current.labels, is_thorough=change > _NEW_COUNTS)
            if found.evidence <= current.evidence:
                break
            current, searched = found, counts
        return current

    def _has_counts(self, found: SearchResult, counts: Floats) -> bool:
        """Whether the effective counts of a result are so close to `counts` that a search would not differ."""
        return _relative_difference(self._effective_counts(found), counts) < _SAME_COUNTS

    def _fit(self, labels: Ints, family: str) -> SearchResult:
        """Fit the labels in full. If they miss a fixed number of blocks, their evidence is −∞, so they never win."""
        fitted = estimate(
            self.graph, Partition.from_labels(labels, len(labels)), FitOptions(self.blocks, family=family)
        )
        is_allowed = self.n_blocks in (None, fitted.parameters.block_urn.partition.n_blocks)
        return SearchResult(round(evidence_of_counts(fitted), 6) if is_allowed else -np.inf, labels, fitted)

    def _effective_counts(self, found: SearchResult) -> Floats:
        return family_of(found.estimate.parameters).effective(self.graph).counts

    def _search(
        self,
        counts: Floats,
        family: str,
        start: Ints | None,
        is_thorough: bool = True,
        restarts: int | None = 1,
    ) -> SearchResult:
        """Run `EvidenceSearch` on these counts, fit each restart's labels under `family`, and return the best.

        It goes on from the labels `start`, or else tries the usual starts. Only a thorough search tries splits.
        """
        undiscounted = Problem(self.graph, self.blocks, "mdl", counts)
        problem = undiscounted.scaled(1 / reply_factor(self.graph))
        if self.graph.observed is not None:
            # Splits are only proposed, by a score that takes gaps for zeros. The evidence then judges them.
            undiscounted = Problem(self.graph.with_observed(None), self.blocks, "mdl", counts)

        def search(rng: np.random.Generator, report: Report) -> SearchResult:
            restart = EvidenceSearch(problem, MdlSearch(undiscounted, self.n_blocks, rng, report), report)
            if start is None:
                restart.start(self.initial, is_brief=not is_thorough)
            else:
                restart.resume(start)
            return self._fit(restart.improve() if is_thorough else restart.best_labels, family)

        return _best(self.run_restarts(search, restarts))

    def _without_false_hubs(self, found: SearchResult) -> SearchResult:
        """Merge small blocks into others wherever a full fit has more evidence for that.

        The search takes the degrees for vertex weights. Without loops they understate the weights of hubs, which then
        look like a block of their own. A full fit has no such bias.
        """
        has_bias = not (self.graph.self_loops or self.graph.two_mode)
        while has_bias and self.n_blocks is None and found.labels.min() < found.labels.max():
            if np.unique(found.labels, return_counts=True)[1].min() > _MAX_HUBS:
                break
            counts = self._effective_counts(found) / reply_factor(self.graph)
            state = EvidenceState(Problem(self.graph, self.blocks, "mdl", counts), found.labels)
            pairs, _ = state.merge_candidates()
            pairs = pairs[np.bincount(state.labels)[pairs].min(axis=1) <= _MAX_HUBS][:_HUB_TRIES]
            merged = (np.where(state.labels == first, second, state.labels) for first, second in pairs)
            fits = (self._fit(labels, found.family) for labels in merged)
            if (better := next((each for each in fits if each.evidence > found.evidence), None)) is None:
                break
            found = better
        return found


def _relative_difference(counts: Floats, others: Floats) -> float:
    return float(np.abs(counts - others).sum() / others.sum())


def _best(found: list[SearchResult]) -> SearchResult:
    return max(found, key=lambda each: each.evidence)
