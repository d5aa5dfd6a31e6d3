"""How much each sign of a missing tie counts, learned from dyads whose edges were hidden and from empty ones."""

from __future__ import annotations

from math import exp, log
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit, softmax

from bccm.numerics.arrays import Floats, dot

# The rate under the search's blocks, that under Louvain's communities, the sum over paths, and a constant.
SIGNS = ("blocks", "communities", "paths", "any pair")
# One tie in so many is hidden to learn from. The score is a probability for a graph that lacks as large a share.
ONE_IN = 10
# The standard deviation of the priors on the slope and on the logarithm of the power. They matter if ties are few.
_SPREAD = 0.5


class Weights(NamedTuple):
    """A dyad's *strength* is the sum of its signs, each times its weight.

    The log odds that it misses an edge are `offset` + `power` · log strength + `slope` · strength. `shares` are the
    parts of a hidden edge's strength that the signs account for, on average.
    """

    of_signs: Floats
    offset: float
    power: float
    slope: float
    shares: Floats

    def probabilities(self, strengths: Floats) -> Floats:
        return np.asarray(expit(self.offset + self.power * np.log(strengths) + self.slope * strengths))


def best_weights(signs: Floats, is_edge: Floats, stands_for: Floats) -> Weights:
    """Maximise the likelihood of which dyads hide an edge. As a prior, each sign is credited with one more.

    `signs` has a row for each sign and a column for each dyad, and a dyad `stands_for` so many of the graph's.
    """
    from scipy.optimize import minimize

    # The fit sees each sign over its mean, and the slope for a typical hidden edge, so that all are near 1.
    means = np.array([dot(each, stands_for) for each in signs]) / stands_for.sum()
    means[means == 0] = 1
    signs, n_edges, visible = signs / means[:, None], is_edge.sum(), 1 - 1 / ONE_IN
    typical = dot(signs.mean(axis=0), is_edge) / n_edges

    def loss(parameters: Floats) -> tuple[float, Floats]:
        mixture, (offset, log_power, slope) = softmax(parameters[:-3]), parameters[-3:]
        strengths, power = np.einsum("i,ij", mixture, signs), exp(log_power)
        logs = np.log(strengths)
        log_odds = offset + power * logs + slope / typical * strengths
        # Some dyads that count as empty here have an edge that the graph really lacks. For each of those, nearly one
        # was hidden on purpose. So the probability of the first gives the odds of the second.
        odds = expit(log_odds) * visible
        value = dot(stands_for, np.log1p(odds)) - dot(is_edge, log_expit(log_odds))
        value += (log_power**2 + slope**2) / (2 * _SPREAD**2) - np.log(mixture).sum()

        residuals = stands_for * (odds / (1 + odds) - is_edge) * expit(-log_odds)
        by_sign = mixture * np.einsum("ij,j", signs, residuals * (power / strengths + slope / typical)) - 1
        by_power = power * dot(residuals, logs) + log_power / _SPREAD**2
        by_slope = dot(residuals, strengths) / typical + slope / _SPREAD**2
        gradient = np.array([*(by_sign - mixture * by_sign.sum()), residuals.sum(), by_power, by_slope])
        return value / n_edges, gradient / n_edges

    start = [*np.zeros(len(SIGNS)), log(n_edges / stands_for.sum()), 0, 0]
    bounds = [*[(-20, 20)] * len(SIGNS), (None, None), (-3, 3), (0, None)]
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x
    mixture, (offset, log_power, slope) = softmax(best[:-3]), best[-3:].tolist()
    parts = mixture[:, None] * signs[:, is_edge > 0]
    # All signs but the constant grow with the ties, of which the whole graph has more than were visible.
    of_signs = mixture / means * [*[visible] * (len(SIGNS) - 1), 1]
    return Weights(
        of_signs, offset, exp(log_power), slope / typical, (parts / parts.sum(axis=0)).mean(axis=1)
    )
