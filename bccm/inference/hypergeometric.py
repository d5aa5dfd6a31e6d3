"""Tails of the hypergeometric distribution, for urns too large for scipy's integers."""

import numpy as np

from bccm.core.numerics.arrays import CHUNK, Floats
from bccm.core.numerics.special import log_binomial


def tails(drawn: Floats, left: Floats, others_drawn: Floats, others_left: Floats) -> tuple[Floats, Floats]:
    """P(X <= drawn) and P(X >= drawn), where X counts one colour in a 2 × 2 table with these margins."""
    table = np.array([drawn, left, others_drawn, others_left])
    at_most, at_least = np.ones((2, len(drawn)))
    # A table with an empty row or column allows only one outcome.
    can_vary = (table[[0, 2, 0, 1]] + table[[1, 3, 2, 3]] > 0).all(axis=0)
    places = np.flatnonzero(can_vary)
    for start in range(0, len(places), CHUNK):
        part = places[start : start + CHUNK]
        a, b, c, d = table[:, part]
        hazard = np.log1p((a + c) / (b + d))
        point = np.exp(
            log_binomial(a, b, hazard) + log_binomial(c, d, hazard) - log_binomial(a + c, b + d, hazard)
        )
        # Sum the tail that leads away from the mean; the other is its complement.
        is_high = a * d > b * c
        beyond = point * _sum_upwards(*np.where(is_high, [a, b, c, d], [b, a, d, c]))
        outer_tail, inner_tail = np.minimum(point + beyond, 1), 1 - beyond
        at_most[part], at_least[part] = (
            np.where(is_high, inner_tail, outer_tail),
            np.where(is_high, outer_tail, inner_tail),
        )
    return at_most, at_least


def _sum_upwards(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """P(X > a) / P(X = a), from the ratios of successive terms."""
    total, term = np.zeros(len(a)), np.ones(len(a))
    active, done, length = np.arange(len(a)), 0, 4
    while active.size:
        k = done + np.arange(length)
        numerators = np.maximum(b[active, None] - k, 0) * np.maximum(c[active, None] - k, 0)
        terms = term[active, None] * np.cumprod(
            numerators / ((a[active, None] + k + 1) * (d[active, None] + k + 1)), axis=1
        )
        total[active] += terms.sum(axis=1)
        term[active] = terms[:, -1]
        active, done = active[terms[:, -1] * (done + length) > 1e-17 * total[active]], done + length
        length = min(2 * length, max(4, 16 * CHUNK // max(active.size, 1)))
    return total
