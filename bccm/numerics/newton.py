"""Newton's method for very many parameters, from the gradient alone: conjugate gradients on its differences."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bccm.numerics.arrays import Floats

_MAX_STEPS, _MAX_INNER, _MAX_CUTS = 200, 200, 30
# Changes to the logarithm of any weight: for a difference quotient, and at most for one step.
_NUDGE, _MAX_MOVE = 1e-6, 8.0


def dot(first: Floats, second: Floats) -> float:
    # Not BLAS, whose sums depend on its number of threads.
    return float(np.einsum("i,i", first, second))


@dataclass(frozen=True)
class Surface:
    """A function to maximise.

    Attributes
    ----------
    at
        The value and the gradient at a point.
    curvatures, reach
        For each coordinate, about minus its second derivative; and how much a unit of it changes a log-weight.
    """

    at: Callable[[Floats], tuple[float, Floats]]
    curvatures: Floats
    reach: Floats

    def nudge(self, direction: Floats) -> float:
        return _NUDGE / max(float(np.abs(direction * self.reach).max()), 1e-300)

    def bend(self, point: Floats, gradient: Floats, direction: Floats) -> Floats:
        """Minus the Hessian, times the direction."""
        size = self.nudge(direction)
        return (gradient - self.at(point + size * direction)[1]) / size

    def solve(self, point: Floats, gradient: Floats, wanted: Floats, is_free: Floats, floor: float) -> Floats:
        """The direction, in the free coordinates, that bends to `wanted`, until a squared residual below `floor`."""
        inverse = np.divide(is_free, self.curvatures, out=np.zeros(len(point)), where=self.curvatures > 0)
        solution, residual = np.zeros(len(point)), wanted.copy()
        direction = inverse * residual
        size = dot(residual, direction)
        for step in range(_MAX_INNER):
            if size <= floor:
                break
            bent = self.bend(point, gradient, direction)
            curvature = dot(direction, bent)
            if not curvature > 1e-9 * dot(direction * self.curvatures, direction):
                return solution if step else direction
            solution += size / curvature * direction
            residual -= size / curvature * bent
            size, previous = dot(residual, inverse * residual), size
            direction = inverse * residual + size / previous * direction
        return solution

    def summit(self, point: Floats, tolerance: float, noise: float) -> tuple[Floats, bool]:
        """The highest point, and whether what is left to gain is within the tolerance."""
        value, gradient = self.at(point)
        is_free = (self.curvatures > 0).astype(float)
        for _ in range(_MAX_STEPS):
            slope = dot(gradient * is_free / np.maximum(self.curvatures, 1e-300), gradient)
            direction = self.solve(point, gradient, gradient, is_free, slope * 1e-3 + 1e-12 * tolerance)
            gain = dot(gradient, direction)
            direction *= min(1, self.nudge(direction) * _MAX_MOVE / _NUDGE)
            for _ in range(_MAX_CUTS):
                there = self.at(point + direction)
                if there[0] >= value - noise:
                    break
                direction /= 2
            else:
                return point, gain < 1000 * tolerance + noise
            point, (value, gradient) = point + direction, there
            if gain < tolerance:
                return point, True
        return point, False
