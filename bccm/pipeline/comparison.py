"""Tables that are not the paper's: all standard scores, and those of a user's data set."""

from __future__ import annotations

from collections.abc import Iterable
from statistics import median

from bccm.graph.multigraph import describe
from bccm.pipeline.scored import STANDARD, Scored, lowest
from bccm.pipeline.tables import Cell, Table

_COLUMNS = ("blocks", "log_likelihood", "n_parameters", "aic", "bic")


def _texts(scores: dict[str, float], decimals: int) -> list[str]:
    return [f"{scores[key]:.{0 if key in ('blocks', 'n_parameters') else decimals}f}" for key in _COLUMNS]


def all_scores(datasets: Iterable[Scored]) -> Table:
    rows = []
    for data in datasets:
        rows += [[data.name, name, *_texts(scores, 5)] for name, scores in data.scores(STANDARD).items()]
    return Table("scores", "Scores under the standard convention", ["dataset", "partition", *_COLUMNS], rows)


def ranking(data: Scored) -> Table:
    scores = data.scores(STANDARD)
    best = {key: lowest(data.values(STANDARD, key)) for key in ("aic", "bic")}
    rows: list[list[Cell | str]] = []
    for name in data.ranked(STANDARD):
        texts = dict(zip(_COLUMNS, _texts(scores[name], 2), strict=True))
        cells = [Cell(text, bold=name in best.get(key, ())) for key, text in texts.items()]
        aics = [run["aic"] for run in data.runs.get(name, ())]
        spread = (
            f"AIC over {len(aics)} seeds: {min(aics):.1f} to {max(aics):.1f}, median {median(aics or [0]):.1f}"
            if aics[1:]
            else ""
        )
        rows.append(
            [
                name,
                *cells,
                f"{scores[name]['description_length']:.2f}",
                "given"
                if name in data.given
                else "; ".join(filter(None, [spread, data.cut_short.get(name)])),
            ]
        )
    rows += [[name, *["NA"] * 6, reason] for name, reason in data.skipped.items()]
    if data.graph:
        notes = [
            f"{describe(**data.graph)}; {data.blocks} blocks, standard convention, exact likelihood. The lowest AIC "
            "and BIC are bold. Neither pays for choosing the labels; the description length does."
        ]
    else:
        rows, notes = [[*["NA"] * 7, data.absence]], [data.absence]
    columns = ["partition", *_COLUMNS, "description_length", "note"]
    return Table("comparison", f"{data.name}: partitions in order of AIC", columns, rows, notes)
