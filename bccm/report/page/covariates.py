"""Which covariates matter?"""

from __future__ import annotations

from math import ceil, log10
from typing import Any

import numpy as np

from bccm.options import FAMILIES
from bccm.plotting.coefficients import plot_coefficients
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.regression import regression_table
from bccm.report.wording import LEVEL, amount, listing, quoted


def which_covariates_matter(analysis: DatasetAnalysis, section: Section) -> None:
    if not analysis.dataset.covariates:
        section.say("None was given.")
        return
    models = analysis.regression
    # Pólya's intervals cover as they should, with overdispersion or without. Wallenius' do not on small graphs.
    polya, wallenius = (models[FAMILIES[family]].coefficients for family in ("polya", "wallenius"))
    matters = polya.p_value < LEVEL
    if matters.any():
        effects = [f"“{term}” {_factor(row)}" for term, row in polya[matters].iterrows()]
        section.say(f"These multiply the rate of ties: {listing(effects)}.")
    if not matters.all():
        section.say(f"There is no sign of an effect of {quoted(list(polya.index[~matters]))}.")
    blocks = f" and the blocks of “{name}”" if (name := analysis.dataset.regression_partition) else ""
    section.parts.append(
        f"Each term is estimated given the others{blocks}. The factors are those of Pólya's urn, the safer one, with "
        "their 95% intervals, for one unit of the term unless more are named. "
        "They are associations, and are not adjusted for the number of terms."
    )
    if disputed := list(polya.index[matters != (wallenius.p_value < LEVEL)]):
        section.parts.append(
            f"The urns disagree on {quoted(disputed)}. Pólya's compares how often ties start, and Wallenius' the "
            "mean counts."
        )
    section.parts.append(regression_table(list(models.values())))
    section.draw(
        "coefficients", plot_coefficients(models), "The coefficients under both urns, on the log scale."
    )


def _factor(row: Any) -> str:
    """exp(β) with its interval. For a term in small units, such as a salary, it is given for 10, 100 or more units."""
    units = 10 ** max(0, ceil(log10(0.03 / abs(row.estimate))))
    with np.errstate(over="ignore"):
        factor, low, high = map(amount, np.exp(units * np.array([row.estimate, row.low, row.high])))
    text = f"× {factor} ({low} to {high})"
    return text if units == 1 else f"{text} for every {units:,} units"
