"""The expected counts (equation 9), and the estimate of ω that makes them match a graph (equations 10 and 11)."""

from __future__ import annotations

import numpy as np

from bccm.core.classes import Classes
from bccm.core.numerics.arrays import Balls, Floats, Ints
from bccm.core.propensities import Propensities


def expected_share_drawn(omega: Floats, stopping_time: float) -> Floats:
    """Equation 9: ⟨A⟩ / Ξ, the share of a dyad's balls that is drawn on average.

    The equation says that (1 − ⟨A⟩ / Ξ)^(1 / ω) is the same for all dyads. Call that value exp(−τ); then
    ⟨A⟩ / Ξ = 1 − exp(−ω τ). `bccm.core.numerics.wallenius.stopping_time` finds the τ at which the ⟨A⟩ add up to m.
    """
    # τ is infinite if the urn is emptied, and 0 · ∞ must count as 0.
    return -np.expm1(-omega * np.where(omega > 0, stopping_time, 0))


def estimate_propensities(classes: Classes, keys: Ints, edges: Ints, balls: Balls) -> Propensities:
    """Equation 11, which solves equation 10: ω = −log(1 − A / Ξ) for a class with A edges and Ξ balls.

    `keys` are the classes that hold edges; all others get ω = 0. Only ratios matter, so the largest ω is scaled to 1.
    The equation gives infinity for a class whose balls were all drawn. It gets the largest ω of the other classes.
    """
    balls_left = (balls - edges).astype(float)
    is_finite = balls_left > 0
    # −log(1 − A / Ξ) = log(1 + A / (Ξ − A)), which keeps its digits when A is close to Ξ.
    omega = np.log1p(edges / np.where(is_finite, balls_left, np.inf))
    omega[~is_finite] = omega.max() or 1.0
    return Propensities(classes, keys, omega / omega.max())
