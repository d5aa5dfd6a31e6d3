"""How the paper's ranking of algorithms depends on their seeds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.plotting.style import BLACK, FONT, GREY, new_figure, set_title
from bccm.report.analysis.partition_scores import PAPER, PartitionScores
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.figures.colours import colour_of, marker_of
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.published.claims import cell_id, read_claims
from workflow.reproduction.published.winners import published_winners, winning_share

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figure(run: ExperimentInputs, _: str) -> Figure:
    from matplotlib.lines import Line2D

    study = run.study
    figure, panels = new_figure(7.5, 6.9, rows=3, columns=2)
    for axes, name in zip(panels.flat, study.graphs, strict=True):
        _panel(axes, study, name)
    marks = {
        "each seed (for louvain, each vertex order)": {
            "marker": "o",
            "color": GREY,
            "alpha": 0.5,
            "markersize": 3,
        },
        "first seed": {"marker": "o", "color": BLACK, "markerfacecolor": "none"},
        "published": {"marker": "|", "color": BLACK, "markersize": 10, "markeredgewidth": 1.5},
    }
    handles = [Line2D([], [], linestyle="", **style) for style in marks.values()]  # type: ignore[arg-type]
    figure.legend(handles, marks, loc="outside lower center", ncols=3, frameon=False, fontsize=FONT)
    return figure


def _panel(axes: Any, study: PaperResults[PartitionScores], name: str) -> None:
    data, claims = study.graphs[name], read_claims()
    if not data.graph:
        axes.set_axis_off()
        set_title(axes, f"{name}: missing")
        return
    is_as_published, titles = study.why_unchecked(name) is None, []
    best = min(run["aic"] for algorithm in PAPER_ALGORITHMS for run in data.runs.get(algorithm, ()))
    published = {
        a: claims[key].value
        for a in PAPER_ALGORITHMS
        if is_as_published and (key := f"{cell_id(name, a)}.aic") in claims
    }
    planted = data.values(PAPER, "aic", ["planted"])
    best = min([best, *published.values(), *planted.values()])
    for row, algorithm in enumerate(PAPER_ALGORITHMS):
        gaps = np.array([run["aic"] for run in data.runs.get(algorithm, ())]) - best
        titles.append(f"{algorithm} ({len(gaps) or 'NA'})")
        if len(gaps):
            # The golden ratio spreads the points evenly, with no random numbers.
            jitter = ((np.arange(len(gaps)) * 0.618034 + 0.5) % 1 - 0.5) * 0.55
            axes.scatter(gaps, row + jitter, 8, colour_of(algorithm), alpha=0.6, linewidths=0)
            axes.scatter(gaps[0], row, 36, facecolors="none", edgecolors=BLACK, linewidths=0.8)
        if algorithm in published:
            axes.scatter(published[algorithm] - best, row, 150, BLACK, marker="|", linewidths=1.3)
    for aic in planted.values():
        axes.scatter(aic - best, len(titles), 50, colour_of("planted"), marker=marker_of("planted"))
        titles.append("planted blocks")
    axes.set_yticks(range(len(titles)), titles)
    axes.set(ylim=(len(titles) - 0.5, -0.5), xlabel=f"AIC above {best:,.0f}")
    winner = published_winners(name)[0]
    share = winning_share(data, winner, shuffles_louvain=True)
    set_title(
        axes, f"{name}\n{winner} leads the algorithms in {share:.0%} of runs" if is_as_published else name
    )
