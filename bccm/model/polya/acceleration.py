"""Maximise a function by a fixed-point iteration, sped up by Anderson's extrapolation.

An extrapolated point is accepted only if it does not lower the function.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bccm.core.numerics.arrays import Floats, dot

# How many earlier steps the extrapolation draws on. More gain little, and cost a pass each.
_MEMORY = 8
# The extrapolation changes no coordinate by more than this. All coordinates are logarithms.
_MAX_CORRECTION = 4.0
# A step that lowers the objective is tried at this many lengths, each a quarter of the last. Shorter steps would
# be lost in rounding errors.
_MAX_CUTS = 6
# The iteration also ends if this many rounds in a row together gain less than the tolerance.
_FLAT_ROUNDS = 10


class Step(NamedTuple):
    """The objective at a point, the point to which one plain iteration leads, and about how much that would gain."""

    value: float
    target: Floats
    predicted_gain: float


class Peak(NamedTuple):
    """Where the iteration ended, the objective at that point, and whether it met the tolerance."""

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
) -> Peak:
    """Iterate `step` from `start` until less than `tolerance` is left to gain.

    `scales` are about the square roots of the objective's curvature along each coordinate, and `noise` is the
    objective's rounding error.
    """
    point, current = start, step(start)
    residual = (current.target - point) * scales
    target_changes: deque[Floats] = deque(maxlen=_MEMORY)
    residual_changes: deque[Floats] = deque(maxlen=_MEMORY)
    gram, values = np.zeros((0, 0)), [current.value]
    for _ in range(max_rounds):
        is_flat = len(values) > _FLAT_ROUNDS and values[-1] - values[-1 - _FLAT_ROUNDS] < tolerance
        if current.predicted_gain < tolerance or (
            is_flat and current.predicted_gain < 1000 * tolerance + noise
        ):
            return Peak(point, current.value, True)
        trials = (point + (current.target - point) / 4**cuts for cuts in range(_MAX_CUTS))
        trial = (
            _extrapolated(current.target, residual, target_changes, residual_changes, gram)
            if target_changes
            else next(trials)
        )
        while not (candidate := step(trial)).value >= current.value - noise:
            target_changes.clear()
            residual_changes.clear()
            if (shorter := next(trials, None)) is None:
                return Peak(point, current.value, current.predicted_gain < 1000 * tolerance + noise)
            trial = shorter
        previous, residual = residual, (candidate.target - trial) * scales
        target_changes.append(candidate.target - current.target)
        residual_changes.append(residual - previous)
        kept = len(residual_changes) - 1
        gram = np.pad(gram[len(gram) - kept :, len(gram) - kept :], (0, 1))
        gram[-1] = gram[:, -1] = [dot(each, residual_changes[-1]) for each in residual_changes]
        point, current = trial, candidate
        values.append(current.value)
    return Peak(point, current.value, False)


def _extrapolated(
    target: Floats,
    residual: Floats,
    target_changes: deque[Floats],
    residual_changes: deque[Floats],
    gram: Floats,
) -> Floats:
    """Anderson's point: the plain target, corrected by the mix of earlier steps that best cancels the residual.

    `gram` holds the dot products of the `residual_changes` with each other.
    """
    damped = gram + np.diag(1e-9 * gram.diagonal() + 1e-300)
    weights = np.linalg.solve(damped, [dot(each, residual) for each in residual_changes])
    correction = np.zeros_like(target)
    for weight, move in zip(weights, target_changes, strict=True):
        correction -= weight * move
    return target + correction * (_MAX_CORRECTION / max(correction.max(), -correction.min(), _MAX_CORRECTION))
