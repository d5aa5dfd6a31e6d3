"""`fit` and `compare`: from whatever the user has to fitted models."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.choices import CRITERIA, RANKINGS, Request
from bccm.errors import InputError, check_choice
from bccm.estimation.estimators import check_blocks, check_has_edges, estimate, one_ball_a_dyad
from bccm.estimation.fitted import FittedBCCM, warn_if_bursty
from bccm.graph import Multigraph
from bccm.graph.agreement import agreement
from bccm.graph.partition import Partition
from bccm.io.inputs import as_graph
from bccm.io.labelling import partition_graph
from bccm.model.classes import Classes

if TYPE_CHECKING:
    import pandas as pd


def _partitioned(
    graph: Any, directed: bool | None, two_mode: bool | None, labellings: Mapping[Any, Any], blocks: str
) -> tuple[Multigraph, dict[Any, Partition]]:
    graph = as_graph(graph, directed, two_mode=two_mode)
    check_has_edges(graph)
    check_blocks(graph, blocks)
    return partition_graph(graph, labellings)


def fit(
    graph: Any,
    labels: Any = None,
    blocks: str = "symmetric",
    degrees: str = "observed",
    likelihood: str | None = None,
    convention: str = "standard",
    *,
    directed: bool | None = None,
    family: str = "wallenius",
    two_mode: bool | None = None,
) -> FittedBCCM:
    """Estimate the block matrix of a partition, and score it.

    Parameters
    ----------
    graph
        A `Multigraph`, or anything that `as_graph` takes, to which `directed` and `two_mode` are passed.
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
    family
        "wallenius", the paper's urn; or "polya", which fits a weight for each vertex and a dispersion, and
        suits the bursty counts that most real networks have.

    Examples
    --------
    >>> graph = Multigraph.from_edges([0, 1, 2], [1, 2, 3], [4, 1, 4], directed=False)
    >>> fit(graph, ["a", "a", "b", "b"]).n_parameters
    6
    """
    request = Request(blocks, degrees, likelihood, convention, family)
    graph, partitions = _partitioned(graph, directed, two_mode, {None: labels}, blocks)
    return FittedBCCM(estimate(graph, partitions[None], request))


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
    family: str = "wallenius",
    two_mode: bool | None = None,
) -> pd.DataFrame:
    """Fit each named partition and rank them, best first, by `criterion`: "aic", "bic" or "evidence".

    The other arguments are those of `fit`. The result is indexed by the partitions' names; its columns are
    blocks, log_likelihood, n_parameters, aic, bic, and the distances from the best, delta_aic and delta_bic.
    nmi and adjusted_rand say how well each agrees with the best, on the vertices that have edges. Only the evidence
    pays for the labels, so it is the fair way to set found blocks against given ones; it adds log_evidence and
    delta_evidence. Pólya's urn adds the dispersion.

    Wallenius' urn warns if the counts are too bursty even for the best partition.
    """
    import pandas as pd

    check_choice("criterion", criterion, RANKINGS)
    if not isinstance(partitions, Mapping) or not partitions:
        raise InputError("partitions must map at least one name to its labels")
    request = Request(blocks, degrees, likelihood, convention, family)
    graph, resolved = _partitioned(graph, directed, two_mode, partitions, blocks)
    rows, best = [], None
    for partition in resolved.values():
        model = FittedBCCM(estimate(graph, partition, request))
        rows.append(
            model.scores() | ({"log_evidence": model.log_evidence} if criterion == "evidence" else {})
        )
        best = min(best or model, model, key=partial(loss, criterion))
    assert best is not None
    warn_if_bursty(best)
    table = pd.DataFrame(rows, index=pd.Index(list(partitions), name="partition", tupleize_cols=False))
    table = table.assign(delta_aic=table.aic - table.aic.min(), delta_bic=table.bic - table.bic.min())
    if criterion == "evidence":
        table["delta_evidence"] = table.log_evidence.max() - table.log_evidence
    has_edges = graph.has_edges
    agreements = [
        agreement(each.codes[has_edges], best.partition.codes[has_edges]) for each in resolved.values()
    ]
    table = pd.concat([table, pd.DataFrame(agreements, table.index)], axis=1)
    return table.sort_values(f"delta_{criterion}", kind="stable")


def loss(criterion: str, model: FittedBCCM) -> float:
    """The criterion, such that lower is better."""
    return float(getattr(model, CRITERIA[criterion])) * (-1 if criterion == "evidence" else 1)


def sbm_densities(
    graph: Any,
    labels: Any,
    blocks: str = "symmetric",
    *,
    directed: bool | None = None,
    two_mode: bool | None = None,
) -> pd.DataFrame:
    """The plain stochastic block model's estimate: edges per dyad in each class, largest entry 1."""
    import pandas as pd

    graph, by_name = _partitioned(graph, directed, two_mode, {None: labels}, blocks)
    classes = Classes(by_name[None], "directed" if graph.two_mode and blocks == "symmetric" else blocks)
    keys, edges = classes.count_edges(graph)
    density = edges / one_ball_a_dyad(graph).over(classes.partition).class_balls(classes, keys)
    names = classes.partition.names
    frame = pd.DataFrame(classes.to_matrix(keys, density / density.max()), index=names, columns=names)
    codes, sides = classes.partition.codes, graph.sides
    return frame if sides is None else frame.iloc[np.unique(codes[~sides]), np.unique(codes[sides])]
