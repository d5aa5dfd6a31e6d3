"""Which covariates matter?"""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.estimation.effects import DOUBLING, TWO_VALUES, TYPICAL_RANGE, Effect, effects_of
from bccm.plotting.coefficients import plot_coefficients
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.regression import Regression
from bccm.report.page.section import Section
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.wording import LEVEL, amount, listing, p_text, quoted, titled

_FLOWS, _STARTS = "how much flows", "how often ties start"


def which_covariates_matter(analysis: DatasetAnalysis, section: Section) -> None:
    if not analysis.dataset.covariates:
        section.say("None was given.")
        return
    regression = analysis.regression
    models = {_FLOWS: regression.flows} | ({_STARTS: regression.tie_starts} if regression.tie_starts else {})
    effects = {question: effects_of(model) for question, model in models.items()}
    flows, starts = effects[_FLOWS], effects.get(_STARTS, {})
    terms = _falling(regression.names, flows)
    in_flows, in_starts = (
        [term for term in terms if term in each and each[term].p_value < LEVEL] for each in (flows, starts)
    )
    tables = [model.coefficients.loc[terms] for model in models.values()]
    # The two estimates come from the same counts, so this errs toward seeing no gap.
    differs = (tables[0].estimate - tables[-1].estimate).abs() > 2 * np.hypot(
        tables[0].std_error, tables[-1].std_error
    )

    if more := [term for term in in_flows if flows[term].factor > 1]:
        section.say(f"More flow goes with {_listed(more, flows)}.")
    if less := [term for term in reversed(in_flows) if flows[term].factor < 1]:
        section.say(f"Less flow goes with {_listed(less, flows)}.")
    if only_starts := [term for term in in_starts if term not in in_flows]:
        section.say(f"These show only in {_STARTS}: {_listed(_falling(only_starts, starts), starts)}.")
    if starts and (only_flows := [term for term in in_flows if term not in in_starts]):
        section.say(f"In {_STARTS} there is no sign of {quoted(only_flows)}.")
    if in_size := [term for term in in_flows if term in in_starts and differs[term]]:
        sizes = listing(
            [f"{quoted([term])} × {amount(starts[term].factor)}" for term in _falling(in_size, starts)]
        )
        section.say(f"On {_STARTS}, the effect clearly differs in size: {sizes}.")
    if neither := [term for term in terms if term not in in_flows + in_starts]:
        section.say(f"There is no sign of an effect of {quoted(neither)}.")
    section.say(_held_fixed(regression, analysis.scores.given))

    words = (
        "" if regression.flows.degrees == "regular" else ", with an effect for each sender and each receiver"
    )
    method = f"the Poisson regression of the counts{words}, in which a tie weighs as much as its count."
    section.parts += [
        f"There are two estimates, because there are two questions. The first is {_FLOWS}: {method} The second is "
        f"{_STARTS}: Pólya's urn, in which a heavy tie weighs little more than a light one. A gap between them is no "
        "error: the term then acts differently on heavy ties and on light ones."
        if starts
        else f"The estimates are of {_FLOWS}: {method}",
        "Each factor has its 95% interval, and holds the other terms fixed. The factors are associations, and are not "
        "adjusted for the number of terms.",
        _table(flows, dict(zip(models, tables, strict=True)), differs),
    ]
    if regression.flows.degrees == "fitted":
        section.parts.append(
            "The data set's separate table of coefficients, like bccm's own fits, can differ: by default it holds no "
            "partition fixed, and takes the observed degrees in place of those effects, as ghypernet does."
        )
    section.draw("coefficients", plot_coefficients(models), "Each effect as a factor. At 1 there is none.")


def _held_fixed(regression: Regression, given: list[str]) -> str:
    """A sentence that says what the estimates are adjusted for, and which of the user's partitions they are not."""
    held = ["the other terms"] * (len(regression.names) > 1)
    held += ["each vertex's activity"] * (regression.flows.degrees != "regular")
    held += [quoted([name]) for name in regression.as_blocks]
    held += [f"having the same {quoted([name])}" for name in regression.as_terms]
    sentence = f"Held fixed: {listing(held, 12) or 'nothing'}"
    if left := [name for name in given if name not in (*regression.as_blocks, *regression.as_terms)]:
        why = "" if regression.dataset.regression_partition else ", with which a term could not be estimated"
        sentence += f"; but not {quoted(left)}{why}"
    return f"{sentence}."


def _falling(terms: list[str], effects: dict[str, Effect]) -> list[str]:
    return sorted(terms, key=lambda term: -effects[term].factor)


def _listed(terms: list[str], effects: dict[str, Effect]) -> str:
    return listing(
        [f"{quoted([term])} {_factor(effects[term])} {_step(effects[term])}".strip() for term in terms]
    )


def _factor(effect: Effect) -> str:
    return "× {} ({} to {})".format(*map(amount, effect[:3]))


def _step(effect: Effect) -> str:
    """The step in words. That from no to yes needs none."""
    if effect.step == DOUBLING:
        return DOUBLING
    if (effect.step, effect.start, effect.end) == (TWO_VALUES, 0, 1):
        return ""
    words = f"from {amount(effect.start)} to {amount(effect.end)}"
    return f"{words} (the middle 80% of the ties)" if effect.step == TYPICAL_RANGE else words


def _table(flows: dict[str, Effect], tables: dict[str, Any], differs: Any) -> Table:
    def cells(row: Any) -> list[Cell | str]:
        return [
            Cell(f"{row.estimate:.3g}", bold=row.p_value < LEVEL),
            f"{row.std_error:.2g}",
            p_text(row.p_value),
        ]

    rows: list[list[Cell | str]] = [
        [
            titled(term),
            f"× {amount(flows[term].factor)} {_step(flows[term])}".strip(),
            *(cell for table in tables.values() for cell in cells(table.loc[term])),
        ]
        for term in differs.index
    ]
    columns = [
        "term",
        "factor on the flows",
        *(title for each in tables for title in (each, "its error", "its p-value")),
    ]
    note = (
        "The coefficients are for one unit of a term, which multiplies by exp(coefficient). For a logarithm the "
        f"coefficient is an elasticity: 1% more gives that many percent more. Bold ones have p below {LEVEL}. The "
        "standard errors take each pair of vertices as a cluster."
    )
    if _STARTS in tables:
        rows = [
            [*row, Cell("clear", bold=True) if gap else ""] for row, gap in zip(rows, differs, strict=True)
        ]
        columns, note = [*columns, "gap"], f"{note} A gap is clear if it is above two errors."
    return Table("regression", "Coefficients of the covariates", columns, rows, [note])
