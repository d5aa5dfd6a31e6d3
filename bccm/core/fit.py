"""One fit of the model to a graph and a partition, from the urn to AIC and BIC (equations 5 and 6)."""

from __future__ import annotations

from dataclasses import dataclass
from math import log
from weakref import WeakKeyDictionary

from bccm.core.classes import Classes, structure_for
from bccm.core.estimate import estimate_propensities
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.likelihood import LOG_PROBABILITY, LikelihoodConstants
from bccm.core.numerics.arrays import Ints
from bccm.core.propensities import Propensities
from bccm.core.urn import BlockUrn, Urn, one_ball_a_dyad, urn_of_graph
from bccm.errors import InputError, option
from bccm.options import CONVENTIONS, FitOptions

# The options that give the paper's printed numbers. __init__.py lists the three rules of its convention.
AS_IN_THE_PAPER = FitOptions(
    blocks="symmetric", degrees="observed", likelihood="multinomial", convention="paper"
)

# What all partitions of a graph share, by degrees and convention. It is kept as long as the graph is, so that each
# further partition costs only one pass over the edges.
_URNS: WeakKeyDictionary[Multigraph, dict[tuple[str, str], tuple[Urn, LikelihoodConstants]]] = (
    WeakKeyDictionary()
)


@dataclass(frozen=True, eq=False)
class Fit:
    """The estimate and its scores. `class_edges` are the observed edges of the classes `propensities.keys`."""

    block_urn: BlockUrn
    propensities: Propensities
    class_edges: Ints
    likelihood: str
    log_likelihood: float
    n_parameters: int

    def scores(self) -> dict[str, float]:
        """What Tables 2 and 3 show of a partition, with the two parts of its AIC and BIC."""
        return {
            "blocks": self.block_urn.partition.n_blocks,
            "log_likelihood": self.log_likelihood,
            "n_parameters": self.n_parameters,
            "aic": aic(self.log_likelihood, self.n_parameters),
            "bic": bic(self.log_likelihood, self.n_parameters, int(self.class_edges.sum())),
        }


def fit_partition(graph: Multigraph, partition: Partition, options: FitOptions) -> Fit:
    """Count the edges and the balls of each pair of blocks, take ω from equation 11, and score the result.

    This is Wallenius' urn, with observed or regular degrees. `bccm.fit` sends all other options to the toolkit.
    """
    if graph.observed is not None and options.convention == "paper":
        raise InputError(
            f"the paper's convention has no unobserved pairs; use {option('convention', 'standard')}"
        )
    likelihood = options.likelihood or CONVENTIONS[options.convention]
    urn, constants = _cached_urn(graph, options.degrees, options.convention)
    block_urn = urn.over(partition)
    classes = Classes(partition, structure_for(graph, options.blocks))
    keys, edges = classes.count_edges(graph)
    balls = block_urn.class_balls(classes, keys)
    if constants.overfull_dyad and (likelihood == "exact" or (edges > balls).any()):
        source, target = map(graph.vertex_name, constants.overfull_dyad)
        raise InputError(
            f"the dyad ({source!r}, {target!r}) has more edges than the urn holds: with regular degrees "
            f"each dyad has {urn.pair_scale:,} ball(s); use {option('degrees', 'observed')}"
        )
    propensities = estimate_propensities(classes, keys, edges, balls)
    log_likelihood = LOG_PROBABILITY[likelihood](graph, urn, constants, propensities, edges, balls)
    n_parameters = count_parameters(graph, block_urn, classes.structure, options)
    return Fit(block_urn, propensities, edges, likelihood, log_likelihood, n_parameters)


def count_parameters(graph: Multigraph, block_urn: BlockUrn, structure: str, options: FitOptions) -> int:
    """k in equations 5 and 6. The paper does not say how to count; its convention is inferred from its numbers."""
    if options.convention == "paper":
        # One parameter for each entry of Ξ, and one for each class that has a dyad. B blocks have B (B + 1) / 2
        # classes, less one for each block of a single vertex if there are no loops.
        for_urn = graph.n_dyads
        n_classes = one_ball_a_dyad(graph).over(block_urn.partition).count_classes(structure)
    else:
        # One parameter for each degree, and one for each class that has a ball.
        for_urn = 1 if options.degrees == "regular" else graph.n_vertices * degrees_per_vertex(graph)
        n_classes = block_urn.count_classes(structure)
    return for_urn + n_classes - 1  # Only ratios of propensities matter, so one of them is not free.


def degrees_per_vertex(graph: Multigraph) -> int:
    """2 if each vertex has both an out-degree and an in-degree, else 1."""
    return 2 if graph.directed and not graph.two_mode else 1


def aic(log_likelihood: float, n_parameters: int) -> float:
    """Equation 5: AIC = 2 k − 2 log L."""
    return 2 * n_parameters - 2 * log_likelihood


def bic(log_likelihood: float, n_parameters: int, n_edges: int) -> float:
    """Equation 6: BIC = log(m) k − 2 log L."""
    return log(n_edges) * n_parameters - 2 * log_likelihood


def _cached_urn(graph: Multigraph, degrees: str, convention: str) -> tuple[Urn, LikelihoodConstants]:
    cache = _URNS.setdefault(graph, {})
    if (degrees, convention) not in cache:
        urn = urn_of_graph(graph, degrees, convention)
        cache[degrees, convention] = urn, LikelihoodConstants.of(graph, urn)
    return cache[degrees, convention]
