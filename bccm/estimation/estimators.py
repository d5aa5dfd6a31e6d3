"""Estimate the parameters of a model from a graph and a partition, and score the result."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from bccm.core.classes import Classes, structure_for
from bccm.core.fit import count_parameters, fit_partition
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Ints
from bccm.core.urn import Urn, one_ball_a_dyad
from bccm.errors import InputError, by_interface, check_choice, option
from bccm.estimation.regression import maximise_with_terms
from bccm.model.covariates.terms import Terms
from bccm.model.families import family_of
from bccm.model.parameters import Parameters
from bccm.model.polya.maximum import maximise
from bccm.options import STRUCTURES, FitOptions


@dataclass(frozen=True, eq=False)
class Estimate:
    """The result of one fit as a plain record, which `FittedBCCM` offers to users.

    `class_edges` are the observed edges of the classes that have a positive propensity.
    """

    graph: Multigraph
    fit_options: FitOptions
    parameters: Parameters
    class_edges: Ints
    log_likelihood: float
    n_parameters: int
    converged: bool = True

    @property
    def fits_vertex_weights(self) -> bool:
        """Whether the vertex weights θ are fitted, as they always are in Pólya's urn unless the degrees are regular."""
        return self.parameters.is_weighted and self.fit_options.degrees != "regular"


def estimate(
    graph: Multigraph, partition: Partition, fit_options: FitOptions, terms: Terms | None = None
) -> Estimate:
    """Fit a model to a graph, given a partition of its vertices and any covariates."""
    check_has_edges(graph)
    check_blocks(graph, fit_options.blocks)
    fit_options = replace(fit_options, blocks=structure_for(graph, fit_options.blocks))
    is_weighted = fit_options.family == "polya" or fit_options.degrees == "fitted"
    estimator = _estimate_weights if is_weighted else _estimate_wallenius
    without_covariates = estimator(graph, partition, fit_options)
    return without_covariates if terms is None else _add_covariates(without_covariates, terms)


def _estimate_wallenius(graph: Multigraph, partition: Partition, fit_options: FitOptions) -> Estimate:
    """The paper's fit, which is the core's."""
    fit = fit_partition(graph, partition, fit_options)
    model = Parameters(
        fit.block_urn, fit.propensities, graph.n_edges, graph.names, fit.likelihood, sides=graph.sides
    )
    return Estimate(graph, fit_options, model, fit.class_edges, fit.log_likelihood, fit.n_parameters)


def _estimate_weights(graph: Multigraph, partition: Partition, fit_options: FitOptions) -> Estimate:
    """Fit Pólya's urn; or Wallenius' with fitted degrees, which is the same without overdispersion."""
    is_polya, classes = fit_options.family == "polya", Classes(partition, fit_options.blocks)
    model, class_edges, converged = maximise(graph, classes, known_weights(graph, fit_options), is_polya)
    if not is_polya:
        model = replace(model, family="wallenius", likelihood="multinomial")
    return score_extension(graph, fit_options, model, class_edges, converged)


def _add_covariates(start: Estimate, terms: Terms) -> Estimate:
    """Fit the coefficients, and all else with them, beginning at a fit without covariates."""
    if start.fit_options.convention == "paper":
        standard = by_interface(
            python=option("convention", "standard"),
            command=option("convention", "standard"),
            config="the standard convention",
        )
        raise InputError(f"the paper's convention has no covariates; use {standard}")
    model = replace(start.parameters, terms=terms, beta=np.zeros(len(terms.members)))
    model, converged = maximise_with_terms(start.graph, model, start.class_edges, start.fits_vertex_weights)
    return score_extension(start.graph, start.fit_options, model, start.class_edges, converged)


def score_extension(
    graph: Multigraph, fit_options: FitOptions, model: Parameters, class_edges: Ints, converged: bool
) -> Estimate:
    """The record of an iterative fit, of Pólya's urn or with covariates, whose parameters are already found."""
    log_likelihood = family_of(model).log_probability(graph, class_edges, model.likelihood)
    for_dispersion = 1 if model.family == "polya" else 0
    n_parameters = (
        count_parameters(graph, model.block_urn, fit_options.blocks, fit_options)
        + for_dispersion
        + len(model.beta)
    )
    return Estimate(graph, fit_options, model, class_edges, log_likelihood, n_parameters, converged)


def known_weights(graph: Multigraph, fit_options: FitOptions) -> Urn | None:
    """The equal vertex weights of Pólya's urn under regular degrees; None if the weights are to be fitted."""
    if fit_options.degrees != "regular":
        return None
    urn = one_ball_a_dyad(graph)
    return replace(urn, out_stubs=urn.out_stubs.astype(float), in_stubs=urn.in_stubs.astype(float))


def check_has_edges(graph: Multigraph) -> None:
    """Refuse a graph without edges."""
    if graph.n_edges == 0:
        raise InputError("the graph has no edges, so there is nothing to fit")


def check_blocks(graph: Multigraph, blocks: str) -> None:
    """Refuse a block structure that does not exist, or does not suit the graph."""
    check_choice("blocks", blocks, STRUCTURES)
    if blocks == "directed" and not graph.directed:
        raise InputError(
            f"{option('blocks', 'directed')} needs a directed graph; use {option('blocks', 'symmetric')}"
        )
