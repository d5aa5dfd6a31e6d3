"""What the workflow must know of an experiment before it runs. The Snakefile imports this, so it stays light."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from workflow.reproduction.paths import ROOT


@dataclass(frozen=True)
class Experiment:
    """The entry of a module that has some or all of `compute(run)`, `tables(run)` and `figure(run, name)`.

    Attributes
    ----------
    tables, figures
        The names of its files; for each figure, with its caption.
    graphs
        The data sets whose graphs it loads with `run.graph(name)`. "paper/two_blocks" is the paper's graph even if
        the user has a data set of that name.
    uses_study, uses_search
        Whether it reads the paper's results as `run.study`; and whether it calls `detect`, which is compiled first.
    results
        The other experiments whose results it reads with `run.result_of(name)`.
    studies
        The studies that it reads with `run.results_of_study(name)`.
    shared_settings
        Top-level keys of the config that `run.settings` holds, beside the section of the experiment's name.
    section
        Where the article shows it. "beyond" is the appendix; for any other, its template places each table.
    """

    tables: Sequence[str] = ()
    figures: Mapping[str, str] = field(default_factory=dict)
    graphs: Sequence[str] = ()
    uses_study: bool = False
    uses_search: bool = False
    results: Sequence[str] = ()
    shared_settings: Sequence[str] = ()
    section: str = "beyond"
    studies: Sequence[str] = ()


def file_of(experiment: str) -> Path:
    return ROOT / f"workflow/reproduction/extensions/{experiment}.py"


def has_compute(experiment: str) -> bool:
    """Read from the text, since importing the experiment would need its libraries."""
    return re.search(r"(?m)^(def )?compute\b", file_of(experiment).read_text("utf-8")) is not None
