"""What differs between the two urns: probability, expectation and sampling."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from math import fsum, inf
from typing import Protocol

import numpy as np
from scipy.special import gammaln

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.model.covariates.sampling import sample_with_terms
from bccm.model.parameters import Parameters
from bccm.model.polya.maximum import maximise
from bccm.model.polya.sampling import sample_polya_edges
from bccm.model.wallenius.likelihood import HEAVY_COUNTS, DyadTerms, log_probability, sum_log_balls
from bccm.model.wallenius.propensities import Propensities
from bccm.model.wallenius.sampling import sample_edges
from bccm.numerics import polya, wallenius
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
        return _at_face_value(graph)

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


class Polya:
    """A drawn ball goes back with a copy. The urn's stubs are weights, of which only ratios matter."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters, self.urn = parameters, parameters.block_urn.urn
        self.whole = float(parameters.class_weights.sum())
        if not self.whole > 0:
            raise InputError("the urn holds no weight: every dyad has propensity 0, or an end of weight 0")

    def shares(self, source: Ints, target: Ints) -> Floats:
        """Each dyad's share of the urn."""
        return self.urn.dyad_balls(source, target) * self.parameters.of_dyads(source, target) / self.whole

    def log_probability(self, graph: Multigraph, class_edges: Ints, likelihood: str) -> float:
        powers = sum_log_balls(graph, self.urn)
        if powers == -inf or class_edges.sum() < graph.n_edges:
            return -inf
        source, target, count = graph.edges()
        m, concentration = graph.n_edges, self.parameters.concentration if likelihood == "exact" else inf
        if self.parameters.terms is not None and m <= HEAVY_COUNTS * len(count):
            powers += float((count * self.parameters.terms.edge_predictor(self.parameters.beta, graph)).sum())
        if m > HEAVY_COUNTS * len(count):
            return polya.log_pmf(count.astype(float), self.shares(source, target), concentration)
        repeated = np.flatnonzero(count > 1)
        source, target, count = source[repeated], target[repeated], count[repeated]
        by_class = (class_edges * np.log(self.parameters.propensities.values / self.whole)).sum()
        terms = [powers, by_class, gammaln(m + 1), -gammaln(count + 1.0).sum()]
        if concentration < inf:
            alpha = np.append(self.shares(source, target), 1) * concentration
            ratios = polya.rising_in_any_order(alpha, np.append(count, m)).log_ratio
            terms += [ratios[:-1].sum(), -ratios[-1]]
        return fsum(terms)

    def effective(self, graph: Multigraph) -> polya.Rising:
        source, target, count = graph.edges()
        if self.parameters.concentration == inf:
            return _at_face_value(graph)
        return polya.rising_in_any_order(self.shares(source, target) * self.parameters.concentration, count)

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        return (sample_polya_edges if self.parameters.terms is None else sample_with_terms)(
            self.parameters, rng
        )

    def edges_per_ball(self, omega: Floats) -> Floats:
        return omega * (self.parameters.n_edges / self.whole)

    def class_means(self) -> Floats:
        return self.edges_per_ball(self.parameters.class_weights)

    def reestimate(self, graph: Multigraph) -> tuple[Parameters, bool]:
        if sum_log_balls(graph, self.urn) == -inf:
            raise InputError("the graph has an edge on a dyad to which the model's urn gives no weight")
        found = maximise(graph, self.parameters.propensities.classes, self.urn)
        return replace(found.parameters, names=self.parameters.names), found.converged


def _at_face_value(graph: Multigraph) -> polya.Rising:
    count = graph.edges()[2].astype(float)
    return polya.Rising(np.zeros(len(count)), count, count)
