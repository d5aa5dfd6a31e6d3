"""Probability, expectation and sampling under Pólya's urn."""

from __future__ import annotations

from dataclasses import replace
from math import fsum, inf

import numpy as np
from scipy.special import gammaln

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.model.families.covariate_sampling import sample_with_terms
from bccm.model.parameters import Parameters
from bccm.model.polya.maximum import maximise
from bccm.model.polya.sampling import sample_polya_edges
from bccm.model.wallenius.likelihood import HEAVY_COUNTS, sum_log_balls
from bccm.numerics import polya
from bccm.numerics.arrays import Floats, Ints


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
            return at_face_value(graph)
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


def at_face_value(graph: Multigraph) -> polya.Rising:
    count = graph.edges()[2].astype(float)
    return polya.Rising(np.zeros(len(count)), count, count)
