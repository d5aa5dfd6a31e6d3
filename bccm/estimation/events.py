"""The independent events behind a graph's counts, in which the evidence for blocks is measured.

Ten messages between two people are not ten pieces of evidence, and nor are a message and its reply two. So the
evidence takes each pair of vertices as a whole, with the total of both its directions, and leaves loops out. A pair has
a Poisson number of *events*, with the mean θ_out θ_in ω summed over its directions. There are two laws for its total:

- Each edge is an event. That is the multinomial, the limit of Wallenius' urn.
- Only the order of the totals counts (`ranked_counts`). That allows for overdispersion, replies and any heavy tail.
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
from bccm.estimation.configuration import degrees_of_counts, one_block, urn_of_counts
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
    is_ranked
        Whether the law is that of the ranks.
    """

    counts: Floats
    urn: Urn
    keys: Ints
    by_class: Floats
    log_likelihood: float
    is_ranked: bool


class Ties:
    """A graph without its loops, by pairs of vertices: what all partitions and both laws share."""

    @classmethod
    def of(cls, graph: Multigraph) -> Ties:
        """The graph's ties, which are kept for as long as it exists."""
        if graph not in _TIES:
            _TIES[graph] = cls(graph)
        return _TIES[graph]

    def __init__(self, whole: Multigraph) -> None:
        self.graph = graph = whole.without_loops()
        source, target, count = graph.edges()
        self.has_two_directions = graph.directed and not graph.two_mode
        # The pair of each occupied dyad; and one dyad of each pair.
        self.pair: Ints | slice = slice(None)
        self.first: Ints | slice = slice(None)
        self.totals = count.astype(float)
        if self.has_two_directions:
            keys = dyad_keys(source, target, graph.n_vertices, False)
            _, self.first, self.pair = np.unique(keys, return_index=True, return_inverse=True)
            self.totals = float_sums(self.pair, count)
        # Each dyad's share of its pair's total.
        self.shares = count / self.totals[self.pair]
        self._events_without_blocks: dict[bool, Floats] = {}

    @cached_property
    def ranks(self) -> RankedCounts | None:
        """None if every total is 1, so that there is nothing to rank."""
        return RankedCounts(self.totals) if self.totals.max(initial=0) > 1 else None

    @cached_property
    def log_factorials(self) -> float:
        """Σ log(count!) over the occupied dyads."""
        count = self.graph.edges()[2]
        return float(gammaln(count[count > 1] + 1.0).sum())

    @cached_property
    def log_splits(self) -> float:
        """The log-probability of how the totals divide into directions, if each pair had just its own odds."""
        of_totals = gammaln(self.totals[self.totals > 1] + 1).sum()
        return float(of_totals + xlogy(self.graph.edges()[2], self.shares).sum()) - self.log_factorials

    def fit(self, classes: Classes, is_ranked: bool, is_regular: bool = False) -> Events:
        """Fit one of the two laws. With `is_regular`, all vertices have the same weight."""
        if not is_ranked:
            return fit_events(self, classes, is_regular, self.graph.edges()[2].astype(float))
        # All partitions start from the fit without blocks, so that a partition's result depends on nothing else.
        if is_regular not in self._events_without_blocks:
            no_blocks = Classes(one_block(self.graph.n_vertices), "symmetric")
            guess = (1 + np.log(self.totals))[self.pair] * self.shares
            self._events_without_blocks[is_regular] = _fit_ranks(self, no_blocks, is_regular, guess)[1]
        return _fit_ranks(self, classes, is_regular, self._events_without_blocks[is_regular])[0]

    def has_settled(self, before: float, after: float) -> bool:
        """Whether a round changed the log-likelihood so little that the fit can end."""
        n_ties = len(self.shares)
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
        if ties.has_settled(before, log_likelihood):
            break
    return Events(counts, rates.urn, rates.keys, rates.by_class, log_likelihood, is_ranked=False)


def _fit_ranks(ties: Ties, classes: Classes, is_regular: bool, events: Floats) -> tuple[Events, Floats]:
    """Fit the law of the ranks, starting from these events. Return the fit, and the events that it expects."""
    assert ties.ranks is not None
    graph, (source, target, _) = ties.graph, ties.graph.edges()
    rates = _Rates(graph, classes, is_regular, events)
    if ties.has_two_directions:
        class_of_reverse = rates.sums.positions(classes.of_dyads(target, source))[ties.first].astype(np.int32)
        if graph.observed is not None:
            class_of_reverse[~graph.observed.includes(target, source)[ties.first]] = len(rates.keys)
    log_likelihood, uninformative = -np.inf, _FIRST_UNINFORMATIVE
    for n_round in range(_MAX_ROUNDS):
        if n_round:
            rates.take(events)
            rates.improve_weights()
        omega, (outs, ins) = rates.omega, rates.weights
        means = omega[rates.class_of_dyad]
        means *= outs[source]
        means *= ins[target]
        of_pairs = means[ties.first]
        if ties.has_two_directions:
            of_pairs += (outs[target] * ins[source])[ties.first] * np.append(omega, 0)[class_of_reverse]
        ranked = ties.ranks.fit(of_pairs, uninformative)
        events, uninformative = ranked.events[ties.pair] * ties.shares, ranked.uninformative
        # With ω at its best, the means of all dyads add up to the events that it was fitted to.
        before, log_likelihood = log_likelihood, ranked.log_likelihood - float(rates.by_class.sum())
        if ties.has_two_directions:
            means /= of_pairs[ties.pair]
            log_likelihood += _log_of_directions(ties, ranked.events, events, odds=means)
        if ties.has_settled(before, log_likelihood):
            break
    counts, degrees = _worth(ranked, of_pairs)[ties.pair] * ties.shares, degrees_of_counts(graph, events)
    rates.take(counts)
    if not is_regular:
        changes = (new / (old + (old == 0)) for new, old in zip(rates.degrees, degrees, strict=True))
        rates.weights = [weights * change for weights, change in zip(rates.weights, changes, strict=True)]
    return Events(counts, rates.urn, rates.keys, rates.by_class, log_likelihood, is_ranked=True), events


def _log_of_directions(ties: Ties, of_pairs: Floats, of_dyads: Floats, odds: Floats) -> float:
    """The log-probability of how each total divides into directions, if its events take them with these odds.

    It is binomial if each edge is an event. Fewer events spread their probability over more ways to divide.
    """
    assert ties.ranks is not None
    repeated = ties.ranks.repeated
    terms = odds / ties.shares
    misfit = np.multiply(np.log(terms, out=terms), of_dyads, out=terms).sum()
    return ties.log_splits + float(misfit + np.log(of_pairs[repeated] / ties.totals[repeated]).sum() / 2)


def _worth(ranked: RankedFit, means: Floats) -> Floats:
    """The independent events that each pair is worth.

    Events beyond a pair's first are only inferred, and so partly repeat what the model already expects. They would make
    any blocks look surer than they are. So that part is taken off: as much of the expected further events as the totals
    leave unknown.
    """
    further = means / -np.expm1(-means) - 1
    unknown = min(ranked.variance / max(further.sum(), 1e-300), 1)
    return np.maximum(ranked.events - unknown * further, _LEAST_WORTH)
