"""The independent events behind a graph's counts, in which the evidence for blocks is measured.

Ten messages between two people are not ten pieces of evidence. So the evidence gives each dyad a Poisson number of
*events*, with the mean θ_out θ_in ω, and leaves loops out. A *law* leads from the events to the counts:

- EDGES: each edge is an event. That is the multinomial, the limit of Wallenius' urn.
- RANKS: only the order of the counts matters (`ranked_counts`). That allows for overdispersion and any heavy tail.
- REPLIES: the same for a pair's total over both directions, since a message and its reply are not two pieces of
  evidence either. Each of the pair's events then takes a direction. It is for directed graphs only.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import gammaln, xlogy

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys
from bccm.core.numerics.arrays import Floats, Ints, float_sums
from bccm.core.urn import Urn, one_ball_a_dyad
from bccm.estimation.configuration import degrees_of_counts, one_block, urn_of_counts, weight_of_partners
from bccm.estimation.ranked_counts import RankedCounts, RankedFit
from bccm.model.polya.class_sums import ClassSums

# A fit ends when a round changes its log-likelihood by less than the first number plus the second for each tie.
_SETTLED, _SETTLED_PER_TIE, _MAX_ROUNDS = 0.02, 2e-5, 60
# With more ties than this, rounds are slow, and the limit for each tie grows in proportion.
_MANY_TIES = 10**6
# A vertex's weight is drawn toward its degree, as by so many events. Small blocks could otherwise drive it to infinity.
_SHRINKAGE = 1.0
# The share of uninformative totals from which a fit starts.
_FIRST_UNINFORMATIVE = 0.3
# The least that a tie is worth, in events.
_LEAST_WORTH = 0.25
# If this share of the ties is returned beyond chance, the two directions of a pair are not independent.
_MANY_RETURNED = 0.2
EDGES, RANKS, REPLIES = "edges", "ranks", "replies"
_TIES: WeakKeyDictionary[Multigraph, Ties] = WeakKeyDictionary()


class Events(NamedTuple):
    """One law fitted to a graph's ties, under one partition.

    Attributes
    ----------
    counts
        How many independent events each occupied dyad of `Ties.graph` is worth.
    urn
        The fitted vertex weights, on the scale of those counts.
    keys, by_class
        The classes that have events, and how many each has.
    log_likelihood
        That of the pairs' totals and directions, with ω at its best.
    law
        EDGES, RANKS or REPLIES.
    converged
        False if the fit reached its limit of rounds.
    """

    counts: Floats
    urn: Urn
    keys: Ints
    by_class: Floats
    log_likelihood: float
    law: str
    converged: bool

    @property
    def is_ranked(self) -> bool:
        return self.law != EDGES


class _Totals:
    """What a law ranks: the count of each occupied dyad, or under REPLIES the total of each tied pair.

    `pair` is the position of each occupied dyad's total, `first` one dyad of each total, and `shares` each dyad's share
    of its total.
    """

    def __init__(self, graph: Multigraph, law: str) -> None:
        source, target, self._count = graph.edges()
        self.pair: Ints | slice = slice(None)
        self.first: Ints | slice = slice(None)
        self.values = self._count.astype(float)
        if law == REPLIES:
            keys = dyad_keys(source, target, graph.n_vertices, False)
            _, self.first, self.pair = np.unique(keys, return_index=True, return_inverse=True)
            self.values = float_sums(self.pair, self._count)
        self.shares = self._count / self.values[self.pair]
        # The events without blocks, by whether the degrees are regular.
        self.without_blocks: dict[bool, Floats] = {}

    @cached_property
    def ranks(self) -> RankedCounts:
        return RankedCounts(self.values)

    @cached_property
    def log_splits(self) -> float:
        """The log-probability of how the totals divide into directions, if each pair had just its own odds."""
        return (
            _log_factorials(self.values)
            + float(xlogy(self._count, self.shares).sum())
            - _log_factorials(self._count)
        )


def _excess_of_returned_ties(graph: Multigraph) -> float:
    """The share of the ties that are returned, less the share that the vertices' numbers of ties would give."""
    graph = graph if graph.has_edges.all() else graph.subgraph(graph.has_edges)  # As the search sees it.
    source, target, _ = graph.edges()
    n, ones = graph.n_vertices, np.ones(graph.n_vertices)
    sends, receives = (
        np.bincount(ends, minlength=n) / np.maximum(weight_of_partners(graph, ones, is_outgoing)[0], 1)
        for ends, is_outgoing in ((source, True), (target, False))
    )
    chances = np.minimum(sends[target] * receives[source] * graph.n_dyads / len(source), 1)
    return float(
        np.mean((graph.counts_at(target, source) > 0) - chances * graph.are_observed(target, source))
    )


