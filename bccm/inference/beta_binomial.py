"""Tails of the beta-binomial distribution: the count of one colour in Pólya's urn."""

import numpy as np
from scipy.special import betainc, betaincc, expit, polygamma

from bccm.core.numerics.arrays import CHUNK, Floats, Ints
from bccm.core.numerics.special import log_negative_binomial

# Up to this count, the lower tail is summed term by term.
_MAX_SUMMED = 500
# The upper tail is then its complement, unless it is smaller than this and so has lost too many digits.
_MIN_COMPLEMENT = 1e-4
# The nodes of the trapezoid rule, in standard deviations. They reach far enough for any tail that a float can hold.
_NODES = np.arange(-45, 45, 0.2)
_FAR_DENSITY, _TINY = 1e-20, 1e-3


def tails(counts: Ints, shares: Floats, concentration: float, n_draws: int) -> tuple[Floats, Floats]:
    """P(X <= count) and P(X >= count), for colours that hold these shares of the urn."""
    at_most, at_least = np.ones((2, len(counts)))
    # A colour that has none of the urn, or all of it, allows one outcome.
    at_least[(shares <= 0) & (counts > 0)] = at_most[(shares >= 1) & (counts < n_draws)] = 0
    places = np.flatnonzero((shares > 0) & (shares < 1))
    for start in range(0, len(places), CHUNK):
        part = places[start : start + CHUNK]
        at_most[part], at_least[part] = _tails_of_proper_shares(
            counts[part], shares[part], concentration, n_draws
        )
    return np.clip(at_most, 0, 1), np.clip(at_least, 0, 1)


def _tails_of_proper_shares(
    counts: Ints, shares: Floats, concentration: float, m: int
) -> tuple[Floats, Floats]:
    """`tails` for shares strictly between 0 and 1."""
    at_most, at_least = np.ones((2, len(counts)))
    k, has_below, has_above = counts.astype(float), counts > 0, counts < m
    if np.isinf(concentration):
        at_most[has_above] = betaincc(k + 1, m - k, shares)[has_above]
        at_least[has_below] = betainc(k, m - k + 1, shares)[has_below]
        return at_most, at_least
    a, b, is_small = shares * concentration, (1 - shares) * concentration, counts <= _MAX_SUMMED
    at_most[is_small], at_least[is_small] = _summed_tails(
        counts[is_small], shares[is_small], concentration, m
    )
    # X >= k exactly if the colour's chance, which is beta-distributed, exceeds the k-th smallest of m uniforms.
    part = has_below & (~is_small | (at_least < _MIN_COMPLEMENT))
    at_least[part] = _first_is_smaller(k[part], m - k[part] + 1, a[part], b[part])
    part = has_above & ~is_small
    at_most[part] = _first_is_smaller(a[part], b[part], k[part] + 1, m - k[part])
    return at_most, at_least


def _summed_tails(counts: Ints, shares: Floats, concentration: float, m: int) -> tuple[Floats, Floats]:
    """`tails` by adding up P(0), P(1), and so on, each found from the one before."""
    a, b = shares * concentration, (1 - shares) * concentration
    # P(0) is a ratio of negative binomial chances, in which no large terms cancel.
    draws, hazard = np.full(len(a), float(m)), np.log1p(np.array([m / concentration]))
    log_point = log_negative_binomial(draws, b, hazard) - a * hazard
    log_point -= log_negative_binomial(np.array([float(m)]), np.array([concentration]), hazard)
    below, active = np.zeros(len(counts)), np.flatnonzero(counts)
    for k in range(counts.max(initial=0)):
        active = active[counts[active] > k]
        below[active] += np.exp(log_point[active])
        log_point[active] += np.log((m - k) * (a[active] + k) / ((k + 1) * (b[active] + (m - k - 1))))
    return below + np.exp(log_point), 1 - below


def _first_is_smaller(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """P(Beta(a, b) < Beta(c, d)): the trapezoid rule over the logit of the narrower of the two."""
    result = np.empty(len(a))
    first, second = (polygamma(1, x) + polygamma(1, y) for x, y in ((a, b), (c, d)))
    for is_first, tail in ((True, betaincc), (False, betainc)):
        narrower, wider, variance = ((a, b), (c, d), first) if is_first else ((c, d), (a, b), second)
        places = np.flatnonzero((first <= second) == is_first)
        for start in range(0, len(places), CHUNK // 64):
            part = places[start : start + CHUNK // 64, None]
            x, y, shift = narrower[0][part], narrower[1][part], np.sqrt(variance[part]) * _NODES
            with np.errstate(over="ignore"):
                density = np.exp(x * shift - (x + y) * np.log1p(x / (x + y) * np.expm1(shift)))
            arguments = wider[0][part], wider[1][part], expit(np.log(x / y) + shift)
            # The far nodes are most of the work, and change no digit unless the result is tiny.
            is_near, chance = density > _FAR_DENSITY, np.zeros_like(density)
            tail(*arguments, out=chance, where=is_near)
            is_tiny = (density * chance).sum(axis=1, keepdims=True) < _TINY
            tail(*arguments, out=chance, where=is_tiny & ~is_near)
            result[part[:, 0]] = (density * chance).sum(axis=1) / density.sum(axis=1)
    return result
