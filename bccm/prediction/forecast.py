"""The probability that a fitted partition gives to counts that it has not seen, and its gain over no blocks."""

from __future__ import annotations

import warnings
from math import exp, log, log1p, sqrt
from typing import NamedTuple

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints, dot, float_sums
from bccm.core.numerics.special import log_negative_binomial, log_poisson
from bccm.errors import FitWarning
from bccm.estimation.configuration import one_block
from bccm.estimation.estimators import known_weights
from bccm.estimation.evidence import classes_by_side
from bccm.model.polya.family import Polya
from bccm.model.polya.maximum import NOT_CONVERGED, maximise
from bccm.options import FitOptions
from bccm.prediction.pairs import Dyads, Pairs
from bccm.prediction.rates import Rates

# This share of the dyads is allowed to be outliers, whose count is k with the probability 1 / (k (k + 1)) if they have
# edges. Otherwise one very heavy tie could outweigh all others, and most of all against a model that fits them closely.
OUTLIERS = 0.001


class Forecast(NamedTuple):
    """For each of some dyads, the distribution of its count: a Poisson number of events, each of one edge or more.

    That is an urn's limit for many edges. It is negative binomial for Pólya's urn; and Poisson, as for Wallenius', if
    the dispersion is 1.
    """

    rates: Floats
    log_dispersion: float

    @classmethod
    def of(
        cls, dyads: Dyads, graph: Multigraph, partition: Partition | None, options: FitOptions
    ) -> Forecast:
        """Fit a partition, or no blocks, to a graph without loops. The blocks of vertices without edges are ignored."""
        classes = classes_by_side(graph, Classes(partition or one_block(graph.n_vertices), options.blocks))
        events, log_dispersion = graph.edges()[2].astype(float), 0.0
        if options.family == "polya" and graph.n_edges > len(events):
            urn, _, converged = maximise(graph, classes, known_weights(graph, options))
            if not converged:
                warnings.warn(NOT_CONVERGED, FitWarning, stacklevel=2)
            events = Polya(urn).effective(graph).counts
            log_dispersion = log1p(graph.n_edges / urn.concentration)
        rates = Rates(graph, classes, events, graph.has_edges, options.degrees == "regular")
        return cls(rates.at(dyads.source, dyads.target), log_dispersion)

    @property
    def dispersion(self) -> float:
        return exp(self.log_dispersion)

    def log_probabilities(self, counts: Ints) -> Floats:
        usual, if_outlier, is_occupied = -self.rates, -np.log1p(self.rates), counts > 0
        rates, edges = self.rates[is_occupied], counts[is_occupied].astype(float)
        if self.log_dispersion:
            hazard = np.full(len(rates), self.log_dispersion)
            usual[is_occupied] = log_negative_binomial(edges, rates / hazard, hazard)
        else:
            usual[is_occupied] = log_poisson(edges, rates)
        if_outlier[is_occupied] += np.log(rates / (edges * (edges + 1)))
        return np.asarray(np.logaddexp(usual + log1p(-OUTLIERS), if_outlier + log(OUTLIERS)))

    def scaled_to(self, counts: Ints, weights: Floats, fits_dispersion: bool = False) -> Forecast:
        """With the overall rate that suits these counts best, of which each stands for `weights` dyads.

        An urn, too, is told how many edges there are, and says only where they fall. For a graph of any other size, the
        dispersion must be fitted as well.
        """
        from scipy.optimize import minimize

        occupied, is_occupied = counts[counts > 0], counts > 0
        rates, of_empty = self.rates[is_occupied], dot(self.rates, weights * ~is_occupied)
        if_single_events = len(occupied) / dot(self.rates, weights)
        if occupied.max() == 1 and (fits_dispersion or not self.log_dispersion):
            return Forecast(self.rates * if_single_events, 0.0)

        def changed(rates: Floats, logs: Floats) -> Forecast:
            return Forecast(rates * exp(logs[0]), exp(logs[1]) if fits_dispersion else self.log_dispersion)

        def loss(logs: Floats) -> float:
            of_occupied = changed(rates, logs).log_probabilities(occupied).sum()
            return float(of_empty * exp(logs[0]) - of_occupied) / len(occupied)

        start = np.array([log(if_single_events), log(log1p(occupied.mean()))] if fits_dispersion else [0.0])
        simplex = np.vstack([start, start + np.eye(len(start)) / 4])
        bounds = [(-60, 60), (-15, 4)][: len(start)]
        best = minimize(
            loss, start, method="Nelder-Mead", bounds=bounds, options={"initial_simplex": simplex}
        )
        return changed(self.rates, best.x)

    def by_pair(self, dyads: Dyads) -> tuple[Floats, Floats]:
        """The log-probability of each pair's counts, and its rate of events."""
        return float_sums(dyads.pair, self.log_probabilities(dyads.counts)), float_sums(
            dyads.pair, self.rates
        )


class Gain(NamedTuple):
    """By how many nats one forecast beats another, and the standard error of that."""

    nats: float
    std_error: float

    @classmethod
    def of(cls, pairs: Pairs, ours: Floats, theirs: Floats) -> Gain:
        """From each pair's log-probability under the two.

        The variance is twice that of a sum over independent pairs, since a pair counts twice: where it is scored, and
        in the fit that scores the others.
        """
        gains = (ours - theirs) * pairs.weights
        deviations = gains - pairs.weights * (gains.sum() / pairs.weights.sum())
        return cls(float(gains.sum()), sqrt(2 * dot(deviations, deviations)))

    @property
    def clear_sign(self) -> int:
        """1 for a clear gain, −1 for a clear loss, and else 0. Clear is beyond two standard errors and 3 nats."""
        return int(np.sign(self.nats)) if abs(self.nats) > max(2 * self.std_error, 3) else 0

    def __str__(self) -> str:
        return f"{self.nats:+z,.0f} ± {self.std_error:,.0f}"


def auc(pairs: Pairs, scores: Floats) -> float:
    """The chance that a tied pair has a higher score than an empty one, or NaN if either kind is lacking."""
    if pairs.n_tied in (0, len(pairs)):
        return float("nan")
    # Rounded, so that scores which differ only in their last digits are equal, and count half, on every machine.
    rounded = scores.astype(np.float32)
    tied, empty = rounded[pairs.is_tied], rounded[~pairs.is_tied]
    order = np.argsort(empty)
    below = np.append(0, np.cumsum(pairs.weights[~pairs.is_tied][order]))
    shares = [below[np.searchsorted(empty[order], tied, side)] / below[-1] for side in ("left", "right")]
    return float(np.mean(shares))
