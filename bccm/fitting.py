"""Estimates, conventions and information criteria."""

from __future__ import annotations

from collections.abc import Mapping
from math import log
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import gammaln

from bccm.blocks import STRUCTURES, Classes
from bccm.errors import InputError, check_choice
from bccm.graph import Multigraph
from bccm.interop import as_graph
from bccm.labelling import partition_graph
from bccm.likelihood import LIKELIHOODS, DyadTerms, log_probability
from bccm.model import BCCM
from bccm.propensities import Propensities
from bccm.urn import Urn

if TYPE_CHECKING:
    import pandas as pd

DEGREES = ("observed", "regular")
# Each convention, with the likelihood that it uses by default.
CONVENTIONS = {"standard": "exact", "paper": "multinomial"}
SCORES = ("blocks", "log_likelihood", "n_parameters", "aic", "bic")

# What a graph's fits share, kept as long as the graph, so that a further partition costs one pass.
_URNS: WeakKeyDictionary[Multigraph, dict[tuple[str, str], tuple[Urn, DyadTerms]]] = WeakKeyDictionary()


class FittedBCCM(BCCM):
    """A `BCCM` estimated from a graph. `fit` returns one.

    Attributes
    ----------
    graph
        The graph that was fitted.
    blocks, degrees, likelihood, convention
        The arguments of `fit`.
    log_likelihood, n_parameters, aic, bic
        The scores.
    class_edges
        The observed edges in each class of `class_table`.
    """

    def __init__(
        self, graph: Multigraph, classes: Classes, degrees: str, likelihood: str | None, convention: str
    ) -> None:
        check_choice("degrees", degrees, DEGREES)
        check_choice("convention", convention, CONVENTIONS)
        likelihood = CONVENTIONS[convention] if likelihood is None else likelihood
        check_choice("likelihood", likelihood, LIKELIHOODS)
        self.graph = graph
        self.blocks, self.degrees = classes.structure, degrees
        self.likelihood, self.convention = likelihood, convention

        urn, terms = _urn_of(graph, degrees, convention)
        block_urn = urn.over(classes.partition)
        keys, self.class_edges = classes.count_edges(graph)
        balls = block_urn.class_balls(classes, keys)
        if terms.overfull and (likelihood == "exact" or (self.class_edges > balls).any()):
            source, target = map(graph.vertex_name, terms.overfull)
            raise InputError(
                f"the dyad ({source!r}, {target!r}) has more edges than the urn holds: with regular degrees "
                f"each dyad has {urn.pair_scale:,} ball(s); use degrees='observed'"
            )
        propensities = Propensities.estimate(classes, keys, self.class_edges, balls)
        self._assemble(block_urn, propensities, graph.n_edges, graph.names, balls)
        self.log_likelihood = log_probability(
            graph, urn, terms, propensities, self.class_edges, balls, likelihood
        )
        self.n_parameters = self._count_parameters()

    def _count_parameters(self) -> int:
        if self.convention == "paper":
            for_urn = self.graph.n_dyads
            counted = _one_ball_a_dyad(self.graph).over(self.partition)
        else:
            for_urn = 1 if self.degrees == "regular" else self.n_vertices * (2 if self.directed else 1)
            counted = self.block_urn
        # Only ratios of propensities matter, so one class is free.
        return for_urn + counted.count_classes(self.blocks) - 1

    @property
    def aic(self) -> float:
        return 2 * self.n_parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return log(self.n_edges) * self.n_parameters - 2 * self.log_likelihood

    @property
    def description_length(self) -> float:
        """Half the BIC, plus the nats that it takes to write down the labels of the vertices with edges."""
        has_edges = self.graph.out_degrees + self.graph.in_degrees > 0
        sizes = np.bincount(self.partition.codes[has_edges])
        n, n_blocks = int(sizes.sum()), int(np.count_nonzero(sizes))
        # The number of blocks, then their sizes, then which vertex goes where.
        for_sizes = log(n) + gammaln(n) - gammaln(n_blocks) - gammaln(n - n_blocks + 1)
        return float(self.bic / 2 + for_sizes + gammaln(n + 1) - gammaln(sizes + 1).sum())

    def facts(self) -> dict[str, str]:
        return {
            **super().facts(),
            "fit": f"{self.degrees} degrees, {self.likelihood} likelihood, {self.convention} convention",
            "log-likelihood": f"{self.log_likelihood:,.3f}",
            "parameters": f"{self.n_parameters:,}",
            "AIC": f"{self.aic:,.3f}",
            "BIC": f"{self.bic:,.3f}",
            "description length": f"{self.description_length:,.3f}",
        }

    def scores(self) -> dict[str, int | float]:
        """The number of blocks, log-likelihood, number of parameters, AIC and BIC."""
        values = (self.n_blocks, self.log_likelihood, self.n_parameters, self.aic, self.bic)
        return dict(zip(SCORES, values, strict=True))

    def class_table(self) -> pd.DataFrame:
        """As for `BCCM`, with the observed `edges` of each class."""
        return super().class_table().assign(edges=self.class_edges)

    def refit(self, graph: Multigraph) -> FittedBCCM:
        """Fit the same partition, in the same way, to another graph on the same vertices."""
        if (graph.n_vertices, graph.directed) != (self.n_vertices, self.directed):
            raise InputError(f"the model was fitted to {self.graph.describe()}, not {graph.describe()}")
        return FittedBCCM(graph, self.classes, self.degrees, self.likelihood, self.convention)


