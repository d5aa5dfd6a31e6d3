"""A law for positive counts that trusts only their order, and so allows any tail.

Behind each count lies a Poisson number of events, from 1 up to the count. More events give a higher count: the lowest
counts belong to those with one event, the next to those with two, and so on, each number of events taking as large a
share of the ranks as the Poisson means give it. A fitted share of the counts instead says nothing about its events.
How common each size of count is, is taken from the counts themselves, and paid for.
"""

from __future__ import annotations

from math import isqrt, log
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from bccm.core.numerics.arrays import Floats

# Counts are told apart in so many bins for each doubling. Up to 6, each is a bin of its own.
_BINS_PER_DOUBLING = 4
# The law is tabulated at so many Poisson means for each factor e, and expanded to second order in between.
_MEANS_PER_E = 16
# No count is taken for more events than this. It keeps the tables small.
_MAX_EVENTS = 4096
# The share of counts that say nothing is improved so many times in each call.
_SHARE_ROUNDS = 10


class RankedFit(NamedTuple):
    """What the law makes of its counts, given their Poisson means.

    `events` are each count's expected events, and `variance` is the sum of their variances. `log_likelihood` lacks the
    term −Σ means, which also runs over counts of 0. `uninformative` is the share of counts that say nothing.
    """

    events: Floats
    variance: float
    log_likelihood: float
    uninformative: float


class RankedCounts:
    """The law for one set of counts, which are whole numbers from 1, and not all 1."""

    def __init__(self, counts: Floats) -> None:
        n_edges = _BINS_PER_DOUBLING * (np.log2(counts.max()) + 2)
        lowest = np.unique(np.floor(2 ** (np.arange(n_edges) / _BINS_PER_DOUBLING)))
        # The lowest count of each bin, and that of the bin after the last.
        self.lowest = lowest[: np.searchsorted(lowest, counts.max(), "right") + 1]
        # A count of 1 is one event, so only the others need the tables.
        self.repeated = np.flatnonzero(counts > 1)
        self.bins = np.searchsorted(self.lowest, counts[self.repeated], "right") - 1
        sizes = np.bincount(self.bins)
        sizes[0] = len(counts) - len(self.repeated)
        self.rank_bounds = np.append(0, np.cumsum(sizes)) / len(counts)
        # The bins' shares have a Dirichlet prior: Jeffreys', or one that expects most bins to be empty. A count is
        # uniform within its bin. The share of uninformative counts costs as much as a parameter does in BIC.
        priors = np.full(len(sizes), 0.5), 1 / np.arange(1, len(sizes) + 1) ** 1.5
        of_bins = [
            (gammaln(sizes + a) - gammaln(a)).sum() + gammaln(a.sum()) - gammaln(len(counts) + a.sum())
            for a in priors
        ]
        within_bins = -sizes @ np.log(np.diff(self.lowest))
        self.log_of_sizes = float(np.logaddexp(*of_bins) - log(2) + within_bins - log(len(counts)) / 2)

    def fit(self, means: Floats, uninformative: float) -> RankedFit:
        """Evaluate the law at these Poisson means, after improving the share of uninformative counts."""
        places = np.log(means)
        log_of_singles = places.sum() - places[self.repeated].sum()
        places *= _MEANS_PER_E
        first = np.floor(places.min())
        places -= first
        below = places.astype(np.int64)
        n_rows, n_bins, n_singles = (
            int(below.max()) + 2,
            len(self.lowest) - 1,
            len(means) - len(self.repeated),
        )

        # For each tabulated mean, the probability of each number of events, given that there is one.
        numbers, widths = _numbers_of_events(means.max(), self.lowest[-1] - 1)
        logs = np.outer((first + np.arange(n_rows)) / _MEANS_PER_E, numbers) - gammaln(numbers + 1)
        top = logs.max(axis=1)
        poisson = np.exp(logs - top[:, None]) * widths
        log_totals = top + np.log(poisson.sum(axis=1))
        poisson /= poisson.sum(axis=1, keepdims=True)

        # Each mean is shared between its two neighbours in the table, so that the result does not jump.
        at_or_above = np.bincount(below, minlength=n_rows)
        above = np.bincount(below, places, n_rows) - at_or_above * np.arange(n_rows)
        lifts = self._lifts((at_or_above - above + np.roll(above, 1)) @ poisson / len(means), numbers)

        places = places[self.repeated]
        rows = np.rint(places).astype(np.int64)
        cells = rows * n_bins + self.bins
        sizes = np.bincount(cells, minlength=n_rows * n_bins)
        if_ordered, if_not = (
            np.append((poisson @ lift.T).ravel()[sizes > 0], lift[0, 0]) + 1e-300 for lift in lifts
        )
        for _ in range(_SHARE_ROUNDS):
            chances = uninformative * if_not / (uninformative * if_not + (1 - uninformative) * if_ordered)
            uninformative = float(chances @ np.append(sizes[sizes > 0], n_singles) + 0.5) / (len(means) + 1)
        lift = (1 - uninformative) * lifts[0] + uninformative * lifts[1]

        total = np.maximum(poisson @ lift.T, 1e-300)
        events = np.maximum((poisson * numbers) @ lift.T / total, 1)
        variances = np.maximum((poisson * numbers**2) @ lift.T / total - events**2, 0).take(cells)
        # Against the log of the mean, the log-probability has the events as slope, and their variance as curvature.
        events, offsets = events.take(cells), (places - rows) / _MEANS_PER_E
        log_likelihood = sizes @ (np.log(total) + log_totals[:, None]).ravel()
        log_likelihood += (offsets * (events + offsets * variances / 2)).sum()
        log_likelihood += log_of_singles + xlogy(n_singles, lift[0, 0]) + self.log_of_sizes
        all_events = np.ones(len(means))
        all_events[self.repeated] = np.maximum(events + offsets * variances, 1)
        return RankedFit(all_events, float(variances.sum()), float(log_likelihood), uninformative)

    def _lifts(self, shares: Floats, numbers: Floats) -> tuple[Floats, Floats]:
        """How many times likelier each number of events makes each bin: for an ordered count, and for the others.

        `shares` say how common each number of events is.
        """
        bounds, ranks = np.append(0, np.cumsum(shares)), self.rank_bounds
        overlap = np.minimum(ranks[1:, None], bounds[1:]) - np.maximum(ranks[:-1, None], bounds[:-1])
        bin_shares = np.diff(ranks)[:, None]
        is_possible = (numbers < self.lowest[1:, None]) & (bin_shares > 0)
        ordered = overlap.clip(0) * is_possible / np.maximum(np.diff(bounds), 1e-300)
        # A count is at least its events. Ordered counts that would be lower become the lowest that are possible.
        ordered[is_possible.argmax(axis=0), np.arange(len(numbers))] += (1 - ordered.sum(axis=0)).clip(0)
        return ordered / np.maximum(bin_shares, 1e-300), is_possible / (bin_shares * is_possible).sum(axis=0)


def _numbers_of_events(highest_mean: float, highest_count: float) -> tuple[Floats, Floats]:
    """The numbers of events to sum over, and how many each stands for.

    From 16 on, they lie half a standard deviation of the Poisson law apart.
    """
    last = min(_MAX_EVENTS, highest_count, highest_mean + 5 * highest_mean**0.5 + 4)
    numbers = [1]
    while numbers[-1] <= last:
        numbers.append(numbers[-1] + max(isqrt(numbers[-1]) // 2, 1))
    steps = np.diff([0, *numbers])
    return np.array(numbers[:-1], float), (steps[:-1] + steps[1:]) / 2
