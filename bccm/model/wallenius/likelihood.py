"""The probability of a graph, given Wallenius' urn and the propensities: exact, or multinomial."""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum

import numpy as np
from scipy.special import gammaln

from bccm.graph import Multigraph
from bccm.model.wallenius.propensities import Propensities
from bccm.model.wallenius.urn import Urn
from bccm.numerics import wallenius
from bccm.numerics.arrays import CHUNK, Balls, Floats, Ints, sum_by
from bccm.numerics.special import log_falling_ratio, log_poisson

# The sum by classes cancels terms of size m log m to a result the size of the number of occupied dyads.
# With more edges a dyad than this it would lose digits, and the sum goes dyad by dyad instead.
HEAVY_COUNTS = 1000


@dataclass(frozen=True)
class DyadTerms:
    """The parts of the log-likelihoods that no partition changes.

    `multinomial` is Σ log(Ξ^A / A!) and `exact` is Σ log C(Ξ, A), over occupied dyads. `overfull` is a
    dyad with more edges than balls, if there is one.
    """

    multinomial: float
    exact: float
    overfull: tuple[int, int] | None

    @classmethod
    def of(cls, graph: Multigraph, urn: Urn) -> DyadTerms:
        powers = sum_log_balls(graph, urn)
        source, target, count = graph.edges()
        if powers == -np.inf:
            place = np.argmax(urn.dyad_balls(source, target) == 0)
            return cls(powers, powers, (int(source[place]), int(target[place])))
        # A single edge has C(Ξ, 1) = Ξ, so only repeated edges need more work.
        repeated = np.flatnonzero(count > 1)
        factorials, fallings, overfull = [], [], None
        for start in range(0, len(repeated), CHUNK):
            part = repeated[start : start + CHUNK]
            edges, balls = count[part].astype(float), urn.dyad_balls(source[part], target[part]).astype(float)
            factorials.append(gammaln(edges + 1).sum())
            if (edges > balls).any():
                place = part[np.argmax(edges > balls)]
                overfull = (int(source[place]), int(target[place]))
            else:
                fallings.append(log_falling_ratio(balls, edges).sum())
        multinomial = powers - fsum(factorials)
        return cls(multinomial, -np.inf if overfull else multinomial + fsum(fallings), overfull)


def sum_log_balls(graph: Multigraph, urn: Urn) -> float:
    """Σ A log Ξ. Where Ξ is a product of stubs, the degrees give it with no pass over the edges."""
    source, target, count = graph.edges()
    if urn.shares_diagonal:
        return _weighted_log(count, urn.dyad_balls(source, target))
    total = _weighted_log(graph.out_degrees, urn.out_stubs)
    if graph.directed:
        total += _weighted_log(graph.in_degrees, urn.in_stubs)
    loops = int(count[source == target].sum()) if graph.self_loops else 0
    scales = np.array([urn.pair_scale, urn.loop_scale], float)
    return total + _weighted_log(np.array([graph.n_edges - loops, loops]), scales)


def _weighted_log(weights: Ints, values: Balls) -> float:
    with np.errstate(divide="ignore"):
        return float((weights * np.log(np.where(weights > 0, values, 1.0))).sum())


def log_probability(
    graph: Multigraph,
    urn: Urn,
    terms: DyadTerms,
    propensities: Propensities,
    edges: Ints,
    balls: Balls,
    likelihood: str,
) -> float:
    """`edges` and `balls` are the totals of the classes `propensities.keys`."""
    constant = terms.exact if likelihood == "exact" else terms.multinomial
    if constant == -np.inf or edges.sum() < graph.n_edges:
        return -np.inf
    source, target, count = graph.edges()
    weights = propensities.values
    if graph.n_edges > HEAVY_COUNTS * len(count):
        # Colours: each occupied dyad, and the remaining dyads of each class as one.
        member = np.searchsorted(propensities.keys, propensities.classes.of_dyads(source, target))
        occupied = urn.dyad_balls(source, target)
        unoccupied = np.maximum(balls - sum_by(member, occupied, len(balls)), 0)
        drawn = np.concatenate([count, np.zeros(len(balls))])
        left = np.concatenate([occupied - count, unoccupied]).astype(float)
        log_pmf = wallenius.log_pmf if likelihood == "exact" else multinomial_log_pmf
        return log_pmf(drawn, left, np.concatenate([weights[member], weights]))
    if likelihood == "exact":
        weight_left = float((weights * (balls - edges).astype(float)).sum())
        return constant + wallenius.log_integral(edges.astype(float), weights, weight_left)
    shares = weights / (weights * balls.astype(float)).sum()
    return float(constant + gammaln(graph.n_edges + 1) + (edges * np.log(shares)).sum())


def multinomial_log_pmf(drawn: Floats, left: Floats, weights: Floats) -> float:
    """Independent Poisson counts, conditioned on their sum."""
    total = drawn.sum(keepdims=True)
    means = (drawn + left) * weights
    means *= total / means.sum()
    exists = means > 0
    return float(log_poisson(drawn[exists], means[exists]).sum() - log_poisson(total, total)[0])
