"""All that defines a model, as one plain record."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.model.covariates.dyad_sums import DyadSums
from bccm.model.covariates.terms import Terms
from bccm.model.wallenius.propensities import Propensities
from bccm.model.wallenius.urn import BlockUrn
from bccm.numerics.arrays import Balls, Floats, Ints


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
    terms: Terms | None = None
    beta: Floats = field(default_factory=lambda: np.zeros(0))

    def of_dyads(self, source: Ints, target: Ints) -> Floats:
        """Ω: the class's ω, times exp(β x) if there are covariates."""
        omega = self.propensities.of_dyads(source, target)
        return (
            omega if self.terms is None else omega * np.exp(self.terms.predictor(self.beta, source, target))
        )

    @property
    def dyad_sums(self) -> DyadSums:
        assert self.terms is not None
        return DyadSums.of(self.terms, self.propensities.classes, self.block_urn.urn)

    @cached_property
    def class_weights(self) -> Floats:
        """Σ Ξ Ω over each class of positive propensity."""
        return self.class_moments(1)

    def class_moments(self, power: int) -> Floats:
        keys, omega = self.propensities.keys, self.propensities.values**power
        if self.terms is None:
            return np.asarray(self.class_balls * omega, float)
        return self.dyad_sums.totals(self.block_urn.urn, keys, omega, power * self.beta).by_class

    @cached_property
    def class_balls(self) -> Balls:
        """The balls of each class of positive propensity."""
        return self.block_urn.class_balls(self.propensities.classes, self.propensities.keys)
