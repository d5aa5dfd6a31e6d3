"""Figures 3 to 6, the drawings of graphs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.comparison import Comparison, rank_of
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from bccm.errors import counted
from bccm.plotting.drawing import add_legend, block_styles, dot_areas, draw_graph
from bccm.plotting.style import (
    BLACK,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    new_figure,
    panel_grid,
    placeholder,
    set_title,
)
from workflow.reproduction.figures.layouts import in_largest_component
from workflow.reproduction.generate import rings
from workflow.reproduction.generate.paper_graphs import split_labels
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def ring_samples(samples: dict[str, Any]) -> Figure:
    """Figure 3 or 4."""
    figure, panels = new_figure(7.5, 3.1, columns=3)
    for axes, letter, (title, sample) in zip(panels, "abc", samples.items(), strict=True):
        source, target, count = sample["edges"]
        graph = Multigraph.from_edges(source, target, count, rings.N_VERTICES)
        size = 0.3 if "uniform" in title else 0.9
        draw_graph(axes, graph, np.array(sample["positions"]), rings.LABELS - 1, size=size)
        _edges_as_arrows(axes, graph, np.array(sample["positions"]), size)
        set_title(axes, f"({letter}) {title}")
    add_legend(panels[1], [str(block + 1) for block in range(rings.N_BLOCKS)], range(rings.N_BLOCKS))
    return figure


def _edges_as_arrows(axes: Any, graph: Multigraph, positions: Floats, size: float) -> None:
    """Put an arrow in place of each line. Those between blocks are dark, since the paper's text is about them."""
    from matplotlib.patches import FancyArrowPatch

    axes.collections[0].remove()
    radii = np.sqrt(size * dot_areas(graph)) / 2
    for source, target, count in zip(*graph.edges(), strict=True):
        is_between = rings.LABELS[source] != rings.LABELS[target]
        width = 0.2 + 0.12 * min(count, 12)
        arrow = FancyArrowPatch(
            positions[source],
            positions[target],
            arrowstyle="-|>",
            connectionstyle="arc3,rad=0.12",
            mutation_scale=(5.5 if is_between else 3.5) + width,
            shrinkA=radii[source],
            shrinkB=radii[target],
            linewidth=width,
            color=BLACK if is_between else GREY,
            alpha=0.7 if is_between else 0.5,
            zorder=1.5 if is_between else 1,
        )
        axes.add_artist(arrow)


def three_blocks(graph: Multigraph | None, layouts: dict[str, Any]) -> Figure:
    """Figure 5."""
    assert graph is not None
    # The paper's text numbers the large block 1, where the labels have 2.
    labels = np.array([0, 2, 1, 3])[split_labels(graph.n_vertices)]
    figure, (forces, spectral) = new_figure(7.5, 3.7, columns=2, width_ratios=(3, 2))
    # The paper's colours: the large block purple, the one tied to it orange, the one apart green.
    colours = (PURPLE, ORANGE, GREEN)
    positions = {name: np.array(each) for name, each in layouts.items()}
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
            axes, f"{title}\nseparation of orange and purple: {separation(positions[name], labels):.0%}"
        )
    return figure


def separation(positions: Floats, labels: Ints) -> float:
    """How often a vertex of block 1 and one of block 2 lie in order along the best direction: ½ if they mix."""
    from scipy.stats import mannwhitneyu

    first, second = positions[labels == 1], positions[labels == 2]
    spread = np.cov(np.vstack([first, second]).T)
    direction = np.linalg.lstsq(spread, first.mean(axis=0) - second.mean(axis=0))[0]
    return float(mannwhitneyu(first @ direction, second @ direction).statistic / (len(first) * len(second)))


def airports(whole: Multigraph | None, data: Comparison, layout: Any) -> Figure:
    """Figure 6: the largest component of USairports under each algorithm's partition, in order of AIC."""
    if whole is None:
        return placeholder(data.absence)
    is_kept = in_largest_component(whole)
    graph, positions = whole.subgraph(is_kept), np.array(layout)
    aics = data.column("aic", PAPER_ALGORITHMS)
    ranked = sorted(aics, key=lambda name: rank_of(name, aics))
    figure, panels = panel_grid(len(ranked), 3.75, 3.3, None)
    first_styles = None
    for axes, name in zip(panels, ranked, strict=True):
        codes = np.unique(np.array(data.labels[name])[is_kept], return_inverse=True)[1]
        styles = block_styles(codes, first_styles)[codes]
        first_styles = styles if first_styles is None else first_styles
        draw_graph(axes, graph, positions, styles, size=1.5)
        scores = data.fits[name]
        set_title(axes, f"{name}: {counted(scores['blocks'], 'block')}, AIC {scores['aic']:,.0f}")
    return figure
