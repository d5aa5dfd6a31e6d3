"""Drawings of a graph: ForceAtlas2 layout, sizes by out-degree, widths by edge count, colours by block."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.graph import Multigraph
from bccm.graph.agreement import equal_partitions
from bccm.graph.partition import by_side
from bccm.numerics.arrays import Floats, Ints
from bccm.plotting.excess import draw_excess
from bccm.plotting.layout import layout
from bccm.plotting.names import draw_names
from bccm.plotting.style import (
    FONT,
    GREY,
    MARKERS,
    PALETTE,
    heading,
    literal,
    one_warning_of_glyphs,
    panel_grid,
    set_title,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The layout takes n² a step, and past these sizes the picture is a blot anyway.
MAX_VERTICES, MAX_DYADS = 1500, 100_000
_MAX_NAMED, _MAX_LEGEND = 60, 16


def draw_graph(
    axes: Any,
    graph: Multigraph,
    positions: Floats,
    styles: Ints,
    colours: Sequence[str] = PALETTE,
    size: float = 1.0,
) -> None:
    """`styles` numbers the colour and shape of each vertex; `size` scales the vertices."""
    from matplotlib.collections import LineCollection

    source, target, count = graph.edges()
    apart = source != target
    source, target, count = source[apart], target[apart], count[apart]
    if len(count):
        lines = LineCollection(
            list(np.stack([positions[source], positions[target]], axis=1)),
            linewidths=(0.15 + 2.2 * count / max(count.max(), 6)) * min(1.0, 0.4 + 600 / len(count)),
            colors=GREY,
            alpha=float(np.clip(12 / len(count) ** 0.5, 0.05, 0.6)),
            rasterized=len(count) > 2000,
            zorder=1,
        )
        axes.add_collection(lines)
    areas = size * _areas(graph)
    fills = np.array(colours)[styles % len(colours)]
    shapes = styles // len(colours) % len(MARKERS) if graph.sides is None else graph.sides.astype(int)
    for shape in np.unique(shapes):
        # Large vertices go first, so that they hide no small one.
        part = np.flatnonzero(shapes == shape)
        part = part[np.argsort(-areas[part], kind="stable")]
        axes.scatter(
            *positions[part].T,
            areas[part],
            fills[part],
            marker=MARKERS[shape],
            edgecolors="white",
            linewidths=0.25,
            zorder=2,
        )
    axes.margins(0.06)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def _areas(graph: Multigraph) -> Floats:
    degrees = graph.out_degrees + graph.in_degrees * graph.two_mode
    return (0.12 + degrees / max(degrees.max(), 1)) * np.clip(1800 / graph.n_vertices**0.65, 25, 260)


def block_styles(codes: Ints, like: Ints | None = None) -> Ints:
    """A style for each block, largest first; where it can, that of the vertices in `like` that it shares most."""
    sizes = np.bincount(codes)
    styles = np.full(len(sizes), -1)
    if like is not None:
        pairs, overlaps = np.unique(np.column_stack([codes, like]), axis=0, return_counts=True)
        for block, style in pairs[np.argsort(-overlaps, kind="stable")]:
            if styles[block] < 0 and style not in styles:
                styles[block] = style
    waiting = [block for block in np.argsort(-sizes, kind="stable") if styles[block] < 0]
    styles[waiting] = np.setdiff1d(np.arange(len(sizes)), styles)[: len(waiting)]
    return styles


def add_legend(
    axes: Any, names: Sequence[Any], styles: Sequence[int], colours: Sequence[str] = PALETTE
) -> None:
    from matplotlib.lines import Line2D

    marks = [
        Line2D(
            [],
            [],
            linestyle="",
            color=colours[style % len(colours)],
            marker=MARKERS[style // len(colours) % len(MARKERS)],
        )
        for style in styles
    ]
    texts = [literal(name, 24) for name in names]
    columns = 8 if max(map(len, texts)) < 4 else 3
    options = {"fontsize": FONT - 1, "frameon": False, "handletextpad": 0.1, "columnspacing": 0.8}
    legend = axes.legend(
        marks, ["-"] * len(marks), loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, **options
    )
    # Set afterwards, since a legend leaves out labels that start with an underscore.
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set_text(text)


def named_models(models: Any) -> Mapping[str, Any]:
    return models if isinstance(models, Mapping) else {"": models}


def is_drawn_by_block(graph: Multigraph) -> bool:
    return graph.n_vertices > MAX_VERTICES or len(graph.edges()[0]) > MAX_DYADS


def plot_network(
    models: FittedBCCM | Mapping[str, FittedBCCM],
    seed: int = 0,
    *,
    title: str | None = None,
    by_block: bool = False,
) -> Figure:
    """Draw the graph of a fitted model, coloured by block; or one panel for each of several, by title.

    Up to 60 vertices are named, and equal partitions share a panel. With `by_block`, or past 1,500 vertices or
    100,000 occupied dyads, each block is a dot, and the picture shows where there are more edges than the degrees
    explain: inside blocks by their colour, and between them by lines.
    """
    panels = named_models(models)
    if not all(isinstance(model, FittedBCCM) for model in panels.values()):
        raise InputError("only a fitted model has a graph to draw")
    graph = next(iter(panels.values())).graph
    if not all(model.graph.same_as(graph) for model in panels.values()):
        raise InputError("the panels of one figure must show the same graph")
    by_block = by_block or is_drawn_by_block(graph)
    if not by_block or len({(model.family, model.blocks) for model in panels.values()}) == 1:
        groups = equal_partitions(
            {
                name: by_side(model.partition.codes, graph.sides)[graph.has_edges]
                for name, model in panels.items()
            }
        )
        panels = {" = ".join(map(str, names)): panels[names[0]] for names in groups}
    is_named = not by_block and graph.n_vertices <= _MAX_NAMED
    side = 5.0 if len(panels) == 1 else 4.2 if is_named or by_block else 3.5
    figure, all_axes = panel_grid(len(panels), side, side * (1.28 if by_block else 0.95), title)
    if by_block:
        for axes, (name, model) in zip(all_axes, panels.items(), strict=True):
            set_title(axes, f"{heading(name)}\n{draw_excess(axes, model)}".strip())
        return figure
    positions, first_styles = layout(graph, seed), None
    for axes, (name, model) in zip(all_axes, panels.items(), strict=True):
        styles = block_styles(model.partition.codes, first_styles)
        first_styles = styles[model.partition.codes] if first_styles is None else first_styles
        draw_graph(axes, graph, positions, styles[model.partition.codes])
        if 1 < model.n_blocks <= (len(PALETTE) if graph.two_mode else _MAX_LEGEND):
            add_legend(axes, model.partition.names.tolist(), styles.tolist())
        set_title(axes, (heading(name) + "\ncircles: left; squares: right" * graph.two_mode).strip())
    if is_named:
        with one_warning_of_glyphs():
            figure.draw_without_rendering()
        for axes in all_axes:
            draw_names(axes, positions, _areas(graph), graph.vertex_names)
    return figure
