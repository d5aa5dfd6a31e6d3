"""The table of a regression's coefficients."""

from __future__ import annotations

from collections.abc import Sequence

from bccm.errors import counted
from bccm.estimation.fitted import FittedBCCM
from bccm.model.summary import SMALLEST_P
from bccm.options import FAMILIES
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.wording import LEVEL

_TITLE = "Coefficients of the covariates"
_COLUMNS = ("term", "family", "estimate", "std_error", "low", "high", "p_value")


def regression_table(models: Sequence[FittedBCCM]) -> Table:
    """A row for each term of each model. The models are one regression, under one urn or both."""
    rows = [
        [
            term,
            model.family,
            Cell(f"{row.estimate:.4g}", bold=row.p_value < LEVEL),
            *map("{:.3g}".format, (row.std_error, row.low, row.high, max(row.p_value, SMALLEST_P))),
        ]
        for model in models
        for term, row in model.coefficients.iterrows()
    ]
    notes = [
        f"{models[0].graph.describe()}; {counted(models[0].n_blocks, 'block')}, {models[0].convention} convention. "
        "One unit of a term multiplies a dyad's propensity by exp(estimate). From low to high is the 95% interval, "
        f"and bold estimates have p below {LEVEL}. No p-value is given as less than {SMALLEST_P}."
    ]
    for model in models:
        # The notes on overdispersion advise Pólya's urn, which is idle advice if that stands in the same table.
        remarks = model.notes(with_other_urn=len(models) == 1)
        notes.append(" ".join([f"{FAMILIES[model.family]}: AIC {model.aic:,.1f}.", *remarks]))
    return Table("regression", _TITLE, _COLUMNS, rows, notes)


def empty_regression_table(reason: str) -> Table:
    return Table("regression", _TITLE, _COLUMNS, [], [reason])
