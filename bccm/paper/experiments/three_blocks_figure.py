"""The paper's drawing of the three-block graph."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bccm.estimation.fitting import fit
from bccm.graph import Multigraph
from bccm.numerics.arrays import Floats, Ints
from bccm.paper.run import Run
from bccm.paper.synthetic import split_labels
from bccm.plotting.blocks import draw_omega
from bccm.plotting.layout import layout
from bccm.plotting.networks import add_legend, draw_graph
from bccm.plotting.style import GREEN, ORANGE, PURPLE, new_figure, set_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _graph(run: Run) -> tuple[Multigraph, Ints]:
    graph = run.graph("three_blocks").graph
    assert graph is not None
    return graph, split_labels(graph.n_vertices)


def compute(run: Run) -> Floats:
    graph, labels = _graph(run)
    # Blocks 1 and 2 are so alike that a plain layout mixes them. The caption says that they are helped apart.
    source, target, count = graph.edges()
    pulls = Multigraph.from_edges(
        source, target, count * np.where(labels[source] == labels[target], 9, 1), len(labels)
    )
    return layout(pulls, run.settings["figure_seed"], 45, labels - 1, pace=0.05)


def figure(run: Run, _: str) -> Figure:
    graph, labels = _graph(run)
    figure, (axes, side) = new_figure(7.5, 3.6, columns=2, width_ratios=(3, 1))
    # The paper's colours: the large block purple, the one tied to it orange, the one apart green.
    colours = (ORANGE, PURPLE, GREEN)
    draw_graph(axes, graph, np.array(run.result), labels - 1, colours, size=1.6)
    add_legend(
        axes, [f"block {block}: {(labels == block).sum()} vertices" for block in (1, 2, 3)], range(3), colours
    )
    draw_omega(side, fit(graph, labels), with_scale=False)
    set_title(side, "fitted ω")
    return figure
