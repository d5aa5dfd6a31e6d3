"""A law for positive counts that trusts only their order, and so allows any tail.

Behind each count a lies a number of events e, with 1 ≤ e ≤ a, which is Poisson with the dyad's mean μ. Counts are
sorted into bins b, which hold the shares q(b) of all counts. The probability of a count is

    P(a | μ) = Σ_e Poisson(e | μ) · lift(b, e) · q(b) / width(b)                                    (1)

where lift(b, e) = P(b | e) / q(b) says how many times likelier e events make the bin. It mixes two cases:

    lift(b, e) = (1 − ε) · P_ordered(b | e) / q(b)  +  ε · [b can hold e] / Σ_{b' that can hold e} q(b')   (2)

An *ordered* count rises with its events. Let s(e) be the share of the ties that have e events, which is the mean of
Poisson(e | μ, e ≥ 1) over the ties. Lay the s(e) end to end on [0, 1], and the q(b) likewise. Then

    P_ordered(b | e) = (the overlap of the intervals of b and of e) / s(e)                          (3)

So if 60% of the ties have one event, they get the lowest 60% of the counts. The other counts, a share ε, are
*uninformative*: they say only that e ≤ a. A round of expectation maximisation improves ε, over the N counts:

    ε ← (Σ_counts P(uninformative | a, μ) + ½) / (N + 1)                                            (4)

The factors q(b) / width(b) of (1) do not depend on μ. With n_b counts in bin b, and q integrated out under a Dirichlet
prior α, their logarithms add up to

    Σ_b [log Γ(n_b + α_b) − log Γ(α_b)] + log Γ(Σ α) − log Γ(N + Σ α) − Σ_b n_b log width(b)        (5)

The sum over e in (1) is tabulated on a grid of log μ. With f = log Σ_e μ^e / e! · lift(b, e), and δ the distance
in log μ from the nearest point of the grid,

    f(log μ + δ) ≈ f(log μ) + δ · E[e | a] + δ² / 2 · Var[e | a]                                    (6)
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
        # Formula 5, averaged over two priors: Jeffreys', and one that expects most bins to be empty. Beyond that,
        # ε costs as much as a parameter does in BIC.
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

        # The shares s(e). Each mean is divided between its two neighbours in the table, so that they do not jump.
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
        for _ in range(_SHARE_ROUNDS):  # Formula 4
            chances = uninformative * if_not / (uninformative * if_not + (1 - uninformative) * if_ordered)
            uninformative = float(chances @ np.append(sizes[sizes > 0], n_singles) + 0.5) / (len(means) + 1)
        lift = (1 - uninformative) * lifts[0] + uninformative * lifts[1]  # Formula 2

        total = np.maximum(poisson @ lift.T, 1e-300)
        events = np.maximum((poisson * numbers) @ lift.T / total, 1)
        variances = np.maximum((poisson * numbers**2) @ lift.T / total - events**2, 0).take(cells)
        # Formula 6, with `offsets` as δ.
        events, offsets = events.take(cells), (places - rows) / _MEANS_PER_E
        log_likelihood = sizes @ (np.log(total) + log_totals[:, None]).ravel()
        log_likelihood += (offsets * (events + offsets * variances / 2)).sum()
        log_likelihood += log_of_singles + xlogy(n_singles, lift[0, 0]) + self.log_of_sizes
        all_events = np.ones(len(means))
        all_events[self.repeated] = np.maximum(events + offsets * variances, 1)
        return RankedFit(all_events, float(variances.sum()), float(log_likelihood), uninformative)

    def _lifts(self, shares: Floats, numbers: Floats) -> tuple[Floats, Floats]:
        """The two terms of formula 2 without ε, the first by formula 3. `shares` are the s(e)."""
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
