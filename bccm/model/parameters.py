"""All that defines a model, as one plain record."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.model.propensities import Propensities
from bccm.model.urn import BlockUrn
from bccm.numerics.arrays import Balls


@dataclass(frozen=True, eq=False)
class Parameters:
    """`likelihood` is the one by which graphs are scored, unless another is asked for.

    `concentration` is the summed weight α₀ of Pólya's urn. With `sides`, the graphs have two modes: only the left
    vertices have out-stubs, and only the right ones in-stubs.
    """

    block_urn: BlockUrn
    propensities: Propensities
    n_edges: int
    names: NDArray[Any] | None = None
    likelihood: str = "exact"
    family: str = "wallenius"
    concentration: float = math.inf
    sides: NDArray[np.bool_] | None = None

    @cached_property
    def class_balls(self) -> Balls:
        """The balls of each class of positive propensity."""
        return self.block_urn.class_balls(self.propensities.classes, self.propensities.keys)
