"""Pólya's urn as a `Family`: probability, expectation and sampling."""

from __future__ import annotations

from dataclasses import replace
from math import fsum, inf

import numpy as np
from scipy.special import gammaln

from bccm.core.graph import Multigraph
from bccm.core.likelihood import has_heavy_counts, sum_log_balls
from bccm.core.numerics.arrays import Floats, Ints
from bccm.errors import InputError
from bccm.model.parameters import Parameters
from bccm.model.polya import distribution as polya
from bccm.model.polya.maximum import maximise
from bccm.model.polya.sampling import sample_polya_edges


class Polya:
    """Pólya's urn, in which a ball that is drawn goes back with a copy. `Family` describes the methods.

    The urn's stubs are the vertex weights θ, of which only ratios matter. With covariates, all methods but `sample`
    hold as they are; `PolyaWithCovariates` replaces that one.
    """

    def __init__(self, parameters: Parameters) -> None:
        self.parameters, self.urn = parameters, parameters.block_urn.urn
        self.total_weight = float(parameters.class_weights.sum())
        if not self.total_weight > 0:
            raise InputError("the urn holds no weight: every dyad has propensity 0, or an end of weight 0")

    def shares(self, source: Ints, target: Ints) -> Floats:
        """Each given dyad's share of the urn's weight, α / α₀."""
        return (
            self.urn.dyad_balls(source, target) * self.parameters.of_dyads(source, target) / self.total_weight
        )

    def log_probability(self, graph: Multigraph, class_edges: Ints, likelihood: str) -> float:
        log_weights = sum_log_balls(graph, self.urn)
        if log_weights == -inf or class_edges.sum() < graph.n_edges:
            return -inf
        source, target, count = graph.edges()
        m = graph.n_edges
        concentration = self.parameters.concentration if likelihood == "exact" else inf
        if has_heavy_counts(graph):
            return polya.log_pmf(count.astype(float), self.shares(source, target), concentration)
        if (covariates := self.parameters.terms) is not None:
            log_weights += float((count * covariates.edge_predictor(self.parameters.beta, graph)).sum())
        # A dyad with one edge adds nothing more, so only those with repeats are visited.
        repeated = np.flatnonzero(count > 1)
        source, target, count = source[repeated], target[repeated], count[repeated]
        by_class = (class_edges * np.log(self.parameters.propensities.values / self.total_weight)).sum()
        summands = [log_weights, by_class, gammaln(m + 1), -gammaln(count + 1.0).sum()]
        if concentration < inf:
            alpha = np.append(self.shares(source, target), 1) * concentration
            ratios = polya.effective_counts(alpha, np.append(count, m)).log_ratio
            summands += [ratios[:-1].sum(), -ratios[-1]]
        return fsum(summands)

    def effective(self, graph: Multigraph) -> polya.EffectiveCounts:
        source, target, count = graph.edges()
        if self.parameters.concentration == inf:
            return polya.without_copies(count)
        return polya.effective_counts(self.shares(source, target) * self.parameters.concentration, count)

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        return sample_polya_edges(self.parameters, rng)

    def edges_per_ball(self, omega: Floats) -> Floats:
        return omega * (self.parameters.n_edges / self.total_weight)

    def class_means(self) -> Floats:
        return self.edges_per_ball(self.parameters.class_weights)

    def reestimate(self, graph: Multigraph) -> tuple[Parameters, bool]:
        if sum_log_balls(graph, self.urn) == -inf:
            raise InputError("the graph has an edge on a dyad to which the model's urn gives no weight")
        model = self.parameters
        maximum = maximise(graph, model.propensities.classes, self.urn, allows_copies=model.family == "polya")
        fitted = replace(
            maximum.parameters, names=model.names, family=model.family, likelihood=model.likelihood
        )
        return fitted, maximum.converged
