"""Forward selection of covariates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import InputError
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import prepared
from bccm.estimation.identification import UnusableTerm
from bccm.model.covariates.terms import Term, Terms

if TYPE_CHECKING:
    import pandas as pd


def select_covariates(graph: Any, labels: Any = None, *, covariates: Any, **options: Any) -> pd.DataFrame:
    """Add the terms one by one, each time the one that gains most likelihood. The arguments are those of `fit`.

    Returns
    -------
    DataFrame
        By term, in that order, after a row "(none)": gain, log_likelihood, aic, bic, and the term's estimate and
        p_value when it came in. On bursty counts go by those, since Wallenius' gains are then inflated. They do
        not allow for the choice among the terms. A term that cannot be added comes last, with a note.
    """
    import pandas as pd

    graph, partitions, terms, fit_options = prepared(graph, {None: labels}, covariates=covariates, **options)
    if terms is None:
        raise InputError("there are no covariates to choose among")
    terms.check_given("a comparison of likelihoods")
    model, chosen, left = (
        FittedBCCM(estimate(graph, partitions[None], fit_options)),
        list[Term](),
        list(terms.each),
    )
    rows: dict[str, dict[str, Any]] = {"(none)": {"gain": np.nan, **_scores(model)}}
    refused = {}
    while left:
        trials = {
            term: FittedBCCM(
                estimate(graph, partitions[None], fit_options, Terms((*chosen, term), terms.directed))
            )
            for term in left
        }
        for term in sorted(trials, key=lambda term: -trials[term].log_likelihood):
            left.remove(term)
            try:
                found = trials[term].coefficients.loc[term.name, ["estimate", "p_value"]].to_dict()
            except UnusableTerm as error:
                refused[term.name] = {"note": str(error)}
                continue
            gain, model = trials[term].log_likelihood - model.log_likelihood, trials[term]
            rows[term.name] = {"gain": gain, **_scores(model), **found}
            chosen.append(term)
            break
    columns = ["gain", "log_likelihood", "aic", "bic", "estimate", "p_value", "note"]
    table = pd.DataFrame(
        list((rows | refused).values()), pd.Index(list(rows | refused), name="term"), columns
    )
    return table.assign(note=[each.get("note", "") for each in (rows | refused).values()])


def _scores(model: FittedBCCM) -> dict[str, float]:
    return {"log_likelihood": model.log_likelihood, "aic": model.aic, "bic": model.bic}