def _log_factorials(counts: Floats | Ints) -> float:
    return float(gammaln(counts[counts > 1] + 1.0).sum())


class Ties:
    """A graph without its loops: what all partitions and all laws share."""

    @classmethod
    def of(cls, graph: Multigraph) -> Ties:
        """The graph's ties, which are kept for as long as it exists."""
        if graph not in _TIES:
            _TIES[graph] = cls(graph)
        return _TIES[graph]

    def __init__(self, whole: Multigraph) -> None:
        self.graph = whole.without_loops()

    @cached_property
    def totals(self) -> dict[str, _Totals]:
        """By ranking law that applies. None does if every total is 1."""
        laws = [RANKS]
        if self.graph.directed and not self.graph.two_mode and self.graph.n_edges:
            # RANKS would count each returned tie twice, and take that for small blocks.
            laws = [REPLIES] if _excess_of_returned_ties(self.graph) > _MANY_RETURNED else [RANKS, REPLIES]
        by_law = {law: _Totals(self.graph, law) for law in laws}
        return {law: totals for law, totals in by_law.items() if totals.values.max(initial=0) > 1}

    def laws(self, family: str) -> list[str]:
        """The laws that apply under a family of urn. There are none if all edges are loops."""
        if self.graph.n_edges == 0:
            return []
        return [EDGES, *self.totals] if family == "polya" else [EDGES]

    @cached_property
    def log_factorials(self) -> float:
        """Σ log(count!) over the occupied dyads."""
        return _log_factorials(self.graph.edges()[2])

    def fit(self, classes: Classes, law: str, is_regular: bool = False) -> Events:
        """Fit one of the laws. With `is_regular`, all vertices have the same weight."""
        if law == EDGES:
            return fit_events(self, classes, is_regular, self.graph.edges()[2].astype(float))
        # All partitions start from the fit without blocks, so that a partition's result depends on nothing else.
        totals = self.totals[law]
        if is_regular not in totals.without_blocks:
            no_blocks = Classes(one_block(self.graph.n_vertices), "symmetric")
            guess = (1 + np.log(totals.values))[totals.pair] * totals.shares
            totals.without_blocks[is_regular] = _fit_ranks(self, law, no_blocks, is_regular, guess)[1]
        return _fit_ranks(self, law, classes, is_regular, totals.without_blocks[is_regular])[0]

    def has_settled(self, before: float, after: float) -> bool:
        """Whether a round changed the log-likelihood so little that the fit can end."""
        n_ties = len(self.graph.edges()[0])
        return abs(after - before) < _SETTLED + _SETTLED_PER_TIE * n_ties * max(n_ties / _MANY_TIES, 1)


class _Rates:
    """The vertex weights and ω of a Poisson model, for events that may change between rounds."""

    def __init__(self, graph: Multigraph, classes: Classes, is_regular: bool, events: Floats) -> None:
        self.graph, self.is_regular = graph, is_regular
        self.keys = classes.count_edges(graph)[0]
        self.sums = ClassSums(classes, self.keys, False, graph.observed)
        self.class_of_dyad = self.sums.positions(classes.of_dyads(*graph.edges()[:2]))
        self._urn = one_ball_a_dyad(graph) if is_regular else urn_of_counts(graph, events)
        self.weights = [self._urn.out_stubs.astype(float), self._urn.in_stubs.astype(float)]
        self.take(events)

    def take(self, events: Floats) -> None:
        """Go on with these events on the occupied dyads."""
        self.by_class = float_sums(self.class_of_dyad, events, len(self.keys))
        self.degrees = degrees_of_counts(self.graph, events)

    @property
    def omega(self) -> Floats:
        """The best ω for the present weights. Times both ends' weights, it is the mean of a dyad."""
        balls = self.sums.by_class(*map(self.sums.end_weights, self.weights))
        return np.asarray(self.by_class / balls * self._urn.orders_per_dyad)

    @property
    def urn(self) -> Urn:
        return replace(self._urn, out_stubs=self.weights[0], in_stubs=self.weights[1])

    def improve_weights(self) -> None:
        """Give each vertex the weight that explains its events, if the others keep theirs."""
        if self.is_regular:
            return
        weights, omega = self.weights, self.omega
        for end in (0, 1) if self.graph.directed else (0,):
            expected = weights[end] * self.sums.by_vertex(
                omega, self.sums.end_weights(weights[1 - end]), end == 0
            )
            factors = (self.degrees[end] + _SHRINKAGE) / (expected + _SHRINKAGE)
            if self.graph.directed:
                weights[end] = weights[end] * factors
            else:
                # Both ends move at once, and a full step would swing to and fro.
                weights[:] = [weights[0] * factors**0.75] * 2


