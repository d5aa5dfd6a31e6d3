"""`fit` and `compare`: from whatever the user has to fitted models."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import InputError, blaming, check_choice, check_positive
from bccm.estimation.covariates import lay_terms, stated, vertex_values
from bccm.estimation.estimators import check_blocks, check_has_edges, estimate
from bccm.estimation.fitted import FittedBCCM, warn_if_overdispersed
from bccm.graph import Multigraph
from bccm.graph.agreement import agreement
from bccm.graph.labelling import partition_kept
from bccm.graph.partition import Partition
from bccm.io.inputs import as_graph, as_labels
from bccm.model.classes import Classes
from bccm.model.covariates.terms import Terms
from bccm.model.wallenius.urn import one_ball_a_dyad
from bccm.options import CRITERIA, RANKINGS, FitOptions

if TYPE_CHECKING:
    import pandas as pd


NO_BLOCKS = "(no blocks)"


def prepared(
    graph: Any,
    labellings: Mapping[Any, Any],
    *,
    covariates: Any = None,
    missing: str = "error",
    directed: bool | None = None,
    two_mode: bool | None = None,
    **options: Any,
) -> tuple[Multigraph, dict[Any, Partition], Terms | None, FitOptions]:
    """One graph for all the labellings and the covariates. The `options` are those of a `FitOptions`."""
    fit_options, given, wanted = (
        FitOptions(**options),
        as_graph(graph, directed, two_mode=two_mode),
        stated(covariates),
    )
    check_has_edges(given)
    check_blocks(given, fit_options.blocks)
    values = vertex_values(given, wanted)
    labellings = {name: as_labels(labels, given) for name, labels in labellings.items()}
    graph, partitions, kept = partition_kept(given, labellings, missing, values.values())
    check_has_edges(graph)
    return (
        graph,
        partitions,
        lay_terms(given, kept, graph, wanted, values, fit_options.degrees, missing),
        fit_options,
    )


def _columns(graph: Multigraph, columns: Any, combine: int) -> tuple[Multigraph, dict[str, Any]]:
    """No blocks, each of the attributes or of a table's columns, and their combinations."""
    if hasattr(columns, "columns"):
        graph = as_graph(graph, vertices=columns)
        columns = [str(title) for title in columns.columns if str(title) in graph.attributes]
    if (
        not isinstance(columns, list | tuple)
        or not columns
        or not all(isinstance(each, str) for each in columns)
    ):
        raise InputError(
            "partitions must map names to labels, list vertex attributes, or be a DataFrame of them"
        )
    check_positive("combine", combine)
    return graph, {NO_BLOCKS: None, **{name: name for name in with_combinations(columns, combine)}}


