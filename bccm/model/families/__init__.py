"""What differs between the two urns: probability, expectation and sampling."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from bccm.graph import Multigraph
from bccm.model.families.with_covariates import WalleniusWithTerms
from bccm.model.parameters import Parameters
from bccm.model.polya.family import Polya
from bccm.model.families.wallenius import Wallenius
from bccm.numerics import polya
from bccm.numerics.arrays import Floats, Ints


class Family(Protocol):
    def __init__(self, parameters: Parameters) -> None: ...

    def log_probability(self, graph: Multigraph, class_edges: Ints, likelihood: str) -> float:
        """`class_edges` are the graph's edges in the classes of positive propensity."""

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]: ...

    def edges_per_ball(self, omega: Floats) -> Floats: ...

    def class_means(self) -> Floats:
        """The expected edges of each class of positive propensity."""

    def effective(self, graph: Multigraph) -> polya.Rising:
        """What the count of each occupied dyad is worth, in a graph that the model can give."""

    def reestimate(self, graph: Multigraph) -> tuple[Parameters, bool]:
        """The estimate on this urn, and whether it converged."""


def family_of(parameters: Parameters) -> Family:
    if parameters.family == "polya":
        return Polya(parameters)
    return (Wallenius if parameters.terms is None else WalleniusWithTerms)(parameters)
