"""`fit`, `compare` and `sbm_densities`: from a user's graph and labels, in any form, to fitted models."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.plain_sbm import block_densities
from bccm.errors import FitWarning, InputError, check_choice, check_positive, errors_at
from bccm.estimation.agreement import agreement
from bccm.estimation.covariates import build_terms, parse_covariates, vertex_values
from bccm.estimation.estimators import check_blocks, check_has_edges, estimate
from bccm.estimation.fitted import FittedBCCM, warn_if_urn_misfits
from bccm.io.inputs import as_graph, as_labels
from bccm.io.labels.partitions import partition_kept
from bccm.model.covariates.terms import Terms
from bccm.options import CRITERIA, RANKINGS, FitOptions

if TYPE_CHECKING:
    import pandas as pd


NO_BLOCKS = "(no blocks)"


class FitInput(NamedTuple):
    """What `estimate` needs, with the partitions by name."""

    graph: Multigraph
    partitions: dict[Any, Partition]
    terms: Terms | None
    fit_options: FitOptions


def prepare_input(
    graph: Any,
    labellings: Mapping[Any, Any],
    *,
    covariates: Any = None,
    missing: str = "error",
    directed: bool | None = None,
    two_mode: bool | None = None,
    **options: Any,
) -> FitInput:
    """Check a user's input, and bring the graph, the labellings and the covariates onto the same vertices.

    The arguments are those of `fit`, with labels by name; the `options` are the fields of `FitOptions`.
    """
    fit_options = FitOptions(**options)
    given = as_graph(graph, directed, two_mode=two_mode)
    covariates = parse_covariates(covariates)
    check_has_edges(given)
    check_blocks(given, fit_options.blocks)
    values = vertex_values(given, covariates, missing)
    labellings = {name: as_labels(labels, given, missing) for name, labels in labellings.items()}
    graph, partitions, kept = partition_kept(given, labellings, missing, values.values())
    check_has_edges(graph)
    terms = build_terms(given, kept, graph, covariates, values, fit_options.degrees, missing)
    return FitInput(graph, partitions, terms, fit_options)


def named_labellings(
    graph: Multigraph, partitions: Any, combine: int
) -> tuple[Multigraph, Mapping[Any, Any]]:
    """The labellings to compare by name, given such a mapping, names of vertex attributes or a table of them.

    For attributes they are: no blocks, each attribute, and their combinations. A table's columns are added to the
    returned graph.
    """
    if isinstance(partitions, Mapping):
        return graph, partitions
    if hasattr(partitions, "columns"):
        graph = as_graph(graph, vertices=partitions)
        partitions = [str(title) for title in partitions.columns if str(title) in graph.attributes]
    are_names = isinstance(partitions, list | tuple) and all(isinstance(each, str) for each in partitions)
    if not are_names or not partitions:
        raise InputError(
            "partitions must map names to labels, list vertex attributes, or be a DataFrame of them"
        )
    check_positive("combine", combine)
    return graph, {NO_BLOCKS: None, **{name: name for name in with_combinations(partitions, combine)}}


def with_combinations(names: Sequence[str], combine: int) -> list[str]:
    """The names, and every combination of up to `combine` of them, joined by "+"."""
    distinct = list(dict.fromkeys(names))
    return ["+".join(chosen) for size in range(1, combine + 1) for chosen in combinations(distinct, size)]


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
    """Estimate the block matrix of a partition, and score it by likelihood, AIC and BIC.

    Parameters
    ----------
    graph
        A `Multigraph`, or anything that `as_graph` takes.
    labels
        The block of each vertex: a sequence in vertex order, a mapping or Series by vertex name, the name
        of a vertex attribute, an igraph clustering, or the groups of vertices in a list or by their labels.
        A clustering is matched by name if both graphs have names. Names that the graph lacks become isolated
        vertices. None puts all in one block, which is the plain configuration model.
    blocks
        Which dyads share a propensity. "symmetric" has one for each unordered pair of blocks, and "directed" for each
        ordered pair. "homophily" has one inside all blocks, and "in_block" one inside each; both have one more for all
        dyads between blocks.
    degrees
        "observed" to fill the urn from the graph's degrees; "regular" for the same number of balls on every dyad; or
        "fitted" to estimate a weight for each vertex along with the rest. With covariates, that is the Poisson
        regression with sender and receiver effects. Pólya's urn fits the weights under "observed" too.
    likelihood
        "exact" or "multinomial". By default it is exact, but multinomial under the paper's convention or with
        fitted degrees.
    convention
        "standard", or "paper" for the likelihood and the count of parameters that give the paper's printed numbers.
    directed, two_mode
        Passed to `as_graph`, for input that does not say what kind of graph it is.
    family
        "wallenius", the paper's urn; or "polya", which fits a weight for each vertex and a dispersion, and
        suits the overdispersed counts that most real networks have.
    covariates
        A mapping from names to terms. A term comes from `same`, `difference`, `sender`, `receiver`, `reciprocity`,
        `shared_partners` or `pair_column`; or it is another network, a matrix or a table of dyads, whose values are
        taken as they are.
    missing
        What to do with vertices that lack a label or a value: raise an "error", "drop" them with their edges, or make
        them a "block" of their own.

    Returns
    -------
    FittedBCCM
        The model, with its block matrix `omega`, its `log_likelihood`, `aic` and `bic`.

    Examples
    --------
    >>> graph = Multigraph.from_edges([0, 1, 2], [1, 2, 3], [4, 1, 4], directed=False)
    >>> model = fit(graph, ["a", "a", "b", "b"])
    >>> model.n_parameters
    6
    >>> model.aic < fit(graph).aic
    True

    References
    ----------
    G. Casiraghi, Analytical formulation of the block-constrained configuration model, arXiv:1811.05337.
    """
    options = vars(FitOptions(blocks, degrees, likelihood, convention, family))
    graph, partitions, terms, fit_options = prepare_input(
        graph,
        {None: labels},
        covariates=covariates,
        missing=missing,
        directed=directed,
        two_mode=two_mode,
        **options,
    )
    model = _with_checked_terms(FittedBCCM(estimate(graph, partitions[None], fit_options, terms)))
    if terms is not None and model.bias_of_coefficients:
        warnings.warn(model.bias_of_coefficients, FitWarning, stacklevel=2)
    return model


def _with_checked_terms(model: FittedBCCM) -> FittedBCCM:
    """The model, if all its coefficients can be estimated. Computing their errors raises an error otherwise."""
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
    """Fit several partitions of one graph, and rank them.

    With Wallenius' urn, this warns if the counts are overdispersed even under the best partition.

    Parameters
    ----------
    graph
        As for `fit`.
    partitions
        A mapping from names to labels. Or a list of vertex attributes, or a DataFrame with a row for each vertex: each
        attribute or column is then a partition, and is ranked with their combinations and with "(no blocks)".
    blocks, degrees, likelihood, convention, directed, two_mode, covariates, missing
        As for `fit`. They hold for all partitions alike.
    criterion
        What to rank by: "aic", "bic" or "evidence". Only the evidence pays for the labels, so it is the fair way to
        set blocks that a search found against given ones.
    family
        "wallenius" or "polya". By default it is Wallenius' urn; but when ranking by evidence it is, as in `detect`,
        the family under which the best partition does better.
    combine
        How many attributes may be combined into one partition.

    Returns
    -------
    DataFrame
        A row for each partition, best first. The columns are blocks, log_likelihood, n_parameters, aic and bic;
        delta_aic and delta_bic, the distances from the lowest; and nmi and adjusted_rand, which say how well the
        partition agrees with the best one on the vertices that have edges. Ranking by evidence adds log_evidence,
        delta_evidence and family. Pólya's urn adds the dispersion.

    Examples
    --------
    >>> graph = Multigraph.from_edges([0, 1, 2], [1, 2, 3], [4, 1, 4], directed=False)
    >>> compare(graph, {"one block": None, "pairs": ["a", "a", "b", "b"]}).index.tolist()
    ['pairs', 'one block']

    References
    ----------
    G. Casiraghi, Analytical formulation of the block-constrained configuration model, arXiv:1811.05337.
    """
    import pandas as pd

    check_choice("criterion", criterion, RANKINGS)
    graph, partitions = named_labellings(as_graph(graph, directed, two_mode=two_mode), partitions, combine)
    if not partitions:
        raise InputError("partitions must map at least one name to its labels")
    options = vars(FitOptions(blocks, degrees, likelihood, convention, family or "wallenius"))
    graph, by_name, terms, fit_options = prepare_input(
        graph,
        partitions,
        covariates=covariates,
        missing=missing,
        **options,
    )
    if terms is not None:
        terms.check_not_from_graph("a comparison of likelihoods")
    candidates = [fit_options]
    allows_polya = convention == "standard" and likelihood != "multinomial"
    if criterion == "evidence" and family is None and allows_polya:
        candidates.append(replace(fit_options, family="polya"))
    rankings = (_fit_each(graph, by_name, each, terms, criterion) for each in candidates)
    rows, best = min(rankings, key=lambda ranking: loss(criterion, ranking[1]))
    warn_if_urn_misfits(best)
    table = pd.DataFrame(rows, index=pd.Index(list(partitions), name="partition", tupleize_cols=False))
    table = table.assign(delta_aic=table.aic - table.aic.min(), delta_bic=table.bic - table.bic.min())
    if criterion == "evidence":
        table["delta_evidence"] = table.log_evidence.max() - table.log_evidence
        table["family"] = best.family
    agreements = [agreement(graph, each.codes, best.partition.codes) for each in by_name.values()]
    table = pd.concat([table, pd.DataFrame(agreements, table.index)], axis=1)
    return table.sort_values(f"delta_{criterion}", kind="stable")


def _fit_each(
    graph: Multigraph,
    partitions: Mapping[Any, Partition],
    fit_options: FitOptions,
    terms: Terms | None,
    criterion: str,
) -> tuple[list[dict[str, Any]], FittedBCCM]:
    """The scores of each partition, and the model that is best by the criterion."""
    rows, best = [], None
    for name, partition in partitions.items():
        with errors_at(None if terms is None else f"partition {name!r}"):
            model = _with_checked_terms(FittedBCCM(estimate(graph, partition, fit_options, terms)))
        row = model.scores()
        if criterion == "evidence":
            row["log_evidence"] = model.log_evidence
        rows.append(row)
        best = min(best or model, model, key=partial(loss, criterion))
    assert best is not None
    return rows, best


def loss(criterion: str, model: FittedBCCM) -> float:
    """A model's value of the criterion, with the sign chosen so that lower is better."""
    value = float(getattr(model, CRITERIA[criterion]))
    return -value if criterion == "evidence" else value


def sbm_densities(
    graph: Any,
    labels: Any,
    blocks: str = "symmetric",
    *,
    directed: bool | None = None,
    two_mode: bool | None = None,
) -> pd.DataFrame:
    """The block matrix of the plain stochastic block model, which does not correct for degrees.

    Parameters
    ----------
    graph, labels, blocks, directed, two_mode
        As for `fit`.

    Returns
    -------
    DataFrame
        The edges per dyad of each class, laid out like `BCCM.omega` and scaled to a largest entry of 1.
    """
    import pandas as pd

    graph, by_name, *_ = prepare_input(
        graph, {None: labels}, directed=directed, two_mode=two_mode, blocks=blocks
    )
    partition, sides = by_name[None], graph.sides
    frame = pd.DataFrame(
        block_densities(graph, partition, blocks), index=partition.names, columns=partition.names
    )
    codes = partition.codes
    return frame if sides is None else frame.iloc[np.unique(codes[~sides]), np.unique(codes[sides])]
