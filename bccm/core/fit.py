"""The scores of a fit, side by side: log-likelihood, number of parameters, AIC and BIC."""

from __future__ import annotations

from math import log

from bccm.core.graph import Multigraph
from bccm.core.likelihood import (
    LikelihoodConstants,
    exact_log_probability,
    multinomial_log_probability,
)
from bccm.core.numerics.arrays import Ints
from bccm.core.urn import one_ball_a_dyad
from bccm.model.families import family_of
from bccm.model.parameters import Parameters
from bccm.options import FitOptions


def log_likelihood(
    graph: Multigraph, model: Parameters, class_edges: Ints, constants: LikelihoodConstants
) -> float:
    """log L of the paper's model: equation 3, or the multinomial approximation that gives the printed numbers."""
    log_probability = exact_log_probability if model.likelihood == "exact" else multinomial_log_probability
    return log_probability(
        graph, model.block_urn.urn, constants, model.propensities, class_edges, model.class_balls
    )


def log_likelihood_of_extension(graph: Multigraph, model: Parameters, class_edges: Ints) -> float:
    """log L under Pólya's urn, or with covariates."""
    return family_of(model).log_probability(graph, class_edges, model.likelihood)


def count_parameters(graph: Multigraph, model: Parameters, fit_options: FitOptions) -> int:
    """k in equations 5 and 6. The paper does not say how to count; its printed numbers imply the first rule."""
    if fit_options.convention == "paper":
        # One parameter for each entry of Ξ, and one for each class that has a dyad.
        for_urn = graph.n_dyads
        n_classes = one_ball_a_dyad(graph).over(model.block_urn.partition).count_classes(fit_options.blocks)
    else:
        # One parameter for each degree, and one for each class that has a ball.
        for_urn = 1 if fit_options.degrees == "regular" else graph.n_vertices * degrees_per_vertex(graph)
        n_classes = model.block_urn.count_classes(fit_options.blocks)
    for_omega = n_classes - 1  # Only ratios of propensities matter.
    for_dispersion = 1 if model.family == "polya" else 0
    return for_urn + for_omega + for_dispersion + len(model.beta)


def degrees_per_vertex(graph: Multigraph) -> int:
    """2 if each vertex has both an out-degree and an in-degree, else 1."""
    return 2 if graph.directed and not graph.two_mode else 1


def aic(log_likelihood: float, n_parameters: int) -> float:
    """Equation 5: AIC = 2 k − 2 log L."""
    return 2 * n_parameters - 2 * log_likelihood


def bic(log_likelihood: float, n_parameters: int, n_edges: int) -> float:
    """Equation 6: BIC = log(m) k − 2 log L."""
    return log(n_edges) * n_parameters - 2 * log_likelihood
