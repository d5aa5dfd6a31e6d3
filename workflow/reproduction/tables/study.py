"""The tables of a study."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from bccm.core.comparison import Comparison
from bccm.report.tables.table import Table, score_text
from workflow.reproduction.fit.study_results import StudyResults
from workflow.reproduction.libraries import unlocked_igraph
from workflow.reproduction.tables.comparison import data_specifications, score_tables

_SCORES = ("blocks", "log_likelihood", "n_parameters", "aic", "bic")
_CONVENTIONS = {
    "paper": "The paper's convention: the multinomial likelihood, and a parameter for every dyad.",
    "standard": "The standard convention: the exact likelihood, and a parameter for every degree.",
}
_NAMES_IN_A_NOTE = 30


def study_tables(study: StudyResults) -> list[Table]:
    """The four parts of Table 3, and the wins."""
    absences = _notes(
        "Missing, since {}: {}.", ((each.source, each.name) for each in study.networks if not each.graph)
    )
    reasons = ((reason, each.name) for each in study.networks for reason in each.skipped.values())
    notes = [
        f"{_CONVENTIONS[study.convention]} Random algorithms show their first seed.",
        *_notes("On {1}, {0}.", ((note, each.name) for each in study.networks for note in each.at_limit)),
        *filter(None, [unlocked_igraph()]),
        *absences,
    ]
    return [
        data_specifications(study.networks, [*absences, *_how_read(study), *study.credits]),
        *score_tables(
            study.networks, study.algorithms, study.given, [], [*_notes("NA on {1}: {0}.", reasons), *notes]
        ),
        _wins(study, notes),
    ]


def _how_read(study: StudyResults) -> list[str]:
    two_mode = (("", each.name) for each in study.networks if each.graph.get("two_mode"))
    return [
        *_notes(
            "Read with {} ({}).", ((settings, name) for name, settings in study.read_with.items() if settings)
        ),
        *_notes("Two-mode, and so fitted as directed from one side to the other: {1}.", two_mode),
    ]


def _notes(template: str, reasons_and_names: Iterable[tuple[str, str]]) -> list[str]:
    """A note for each reason, with the networks that have it."""
    notes = []
    for reason, pairs in groupby(sorted(reasons_and_names, key=lambda pair: pair[0]), lambda pair: pair[0]):
        names = [name for _, name in pairs]
        more = f" and {len(names) - _NAMES_IN_A_NOTE} more" if names[_NAMES_IN_A_NOTE:] else ""
        notes.append(template.format(reason, ", ".join(names[:_NAMES_IN_A_NOTE]) + more))
    return notes


def _wins(study: StudyResults, notes: list[str]) -> Table:
    rows = [
        [name, *map(str, (*study.wins(name, "aic"), *study.wins(name, "bic")[1:]))]
        for name in study.partitions
    ]
    note = "On how many networks each algorithm ran, had the lowest score alone, and shared it with another."
    if study.given:
        note += (
            f" The given partitions ({', '.join(study.given)}) do not compete: their rows say how often they beat all "
            "algorithms, and how often they equal the best."
        )
    columns = ["partition", "ran", "best by AIC", "tied by AIC", "best by BIC", "tied by BIC"]
    return Table("wins", f"Wins in the study {study.name}", columns, rows, [note, *notes])


def scores_table(study: StudyResults, nmi: Mapping[tuple[str, str, Any], float]) -> Table:
    """A row for each run. `nmi` is by network, partition and seed, and is empty unless the study is synthetic."""
    rows = [
        [
            data.name,
            name,
            str(run.get("seed", "")),
            *(_digits(key, run[key]) if key in run else "" for key in _SCORES),
            note,
            *([f"{nmi[data.name, name, run.get('seed')]:.5f}" if "aic" in run else ""] if nmi else []),
        ]
        for data in study.networks
        for name, run, note in _runs(study, data)
    ]
    return Table(
        "scores", "Every run", ["network", "partition", "seed", *_SCORES, "note", *["nmi"] * bool(nmi)], rows
    )


def _runs(study: StudyResults, data: Comparison) -> Iterator[tuple[str, dict[str, Any], str]]:
    for name in study.algorithms:
        yield from ((name, run, "") for run in data.runs.get(name, ()))
        if why := (data.skipped | data.cut_short).get(name) if data.graph else f"missing: {data.source}":
            yield name, {}, why
    yield from ((name, data.fits[name], "") for name in data.given)


def _digits(key: str, value: float) -> str:
    """Five decimals, or fewer for a score so large that they would differ between machines."""
    return score_text(key, value, min(5, max(0, 12 - len(f"{abs(value):.0f}"))))
