"""One restart of the search by evidence, which alternates between searching and fitting.

`EvidenceSearch` holds the events and the vertex weights fixed, but both depend on the blocks: those that are not yet
found look like overdispersion. So each of its results is fitted in full, and the search goes on from that fit.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition, by_side
from bccm.core.numerics.arrays import Ints
from bccm.detection.restarts import Report
from bccm.detection.search.evidence_search import EvidenceSearch
from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.mdl_search import MdlSearch
from bccm.detection.search.problem import SMALL_DYADS, Problem
from bccm.estimation.events import EDGES, Events, Ties
from bccm.estimation.evidence import Scored, score_partition

# The limit on rounds of searching and fitting; two or three are mostly enough.
_MAX_ROUNDS = 4
# Events that differ by less than this share need no new search.
_SAME_EVENTS = 0.01
# So many merges are fitted in full, if they lose less than so many nats with fixed weights.
_MERGE_TRIES, _NEAR_MISS = 2, 200
# A law is nearly the best if it is behind by less than so many nats.
_CLOSE_LAW = 20
# Without blocks, ranked counts are worth too few events, so the first search takes them this many times. The value
# was chosen on real networks: higher ones predict hidden ties a little better, and agree less with known groups.
_HEAD_START = 1.4


class Found(NamedTuple):
    """A partition with its scores, best first. `score` is the best, or −∞ if it misses a fixed number of blocks."""

    score: float
    labels: Ints
    scores: list[Scored]

    @property
    def events(self) -> Events:
        return self.scores[0].events

    @property
    def edges_if_close(self) -> Events:
        """The edges as events, if their law is nearly the best. A few missed blocks are enough to put it behind."""
        edges = next(each for each in self.scores if each.events.law == EDGES)
        return edges.events if edges.score > self.scores[0].score - _CLOSE_LAW else self.events


def best_found(found: list[Found]) -> Found:
    """The one with the highest score, or the first of equals."""
    return max(found, key=lambda each: each.score)


class EventSearch:
    """What all restarts share. The graph has no loops and no isolated vertices; the rest is as in `detect`."""

    def __init__(
        self, graph: Multigraph, family: str, blocks: str, n_blocks: int | None, initial: Ints | None
    ) -> None:
        self.graph, self.family, self.blocks = graph, family, blocks
        self.n_blocks, self.initial = n_blocks, initial
        no_blocks = by_side(np.zeros(graph.n_vertices, np.int64), graph.sides)
        # The result must be no worse than these.
        self.baselines = [self._fit(labels) for labels in (no_blocks, initial) if labels is not None]

    def restart(self, rng: np.random.Generator, report: Report) -> Found:
        """The best of the baselines and of what one restart finds."""
        searched = self.baselines[0].events
        search = self._search(searched, rng, report, _HEAD_START if searched.is_ranked else 1.0)
        found = [self._fit(search.start(self.initial))]
        if searched.is_ranked and (search.is_small or found[0].events.is_ranked):
            # Small blocks that show only in heavy counts are lost in the events of no blocks. Edges still have them.
            edges = next(each.events for each in self.baselines[0].scores if each.events.law == EDGES)
            found.append(self._fit(self._search(edges, rng, report).start(None, is_brief=True)))
        current = best_found([*found, *self.baselines[1:]])
        for n_round in range(_MAX_ROUNDS):
            searched = current.events if n_round else current.edges_if_close
            search = self._search(searched, rng, report)
            search.resume(current.labels)
            if n_round == 0:
                search.try_communities_within()
            if np.array_equal(labels := search.improve(), current.labels):
                break
            new = self._fit(labels, current)
            if new.score <= current.score:
                break
            current = new
            if np.abs(new.events.counts - searched.counts).sum() < _SAME_EVENTS * searched.counts.sum():
                break
        return self._merge_by_fits(best_found([*self.baselines, current]))

    def _merge_by_fits(self, current: Found) -> Found:
        """Try the merges that lose least with fixed vertex weights, and keep those that gain in a full fit.

        Fixed weights favour the blocks for which they were fitted, above all a few hubs.
        """
        while self.n_blocks is None and current.score > self.baselines[0].score:
            state = EvidenceState(self.problem(current.events), current.labels)
            pairs, gains = state.merge_candidates()
            merged = (
                np.where(state.labels == r, s, state.labels)
                for r, s in pairs[gains > -_NEAR_MISS][:_MERGE_TRIES]
            )
            fits = (self._fit(labels, current) for labels in merged)
            better = next((each for each in fits if each.score > current.score), None)
            if better is None:
                break
            current = better
        return current

    def problem(self, events: Events) -> Problem:
        """The graph with these events and their vertex weights."""
        return Problem(self.graph, self.blocks, "mdl", events.counts, events.urn)

    def _fit(self, labels: Ints, near: Found | None = None) -> Found:
        """Score the labels."""
        laws = Ties.of(self.graph).laws(self.family)
        if near is not None and not near.events.is_ranked and len(self.graph.edges()[0]) > SMALL_DYADS:
            laws = [EDGES]
        partition = Partition.from_labels(labels, len(labels))
        scores = score_partition(self.graph, Classes(partition, self.blocks), laws)
        is_allowed = self.n_blocks in (None, partition.n_blocks)
        return Found(scores[0].score if is_allowed else -np.inf, labels, scores)

    def _search(
        self, events: Events, rng: np.random.Generator, report: Report, factor: float = 1.0
    ) -> EvidenceSearch:
        """A search on these events, taken `factor` times."""
        urn = replace(
            events.urn, out_stubs=events.urn.out_stubs * factor, in_stubs=events.urn.in_stubs * factor
        )
        problem = self.problem(events._replace(counts=events.counts * factor, urn=urn))
        # Splits are only proposed, by a score that takes degrees for weights and gaps for zeros.
        proposing = problem.with_degrees_for_weights()
        return EvidenceSearch(problem, MdlSearch(proposing, self.n_blocks, rng, report), report)
