"""All that defines a model, as one plain record."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph.multigraph import MAX_EDGES
from bccm.core.numerics.arrays import Balls, Floats, Ints, read_only, whole_numbers
from bccm.core.propensities import Propensities
from bccm.core.urn import BlockUrn
from bccm.errors import InputError
from bccm.model.covariates.dyad_sums import DyadSums
from bccm.model.covariates.terms import Terms


@dataclass(frozen=True, eq=False)
class Parameters:
    """The urn, the propensities and the number of edges, with what the extensions add to them.

    Attributes
    ----------
    block_urn, propensities, n_edges
        Ξ with its partition, ω, and m.
    names
        The names of the vertices, if they have any.
    likelihood
        "exact" or "multinomial": the one by which graphs are scored, unless another is asked for.
    family, concentration
        The kind of urn, and for Pólya's its total weight α₀. An infinite α₀ means no overdispersion.
    sides
        For a two-mode model, which vertices are on the right. Only the left vertices have out-stubs, and only the
        right ones in-stubs.
    terms, beta
        The covariates, if any, and their coefficients.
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

    @property
    def is_weighted(self) -> bool:
        """Whether the urn holds weights instead of whole balls, so that drawing does not use it up.

        Pólya's urn does. So does Wallenius' with fitted degrees: it is the limit of many balls, the multinomial,
        which is also Pólya's urn without overdispersion.
        """
        return self.family == "polya" or self.block_urn.urn.has_real_stubs

    @property
    def block_axes(self) -> tuple[Ints, Ints]:
        """The blocks that are the rows of ω, and those that are its columns."""
        if self.sides is None:
            blocks = np.arange(self.block_urn.partition.n_blocks)
            return blocks, blocks
        return np.flatnonzero(self.block_urn.out_stubs), np.flatnonzero(self.block_urn.in_stubs)

    def check_no_covariates(self, what: str, instead: str = "fit it without them") -> None:
        """Refuse `what` if there are covariates, and advise what to do `instead`."""
        if self.terms is not None:
            raise InputError(f"{what} is not for a model with covariates; {instead}")

    def of_dyads(self, source: Ints, target: Ints) -> Floats:
        """The propensity Ω of each given dyad: its class's ω, times exp(β x) if there are covariates."""
        omega = self.propensities.of_dyads(source, target)
        if self.terms is None:
            return omega
        return omega * np.exp(self.terms.predictor(self.beta, source, target))

    @property
    def dyad_sums(self) -> DyadSums:
        """For a model with covariates, the means to sum over all its dyads."""
        assert self.terms is not None
        return DyadSums.of(self.terms, self.propensities.classes, self.block_urn.urn)

    @cached_property
    def class_weights(self) -> Floats:
        """Σ Ξ Ω over each class of positive propensity."""
        return self.class_moments(1)

    def class_moments(self, power: int) -> Floats:
        """Σ Ξ Ω^power over each class of positive propensity."""
        keys, omega = self.propensities.keys, self.propensities.values**power
        if self.terms is None:
            return np.asarray(self.class_balls * omega, float)
        return self.dyad_sums.totals(self.block_urn.urn, keys, omega, power * self.beta).by_class

    @cached_property
    def class_balls(self) -> Balls:
        """The balls of each class of positive propensity."""
        return self.block_urn.class_balls(self.propensities.classes, self.propensities.keys)


def checked_stubs(degrees: Any, what: str, are_weights: bool) -> Balls:
    """A user's degrees as an array: whole numbers, or else any weights of 0 or more."""
    if not are_weights:
        stubs: Balls = whole_numbers(degrees, what, 2 * MAX_EDGES).copy()
    else:
        try:
            stubs = np.array(degrees, float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} must hold numbers: {error}") from None
        if stubs.ndim != 1 or not (stubs >= 0).all():
            raise InputError(f"{what} must be a one-dimensional sequence of numbers, 0 or more")
    if stubs.sum(dtype=float) > 2 * MAX_EDGES:
        raise InputError(f"{what} add up to more than the limit of {2 * MAX_EDGES:,}")
    return read_only(stubs)
