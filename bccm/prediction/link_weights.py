"""How much each predictor of a missing tie counts, learned from dyads whose edges were hidden and from empty ones."""

from __future__ import annotations

from math import exp, log
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit, softmax

from bccm.core.numerics.arrays import Floats, dot

# The rate under the search's blocks, that under Louvain's communities, the sum over paths, and a constant.
PREDICTORS = ("blocks", "communities", "paths", "any pair")
# One tie in so many is hidden to learn from. The score is a probability for a graph that lacks as large a share.
ONE_IN = 10
# The standard deviation of the priors on the slope and on the logarithm of the power. They matter if ties are few.
_SPREAD = 0.5


class PredictorWeights(NamedTuple):
    """A dyad's *raw score* is the sum of its predictors, each times its weight.

    The log odds that it misses an edge are `offset` + `power` · log raw score + `slope` · raw score. `shares` are the
    parts of a hidden edge's raw score that the predictors account for, on average.
    """

    of_predictors: Floats
    offset: float
    power: float
    slope: float
    shares: Floats

    def of(self, predictor: str) -> float:
        return float(self.of_predictors[PREDICTORS.index(predictor)])

    def probabilities(self, raw_scores: Floats) -> Floats:
        return np.asarray(expit(self.offset + self.power * np.log(raw_scores) + self.slope * raw_scores))


def best_weights(predictors: Floats, is_edge: Floats, stands_for: Floats) -> PredictorWeights:
    """Maximise the likelihood of which dyads hide an edge. As a prior, each predictor is credited with one more.

    `predictors` has a row for each predictor and a column for each dyad, and `stands_for` has the dyads' weights.
    """
    from scipy.optimize import minimize

    # The fit sees each predictor over its mean, and the slope for a typical hidden edge, so that all are near 1.
    means = np.array([dot(each, stands_for) for each in predictors]) / stands_for.sum()
    means[means == 0] = 1
    predictors, n_edges, visible = predictors / means[:, None], is_edge.sum(), 1 - 1 / ONE_IN
    typical = dot(predictors.mean(axis=0), is_edge) / n_edges

    def loss(parameters: Floats) -> tuple[float, Floats]:
        mixture, (offset, log_power, slope) = softmax(parameters[:-3]), parameters[-3:]
        raw_scores, power = np.einsum("i,ij", mixture, predictors), exp(log_power)
        logs = np.log(raw_scores)
        log_odds = offset + power * logs + slope / typical * raw_scores
        # Of 100 like dyads that are empty in the user's graph, say 30 really have an edge. Then there are 0.9 · 30
        # like dyads whose edge we hid, since those 30 are a tenth of all edges, and we hid a tenth of the rest.
        # So hidden edges stand to empty dyads as 27 to 100: their odds are 0.9 times the probability that is sought.
        odds = expit(log_odds) * visible
        value = dot(stands_for, np.log1p(odds)) - dot(is_edge, log_expit(log_odds))
        value += (log_power**2 + slope**2) / (2 * _SPREAD**2) - np.log(mixture).sum()

        residuals = stands_for * (odds / (1 + odds) - is_edge) * expit(-log_odds)
        by_predictor = (
            mixture * np.einsum("ij,j", predictors, residuals * (power / raw_scores + slope / typical)) - 1
        )
        by_power = power * dot(residuals, logs) + log_power / _SPREAD**2
        by_slope = dot(residuals, raw_scores) / typical + slope / _SPREAD**2
        gradient = np.array(
            [*(by_predictor - mixture * by_predictor.sum()), residuals.sum(), by_power, by_slope]
        )
        return value / n_edges, gradient / n_edges

    start = [*np.zeros(len(PREDICTORS)), log(n_edges / stands_for.sum()), 0, 0]
    bounds = [*[(-20, 20)] * len(PREDICTORS), (None, None), (-3, 3), (0, None)]
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x
    mixture, (offset, log_power, slope) = softmax(best[:-3]), best[-3:].tolist()
    parts = mixture[:, None] * predictors[:, is_edge > 0]
    # All predictors but the constant grow with the ties, of which the whole graph has more than were visible.
    of_predictors = mixture / means * [*[visible] * (len(PREDICTORS) - 1), 1]
    return PredictorWeights(
        of_predictors, offset, exp(log_power), slope / typical, (parts / parts.sum(axis=0)).mean(axis=1)
    )
