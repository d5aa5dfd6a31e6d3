"""Pólya's urn, in which a drawn ball goes back with a copy: the Dirichlet-multinomial distribution.

A colour starts with weight α, and the urn with α₀ = Σ α, its *concentration*. An infinite concentration gives the
multinomial distribution. Knows nothing of graphs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bccm.numerics.arrays import CHUNK, Floats, Ints
from bccm.numerics.special import log_negative_binomial, log_poisson

# So many terms of a sum over a colour's draws are added one by one; Stirling's series then gives eleven digits.
HEAD = 8


class Rising(NamedTuple):
    """Sums over k from 0 to a colour's count less 1.

    Attributes
    ----------
    log_ratio
        Σ log(1 + k / α): what the copies add to the log-probability.
    fresh
        Σ α / (α + k), the *effective count*: how many of the draws are expected to be no copies.
    information
        Σ (α / (α + k))², which is `fresh` less its derivative by log α.
    """

    log_ratio: Floats
    fresh: Floats
    information: Floats


def order_for_rising(counts: Ints) -> Ints:
    """An order that `rising` accepts, and that otherwise keeps the given one."""
    return np.argsort((HEAD + 1 - np.minimum(counts, HEAD + 1)).astype(np.uint8), kind="stable")


def rising(alpha: Floats, counts: Floats) -> Rising:
    """The counts are positive and fall, but for those above `HEAD`, which come first in any order."""
    ends = np.searchsorted(-np.minimum(counts, HEAD + 1), -np.arange(1.0, HEAD + 1))
    product, fresh, information = np.ones((3, len(alpha)))
    for k, end in enumerate(ends[:-1].tolist(), start=1):
        if end == 0:
            break
        share = alpha[:end] / (alpha[:end] + k)
        product[:end] *= share
        fresh[:end] += share
        share *= share
        information[:end] += share
    with np.errstate(divide="ignore"):
        log_ratio = -np.log(product)
    if end := ends[-1]:
        a, rest = alpha[:end], counts[:end] - HEAD
        x = a + HEAD
        y, growth = x + rest, np.log1p(rest / x)
        gap = rest / (x * y)
        series = _stirling(1 / y) - _stirling(1 / x)
        log_ratio[:end] += (y - 0.5) * growth - rest + rest * np.log1p(HEAD / a) + series[0]
        fresh[:end] += a * (growth + gap / 2 + series[1])
        information[:end] += a * a * (gap - series[2])
    return Rising(log_ratio, fresh, information)


def _stirling(r: Floats) -> Floats:
    """The small terms of log Γ, ψ and ψ′ at 1 / r."""
    s = r * r
    return np.array(
        [
            r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))),
            -s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132)))),
            s * (1 / 2 + r * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s / 30)))),
        ]
    )


def rising_in_any_order(alpha: Floats, counts: Ints) -> Rising:
    result = np.ones((3, len(alpha)))
    result[0] = 0
    repeated = np.flatnonzero(counts > 1)
    repeated = repeated[order_for_rising(counts[repeated])]
    for start in range(0, len(repeated), CHUNK):
        part = repeated[start : start + CHUNK]
        result[:, part] = rising(alpha[part], counts[part].astype(float))
    return Rising(*result)


def without_copies(counts: Ints) -> Rising:
    """For an urn that makes no copies, in which each effective count is the count itself."""
    effective = counts.astype(float)
    return Rising(np.zeros(len(counts)), effective, effective)


def dispersion(concentration: float, n_draws: int) -> float:
    """A count's variance over the multinomial's."""
    return 1 + (n_draws - 1) / (concentration + 1)


def log_pmf(counts: Floats, shares: Floats, concentration: float) -> float:
    """The log-probability of the positive `counts` of colours that hold these `shares` of the urn.

    These are independent negative binomial counts, conditioned on their sum, in which no large terms cancel.
    """
    total, undrawn = counts.sum(keepdims=True), max(1 - shares.sum(), 0)
    if np.isinf(concentration):
        drawn = log_poisson(counts, shares * total).sum() - log_poisson(total, total)[0]
        return float(drawn - undrawn * total[0])
    hazard = np.log1p(total / concentration)
    drawn = log_negative_binomial(counts, shares * concentration, hazard).sum()
    whole = log_negative_binomial(total, np.array([concentration]), hazard)[0]
    return float(drawn - whole - undrawn * concentration * hazard[0])


def burst_sizes(concentration: float, n_draws: int, rng: np.random.Generator) -> Ints:
    """For each fresh draw, how often it stands once its copies are counted, in random order.

    Draw k is fresh with chance α₀ / (α₀ + k). By Feller's coupling, the gaps between the fresh draws are
    distributed as the sizes of the families of copies, so no draw has to look up the one that it copies.
    """
    starts = []
    for start in range(0, n_draws, CHUNK):
        k = np.arange(start, min(start + CHUNK, n_draws))
        starts.append(k[rng.random(len(k)) * (concentration + k) < concentration])
    return rng.permutation(np.diff(np.concatenate([*starts, [n_draws]])))


def sample(weights: Floats, concentration: float, n_draws: int, rng: np.random.Generator) -> Ints:
    """The count of each colour, at a cost that does not grow with the draws."""
    counts, present = np.zeros(len(weights), np.int64), np.flatnonzero(weights)
    chances = weights[present] / weights.sum()
    if np.isfinite(concentration):
        # Gamma variates in logarithms, since those of small shapes underflow.
        alpha = chances * concentration
        logs = np.log(rng.standard_gamma(alpha + 1)) - rng.standard_exponential(len(alpha)) / alpha
        chances = np.exp(logs - logs.max())
    # numpy gives what rounding leaves over to the last colour, which must therefore be a likely one.
    order = np.arange(len(chances))
    order[[chances.argmax(), -1]] = order[[-1, chances.argmax()]]
    counts[present[order]] = rng.multinomial(n_draws, chances[order] / chances.sum())
    return counts
