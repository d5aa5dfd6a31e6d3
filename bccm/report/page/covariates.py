"""Which covariates matter?"""

from __future__ import annotations

from math import ceil, log10
from typing import Any

import numpy as np

from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.coefficients import plot_coefficients
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.wording import LEVEL, amount, listing, p_text, quoted

_FLOWS, _STARTS = "how much flows", "how often ties start"


def which_covariates_matter(analysis: DatasetAnalysis, section: Section) -> None:
    if not analysis.dataset.covariates:
        section.say("None was given.")
        return
    order = _largest_first(analysis.flows)
    flows, starts = (model.coefficients.loc[order] for model in (analysis.flows, analysis.tie_starts))
    moves_flows, moves_starts = flows.p_value < LEVEL, starts.p_value < LEVEL
    # The two estimates come from the same counts, so this errs toward seeing no gap.
    differs = (flows.estimate - starts.estimate).abs() > 2 * np.hypot(flows.std_error, starts.std_error)
    if moves_flows.any():
        section.say(f"Largest first, these multiply {_FLOWS} along ties: {_effects(flows[moves_flows])}.")
    if (only_starts := moves_starts & ~moves_flows).any():
        section.say(f"These show only in {_STARTS}: {_effects(starts[only_starts])}.")
    if (only_flows := moves_flows & ~moves_starts).any():
        section.say(f"In {_STARTS} there is no sign of {quoted(list(flows.index[only_flows]))}.")
    if (in_size := moves_flows & moves_starts & differs).any():
        section.say(f"On {_STARTS}, the effect clearly differs in size: {_effects(starts[in_size])}.")
    if (neither := ~moves_flows & ~moves_starts).any():
        section.say(f"There is no sign of an effect of {quoted(list(flows.index[neither]))}.")

    partition = analysis.dataset.regression_partition
    blocks = f" and the blocks of “{partition}”" if partition else ""
    effects = (
        "" if analysis.flows.degrees == "regular" else ", with an effect for each sender and each receiver"
    )
    section.parts += [
        f"There are two estimates, because there are two questions. The first is {_FLOWS}: the Poisson regression of "
        f"the counts{effects}, in which a tie weighs as much as its count. The second is {_STARTS}: Pólya's urn, in "
        "which a heavy tie weighs little more than a light one. A gap between them is no error: the term then acts "
        "differently on heavy ties and on light ones.",
        f"Each term is estimated given the others{blocks}. The factors, with their 95% intervals, are for one unit of "
        "the term unless more are named. They are associations, and are not adjusted for the number of terms.",
        _table(flows, starts, differs),
    ]
    if analysis.flows.degrees == "fitted":
        section.parts.append(
            "By default, bccm's own fits and the data set's separate table of coefficients take the observed degrees "
            "in place of those effects, as ghypernet does. That can bias them, and they warn if it does."
        )
    figure = plot_coefficients({_FLOWS: analysis.flows, _STARTS: analysis.tie_starts})
    section.draw("coefficients", figure, "Both estimates of each coefficient, on the log scale.")


def _largest_first(model: FittedBCCM) -> list[str]:
    """The terms by the size of their effect: from no to yes, or else over two standard deviations among the ties."""
    assert model.terms is not None
    spans = [
        np.ptp(x * 1.0) if len(np.unique(x)) == 2 else 2 * x.std() for x in model.terms.on_edges(model.graph)
    ]
    return [model.terms.names[k] for k in np.argsort(-np.abs(model.parameters.beta) * spans, kind="stable")]


def _effects(coefficients: Any) -> str:
    return listing([f"“{term}” {_factor(row)}" for term, row in coefficients.iterrows()])


def _factor(row: Any) -> str:
    """exp(β) with its interval. For a term in small units, such as a salary, it is given for 10, 100 or more units."""
    units = 10 ** max(0, ceil(log10(0.03 / abs(row.estimate))))
    with np.errstate(over="ignore"):
        factor, low, high = map(amount, np.exp(units * np.array([row.estimate, row.low, row.high])))
    text = f"× {factor} ({low} to {high})"
    return text if units == 1 else f"{text} for every {units:,} units"


def _table(flows: Any, starts: Any, differs: Any) -> Table:
    def cells(row: Any) -> list[Cell | str]:
        return [
            Cell(f"{row.estimate:.3g}", bold=row.p_value < LEVEL),
            f"{row.std_error:.2g}",
            p_text(row.p_value),
        ]

    rows = [
        [
            term,
            *cells(flows.loc[term]),
            *cells(starts.loc[term]),
            Cell("clear", bold=True) if differs[term] else "",
        ]
        for term in flows.index
    ]
    columns = ["term", _FLOWS, "its error", "its p-value", _STARTS, "its error", "its p-value", "gap"]
    note = (
        "One unit of a term multiplies by exp(coefficient). For a logarithm the coefficient is an elasticity: 1% more "
        f"gives that many percent more. Bold coefficients have p below {LEVEL}. The standard errors take each pair of "
        "vertices as a cluster. A gap is clear if it is above two errors. The terms are in order of their effect on "
        "the flows: from no to yes, or else over two standard deviations of the term."
    )
    return Table("regression", "Coefficients of the covariates", columns, rows, [note])
