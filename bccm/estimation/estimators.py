"""Estimate the parameters of a model from a graph and a partition, and score the result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from bccm.core import fit as scores
from bccm.core.classes import Classes
from bccm.core.estimate import estimate_propensities
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.likelihood import LikelihoodConstants
from bccm.core.numerics.arrays import Ints
from bccm.core.urn import Urn, one_ball_a_dyad, urn_of_graph
from bccm.errors import InputError, by_interface, check_choice, option
from bccm.estimation.regression import maximise_with_terms
from bccm.model.covariates.terms import Terms
from bccm.model.parameters import Parameters
from bccm.model.polya.maximum import maximise
from bccm.options import CONVENTIONS, STRUCTURES, FitOptions

# What all partitions of a graph share, by degrees and convention. It is kept as long as the graph is, so that each
# further partition costs only one pass over the edges.
_URNS: WeakKeyDictionary[Multigraph, dict[tuple[str, str], tuple[Urn, LikelihoodConstants]]] = (
    WeakKeyDictionary()
)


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
    if graph.two_mode and fit_options.blocks == "symmetric":
        # A class is a left block and a right one, even where both sides use the same labels.
        fit_options = replace(fit_options, blocks="directed")
    if graph.observed is not None and fit_options.convention == "paper":
        raise InputError(
            f"the paper's convention has no unobserved pairs; use {option('convention', 'standard')}"
        )
    is_weighted = fit_options.family == "polya" or fit_options.degrees == "fitted"
    estimator = _estimate_weights if is_weighted else _estimate_wallenius
    without_covariates = estimator(graph, partition, fit_options)
    return without_covariates if terms is None else _add_covariates(without_covariates, terms)


def _estimate_wallenius(graph: Multigraph, partition: Partition, fit_options: FitOptions) -> Estimate:
    """The paper's fit: count each class's edges and balls, take ω from equation 11, and score the result."""
    likelihood = fit_options.likelihood or CONVENTIONS[fit_options.convention]
    urn, constants = _cached_urn(graph, fit_options.degrees, fit_options.convention)
    block_urn, classes = urn.over(partition), Classes(partition, fit_options.blocks)
    keys, edges = classes.count_edges(graph)
    balls = block_urn.class_balls(classes, keys)
    if constants.overfull_dyad and (likelihood == "exact" or (edges > balls).any()):
        source, target = map(graph.vertex_name, constants.overfull_dyad)
        raise InputError(
            f"the dyad ({source!r}, {target!r}) has more edges than the urn holds: with regular degrees "
            f"each dyad has {urn.pair_scale:,} ball(s); use {option('degrees', 'observed')}"
        )
    propensities = estimate_propensities(classes, keys, edges, balls)
    model = Parameters(block_urn, propensities, graph.n_edges, graph.names, likelihood, sides=graph.sides)
    return Estimate(
        graph,
        fit_options,
        model,
        edges,
        scores.log_likelihood(graph, model, edges, constants),
        scores.count_parameters(graph, model, fit_options),
    )


def _cached_urn(graph: Multigraph, degrees: str, convention: str) -> tuple[Urn, LikelihoodConstants]:
    cache = _URNS.setdefault(graph, {})
    if (degrees, convention) not in cache:
        urn = urn_of_graph(graph, degrees, convention)
        cache[degrees, convention] = urn, LikelihoodConstants.of(graph, urn)
    return cache[degrees, convention]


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
    log_likelihood = scores.log_likelihood_of_extension(graph, model, class_edges)
    n_parameters = scores.count_parameters(graph, model, fit_options)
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
