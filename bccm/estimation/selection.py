"""Forward selection of covariates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import InputError
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import prepare_input
from bccm.estimation.identification import UnusableTerm
from bccm.model.covariates.terms import Term, Terms

if TYPE_CHECKING:
    import pandas as pd


def select_covariates(graph: Any, labels: Any = None, *, covariates: Any, **options: Any) -> pd.DataFrame:
    """Add covariates to a model one by one, each time the one that raises the likelihood most.

    Parameters
    ----------
    graph, labels
        As for `fit`.
    covariates
        The terms to choose among, as for `fit`.
    **options
        Any other arguments of `fit`.

    Returns
    -------
    DataFrame
        A row "(none)" for the model without covariates, then a row for each term in the order in which it was added.
        The columns are the gain in log-likelihood, the model's log_likelihood, aic and bic, and the term's estimate
        and p_value when it was added. A term that cannot be estimated comes last, with the reason as its note.

    Notes
    -----
    On overdispersed counts, Wallenius' urn inflates the gains, so go by the estimates and p-values. The p-values do
    not allow for the term having been chosen as the best of several.
    """
    import pandas as pd

    graph, partitions, terms, fit_options = prepare_input(
        graph, {None: labels}, covariates=covariates, **options
    )
    if terms is None:
        raise InputError("there are no covariates to choose among")
    terms.check_not_from_graph("a comparison of likelihoods")
    model = FittedBCCM(estimate(graph, partitions[None], fit_options))
    chosen: list[Term] = []
    remaining = list(terms.members)
    # The table's rows by term: first those that are added, then those that cannot be.
    rows: dict[str, dict[str, Any]] = {"(none)": {"gain": np.nan, **_scores(model)}}
    refused = {}
    while remaining:
        trials = {}
        for term in remaining:
            with_term = Terms((*chosen, term), terms.directed)
            trials[term] = FittedBCCM(estimate(graph, partitions[None], fit_options, with_term))
        for term in sorted(trials, key=lambda term: -trials[term].log_likelihood):
            remaining.remove(term)
            try:
                coefficient = trials[term].coefficients.loc[term.name, ["estimate", "p_value"]].to_dict()
            except UnusableTerm as error:
                refused[term.name] = {"note": str(error)}
                continue
            gain, model = trials[term].log_likelihood - model.log_likelihood, trials[term]
            rows[term.name] = {"gain": gain, **_scores(model), **coefficient}
            chosen.append(term)
            break
    rows |= refused
    columns = ["gain", "log_likelihood", "aic", "bic", "estimate", "p_value"]
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="term"), columns)
    return table.assign(note=[row.get("note", "") for row in rows.values()])


def _scores(model: FittedBCCM) -> dict[str, float]:
    return {"log_likelihood": model.log_likelihood, "aic": model.aic, "bic": model.bic}
