"""The paper's model, from `bccm.core`, as a `Family`."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from bccm.core.estimate import estimate_propensities, expected_share_drawn
from bccm.core.graph import Multigraph
from bccm.core.likelihood import (
    LOG_PROBABILITY,
    LikelihoodConstants,
)
from bccm.core.numerics import wallenius
from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.sampling import sample_edges
from bccm.errors import InputError
from bccm.model.parameters import Parameters
from bccm.model.polya import distribution as polya


class Wallenius:
    """Wallenius' urn, in which a ball that is drawn stays out. `Family` describes the methods."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters, self.urn = parameters, parameters.block_urn.urn
        if parameters.n_edges > (available := parameters.class_balls.sum()):
            raise InputError(
                f"{parameters.n_edges:,} edges are more than the urn holds: it has {int(available):,} balls "
                "with a positive propensity"
            )

    def log_probability(self, graph: Multigraph, class_edges: Ints, likelihood: str) -> float:
        constants = LikelihoodConstants.of(graph, self.urn)
        return LOG_PROBABILITY[likelihood](
            graph, self.urn, constants, self.parameters.propensities, class_edges, self.parameters.class_balls
        )

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        return sample_edges(self.urn, self.parameters.propensities, self.parameters.n_edges, rng)

    @cached_property
    def _stopping_time(self) -> float:
        model = self.parameters
        return wallenius.stopping_time(
            model.class_balls.astype(float), model.propensities.values, model.n_edges
        )

    def edges_per_ball(self, omega: Floats) -> Floats:
        return expected_share_drawn(omega, self._stopping_time)

    def effective(self, graph: Multigraph) -> polya.EffectiveCounts:
        return polya.without_copies(graph.edges()[2])

    def class_means(self) -> Floats:
        model = self.parameters
        return model.class_balls.astype(float) * self.edges_per_ball(model.propensities.values)

    def reestimate(self, graph: Multigraph) -> tuple[Parameters, bool]:
        if LikelihoodConstants.of(graph, self.urn).overfull_dyad:
            raise InputError("the graph has more edges on some dyad than the model's urn has balls")
        model, classes = self.parameters, self.parameters.propensities.classes
        keys, edges = classes.count_edges(graph)
        estimate = estimate_propensities(classes, keys, edges, model.block_urn.class_balls(classes, keys))
        return replace(model, propensities=estimate, n_edges=graph.n_edges), True