def with_combinations(names: Sequence[str], combine: int) -> list[str]:
    return [
        "+".join(chosen) for size in range(combine) for chosen in combinations(dict.fromkeys(names), size + 1)
    ]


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
    covariates: Any = None,
    missing: str = "error",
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
    covariates
        Terms by name: what `same`, `difference`, `sender`, `receiver`, `reciprocity` and `shared_partners` give;
        or another network, a matrix or a table of dyads, whose values are taken as they are.
    missing
        What becomes of vertices that lack a label or a value: an "error"; "drop" them with their edges; or make
        them a "block".

    Examples
    --------
    >>> graph = Multigraph.from_edges([0, 1, 2], [1, 2, 3], [4, 1, 4], directed=False)
    >>> fit(graph, ["a", "a", "b", "b"]).n_parameters
    6
    """
    options = vars(FitOptions(blocks, degrees, likelihood, convention, family))
    graph, partitions, terms, fit_options = prepared(
        graph,
        {None: labels},
        covariates=covariates,
        missing=missing,
        directed=directed,
        two_mode=two_mode,
        **options,
    )
    return _checked(FittedBCCM(estimate(graph, partitions[None], fit_options, terms)))


def _checked(model: FittedBCCM) -> FittedBCCM:
    """Working out the errors refuses a term that the graph can tell nothing about."""
    if model.terms is not None:
        _ = model.coefficients
    return model


def compare(
    graph: Any,
    partitions: Any,
    blocks: str = "symmetric",
    degrees: str = "observed",
    likelihood: str | None = None,
    convention: str = "standard",
    *,
    directed: bool | None = None,
    criterion: str = "aic",
    family: str | None = None,
    two_mode: bool | None = None,
    covariates: Any = None,
    missing: str = "error",
    combine: int = 2,
) -> pd.DataFrame:
    """Fit each named partition and rank them, best first, by `criterion`: "aic", "bic" or "evidence".

    `partitions` map names to labels. Or they are a list of vertex attributes, or a DataFrame with a row for each
    vertex: each column is then ranked, with each combination of up to `combine` of them, beside "(no blocks)".

    The other arguments are those of `fit`, and hold for all partitions alike.
    The result is indexed by the partitions' names; its columns are
    blocks, log_likelihood, n_parameters, aic, bic, and the distances from the best, delta_aic and delta_bic.
    nmi and adjusted_rand say how well each agrees with the best, on the vertices that have edges. Only the evidence
    pays for the labels, so it is the fair way to set found blocks against given ones; it adds log_evidence and
    delta_evidence. Pólya's urn adds the dispersion.

    `family` is Wallenius' by default. By evidence it is the one under which the best partition does better, as in
    `detect`, and a column names it. Wallenius' urn warns if the counts are too bursty even for the best partition.
    """
    import pandas as pd

    check_choice("criterion", criterion, RANKINGS)
    if not isinstance(partitions, Mapping):
        graph, partitions = _columns(as_graph(graph, directed, two_mode=two_mode), partitions, combine)
    if not partitions:
        raise InputError("partitions must map at least one name to its labels")
    options = vars(FitOptions(blocks, degrees, likelihood, convention, family or "wallenius"))
    graph, resolved, terms, fit_options = prepared(
        graph,
        partitions,
        covariates=covariates,
        missing=missing,
        directed=directed,
        two_mode=two_mode,
        **options,
    )
    if terms is not None:
        terms.check_given("a comparison of likelihoods")
    candidates = [fit_options]
    if (
        criterion == "evidence"
        and family is None
        and convention == "standard"
        and likelihood != "multinomial"
    ):
        candidates.append(replace(fit_options, family="polya"))
    rankings = (_scored(graph, resolved, each, terms, criterion) for each in candidates)
    rows, best = min(rankings, key=lambda ranking: loss(criterion, ranking[1]))
    warn_if_overdispersed(best)
    table = pd.DataFrame(rows, index=pd.Index(list(partitions), name="partition", tupleize_cols=False))
    table = table.assign(delta_aic=table.aic - table.aic.min(), delta_bic=table.bic - table.bic.min())
    if criterion == "evidence":
        table["delta_evidence"] = table.log_evidence.max() - table.log_evidence
        table["family"] = best.family
    agreements = [agreement(graph, each.codes, best.partition.codes) for each in resolved.values()]
    table = pd.concat([table, pd.DataFrame(agreements, table.index)], axis=1)
    return table.sort_values(f"delta_{criterion}", kind="stable")


def _scored(
    graph: Multigraph,
    partitions: Mapping[Any, Partition],
    fit_options: FitOptions,
    terms: Terms | None,
    criterion: str,
) -> tuple[list[dict[str, Any]], FittedBCCM]:
    """A row for each partition, and the best model."""
    rows, best = [], None
    for name, partition in partitions.items():
        with blaming(None if terms is None else f"partition {name!r}"):
            model = _checked(FittedBCCM(estimate(graph, partition, fit_options, terms)))
        rows.append(
            model.scores() | ({"log_evidence": model.log_evidence} if criterion == "evidence" else {})
        )
        best = min(best or model, model, key=partial(loss, criterion))
    assert best is not None
    return rows, best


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

    graph, by_name, *_ = prepared(graph, {None: labels}, directed=directed, two_mode=two_mode, blocks=blocks)
    classes = Classes(by_name[None], "directed" if graph.two_mode and blocks == "symmetric" else blocks)
    keys, edges = classes.count_edges(graph)
    density = edges / one_ball_a_dyad(graph).over(classes.partition).class_balls(classes, keys)
    names = classes.partition.names
    frame = pd.DataFrame(classes.to_matrix(keys, density / density.max()), index=names, columns=names)
    codes, sides = classes.partition.codes, graph.sides
    return frame if sides is None else frame.iloc[np.unique(codes[~sides]), np.unique(codes[sides])]
