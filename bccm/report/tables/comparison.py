"""The table that ranks all partitions of a data set."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median

from bccm.core.comparison import lowest
from bccm.options import FAMILIES, INFORMATION_CRITERIA
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.partition_scores import POLYA, STANDARD, PartitionScores
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table, score_text
from bccm.report.wording import quoted

_WALLENIUS_KEYS = ("blocks", "log_likelihood", "n_parameters", "aic", "bic", "description_length")
_POLYA_KEYS = ("log_likelihood", "aic", "bic", "dispersion")
_AFTER_THE_NOTE = (
    *("polya_log_likelihood", "polya_aic", "polya_bic", "dispersion"),
    *("log_evidence", "nmi", "adjusted_rand"),
)
_COLUMNS = ("partition", *_WALLENIUS_KEYS, "note", *_AFTER_THE_NOTE)


def comparison_table(analysis: DatasetAnalysis) -> Table:
    """A row for each partition, in order of AIC, and then one for each algorithm that gave nothing."""
    scores = analysis.scores
    title = f"{scores.name}: partitions in order of AIC"
    if not scores.graph:
        return Table("comparison", title, _COLUMNS, [_absent_row("NA", scores.absence)], [scores.absence])
    ranked = scores.ranked(analysis.variant)
    rows: list[Sequence[Cell | str]] = [
        [
            name,
            *_cells(analysis, name, STANDARD, _WALLENIUS_KEYS),
            _note(scores, name),
            *_cells(analysis, name, POLYA, _POLYA_KEYS),
            *_cells(analysis, name, analysis.variant, ["log_evidence"]),
            *(f"{value:z.3f}" for value in analysis.agreement(name, ranked[0])),
        ]
        for name in ranked
    ]
    rows += [_absent_row(name, why) for name, why in scores.skipped.items()]
    urn = FAMILIES[analysis.family]
    notes = [
        f"{scores.description}; {scores.blocks} blocks, standard convention, exact likelihood. The columns "
        "before the note are Wallenius' urn, and the four after it Pólya's. The lowest AIC and BIC of "
        f"{urn} are bold. Neither charges for choosing the labels. The description length does, and lower is "
        f"better; so does the evidence, here under {urn}, and higher is better. "
        "NMI and adjusted Rand are the agreement with the first row."
    ]
    notes += [f"Here {note}." for note in scores.at_limit]
    if overdispersion := analysis.model(name := analysis.best_under_polya, "wallenius").burstiness:
        notes.append(f"{overdispersion} That is given {'no blocks' if name is None else quoted([name])}.")
    if analysis.family == "polya":
        title += " under Pólya's urn"
    return Table("comparison", title, _COLUMNS, rows, notes)


def _cells(analysis: DatasetAnalysis, name: str, variant: str, keys: Sequence[str]) -> list[Cell]:
    def cell(key: str) -> Cell:
        values = analysis.scores.values(variant, key)
        is_ranked_by = variant == analysis.variant and key in INFORMATION_CRITERIA
        return Cell(score_text(key, values[name], 2), bold=is_ranked_by and name in lowest(values))

    return list(map(cell, keys))


def _note(scores: PartitionScores, name: str) -> str:
    if name in scores.given:
        return "given"
    aics, remarks = [run["aic"] for run in scores.runs[name]], []
    if len(aics) > 1:
        remarks.append(
            f"AIC over {len(aics)} seeds: {min(aics):.1f} to {max(aics):.1f}, median {median(aics):.1f}"
        )
    if name in scores.cut_short:
        remarks.append(scores.cut_short[name])
    return "; ".join(remarks)


def _absent_row(name: str, reason: str) -> list[str]:
    return [name, *["NA"] * len(_WALLENIUS_KEYS), reason, *["NA"] * len(_AFTER_THE_NOTE)]
