"""One interface, `Family`, to all that differs between the urns: probability, expectation and sampling.

`wallenius` offers the paper's model through it, and `bccm.model.polya.family` Pólya's urn. `with_covariates` extends
both, and draws its graphs with `covariate_sampling`.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from bccm.model.families.wallenius import Wallenius
from bccm.model.families.with_covariates import PolyaWithCovariates, WalleniusWithCovariates
from bccm.model.parameters import Parameters
from bccm.model.polya import distribution as polya
from bccm.model.polya.family import Polya


class Family(Protocol):
    """What `BCCM` asks of a distribution over graphs."""

    def __init__(self, parameters: Parameters) -> None: ...

    def log_probability(self, graph: Multigraph, class_edges: Ints, likelihood: str) -> float:
        """The log-probability of a graph. `class_edges` are its edges in the classes of positive propensity."""

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        """The source, target and count of each occupied dyad of one sample."""

    def edges_per_ball(self, omega: Floats) -> Floats:
        """The expected edges of a dyad with this propensity, divided by its Ξ."""

    def class_means(self) -> Floats:
        """The expected edges of each class of positive propensity."""

    def effective(self, graph: Multigraph) -> polya.EffectiveCounts:
        """The effective count of each occupied dyad of a graph, which must be one that the model can give."""

    def reestimate(self, graph: Multigraph) -> tuple[Parameters, bool]:
        """The parameters estimated from a graph with this urn taken as known, and whether the fit converged."""


def family_of(parameters: Parameters) -> Family:
    """The distribution that these parameters define."""
    if parameters.is_weighted:
        return Polya(parameters) if parameters.terms is None else PolyaWithCovariates(parameters)
    return Wallenius(parameters) if parameters.terms is None else WalleniusWithCovariates(parameters)
