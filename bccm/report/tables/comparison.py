"""Tables that are not the paper's: all standard scores, and those of a user's data set."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from statistics import median

from bccm.options import FAMILIES, INFORMATION_CRITERIA
from bccm.report.analysis.partition_scores import POLYA, STANDARD, PartitionScores, lowest
from bccm.report.tables.table import Cell, Table

_COLUMNS = ("blocks", "log_likelihood", "n_parameters", "aic", "bic")
_POLYA_KEYS = ("log_likelihood", "aic", "bic", "dispersion")
_POLYA_COLUMNS = ("polya_log_likelihood", "polya_aic", "polya_bic", "dispersion")
_LAST_COLUMNS = ("log_evidence", "nmi", "adjusted_rand")


def _texts(scores: dict[str, float], decimals: int, keys: Iterable[str] = _COLUMNS) -> list[str]:
    return [f"{scores[key]:.{0 if key in ('blocks', 'n_parameters') else decimals}f}" for key in keys]


def all_scores(datasets: Iterable[PartitionScores]) -> Table:
    # An iterative fit has fewer digits that are the same on every machine.
    rows = [
        [data.name, name, *_texts(scores, 5), *_texts(data.variants[name][POLYA], 2, _POLYA_KEYS)]
        for data in datasets
        for name, scores in data.scores(STANDARD).items()
    ]
    columns = ["dataset", "partition", *_COLUMNS, *_POLYA_COLUMNS]
    return Table("scores", "Scores under the standard convention", columns, rows)


def _cells(data: PartitionScores, name: str, variant: str, keys: Sequence[str]) -> list[Cell]:
    texts = _texts(data.variants[name][variant], 2, keys)
    is_marked = [
        variant == data.leading and key in INFORMATION_CRITERIA and name in lowest(data.values(variant, key))
        for key in keys
    ]
    return [Cell(text, bold) for text, bold in zip(texts, is_marked, strict=True)]


def _note(data: PartitionScores, name: str) -> str:
    if name in data.given:
        return "given"
    aics = [run["aic"] for run in data.runs[name]]
    spread = (
        aics[1:]
        and f"AIC over {len(aics)} seeds: {min(aics):.1f} to {max(aics):.1f}, median {median(aics):.1f}"
    )
    return "; ".join(filter(None, [spread or None, data.cut_short.get(name)]))


def ranking(data: PartitionScores) -> Table:
    keys = (*_COLUMNS, "description_length")
    rows: list[list[Cell | str]] = [
        [
            name,
            *_cells(data, name, STANDARD, keys),
            _note(data, name),
            *_cells(data, name, POLYA, _POLYA_KEYS),
            *_cells(data, name, data.leading, _LAST_COLUMNS[:1]),
            *_texts(data.agreements[name], 3, _LAST_COLUMNS[1:]),
        ]
        for name in data.ranked(data.leading)
    ]
    absent = data.skipped if data.graph else {"NA": data.absence}
    rows += [
        [name, *["NA"] * len(keys), why, *["NA"] * len(_POLYA_KEYS + _LAST_COLUMNS)]
        for name, why in absent.items()
    ]
    notes = [data.absence]
    if data.graph:
        notes = [
            f"{data.description}; {data.blocks} blocks, standard convention, exact likelihood. The columns "
            "before the note are Wallenius' urn, and the four after it Pólya's. The lowest AIC and BIC of "
            f"{FAMILIES[data.family]} are bold. Neither pays for choosing the labels. The description length does, "
            "and lower is better; so does the leading urn's evidence, where higher is better. "
            "NMI and adjusted Rand are the agreement with the first row."
        ]
    if data.burstiness:
        notes.append(data.burstiness)
    title = f"{data.name}: partitions in order of AIC" + " under Pólya's urn" * (data.family == "polya")
    return Table(
        "comparison", title, ["partition", *keys, "note", *_POLYA_COLUMNS, *_LAST_COLUMNS], rows, notes
    )
