"""The estimate of a partition's propensities, and its scores, as a plain record."""

from __future__ import annotations

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from bccm.errors import InputError, check_choice
from bccm.estimation.regression import maximise_with_terms
from bccm.graph import Multigraph
from bccm.graph.partition import Partition
from bccm.model.classes import Classes
from bccm.model.covariates.terms import Terms
from bccm.model.families import family_of
from bccm.model.parameters import Parameters
from bccm.model.polya.maximum import maximise
from bccm.model.wallenius.likelihood import DyadTerms, log_probability
from bccm.model.wallenius.propensities import Propensities
from bccm.model.wallenius.urn import BlockUrn, Urn
from bccm.numerics.arrays import Ints
from bccm.options import CONVENTIONS, STRUCTURES, FitOptions

# What a graph's fits share, kept as long as the graph, so that a further partition costs one pass.
_URNS: WeakKeyDictionary[Multigraph, dict[tuple[str, str], tuple[Urn, DyadTerms]]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Estimate:
    """`class_edges` are the observed edges of the classes that have a positive propensity."""

    graph: Multigraph
    fit_options: FitOptions
    parameters: Parameters
    class_edges: Ints
    log_likelihood: float
    n_parameters: int
    converged: bool = True


def estimate(
    graph: Multigraph, partition: Partition, fit_options: FitOptions, terms: Terms | None = None
) -> Estimate:
    check_has_edges(graph)
    check_blocks(graph, fit_options.blocks)
    if graph.two_mode and fit_options.blocks == "symmetric":
        # A class is a left block and a right one, even where both sides use the same labels.
        fit_options = replace(fit_options, blocks="directed")
    estimator = _estimate_polya if fit_options.family == "polya" else _estimate_wallenius
    plain = estimator(graph, partition, fit_options)
    if terms is None:
        return plain
    if fit_options.convention == "paper":
        raise InputError("the paper's convention has no covariates; use convention='standard'")
    start = replace(plain.parameters, terms=terms, beta=np.zeros(len(terms.each)))
    fits_weights = (fit_options.family, fit_options.degrees) == ("polya", "observed")
    parameters, converged = maximise_with_terms(graph, start, plain.class_edges, fits_weights)
    return scored(graph, fit_options, parameters, plain.class_edges, converged)


def _estimate_polya(graph: Multigraph, partition: Partition, fit_options: FitOptions) -> Estimate:
    found = maximise(graph, Classes(partition, fit_options.blocks), known_weights(graph, fit_options))
    return scored(graph, fit_options, *found)


def known_weights(graph: Multigraph, fit_options: FitOptions) -> Urn | None:
    """The weights of Pólya's urn, unless they are to be fitted."""
    if fit_options.degrees != "regular":
        return None
    urn = one_ball_a_dyad(graph)
    return replace(urn, out_stubs=urn.out_stubs.astype(float), in_stubs=urn.in_stubs.astype(float))


def scored(
    graph: Multigraph, fit_options: FitOptions, parameters: Parameters, class_edges: Ints, converged: bool
) -> Estimate:
    log_likelihood = family_of(parameters).log_probability(graph, class_edges, parameters.likelihood)
    # Pólya's dispersion is one more.
    n_parameters = (
        _count_parameters(graph, parameters.block_urn, fit_options)
        + (fit_options.family == "polya")
        + len(parameters.beta)
    )
    return Estimate(graph, fit_options, parameters, class_edges, log_likelihood, n_parameters, converged)


def _estimate_wallenius(graph: Multigraph, partition: Partition, fit_options: FitOptions) -> Estimate:
    likelihood = fit_options.likelihood or CONVENTIONS[fit_options.convention]
    urn, terms = _urn_of(graph, fit_options.degrees, fit_options.convention)
    block_urn, classes = urn.over(partition), Classes(partition, fit_options.blocks)
    keys, edges = classes.count_edges(graph)
    balls = block_urn.class_balls(classes, keys)
    if terms.overfull and (likelihood == "exact" or (edges > balls).any()):
        source, target = map(graph.vertex_name, terms.overfull)
        raise InputError(
            f"the dyad ({source!r}, {target!r}) has more edges than the urn holds: with regular degrees "
            f"each dyad has {urn.pair_scale:,} ball(s); use degrees='observed'"
        )
    propensities = Propensities.estimate(classes, keys, edges, balls)
    return Estimate(
        graph,
        fit_options,
        Parameters(block_urn, propensities, graph.n_edges, graph.names, likelihood, sides=graph.sides),
        edges,
        log_probability(graph, urn, terms, propensities, edges, balls, likelihood),
        _count_parameters(graph, block_urn, fit_options),
    )


def _count_parameters(graph: Multigraph, block_urn: BlockUrn, fit_options: FitOptions) -> int:
    if fit_options.convention == "paper":
        for_urn, block_urn = graph.n_dyads, one_ball_a_dyad(graph).over(block_urn.partition)
    else:
        for_urn = 1 if fit_options.degrees == "regular" else graph.n_vertices * weights_a_vertex(graph)
    # Only ratios of propensities matter, so one class is free.
    return for_urn + block_urn.count_classes(fit_options.blocks) - 1


def _urn_of(graph: Multigraph, degrees: str, convention: str) -> tuple[Urn, DyadTerms]:
    known = _URNS.setdefault(graph, {})
    if (degrees, convention) not in known:
        if degrees == "regular" and graph.two_mode:
            urn = replace(one_ball_a_dyad(graph), pair_scale=-(-(graph.n_edges**2) // graph.n_dyads))
        elif degrees == "regular":
            urn = Urn.regular(graph.n_vertices, graph.n_edges, graph.directed, graph.self_loops)
        else:
            in_degrees = graph.in_degrees if graph.directed else None
            urn = Urn.from_degrees(
                graph.out_degrees, in_degrees, graph.self_loops, convention == "paper" and not graph.two_mode
            )
        known[degrees, convention] = urn, DyadTerms.of(graph, urn)
    return known[degrees, convention]


def weights_a_vertex(graph: Multigraph) -> int:
    return 2 if graph.directed and not graph.two_mode else 1


def check_has_edges(graph: Multigraph) -> None:
    if graph.n_edges == 0:
        raise InputError("the graph has no edges, so there is nothing to fit")


def one_ball_a_dyad(graph: Multigraph) -> Urn:
    if graph.sides is not None:
        return Urn((~graph.sides).astype(np.int64), graph.sides.astype(np.int64), True, 1, 0)
    return Urn.uniform(graph.n_vertices, 1, graph.directed, graph.self_loops)


def check_blocks(graph: Multigraph, blocks: str) -> None:
    check_choice("blocks", blocks, STRUCTURES)
    if blocks == "directed" and not graph.directed:
        raise InputError("blocks='directed' needs a directed graph; use 'symmetric'")
