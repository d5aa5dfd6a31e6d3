"""Probability, expectation and sampling under Wallenius' urn."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.model.parameters import Parameters
from bccm.model.polya.family import at_face_value
from bccm.model.wallenius.likelihood import DyadTerms, log_probability
from bccm.model.wallenius.propensities import Propensities
from bccm.model.wallenius.sampling import sample_edges
from bccm.numerics import polya, wallenius
from bccm.numerics.arrays import Floats, Ints


class Wallenius:
    """A drawn ball stays out."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters, self.urn = parameters, parameters.block_urn.urn
        if parameters.n_edges > (available := parameters.class_balls.sum()):
            raise InputError(
                f"{parameters.n_edges:,} edges are more than the urn holds: it has {int(available):,} balls "
                "with a positive propensity"
            )

    def log_probability(self, graph: Multigraph, class_edges: Ints, likelihood: str) -> float:
        terms, own = DyadTerms.of(graph, self.urn), self.parameters
        return log_probability(
            graph, self.urn, terms, own.propensities, class_edges, own.class_balls, likelihood
        )

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        return sample_edges(self.urn, self.parameters.propensities, self.parameters.n_edges, rng)

    @cached_property
    def _stopping_time(self) -> float:
        own = self.parameters
        return wallenius.stopping_time(own.class_balls.astype(float), own.propensities.values, own.n_edges)

    def edges_per_ball(self, omega: Floats) -> Floats:
        return -np.expm1(-omega * np.where(omega > 0, self._stopping_time, 0))

    def effective(self, graph: Multigraph) -> polya.Rising:
        return at_face_value(graph)

    def class_means(self) -> Floats:
        return self.parameters.class_balls.astype(float) * self.edges_per_ball(
            self.parameters.propensities.values
        )

    def reestimate(self, graph: Multigraph) -> tuple[Parameters, bool]:
        if DyadTerms.of(graph, self.urn).overfull:
            raise InputError("the graph has more edges on some dyad than the model's urn has balls")
        own, classes = self.parameters, self.parameters.propensities.classes
        keys, edges = classes.count_edges(graph)
        estimate = Propensities.estimate(classes, keys, edges, own.block_urn.class_balls(classes, keys))
        return replace(own, propensities=estimate, n_edges=graph.n_edges), True
