"""Which covariates matter."""

from __future__ import annotations

from math import ceil, log10
from typing import Any

import numpy as np

from bccm.options import FAMILIES
from bccm.plotting.coefficients import plot_coefficients
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import LEVEL, Section, amount, listing, quoted
from bccm.report.tables.regression import fit_regression, regression_table


def _factor(row: Any) -> str:
    """For a term in small units, such as a salary, the factor of as many as make it readable."""
    unit = 10 ** max(0, ceil(log10(0.03 / abs(row.estimate))))
    with np.errstate(over="ignore"):
        factors = map(amount, np.exp(unit * np.array([row.estimate, row.low, row.high])))
    return "× {} ({} to {})".format(*factors) + f" for every {unit:,} units" * (unit > 1)


def which_covariates_matter(analysis: DatasetAnalysis, section: Section) -> None:
    if not analysis.regression:
        section.answer = "None was given."
        return
    models = fit_regression(analysis.loaded, analysis.given, analysis.regression)
    # Pólya's intervals cover as they should with bursts and without, and Wallenius' not on small graphs.
    table, other = (models[FAMILIES[family]].coefficients for family in ("polya", "wallenius"))
    matters = table.p_value < LEVEL
    effects = [f"“{term}” {_factor(row)}" for term, row in table[matters].iterrows()]
    sentences = [f"These multiply the rate of ties: {listing(effects)}."] * bool(effects)
    sentences += [f"There is no sign of an effect of {quoted(list(table.index[~matters]))}."] * (
        not matters.all()
    )
    section.answer = " ".join(sentences)
    blocks = f" and the blocks of “{name}”" if (name := analysis.regression["partition"]) else ""
    section.parts.append(
        f"Each term is estimated given the others{blocks}. The factors are those of Pólya's urn, the safer one, with "
        "their 95% intervals, for one unit of the term unless more are named. "
        "They are associations, and are not adjusted for the number of terms."
    )
    if disputed := list(table.index[matters != (other.p_value < LEVEL)]):
        section.parts.append(
            f"The urns disagree on {quoted(disputed)}. Pólya's compares how often bursts start, and Wallenius' the "
            "mean counts."
        )
    section.parts.append(regression_table(list(models.values())))
    section.draw(
        "coefficients", plot_coefficients(models), "The coefficients under both urns, on the log scale."
    )
