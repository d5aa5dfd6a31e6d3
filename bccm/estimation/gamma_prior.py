"""A gamma prior for the rates of Poisson counts, whose shape and mean are chosen by the counts themselves."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from bccm.core.numerics.arrays import Floats

# The shapes to choose from. They range from rates that are nearly all 0 to rates that are all alike.
SHAPES = 2.0 ** np.arange(-6, 15)
# With few classes the score can have several peaks, so every shape is tried. With more it has one peak, which is
# climbed if there is a shape to start from.
_FEW_CLASSES = 20
# With more classes than this, trying every shape costs too much, even if there is no shape to start from.
_MANY_CLASSES = 2000


class Prior(NamedTuple):
    """A gamma distribution, and its score: Σ log P(count) over the classes, less the terms without the rates."""

    shape: float
    rate: float
    score: float


def best_prior(
    score: Callable[[float, float], float],
    observed: float,
    expected: float,
    n_classes: int,
    near: float | None = None,
) -> Prior:
    """The prior with the highest `score`, which is a function of its shape and rate.

    Its mean is the ratio of the `observed` to the `expected` count, both summed over the classes. The search for
    its shape starts at `near`, if that is given.
    """
    # The halves keep the mean positive where no class has an edge.
    mean = (observed + 0.5) / (expected + 0.5)
    value = cache(lambda index: score(float(SHAPES[index]), float(SHAPES[index]) / mean))
    index = int(np.searchsorted(SHAPES, near or 16))
    if n_classes <= _FEW_CLASSES or (near is None and n_classes <= _MANY_CLASSES):
        index = max(range(len(SHAPES)), key=value)
    for step in (4, 2, 1) if near is None else (1,):
        for signed_step in (step, -step):
            while 0 <= index + signed_step < len(SHAPES) and value(index + signed_step) > value(index):
                index += signed_step
    return Prior(float(SHAPES[index]), float(SHAPES[index] / mean), float(value(index)))


def occupied_score(counts: Floats, expected: Floats, shape: float, rate: float) -> float:
    """What the positive counts add to the score that their classes would have if empty."""
    return float((gammaln(shape + counts) - gammaln(shape) - counts * np.log(rate + expected)).sum())


def empty_score(expected: Floats, shape: float, rate: float) -> float:
    """The log-probability that classes with these expected counts are all empty."""
    return -shape * float(np.log1p(expected / rate).sum())


def prior_cost(n_draws: float) -> float:
    """The nats that it takes to state one prior's shape and mean."""
    return log(len(SHAPES)) + log(max(n_draws, 1)) / 2
