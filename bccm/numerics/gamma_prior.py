"""A gamma prior for the rates of Poisson counts, whose shape and mean are chosen by the counts themselves."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from bccm.numerics.arrays import Floats

# From rates that are nearly all 0 to rates that are all alike.
SHAPES = 2.0 ** np.arange(-6, 15)
# Every shape is tried for few classes. With more, the score has one peak, which is climbed from a known start; with
# many, trying each is too dear even without one.
_FEW_CLASSES, _MANY_CLASSES = 20, 2000


class Prior(NamedTuple):
    """`score` is Σ log P(count) over the classes, less the terms that do not depend on the rates."""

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
    """`score` takes a shape and a rate. The mean is the pooled one; the search for the shape starts `near`."""
    # The halves keep the mean positive where no class has an edge.
    mean = (observed + 0.5) / (expected + 0.5)
    value = cache(lambda place: score(float(SHAPES[place]), float(SHAPES[place]) / mean))
    place = int(np.searchsorted(SHAPES, near or 16))
    if n_classes <= _FEW_CLASSES or (near is None and n_classes <= _MANY_CLASSES):
        place = max(range(len(SHAPES)), key=value)
    for step in (4, 2, 1) if near is None else (1,):
        for signed in (step, -step):
            while 0 <= place + signed < len(SHAPES) and value(place + signed) > value(place):
                place += signed
    return Prior(float(SHAPES[place]), float(SHAPES[place] / mean), float(value(place)))


def occupied_score(counts: Floats, expected: Floats, shape: float, rate: float) -> float:
    """What the positive counts add to the score that their classes would have if empty."""
    return float((gammaln(shape + counts) - gammaln(shape) - counts * np.log(rate + expected)).sum())


def empty_score(expected: Floats, shape: float, rate: float) -> float:
    return -shape * float(np.log1p(expected / rate).sum())


def prior_cost(n_draws: float) -> float:
    """The nats that it takes to state one prior's shape and mean."""
    return log(len(SHAPES)) + log(max(n_draws, 1)) / 2
