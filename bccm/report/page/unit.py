"""Do the answers depend on the unit? Asked only where the weights are amounts that were turned into counts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bccm.errors import counted
from bccm.estimation.agreement import agreement
from bccm.estimation.fitted import FittedBCCM
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.in_process import at_other_unit
from bccm.report.page.given_partitions import partitions_that_matter
from bccm.report.page.section import Section
from bccm.report.tables.table import Table
from bccm.report.wording import LEVEL, listing, quoted

_FACTOR = 3
# Partitions count as much the same from this adjusted Rand index on.
_SAME_BLOCKS = 0.8


class _Conclusion(NamedTuple):
    """One answer in words, at a third of the unit, at the unit and at three times it; and whether they agree."""

    subject: str
    texts: list[str]
    holds: bool


def whether_the_unit_matters(analysis: DatasetAnalysis, section: Section) -> None:
    unit = analysis.graph.unit
    section.say(f"The model counts the weights in units of {unit:.4g}.")
    analyses = [at_other_unit(analysis, unit / _FACTOR), analysis, at_other_unit(analysis, unit * _FACTOR)]
    conclusions = list(_conclusions(analyses))
    holding, changing = (
        [each.subject for each in conclusions if each.holds == holds] for holds in (True, False)
    )
    if changing:
        section.say(f"At three times or a third of that, these change: {listing(changing, 8)}.")
    if holding:
        start = "These hold" if changing else "At three times and at a third of that, all of these hold"
        section.say(f"{start}: {listing(holding, 8)}.")
    section.parts.append(
        "The model counts edges, so each weight was divided by the unit and rounded; "
        "every tie keeps at least one edge. "
        "The unit is a choice, and an answer that changes with it should not be trusted in detail. The misfits and the "
        "surprising ties were not worked out again."
    )
    note = (
        "A coefficient holds if it stays within two standard errors, and stays significant or not. Blocks hold if they "
        f"agree to {_SAME_BLOCKS} or more by the adjusted Rand index, given in brackets; "
        "another seed can change them too."
    )
    columns = ["answer", *(f"unit {each.graph.unit:.4g}" for each in analyses), "verdict"]
    rows = [[each.subject, *each.texts, "holds" if each.holds else "changes"] for each in conclusions]
    section.parts.append(Table("units", "The answers at three units", columns, rows, [note]))


def _conclusions(analyses: list[DatasetAnalysis]) -> Iterator[_Conclusion]:
    main = analyses[1]
    # The blocks are checked only at the main unit, so the others follow its choice.
    uses_best = main.blocks_of_dispersion == main.best_under_polya
    fits = (
        each.model(each.best_under_polya if uses_best else main.blocks_of_dispersion, "wallenius")
        for each in analyses
    )
    yield _same_words("the overdispersion", ["yes" if each.burstiness else "no" for each in fits])
    if main.scores.given:
        matter = (sorted(partitions_that_matter(each)) for each in analyses)
        yield _same_words("which partitions matter", [quoted(names) or "none" for names in matter])
    if main.dataset.covariates:
        # The same partitions are held fixed at each unit.
        regressions = [
            main.regression if each is main else replace(main.regression, graph=each.graph)
            for each in analyses
        ]
        yield _coefficients("the effects on how much flows", [each.flows for each in regressions])
        if starts := [each.tie_starts for each in regressions if each.tie_starts]:
            yield _coefficients("the effects on how often ties start", starts)
    # Blocks that failed their checks are no answer that could hold.
    if main.found and (main.checks is None or main.checks.are_passed):
        models = [each.model(each.found_if_real) for each in analyses]
        codes = [model.partition.codes for model in models]
        alike = [agreement(main.graph, each, codes[1]).adjusted_rand for each in codes]
        texts = [
            f"{counted(model.n_blocks, 'block')} ({a:z.2f})" for model, a in zip(models, alike, strict=True)
        ]
        yield _Conclusion("the blocks found", texts, min(alike) >= _SAME_BLOCKS)


def _same_words(subject: str, texts: list[str]) -> _Conclusion:
    return _Conclusion(subject, texts, len(set(texts)) == 1)


def _coefficients(subject: str, models: list[FittedBCCM]) -> _Conclusion:
    tables = [model.coefficients for model in models]
    main = tables[1]
    holds = all(
        (np.abs(table.estimate - main.estimate) <= 2 * main.std_error).all()
        and (table.p_value < LEVEL).equals(main.p_value < LEVEL)
        for table in tables
    )
    texts = ["; ".join(f"{term} {value:.3g}" for term, value in table.estimate.items()) for table in tables]
    return _Conclusion(subject, texts, holds)
