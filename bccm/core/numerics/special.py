"""Log-probabilities that keep their digits for huge counts, where differences of `gammaln` lose them.

Reference: C. Loader, Fast and accurate computation of binomial probabilities (2000).
"""

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from bccm.core.numerics.arrays import Floats


def log_factorial_excess(x: Floats) -> Floats:
    """log x! − (x log x − x): what is left of a log-factorial without its two large terms."""
    large = np.maximum(x, 16.0)
    r = 1 / (large * large)
    stirling = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / large
    excess = 0.5 * np.log(2 * np.pi * large) + stirling
    is_small = x < 16
    small = x[is_small]
    excess[is_small] = gammaln(small + 1) - xlogy(small, small) + small
    return excess


def log_falling_ratio(n: Floats, k: Floats) -> Floats:
    """log of n (n − 1) … (n − k + 1) / nᵏ, for 0 < k <= n."""
    rest = n - k
    return log_factorial_excess(n) - log_factorial_excess(rest) - xlog1py(rest, -k / n) - k


def _deviance(x: Floats, log_mean: Floats, gap: Floats) -> Floats:
    """x log(x / mean) − gap, where gap = x − mean is given because subtracting would lose it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        direct = np.where(x > 0, x * (np.log(x) - log_mean), 0.0) - gap
        v = gap / (2 * x - gap)
    is_near = np.abs(v) < 0.2
    v = v[is_near]
    series = np.polyval(1 / np.arange(25, 1, -2), v * v)
    direct[is_near] = gap[is_near] * v + 2 * x[is_near] * v**3 * series
    return direct


def log_poisson(k: Floats, mean: Floats) -> Floats:
    """The Poisson log-probability of each count k. The means must be positive."""
    return -_deviance(k, np.log(mean), k - mean) - log_factorial_excess(k)


def log_binomial(hits: Floats, misses: Floats, hazard: Floats) -> Floats:
    """log P(hits) in hits + misses > 0 trials, each of which misses with probability exp(−hazard) < 1."""
    n = hits + misses
    p = -np.expm1(-hazard)
    gap = np.where(p < 0.5, hits - n * p, n * np.exp(-hazard) - misses)
    log_n = np.log(n)
    deviance = _deviance(hits, log_n + np.log(p), gap) + _deviance(misses, log_n - hazard, -gap)
    return log_factorial_excess(n) - log_factorial_excess(hits) - log_factorial_excess(misses) - deviance


def log_negative_binomial(count: Floats, shape: Floats, hazard: Floats) -> Floats:
    """log P(count) of a negative binomial whose chance of 0 is exp(−shape · hazard)."""
    return log_binomial(count, shape, hazard) - np.log1p(count / shape)
