"""The probability of a graph, given the urn Ξ and the propensities ω.

`exact_log_probability` is equations 1 to 4, and is what the standard convention uses. The paper's printed AIC and BIC
do not come from those equations, but from `multinomial_log_probability`, which treats the balls as drawn with
replacement. The convention "paper" therefore uses that one.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum

import numpy as np
from scipy.special import gammaln

from bccm.core.graph import Multigraph
from bccm.core.numerics import wallenius
from bccm.core.numerics.arrays import CHUNK, Balls, Floats, Ints, sum_by
from bccm.core.numerics.special import log_falling_ratio, log_poisson
from bccm.core.propensities import Propensities
from bccm.core.urn import Urn

# A sum by classes subtracts terms as large as m log m. That loses digits if the average occupied dyad has more edges
# than this, and the sum then goes dyad by dyad.
_HEAVY_COUNTS = 1000


@dataclass(frozen=True)
class LikelihoodConstants:
    """The parts of the two log-likelihoods that no partition changes, so that each graph needs them only once.

    Attributes
    ----------
    multinomial
        Σ log(Ξ^A / A!) over the occupied dyads.
    exact
        Σ log C(Ξ, A) over the occupied dyads: the product in square brackets of equations 1 and 3.
    overfull_dyad
        A dyad with more edges than balls, if there is one. The exact probability is then 0.
    """

    multinomial: float
    exact: float
    overfull_dyad: tuple[int, int] | None

    @classmethod
    def of(cls, graph: Multigraph, urn: Urn) -> LikelihoodConstants:
        log_balls = sum_log_balls(graph, urn)
        source, target, count = graph.edges()
        if log_balls == -np.inf:
            place = np.argmax(urn.dyad_balls(source, target) == 0)
            return cls(log_balls, log_balls, (int(source[place]), int(target[place])))
        # A single edge has C(Ξ, 1) = Ξ, so only repeated edges need more work.
        repeated = np.flatnonzero(count > 1)
        factorials, falling_ratios, overfull_dyad = [], [], None
        for start in range(0, len(repeated), CHUNK):
            part = repeated[start : start + CHUNK]
            edges, balls = count[part].astype(float), urn.dyad_balls(source[part], target[part]).astype(float)
            factorials.append(gammaln(edges + 1).sum())
            if (edges > balls).any():
                place = part[np.argmax(edges > balls)]
                overfull_dyad = (int(source[place]), int(target[place]))
            else:
                falling_ratios.append(log_falling_ratio(balls, edges).sum())
        multinomial = log_balls - fsum(factorials)
        return cls(
            multinomial, -np.inf if overfull_dyad else multinomial + fsum(falling_ratios), overfull_dyad
        )


def sum_log_balls(graph: Multigraph, urn: Urn) -> float:
    """Σ A log Ξ over the dyads. Where Ξ is a product of stubs, this follows from the degrees alone."""
    source, target, count = graph.edges()
    if urn.shares_diagonal or (urn.observed is not None and urn.observed is not graph.observed):
        return _weighted_log(count, urn.dyad_balls(source, target))
    total = _weighted_log(graph.out_degrees, urn.out_stubs)
    if graph.directed:
        total += _weighted_log(graph.in_degrees, urn.in_stubs)
    loops = int(count[source == target].sum()) if graph.self_loops else 0
    scales = np.array([urn.pair_scale, urn.loop_scale], float)
    return total + _weighted_log(np.array([graph.n_edges - loops, loops]), scales)


def _weighted_log(weights: Ints, values: Balls) -> float:
    """Σ weight · log(value), in which a weight of 0 adds nothing even if its value is 0."""
    with np.errstate(divide="ignore"):
        return float((weights * np.log(np.where(weights > 0, values, 1.0))).sum())


def exact_log_probability(
    graph: Multigraph,
    urn: Urn,
    constants: LikelihoodConstants,
    propensities: Propensities,
    edges: Ints,
    balls: Balls,
) -> float:
    """The logarithm of equation 3, which is equation 1 with one ω for each class.

    `edges` and `balls` are the totals of the classes `propensities.keys`. The factors of the integrand that share
    an ω multiply into one, so the integral runs over classes instead of dyads.
    """
    if constants.exact == -np.inf or edges.sum() < graph.n_edges:
        return -np.inf
    if has_heavy_counts(graph):
        return wallenius.log_pmf(*_colours_by_dyad(graph, urn, propensities, balls))
    omega = propensities.values
    weight_left = float((omega * (balls - edges).astype(float)).sum())  # S, of equations 2 and 4
    return constants.exact + wallenius.log_integral(edges.astype(float), omega, weight_left)


def multinomial_log_probability(
    graph: Multigraph,
    urn: Urn,
    constants: LikelihoodConstants,
    propensities: Propensities,
    edges: Ints,
    balls: Balls,
) -> float:
    """log(m! Π p_ij^A_ij / A_ij!) with p_ij = Ξ_ij ω_ij / Σ Ξ ω: the approximation that follows equation 2.

    That is log m! + Σ log(Ξ_ij^A_ij / A_ij!) + Σ A_c log(ω_c / Σ Ξ ω). The first sum is `constants.multinomial`, and
    the second runs over the classes c. The arguments are those of `exact_log_probability`.
    """
    if constants.multinomial == -np.inf or edges.sum() < graph.n_edges:
        return -np.inf
    if has_heavy_counts(graph):
        return multinomial_log_pmf(*_colours_by_dyad(graph, urn, propensities, balls))
    omega = propensities.values
    chance_per_ball = omega / (omega * balls.astype(float)).sum()
    return float(constants.multinomial + gammaln(graph.n_edges + 1) + (edges * np.log(chance_per_ball)).sum())


LOG_PROBABILITY = {"exact": exact_log_probability, "multinomial": multinomial_log_probability}


def has_heavy_counts(graph: Multigraph) -> bool:
    """Whether the counts are so large that a log-likelihood must be summed dyad by dyad to keep its digits."""
    return graph.n_edges > _HEAVY_COUNTS * len(graph.edges()[0])


def _colours_by_dyad(
    graph: Multigraph, urn: Urn, propensities: Propensities, balls: Balls
) -> tuple[Floats, Floats, Floats]:
    """The balls drawn, the balls left and the ω of each colour, that is, of each group of interchangeable balls.

    Each occupied dyad is one colour, and the empty dyads of each class together are another.
    """
    source, target, count = graph.edges()
    omega = propensities.values
    class_index = np.searchsorted(propensities.keys, propensities.classes.of_dyads(source, target))
    occupied_balls = urn.dyad_balls(source, target)
    empty_balls = np.maximum(balls - sum_by(class_index, occupied_balls, len(balls)), 0)
    drawn = np.concatenate([count, np.zeros(len(balls))])
    left = np.concatenate([occupied_balls - count, empty_balls]).astype(float)
    return drawn, left, np.concatenate([omega[class_index], omega])


def multinomial_log_pmf(drawn: Floats, left: Floats, weights: Floats) -> float:
    """The multinomial log-probability of the counts `drawn`, with chances in proportion to (drawn + left) · weights.

    It is computed as that of independent Poisson counts given their sum, in which no large terms cancel.
    """
    total = drawn.sum(keepdims=True)
    means = (drawn + left) * weights
    means *= total / means.sum()
    exists = means > 0
    return float(log_poisson(drawn[exists], means[exists]).sum() - log_poisson(total, total)[0])
