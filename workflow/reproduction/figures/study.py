"""The figure of a study. It has a row for each partition, and only a point for each network."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import counted
from bccm.plotting.style import BLACK, FONT, literal, new_figure, placeholder, set_title
from workflow.reproduction.figures.colours import colour_of
from workflow.reproduction.fit.study_results import StudyResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def comparison(study: StudyResults) -> Figure:
    if not (n_networks := sum(bool(data.column("aic", study.algorithms)) for data in study.networks)):
        return placeholder(f"No algorithm ran on any network of the study {study.name}; scores.csv says why.")
    names = study.partitions
    figure, panels = new_figure(7.5, 1.5 + 0.56 * len(names), 2, 2, sharey=True, width_ratios=(2, 3))
    for key, (wins, gaps) in zip(("aic", "bic"), panels, strict=True):
        _draw_wins(wins, study, key, n_networks)
        _draw_gaps(gaps, study, key, n_networks)
        wins.set_yticks(
            range(len(names)), [literal(name, 24) + " (given)" * (name in study.given) for name in names]
        )
        wins.set_ylim(len(names) - 0.5, -0.5)
    panels[1, 1].set_xlabel("a dot for each network, a bar for their median; logarithmic beyond 1")
    figure.suptitle(f"{literal(study.name)}: {counted(n_networks, 'network')}", fontsize=FONT + 2)
    return figure


def _draw_wins(axes: Any, study: StudyResults, key: str, n_networks: int) -> None:
    for row, name in enumerate(study.partitions):
        wins = study.wins(name, key)
        axes.barh(row, wins.alone, 0.6, color=colour_of(name))
        tied = axes.barh(
            row,
            wins.tied,
            0.6,
            left=wins.alone,
            color="white",
            edgecolor=colour_of(name),
            hatch="/////",
            linewidth=0,
        )
        text = f"{wins.alone}" + f" + {wins.tied}" * bool(wins.tied) + f" of {wins.ran}"
        axes.bar_label(tied, [text], fontsize=FONT - 1, padding=3)
    axes.set(xlim=(0, 1.55 * n_networks), xticks=[], frame_on=False)
    axes.tick_params(length=0)
    set_title(axes, f"Lowest {key.upper()}: alone + tied (hatched)")


def _draw_gaps(axes: Any, study: StudyResults, key: str, n_networks: int) -> None:
    widest, lowest = 10.0, 0.0
    for row, name in enumerate(study.partitions):
        gaps = [
            scores[name] - min(rivals.values())
            for data in study.networks
            if name in (scores := study.scores(data, key)) and (rivals := data.column(key, study.algorithms))
        ]
        if gaps:
            # The golden ratio spreads the points evenly, with no random numbers.
            jitter = ((np.arange(len(gaps)) * 0.618034 + 0.5) % 1 - 0.5) * 0.7
            size, opacity = np.clip(130 / n_networks**0.6, 3, 24), 0.8 if n_networks < 100 else 0.5
            axes.scatter(gaps, row + jitter, size, colour_of(name), alpha=opacity, linewidths=0)
            axes.vlines(np.median(gaps), row - 0.4, row + 0.4, BLACK, linewidth=1.2)
            widest, lowest = max(widest, *gaps), min(lowest, *gaps)
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xlim(min(2 * lowest, -0.5), 2 * widest)
    axes.xaxis.get_major_locator().set_params(numticks=9)
    axes.axvline(0, color=BLACK, linewidth=0.5, linestyle=":")
    set_title(axes, f"{key.upper()} above the best algorithm's")