def fit_events(ties: Ties, classes: Classes, is_regular: bool, counts: Floats) -> Events:
    """Fit known events on the occupied dyads. With the graph's counts, this is the law in which each edge is one."""
    rates, log_likelihood = _Rates(ties.graph, classes, is_regular, counts), -np.inf
    for n_round in range(_MAX_ROUNDS):
        if n_round:
            rates.improve_weights()
        of_ends = sum(xlogy(*each).sum() for each in zip(rates.degrees, rates.weights, strict=True))
        of_classes = (rates.by_class * (np.log(rates.omega) - 1)).sum()
        before = log_likelihood
        log_likelihood = float(of_classes + of_ends / (1 if ties.graph.directed else 2)) - ties.log_factorials
        if converged := ties.has_settled(before, log_likelihood):
            break
    return Events(counts, rates.urn, rates.keys, rates.by_class, log_likelihood, EDGES, converged)


def _fit_ranks(
    ties: Ties, law: str, classes: Classes, is_regular: bool, events: Floats
) -> tuple[Events, Floats]:
    """Fit RANKS or REPLIES, starting from these events. Return the fit, and the events that it expects."""
    graph, (source, target, _), totals = ties.graph, ties.graph.edges(), ties.totals[law]
    rates = _Rates(graph, classes, is_regular, events)
    if law == REPLIES:
        class_of_reverse = rates.sums.positions(classes.of_dyads(target, source))[totals.first].astype(
            np.int32
        )
        if graph.observed is not None:
            class_of_reverse[~graph.observed.includes(target, source)[totals.first]] = len(rates.keys)
    log_likelihood, uninformative = -np.inf, _FIRST_UNINFORMATIVE
    for n_round in range(_MAX_ROUNDS):
        if n_round:
            rates.take(events)
            rates.improve_weights()
        omega, (outs, ins) = rates.omega, rates.weights
        means = omega[rates.class_of_dyad]
        means *= outs[source]
        means *= ins[target]
        of_pairs = means[totals.first]
        if law == REPLIES:
            of_pairs += (outs[target] * ins[source])[totals.first] * np.append(omega, 0)[class_of_reverse]
        ranked = totals.ranks.fit(of_pairs, uninformative)
        events, uninformative = ranked.events[totals.pair] * totals.shares, ranked.uninformative
        # With ω at its best, the means of all dyads add up to the events that it was fitted to.
        before, log_likelihood = log_likelihood, ranked.log_likelihood - float(rates.by_class.sum())
        if law == REPLIES:
            means /= of_pairs[totals.pair]
            log_likelihood += _log_of_directions(totals, ranked.events, events, odds=means)
        if converged := ties.has_settled(before, log_likelihood):
            break
    counts, degrees = _worth(ranked, of_pairs)[totals.pair] * totals.shares, degrees_of_counts(graph, events)
    rates.take(counts)
    if not is_regular:
        changes = (new / (old + (old == 0)) for new, old in zip(rates.degrees, degrees, strict=True))
        rates.weights = [weights * change for weights, change in zip(rates.weights, changes, strict=True)]
    return Events(counts, rates.urn, rates.keys, rates.by_class, log_likelihood, law, converged), events


def _log_of_directions(totals: _Totals, of_pairs: Floats, of_dyads: Floats, odds: Floats) -> float:
    """The log-probability of how each total divides into directions, if its events take them with these odds.

    It is binomial if each edge is an event. Fewer events spread their probability over more ways to divide.
    """
    repeated = totals.ranks.repeated
    terms = odds / totals.shares
    misfit = np.multiply(np.log(terms, out=terms), of_dyads, out=terms).sum()
    return totals.log_splits + float(misfit + np.log(of_pairs[repeated] / totals.values[repeated]).sum() / 2)


def _worth(ranked: RankedFit, means: Floats) -> Floats:
    """The independent events that each pair is worth.

    Events beyond a pair's first are only inferred, and so partly repeat what the model already expects. They would make
    any blocks look surer than they are. So that part is taken off: as much of the expected further events as the totals
    leave unknown.
    """
    further = means / -np.expm1(-means) - 1
    unknown = min(ranked.variance / max(further.sum(), 1e-300), 1)
    return np.maximum(ranked.events - unknown * further, _LEAST_WORTH)
