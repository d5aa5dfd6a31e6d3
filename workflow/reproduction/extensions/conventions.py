"""Does any ranking change with the likelihood, or with the convention?"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING

from bccm.core.comparison import lowest
from bccm.plotting.style import FONT, GREY, MARKERS, PALETTE, new_figure, set_title
from bccm.report.analysis.partition_scores import PAPER, STANDARD
from bccm.report.tables.table import Table
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MULTINOMIAL = "standard multinomial"
# Smaller changes are drawn at this height.
_FLOOR = 1e-3
_RANKED = (*PAPER_ALGORITHMS, "planted")


def swaps(first: dict[str, float], second: dict[str, float]) -> list[str]:
    """The pairs that the two sets of scores put in opposite order."""
    pairs = combinations(first, 2)
    return [f"{a} and {b} swap" for a, b in pairs if (first[a] - first[b]) * (second[a] - second[b]) < -1e-9]


def tables(run: ExperimentInputs) -> Iterator[Table]:
    study, rows = run.study, []
    for data in study.graphs.values():
        for key in ("aic", "bic"):
            if not data.graph:
                rows.append([data.name, key.upper(), *["missing"] * 4])
                continue
            exact, multinomial, paper = (
                data.values(variant, key, _RANKED) for variant in (STANDARD, _MULTINOMIAL, PAPER)
            )
            gap = max(abs(exact[name] - multinomial[name]) for name in exact)
            changes = ["; ".join(swaps(exact, other)) or "same order" for other in (multinomial, paper)]
            rows.append([data.name, key.upper(), ", ".join(lowest(exact)), f"{gap:.2f}", *changes])
    columns = ["dataset", "score", "best", "largest gap", "multinomial", "paper's convention"]
    note = (
        "Best is under the standard convention with the exact likelihood, and the last two columns compare with that "
        "order. The gap is between the exact and the multinomial score of one partition."
    )
    yield Table(
        "conventions",
        "Rankings under other likelihoods and conventions",
        columns,
        rows,
        [note, *study.absences],
    )


def figure(run: ExperimentInputs, _: str) -> Figure:
    study = run.study
    figure, panels = new_figure(7.5, 3.6, columns=2, sharey=True)
    others = {
        _MULTINOMIAL: "Multinomial instead of exact",
        PAPER: "The paper's convention instead of the standard",
    }
    for axes, (variant, title) in zip(panels, others.items(), strict=True):
        for style, data in enumerate(study.graphs.values()):
            exact, other = data.values(STANDARD, "aic", _RANKED), data.values(variant, "aic", _RANKED)
            if exact:
                winners = lowest(exact)
                gaps = {
                    name: value - exact[winners[0]] for name, value in exact.items() if name not in winners
                }
                shifts = [
                    max(abs(other[name] - other[winners[0]] - gap), _FLOOR) for name, gap in gaps.items()
                ]
                axes.scatter(
                    gaps.values(), shifts, 22, PALETTE[style], marker=MARKERS[style], label=data.name
                )
        axes.set(xscale="log", yscale="log", xlabel="exact AIC above the best partition's")
        axes.axline((100, 100), (1000, 1000), color=GREY, linestyle=":", label="enough to overtake the best")
        set_title(axes, title)
    panels[0].set_ylabel("size of the change in that distance")
    figure.legend(
        *panels[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=4,
        frameon=False,
        fontsize=FONT,
    )
    return figure