def _urn_of(graph: Multigraph, degrees: str, convention: str) -> tuple[Urn, DyadTerms]:
    check_has_edges(graph)
    known = _URNS.setdefault(graph, {})
    if (degrees, convention) not in known:
        if degrees == "regular":
            urn = Urn.regular(graph.n_vertices, graph.n_edges, graph.directed, graph.self_loops)
        else:
            in_degrees = graph.in_degrees if graph.directed else None
            urn = Urn.from_degrees(graph.out_degrees, in_degrees, graph.self_loops, convention == "paper")
        known[degrees, convention] = urn, DyadTerms.of(graph, urn)
    return known[degrees, convention]


def check_has_edges(graph: Multigraph) -> None:
    if graph.n_edges == 0:
        raise InputError("the graph has no edges, so there is nothing to fit")


def _one_ball_a_dyad(graph: Multigraph) -> Urn:
    return Urn.uniform(graph.n_vertices, 1, graph.directed, graph.self_loops)


def check_blocks(graph: Multigraph, blocks: str) -> None:
    check_choice("blocks", blocks, STRUCTURES)
    if blocks == "directed" and not graph.directed:
        raise InputError("blocks='directed' needs a directed graph; use 'symmetric'")


def _classify(
    graph: Any, directed: bool | None, labellings: Mapping[Any, Any], blocks: str
) -> tuple[Multigraph, dict[Any, Classes]]:
    graph = as_graph(graph, directed)
    check_has_edges(graph)
    check_blocks(graph, blocks)
    graph, partitions = partition_graph(graph, labellings)
    return graph, {name: Classes(partition, blocks) for name, partition in partitions.items()}


def fit(
    graph: Any,
    labels: Any = None,
    blocks: str = "symmetric",
    degrees: str = "observed",
    likelihood: str | None = None,
    convention: str = "standard",
    *,
    directed: bool | None = None,
) -> FittedBCCM:
    """Estimate the block matrix of a partition, and score it.

    Parameters
    ----------
    graph
        A `Multigraph`, or anything that `as_graph` takes, to which `directed` is passed.
    labels
        The block of each vertex: a sequence in vertex order, a mapping or Series by vertex name, the name
        of a vertex attribute, an igraph clustering, or a list of sets of vertices. Names that the graph
        lacks become isolated vertices. None puts all in one block: the plain configuration model.
    blocks
        Which dyads share a propensity: "symmetric", "directed", "homophily" or "in_block".
    degrees
        "observed", or "regular" for the same number of balls on every dyad.
    likelihood
        "exact", "multinomial", or None for the convention's own.
    convention
        "standard", or "paper" for the rules that give the paper's printed numbers.

    Examples
    --------
    >>> graph = Multigraph.from_edges([0, 1, 2], [1, 2, 3], [4, 1, 4], directed=False)
    >>> fit(graph, ["a", "a", "b", "b"]).n_parameters
    6
    """
    graph, classes = _classify(graph, directed, {None: labels}, blocks)
    return FittedBCCM(graph, classes[None], degrees, likelihood, convention)


def compare(
    graph: Any,
    partitions: Mapping[Any, Any],
    blocks: str = "symmetric",
    degrees: str = "observed",
    likelihood: str | None = None,
    convention: str = "standard",
    *,
    directed: bool | None = None,
    criterion: str = "aic",
) -> pd.DataFrame:
    """Fit each named partition and rank them, best first, by `criterion`: "aic" or "bic".

    The other arguments are those of `fit`. The result is indexed by the partitions' names; its columns are
    blocks, log_likelihood, n_parameters, aic, bic, and the distances from the best, delta_aic and delta_bic.
    """
    import pandas as pd

    check_choice("criterion", criterion, ("aic", "bic"))
    if not isinstance(partitions, Mapping) or not partitions:
        raise InputError("partitions must map at least one name to its labels")
    graph, classes = _classify(graph, directed, partitions, blocks)
    rows = [FittedBCCM(graph, each, degrees, likelihood, convention).scores() for each in classes.values()]
    table = pd.DataFrame(rows, index=pd.Index(list(partitions), name="partition", tupleize_cols=False))
    table = table.assign(delta_aic=table.aic - table.aic.min(), delta_bic=table.bic - table.bic.min())
    return table.sort_values(criterion, kind="stable")


def sbm_densities(
    graph: Any, labels: Any, blocks: str = "symmetric", *, directed: bool | None = None
) -> pd.DataFrame:
    """The plain stochastic block model's estimate: edges per dyad in each class, largest entry 1."""
    import pandas as pd

    graph, by_name = _classify(graph, directed, {None: labels}, blocks)
    classes = by_name[None]
    keys, edges = classes.count_edges(graph)
    density = edges / _one_ball_a_dyad(graph).over(classes.partition).class_balls(classes, keys)
    names = classes.partition.names
    return pd.DataFrame(classes.to_matrix(keys, density / density.max()), index=names, columns=names)
