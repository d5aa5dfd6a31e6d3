"""The paper's drawing of the three-block graph."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from bccm.plotting.drawing import add_legend, draw_graph
from bccm.plotting.layout import layout, spectral_layout
from bccm.plotting.style import GREEN, ORANGE, PURPLE, new_figure, set_title
from workflow.reproduction.data.synthetic import split_labels
from workflow.reproduction.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _graph(run: Run) -> tuple[Multigraph, Ints]:
    graph = run.graph("three_blocks").graph
    assert graph is not None
    return graph, split_labels(graph.n_vertices)


def compute(run: Run) -> dict[str, Floats]:
    graph = _graph(run)[0]
    return {
        "forces": layout(graph, run.settings["figure_seed"], 45, pace=0.05),
        "spectral": spectral_layout(graph),
    }


def separation(positions: Floats, labels: Ints) -> float:
    """How often a vertex of block 1 and one of block 2 lie in order along the best direction: ½ if they mix."""
    from scipy.stats import mannwhitneyu

    first, second = positions[labels == 1], positions[labels == 2]
    spread = np.cov(np.vstack([first, second]).T)
    direction = np.linalg.lstsq(spread, first.mean(axis=0) - second.mean(axis=0))[0]
    return float(mannwhitneyu(first @ direction, second @ direction).statistic / (len(first) * len(second)))


def figure(run: Run, _: str) -> Figure:
    graph, labels = _graph(run)
    figure, (forces, spectral) = new_figure(7.5, 3.7, columns=2, width_ratios=(3, 2))
    # The paper's colours: the large block purple, the one tied to it orange, the one apart green.
    colours = (ORANGE, PURPLE, GREEN)
    positions = {name: np.array(each) for name, each in run.result.items()}
    draw_graph(forces, graph, positions["forces"], labels - 1, colours, size=1.6)
    add_legend(
        forces,
        [f"block {block}: {(labels == block).sum()} vertices" for block in (1, 2, 3)],
        range(3),
        colours,
    )
    spectral.scatter(
        *positions["spectral"].T, 9, np.array(colours)[labels - 1], edgecolors="white", linewidths=0.2
    )
    spectral.set(xlabel="second eigenvector", ylabel="third eigenvector", xticks=[], yticks=[])
    for axes, name, title in (
        (forces, "forces", "(a) ForceAtlas2"),
        (spectral, "spectral", "(b) spectral view"),
    ):
        set_title(
            axes, f"{title}\norange and purple in order: {separation(positions[name], labels):.0%} of pairs"
        )
    return figure
