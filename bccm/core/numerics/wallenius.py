"""Wallenius' multivariate noncentral hypergeometric distribution: the paper's equations 1 and 2.

An urn holds balls of several colours. They are drawn one by one without replacement, each with a chance in proportion
to its colour's weight. Equivalently, every ball has an exponential clock that rings at the rate of its weight, and
the first to ring are drawn. All weights given here must be positive.

Reference: A. Fog, Calculation methods for Wallenius' noncentral hypergeometric distribution (2008).
"""

import numpy as np

from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.numerics.special import log_binomial

# log((1 − e⁻ˣ) / x) as a power series, whose next term is below 1e-18 for x < _SERIES_LIMIT.
_POWERS = np.array([1, 2, 4, 6])
_COEFFICIENTS = np.array([-1 / 2, 1 / 24, -1 / 2880, 1 / 181440])
_SERIES_LIMIT = 0.03
# The integrand is dropped where it is this many log units below its peak.
_TAIL = 42.0
# Above this many trials numpy's binomial loses digits in its acceptance test.
_MAX_TRIALS = 2.0**36


class _Integrand:
    """The integrand of equation 1, with z = exp(−t) and as a density in log t.

    That is t · exp(−t) · Π (1 − exp(−rate · t))^drawn, where a rate is a weight over S. It is log-concave in log t.
    """

    def __init__(self, drawn: Floats, rates: Floats) -> None:
        self.total = float(drawn.sum())
        self.scale = _far_past(self.total + 1)
        # Colours with a small rate, which in a sparse urn are nearly all, enter through a power series. It needs
        # only four sums over them, so they cost nothing when the integrand is evaluated.
        is_fast = rates * self.scale >= _SERIES_LIMIT
        self.drawn, self.rates = drawn[is_fast], rates[is_fast]
        slow_drawn, x = drawn[~is_fast], rates[~is_fast] * self.scale
        square = x * x
        moments = [(slow_drawn * power).sum() for power in (x, square, square**2, square**2 * square)]
        self.series = _COEFFICIENTS * moments
        self.power = 1 + float(slow_drawn.sum())

    def slope(self, t: float) -> float:
        """The derivative of the logarithm with respect to log t."""
        x = self.rates * t
        fast = (self.drawn * x * np.exp(-x) / -np.expm1(-x)).sum()
        return float(self.power - t + (self.series * _POWERS * (t / self.scale) ** _POWERS).sum() + fast)

    def peak(self) -> float:
        """The t at which the integrand is highest."""
        from scipy.optimize import brentq

        return float(brentq(self.slope, 0.5, self.total + 2, xtol=1e-3, rtol=1e-14))

    def log_ratio(self, t: float, shifts: Floats) -> Floats:
        """The logarithm at t · exp(shift) less that at t, formed so that the large terms never appear."""
        growth = np.expm1(shifts)
        terms = self.series * (t / self.scale) ** _POWERS
        result = self.power * shifts - t * growth + (np.expm1(np.outer(shifts, _POWERS)) * terms).sum(axis=1)
        step = max(1, (1 << 18) // len(shifts))
        for start in range(0, len(self.rates), step):
            x = self.rates[start : start + step] * t
            change = np.outer(growth, x)
            # exp(−x) − exp(−x − change), without overflow on either side.
            gain = np.sign(change) * np.exp(-x - np.minimum(change, 0)) * -np.expm1(-np.abs(change))
            with np.errstate(divide="ignore"):
                logs = np.log1p(np.maximum(gain / -np.expm1(-x), -1))
            result += (logs * self.drawn[start : start + step]).sum(axis=1)
        return result

    def log_width(self, peak: float) -> float:
        """log of the integral over log t, relative to the value at `peak`."""
        # The curvature at the peak is at least `peak`, which bounds the right tail; the left is searched.
        right = np.log(_far_past(peak) / peak)
        left = -right
        while self.log_ratio(peak, np.array([left]))[0] > -_TAIL:
            left *= 1.5
        # The trapezoid rule converges geometrically on a smooth bell: halve the step until it settles.
        intervals = 32
        step = (right - left) / intervals
        area = step * np.exp(self.log_ratio(peak, left + step * np.arange(intervals + 1))).sum()
        rounding = 1e-15 * np.sqrt(self.total) * _TAIL
        while intervals < 1 << 20:
            midpoints = left + step * (np.arange(intervals) + 0.5)
            previous, area = area, (area + step * np.exp(self.log_ratio(peak, midpoints)).sum()) / 2
            if area > 0 and abs(area - previous) <= (1e-11 + rounding) * area:
                return float(np.log(area))
            intervals, step = 2 * intervals, step / 2
        raise ArithmeticError("the Wallenius integral did not converge")


def _far_past(t: float) -> float:
    """A point ten standard deviations and more beyond a peak at t, where the integrand is negligible."""
    return float(t + 10 * np.sqrt(t) + 50)


def log_integral(drawn: Floats, weights: Floats, weight_left: float) -> float:
    """The logarithm of the integral in equation 1: the log-probability without its binomial coefficients.

    `weight_left` is S of equation 2, the summed weight of all balls still in the urn. Colours of equal weight may be
    pooled.
    """
    if weight_left == 0:
        return 0.0
    rates = weights / weight_left
    integrand = _Integrand(drawn, rates)
    peak = integrand.peak()
    height = np.log(peak) - peak + (drawn * np.log(-np.expm1(-rates * peak))).sum()
    return float(height + integrand.log_width(peak))


def log_pmf(drawn: Floats, left: Floats, weights: Floats) -> float:
    """The logarithm of equation 1: the probability that `drawn` balls of each colour are drawn and `left` stay.

    This is slower than adding binomial coefficients to `log_integral`, but no large terms cancel.
    """
    weight_left = float((weights * left).sum())
    if weight_left == 0:
        return 0.0
    rates = weights / weight_left
    integrand = _Integrand(drawn[drawn > 0], rates[drawn > 0])
    peak = integrand.peak()
    exists = drawn + left > 0
    height = np.log(peak) + log_binomial(drawn[exists], left[exists], rates[exists] * peak).sum()
    return float(height + integrand.log_width(peak))


def stopping_time(balls: Floats, weights: Floats, n_draws: int) -> float:
    """The time by which `n_draws` clocks have rung on average; infinite if that is all of them."""
    from scipy.optimize import brentq

    if n_draws >= balls.sum():
        return np.inf

    def surplus(log_time: float) -> float:
        return float((balls * -np.expm1(-weights * np.exp(log_time))).sum() - n_draws)

    low = np.log(n_draws / (balls * weights).sum()) - 1
    return float(np.exp(brentq(surplus, low, np.log(50 / weights.min()), xtol=1e-14, maxiter=500)))


def sample(balls: Floats, weights: Floats, n_draws: int, rng: np.random.Generator) -> Ints:
    """Draw how many balls of each colour are among the first `n_draws`, exactly.

    The last of those clocks rings inside a window of time. Each round cuts the window in two, draws how
    many of its balls ring before the cut, and keeps the part that holds that last ring.
    """
    drawn = np.zeros(len(balls), np.int64)
    colours = np.arange(len(balls))
    window = np.inf
    while n_draws > 0:
        present = np.flatnonzero(balls)
        if len(present) < len(balls):
            colours, balls, weights = colours[present], balls[present], weights[present]
        n_undrawn = balls.sum() - n_draws
        if n_undrawn <= 0:
            drawn[colours] += balls.astype(np.int64)
            break
        # Any cut is exact. Aiming just past the goal, then just short of it, leaves few colours undecided.
        if np.isinf(window):
            wanted_rings, in_window = n_draws + 3 * np.sqrt(n_draws), np.ones(1)
        else:
            wanted_rings, in_window = (
                max(n_draws - 2 * np.sqrt(n_undrawn), n_draws / 2),
                -np.expm1(-weights * window),
            )
        cut = wanted_rings / (balls * weights / in_window).sum()
        rung = _binomial(balls, np.minimum(-np.expm1(-weights * cut) / in_window, 1), rng)
        n_rung = int(rung.sum())
        if n_rung > n_draws:
            balls, window = rung.astype(float), cut
        else:
            drawn[colours] += rung
            balls, window, n_draws = balls - rung, window - cut, n_draws - n_rung
    return drawn


def _binomial(trials: Floats, chance: Floats, rng: np.random.Generator) -> Ints:
    """Binomial draws for any number of trials, also past int64, as long as the result fits."""
    is_huge = trials > _MAX_TRIALS
    if not is_huge.any():
        return rng.binomial(trials.astype(np.int64), chance)
    hits = rng.binomial(np.where(is_huge, 0, trials).astype(np.int64), chance)
    n, p = trials[is_huge], chance[is_huge]
    # Count the rarer outcome, since a chance close to 1 has no digits left.
    is_flipped = p > 0.5
    p = np.where(is_flipped, 1 - p, p)
    # The k-th smallest of n uniforms is beta-distributed; it settles all trials on one side of it.
    k = np.floor(n * p) + 1
    x = rng.beta(k, n + 1 - k)
    is_hit = x < p
    rest = _binomial(np.where(is_hit, n - k, k - 1), np.where(is_hit, (p - x) / (1 - x), p / x), rng)
    rare = rest + np.where(is_hit, k, 0)
    hits[is_huge] = np.where(is_flipped, n - rare, rare)
    return hits
