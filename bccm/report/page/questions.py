"""A data set's page: its questions in order."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path

from bccm import __version__
from bccm.errors import InputError
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.in_process import Stage
from bccm.report.analysis.recorded_warnings import concerning, recording_warnings
from bccm.report.page.covariates import which_covariates_matter
from bccm.report.page.found_blocks import what_was_found
from bccm.report.page.given_partitions import which_partitions_matter
from bccm.report.page.html import render_page
from bccm.report.page.misfit import where_it_misfits
from bccm.report.page.overdispersion import whether_overdispersed
from bccm.report.page.prediction import which_ties_are_missing
from bccm.report.page.reading import what_was_read
from bccm.report.page.section import Section
from bccm.report.page.ties import which_ties_surprise
from bccm.report.page.unit import whether_the_unit_matters

# The keys are released: they are the page's anchors, and those of the answers in JSON.
_QUESTIONS = {
    "read": ("What was read?", what_was_read),
    "bursts": ("Are the counts overdispersed?", whether_overdispersed),
    "given": ("Which partitions matter?", which_partitions_matter),
    "covariates": ("Which covariates matter?", which_covariates_matter),
    "found": ("What blocks were found?", what_was_found),
    "misfit": ("Where does the model misfit?", where_it_misfits),
    "ties": ("Which ties are surprising?", which_ties_surprise),
    "missing": ("Which ties may be missing?", which_ties_are_missing),
    "unit": ("Do the answers depend on the unit?", whether_the_unit_matters),
}
N_QUESTIONS = len(_QUESTIONS)


def answer_questions(
    analysis: DatasetAnalysis, stage: Stage = lambda _: None, earlier: Sequence[str] = ()
) -> list[Section]:
    """A question that cannot be answered says why, and the others are answered all the same.

    `earlier` are the warnings that making the analysis gave. Those of its fits stand with the blocks.
    """
    if analysis.loaded.graph is None:
        return [Section("read", _QUESTIONS["read"][0], f"Nothing. {analysis.scores.absence}")]
    sections: list[Section] = []
    for key, (question, answer) in _QUESTIONS.items():
        if key == "unit" and analysis.graph.amounts is None:
            continue
        stage(question)
        section = Section(key, question)
        if key == "found":
            section.warnings = [
                text
                for text in earlier
                if text not in analysis.scores.at_limit
                and not any(text in each.warnings for each in sections)
            ]
        with recording_warnings() as warnings:
            try:
                answer(analysis, section)
            except InputError as error:
                logging.getLogger("bccm").warning(f"{question} Not answered in full: {error}")
                section.say(f"{'The rest' if section.answer else 'This'} is not answered: {error}.")
        section.warnings = list(dict.fromkeys([*section.warnings, *warnings]))
        sections.append(section)
    _demote_unused_warnings(analysis, sections)
    return sections


def _demote_unused_warnings(analysis: DatasetAnalysis, sections: list[Section]) -> None:
    """A warning about a partition on which no answer rests is only a remark, under the table that ranks them all."""
    unused = set(analysis.scores.runs) - {analysis.found, analysis.best_under_polya}
    remarks: list[str] = []
    for section in sections:
        remarks += [text for text in section.warnings if any(concerning(name) in text for name in unused)]
        section.warnings = [text for text in section.warnings if text not in remarks]
    found = next(section for section in sections if section.key == "found")
    found.parts += [f"{text} No answer rests on it." for text in dict.fromkeys(remarks)]


def render(analysis: DatasetAnalysis, sections: list[Section]) -> str:
    """The page, as HTML."""
    template = Path(__file__).with_name("report.html")
    return render_page(
        template,
        name=analysis.dataset.name,
        sections=[each for each in sections if each.applies],
        seed=analysis.seed,
        version=__version__,
    )
