"""Do the winners of the paper's Table 3 predict hidden pairs best?"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.comparison import lowest
from bccm.detection.detectors import Settings
from bccm.options import BCCM_SEARCH, INFORMATION_CRITERIA, FitOptions
from bccm.plotting.style import BLACK, FONT, new_figure, set_title
from bccm.prediction.cross_validation import hold_out
from bccm.report.analysis.partition_scores import PAPER, PartitionScores
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.figures.colours import colour_of, marker_of
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.published.winners import published_winners

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ALGORITHMS = (*PAPER_ALGORITHMS, BCCM_SEARCH)


def compute(run: ExperimentInputs) -> dict[str, Any]:
    """By network and algorithm: its gain over no blocks, its AUC, and its gain over each other algorithm.

    These are means over the seeds. So are their errors, since all seeds hide the same graph's pairs.
    """
    first_seed, result = run.settings["seed"], {}
    for data in run.study.networks:
        if (graph := run.graph(data.name).graph) is None:
            continue
        algorithms = {name: Settings(cores=1, progress=False) for name in _ALGORITHMS if name in data.runs}
        repeats = [
            hold_out(graph, {}, algorithms, FitOptions(family="polya"), run.settings["folds"], seed)
            for seed in range(first_seed, first_seed + run.settings["repeats"])
        ]
        names = [name for name in algorithms if all(name in each.records for each in repeats)]
        result[data.name] = {
            name: {
                "gain": np.mean([each.gain(name) for each in repeats], axis=0),
                "auc": np.mean([each.row(name)["auc"] for each in repeats]),
                "over": {
                    other: np.mean([each.gain(name, other) for each in repeats], axis=0) for other in names
                },
            }
            for name in names
        }
    return result


def _rows(data: PartitionScores, held_out: dict[str, Any]) -> Iterator[list[Cell | str]]:
    papers = [name for name in PAPER_ALGORITHMS if name in held_out]
    best = {key: lowest(data.values(PAPER, key, PAPER_ALGORITHMS)) for key in INFORMATION_CRITERIA}
    predicts_best = lowest({name: -held_out[name]["gain"][0] for name in papers})
    for name, scores in data.scores(PAPER, _ALGORITHMS).items():
        title = f"{name}*" if name in published_winners(data.name) else name
        criteria = [Cell(f"{scores[key]:.0f}", bold=name in winners) for key, winners in best.items()]
        cells: list[Cell | str] = ["NA"] * 5
        if own := held_out.get(name):
            gain, error, gap, error_of_gap = (
                f"{each:z.0f}" for each in (*own["gain"], *own["over"][predicts_best[0]])
            )
            cells = [Cell(gain, bold=name in predicts_best), error, gap, error_of_gap, f"{own['auc']:.3f}"]
        yield [data.name, title, str(scores["blocks"]), *criteria, *cells]


def tables(run: ExperimentInputs) -> Iterator[Table]:
    columns = [
        "dataset",
        "algorithm",
        "blocks",
        "AIC",
        "BIC",
        "gain",
        "its error",
        "gap",
        "gap's error",
        "AUC",
    ]
    rows: list[Any] = []
    for data in run.study.networks:
        missing = [[data.name, *["missing"] * (len(columns) - 1)]]
        rows += _rows(data, run.result[data.name]) if data.graph else missing
    repeats = run.settings["repeats"]
    notes = [
        f"A star marks the winner that the paper prints, and the best of its five algorithms is bold. “{BCCM_SEARCH}” "
        "is the model's own search. Blocks, AIC and BIC are those of the first seed on the whole graph, under the "
        "paper's convention. NA means that the algorithm could not run in some fold.",
        "The gain is the log-likelihood of hidden pairs over that of no blocks, in nats, "
        "with its standard error. Each "
        f"algorithm ran anew in each of {run.settings['folds']} folds"
        f"{f', and the figures are means over {repeats} seeds' if repeats > 1 else ''}. "
        "The gap is that gain less the bold one, on the same pairs. The counts are "
        "scored under Pólya's urn, which allows for overdispersion.",
        *run.study.absences,
    ]
    yield Table("prediction", "AIC and BIC beside the prediction of hidden pairs", columns, rows, notes)


def figure(run: ExperimentInputs, _: str) -> Figure:
    networks, handles = run.study.networks, {}
    figure, panels = new_figure(7.5, 4.2, rows=2, columns=len(networks), sharey="col")
    for row, key in zip(panels, INFORMATION_CRITERIA, strict=True):
        for axes, data in zip(row, networks, strict=True):
            if key == "aic":
                set_title(axes, data.name if data.graph else f"{data.name}: missing")
            held_out = run.result.get(data.name, {})
            values = data.values(PAPER, key, held_out)
            least = min(data.values(PAPER, key, PAPER_ALGORITHMS).values(), default=0)
            for name in _ALGORITHMS:
                if name in values:
                    gain, error = held_out[name]["gain"]
                    handles[name] = axes.errorbar(
                        (values[name] - least) / 1000,
                        gain,
                        error,
                        fmt=marker_of(name),
                        color=colour_of(name),
                        markeredgecolor=BLACK,
                        markeredgewidth=0.4,
                        markersize=5,
                        elinewidth=0.8,
                        alpha=0.85,
                    )
            axes.axvline(0, color=BLACK, linewidth=0.5, linestyle=":")
            axes.margins(0.15)
            axes.locator_params(nbins=3)
        row[len(row) // 2].set_xlabel(f"{key.upper()} above the lowest of the paper's five, in thousands")
    figure.supylabel("held-out gain over no blocks, in nats", fontsize=FONT)
    figure.legend(
        handles.values(), handles, loc="outside upper center", ncols=6, frameon=False, fontsize=FONT - 1
    )
    return figure
