"""Newton's method for very many parameters, which needs only the gradient and never forms the Hessian.

Each step is found by conjugate gradients, with differences of the gradient in place of products with the Hessian.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bccm.core.numerics.arrays import Floats, dot

_MAX_STEPS = 200
# The iterations of conjugate gradients within one Newton step.
_MAX_INNER_STEPS = 200
# How often a step that lowers the function is halved before giving up.
_MAX_HALVINGS = 30
# The largest change to the logarithm of any weight: in a difference quotient, and in one Newton step.
_DIFFERENCE = 1e-6
_MAX_MOVE = 8.0


@dataclass(frozen=True)
class Objective:
    """A function to maximise, whose coordinates change the logarithms of some weights.

    Attributes
    ----------
    at
        The value and the gradient at a point.
    curvatures
        For each coordinate, roughly minus the second derivative. A coordinate with 0 is held fixed.
    sensitivities
        For each coordinate, the most by which one unit of it changes the logarithm of a weight.
    """

    at: Callable[[Floats], tuple[float, Floats]]
    curvatures: Floats
    sensitivities: Floats

    def difference_step(self, direction: Floats) -> float:
        """How far to go in a direction for a difference quotient."""
        return _DIFFERENCE / max(float(np.abs(direction * self.sensitivities).max()), 1e-300)

    def hessian_times(self, point: Floats, gradient: Floats, direction: Floats) -> Floats:
        """Minus the Hessian, times the direction. `gradient` is that at the point."""
        size = self.difference_step(direction)
        return (gradient - self.at(point + size * direction)[1]) / size

    def solve(
        self, point: Floats, gradient: Floats, wanted: Floats, is_free: Floats, threshold: float
    ) -> Floats:
        """Solve −Hessian · x = `wanted` for the free coordinates, until the squared residual is below `threshold`."""
        preconditioner = np.divide(
            is_free, self.curvatures, out=np.zeros(len(point)), where=self.curvatures > 0
        )
        solution, residual = np.zeros(len(point)), wanted.copy()
        direction = preconditioner * residual
        size = dot(residual, direction)
        for step in range(_MAX_INNER_STEPS):
            if size <= threshold:
                break
            product = self.hessian_times(point, gradient, direction)
            curvature = dot(direction, product)
            if not curvature > 1e-9 * dot(direction * self.curvatures, direction):
                return solution if step else direction
            solution += size / curvature * direction
            residual -= size / curvature * product
            size, previous = dot(residual, preconditioner * residual), size
            direction = preconditioner * residual + size / previous * direction
        return solution

    def maximise(self, point: Floats, tolerance: float, noise: float) -> tuple[Floats, bool]:
        """The highest point, and whether the search converged. `noise` is the function's rounding error."""
        value, gradient = self.at(point)
        is_free = (self.curvatures > 0).astype(float)
        for _ in range(_MAX_STEPS):
            slope = dot(gradient * is_free / np.maximum(self.curvatures, 1e-300), gradient)
            direction = self.solve(point, gradient, gradient, is_free, slope * 1e-3 + 1e-12 * tolerance)
            gain = dot(gradient, direction)
            direction *= min(1, self.difference_step(direction) * _MAX_MOVE / _DIFFERENCE)
            for _ in range(_MAX_HALVINGS):
                trial = self.at(point + direction)
                if trial[0] >= value - noise:
                    break
                direction /= 2
            else:
                return point, gain < 1000 * tolerance + noise
            point, (value, gradient) = point + direction, trial
            if gain < tolerance:
                return point, True
        return point, False
