"""A data set's report: its questions in order, and its page."""

from __future__ import annotations

import logging
from pathlib import Path

from bccm import __version__
from bccm.errors import InputError
from bccm.report.advice import all_in_flags, in_flags
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.recorded_warnings import recording_warnings
from bccm.report.page.covariates import which_covariates_matter
from bccm.report.page.found_blocks import what_was_found
from bccm.report.page.given_partitions import which_partitions_matter
from bccm.report.page.html import render_page
from bccm.report.page.misfit import where_it_misfits
from bccm.report.page.overdispersion import whether_bursty
from bccm.report.page.reading import what_was_read
from bccm.report.page.section import Section
from bccm.report.page.ties import which_ties_surprise

_QUESTIONS = {
    "read": ("What was read?", what_was_read),
    "bursts": ("Are the counts bursty?", whether_bursty),
    "given": ("Which partitions matter?", which_partitions_matter),
    "covariates": ("Which covariates matter?", which_covariates_matter),
    "found": ("What blocks were found?", what_was_found),
    "misfit": ("Where does the model misfit?", where_it_misfits),
    "ties": ("Which ties are surprising?", which_ties_surprise),
}


def findings(analysis: DatasetAnalysis) -> list[Section]:
    """A question that cannot be answered says why, and does not cost the others."""
    if analysis.loaded.graph is None:
        return [Section("read", _QUESTIONS["read"][0], f"Nothing. {analysis.data.absence}")]
    sections, logger = [], logging.getLogger("bccm")
    for key, (question, answer) in _QUESTIONS.items():
        section = Section(key, question)
        with recording_warnings() as doubts:
            try:
                answer(analysis, section)
            except InputError as error:
                logger.warning(f"{question} Not answered in full: {error}")
                start = f"{section.answer} The rest is" if section.answer else "This is"
                section.answer = f"{start} not answered: {in_flags(str(error))}."
        section.warnings = all_in_flags([*section.warnings, *doubts])
        sections.append(section)
    return sections


def render(analysis: DatasetAnalysis, sections: list[Section]) -> str:
    template = Path(__file__).with_name("report.html")
    return render_page(
        template, name=analysis.data.name, sections=sections, seed=analysis.seed, version=__version__
    )
