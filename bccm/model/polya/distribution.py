"""Pólya's urn, in which a drawn ball goes back with a copy: the Dirichlet-multinomial distribution.

Each colour starts with a weight α. Their sum α₀ is the urn's *concentration*; if it is infinite, the distribution is
the multinomial. A draw either hits the starting weight, and is then an *independent event*, or hits a copy, and so
repeats an earlier event.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bccm.core.numerics.arrays import CHUNK, Floats, Ints
from bccm.core.numerics.special import log_negative_binomial, log_poisson

# The first terms of a sum over a colour's draws are added one by one. After this many, Stirling's series gives
# the rest to eleven digits.
_DIRECT_TERMS = 8


class EffectiveCounts(NamedTuple):
    """For each colour, its effective count and two related sums. All run over k from 0 to its count less 1.

    Attributes
    ----------
    log_ratio
        Σ log(1 + k / α): what the copies add to the log-probability.
    counts
        Σ α / (α + k), the *effective count*: the expected number of independent events behind the colour's count,
        between 1 and that count.
    information
        Σ (α / (α + k))², the information that the count holds about log α. It is the effective count less its
        derivative by log α.
    """

    log_ratio: Floats
    counts: Floats
    information: Floats


def descending_order(counts: Ints) -> Ints:
    """The order that `effective_counts_of_ordered` needs: falling counts, with all large ones taken as equal."""
    return np.argsort(
        (_DIRECT_TERMS + 1 - np.minimum(counts, _DIRECT_TERMS + 1)).astype(np.uint8), kind="stable"
    )


def effective_counts_of_ordered(alpha: Floats, counts: Floats) -> EffectiveCounts:
    """`effective_counts` for positive counts that are already in `descending_order`, which saves sorting them."""
    # ends[k - 1] is the number of colours that were drawn more than k times.
    ends = np.searchsorted(-np.minimum(counts, _DIRECT_TERMS + 1), -np.arange(1.0, _DIRECT_TERMS + 1))
    product, effective, information = np.ones((3, len(alpha)))
    for k, end in enumerate(ends[:-1].tolist(), start=1):
        if end == 0:
            break
        share = alpha[:end] / (alpha[:end] + k)
        product[:end] *= share
        effective[:end] += share
        share *= share
        information[:end] += share
    with np.errstate(divide="ignore"):
        log_ratio = -np.log(product)
    if end := ends[-1]:
        a, rest = alpha[:end], counts[:end] - _DIRECT_TERMS
        x = a + _DIRECT_TERMS
        y, growth = x + rest, np.log1p(rest / x)
        gap = rest / (x * y)
        series = _stirling(1 / y) - _stirling(1 / x)
        log_ratio[:end] += (y - 0.5) * growth - rest + rest * np.log1p(_DIRECT_TERMS / a) + series[0]
        effective[:end] += a * (growth + gap / 2 + series[1])
        information[:end] += a * a * (gap - series[2])
    return EffectiveCounts(log_ratio, effective, information)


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


def effective_counts(alpha: Floats, counts: Ints) -> EffectiveCounts:
    """The effective counts of colours with the starting weights `alpha` that were drawn `counts` times."""
    result = np.ones((3, len(alpha)))
    result[0] = 0
    repeated = np.flatnonzero(counts > 1)
    repeated = repeated[descending_order(counts[repeated])]
    for start in range(0, len(repeated), CHUNK):
        part = repeated[start : start + CHUNK]
        result[:, part] = effective_counts_of_ordered(alpha[part], counts[part].astype(float))
    return EffectiveCounts(*result)


def without_copies(counts: Ints) -> EffectiveCounts:
    """For an urn that makes no copies, in which each effective count is the count itself."""
    effective = counts.astype(float)
    return EffectiveCounts(np.zeros(len(counts)), effective, effective)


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


def event_sizes(concentration: float, n_draws: int, rng: np.random.Generator) -> Ints:
    """For each independent event of one sample, the number of draws that it accounts for, in random order.

    Draw k is an independent event with chance α₀ / (α₀ + k). By Feller's coupling, the gaps between such draws are
    distributed as the sizes of the events, so no draw has to look up the one that it repeats.
    """
    starts = []
    for start in range(0, n_draws, CHUNK):
        k = np.arange(start, min(start + CHUNK, n_draws))
        starts.append(k[rng.random(len(k)) * (concentration + k) < concentration])
    return rng.permutation(np.diff(np.concatenate([*starts, [n_draws]])))


def sample(weights: Floats, concentration: float, n_draws: int, rng: np.random.Generator) -> Ints:
    """Draw the count of each colour, at a cost that does not grow with the number of draws."""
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
