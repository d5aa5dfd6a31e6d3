"""The paper's drawing of USairports under four partitions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats
from bccm.plotting.drawing import block_styles, draw_graph
from bccm.plotting.layout import layout
from bccm.plotting.style import panel_grid, placeholder, set_title
from bccm.report.analysis.partition_scores import PAPER
from workflow.reproduction.data.datasets import PAPER_ALGORITHMS
from workflow.reproduction.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _largest_component(graph: Multigraph) -> tuple[Multigraph, Any]:
    from scipy.sparse.csgraph import connected_components

    components = connected_components(graph.to_scipy(), directed=False)[1]
    is_kept = components == np.bincount(components).argmax()
    return graph.subgraph(is_kept), is_kept


def compute(run: Run) -> Floats | None:
    graph = run.graph("USairports").graph
    return None if graph is None else layout(_largest_component(graph)[0], run.settings["figure_seed"], 60)


def figure(run: Run, _: str) -> Figure:
    loaded, data = run.graph("USairports"), run.study.graphs["USairports"]
    if loaded.graph is None:
        return placeholder(data.absence)
    graph, is_kept = _largest_component(loaded.graph)
    positions = np.array(run.result)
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
