"""The paper's two figures of data: the three-block graph, and USairports."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.fitting import fit
from bccm.graph import Multigraph
from bccm.paper.synthetic import split_labels
from bccm.plotting.blocks import draw_omega
from bccm.plotting.networks import add_legend, block_styles, draw_graph, layout
from bccm.plotting.style import GREEN, ORANGE, PURPLE, new_figure, panel_grid, placeholder, set_title
from bccm.workflow.graph_store import Loaded
from bccm.workflow.plan import PAPER_ALGORITHMS
from bccm.workflow.scored import PAPER, Scored

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def three_blocks(loaded: Loaded, seed: int) -> Figure:
    graph = loaded.graph
    assert graph is not None
    figure, (axes, side) = new_figure(7.5, 3.6, columns=2, width_ratios=(3, 1))
    labels = split_labels(graph.n_vertices)
    # The paper's colours: the large block purple, the one tied to it orange, the one apart green.
    colours = (ORANGE, PURPLE, GREEN)
    # Blocks 1 and 2 are so alike that a plain layout mixes them. The caption says that they are helped apart.
    source, target, count = graph.edges()
    pulls = Multigraph.from_edges(
        source, target, count * np.where(labels[source] == labels[target], 9, 1), len(labels)
    )
    draw_graph(axes, graph, layout(pulls, seed, 45, labels - 1, pace=0.05), labels - 1, colours, size=1.6)
    add_legend(
        axes, [f"block {block}: {(labels == block).sum()} vertices" for block in (1, 2, 3)], range(3), colours
    )
    draw_omega(side, fit(graph, labels), with_scale=False)
    set_title(side, "fitted ω")
    return figure


def _largest_component(graph: Multigraph) -> tuple[Multigraph, Any]:
    from scipy.sparse.csgraph import connected_components

    components = connected_components(graph.to_scipy(), directed=False)[1]
    is_kept = components == np.bincount(components).argmax()
    return graph.subgraph(is_kept), is_kept


def airports(loaded: Loaded, data: Scored, seed: int) -> Figure:
    if loaded.graph is None:
        return placeholder(data.absence)
    graph, is_kept = _largest_component(loaded.graph)
    positions = layout(graph, seed, 60)
    ranked = data.ranked(PAPER, PAPER_ALGORITHMS)
    figure, panels = panel_grid(len(ranked), 3.75, 3.3, None)
    first_styles = None
    for axes, name in zip(panels, ranked, strict=True):
        codes = np.unique(np.array(data.labels[name])[is_kept], return_inverse=True)[1]
        styles = block_styles(codes, first_styles)[codes]
        first_styles = styles if first_styles is None else first_styles
        draw_graph(axes, graph, positions, styles, size=1.5)
        scores = data.scores(PAPER)[name]
        set_title(axes, f"{name}: {scores['blocks']} blocks, AIC {scores['aic']:,.0f}")
    return figure
