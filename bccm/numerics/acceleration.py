"""Climb to a maximum by a fixed-point step, sped up by Anderson's extrapolation and guarded by the objective."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bccm.numerics.arrays import Floats

# How many earlier steps the extrapolation draws on; more gain little and cost a pass each.
_MEMORY = 8
# No coordinate, all being logarithms, is extrapolated further than this.
_MAX_LEAP = 4.0
# A step that loses is cut to a quarter so many times; by then rounding decides.
_MAX_CUTS = 6
# So many rounds in a row that gain less than the tolerance between them also end the climb.
_FLAT_ROUNDS = 10


class Step(NamedTuple):
    """The objective at a point, where the plain step leads from there, and about what it would gain."""

    value: float
    target: Floats
    promise: float


class Summit(NamedTuple):
    point: Floats
    value: float
    converged: bool


def climb(
    step: Callable[[Floats], Step],
    start: Floats,
    scales: Floats,
    tolerance: float,
    noise: float,
    max_rounds: int,
) -> Summit:
    """`scales` are about the roots of the objective's curvatures, and `noise` is its rounding error."""
    point, here = start, step(start)
    residual = (here.target - point) * scales
    moves: deque[Floats] = deque(maxlen=_MEMORY)
    changes: deque[Floats] = deque(maxlen=_MEMORY)
    products, values = np.zeros((0, 0)), [here.value]
    for _ in range(max_rounds):
        is_flat = len(values) > _FLAT_ROUNDS and values[-1] - values[-1 - _FLAT_ROUNDS] < tolerance
        if here.promise < tolerance or (is_flat and here.promise < 1000 * tolerance + noise):
            return Summit(point, here.value, True)
        trials = (point + (here.target - point) / 4**cuts for cuts in range(_MAX_CUTS))
        trial = _extrapolated(here.target, residual, moves, changes, products) if moves else next(trials)
        while not (there := step(trial)).value >= here.value - noise:
            moves.clear()
            changes.clear()
            if (shorter := next(trials, None)) is None:
                return Summit(point, here.value, here.promise < 1000 * tolerance + noise)
            trial = shorter
        previous, residual = residual, (there.target - trial) * scales
        moves.append(there.target - here.target)
        changes.append(residual - previous)
        kept = len(changes) - 1
        products = np.pad(products[len(products) - kept :, len(products) - kept :], (0, 1))
        products[-1] = products[:, -1] = [_dot(each, changes[-1]) for each in changes]
        point, here = trial, there
        values.append(here.value)
    return Summit(point, here.value, False)


def _dot(first: Floats, second: Floats) -> float:
    # Not BLAS, whose sums depend on its number of threads.
    return float(np.einsum("i,i", first, second))


def _extrapolated(
    target: Floats, residual: Floats, moves: deque[Floats], changes: deque[Floats], products: Floats
) -> Floats:
    damped = products + np.diag(1e-9 * products.diagonal() + 1e-300)
    weights = np.linalg.solve(damped, [_dot(each, residual) for each in changes])
    leap = np.zeros_like(target)
    for weight, move in zip(weights, moves, strict=True):
        leap -= weight * move
    return target + leap * (_MAX_LEAP / max(leap.max(), -leap.min(), _MAX_LEAP))
