"""Draw a graph on axes: vertices coloured by block and sized by out-degree, lines as wide as their counts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from bccm.plotting.style import (
    FONT,
    GREY,
    MARKERS,
    PALETTE,
    literal,
)


def draw_graph(
    axes: Any,
    graph: Multigraph,
    positions: Floats,
    styles: Ints,
    colours: Sequence[str] = PALETTE,
    size: float = 1.0,
) -> None:
    """Draw the edges and the vertices on `axes`. Self-loops are not drawn.

    `styles` has a number for each vertex, which picks its colour and, once the colours run out, its shape. `size`
    scales the areas of the vertices. A vertex without edges has no block, and is left hollow.
    """
    from matplotlib.collections import LineCollection

    source, target, count = graph.edges()
    is_not_loop = source != target
    source, target, count = source[is_not_loop], target[is_not_loop], count[is_not_loop]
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
    areas = size * dot_areas(graph)
    fills = np.where(graph.has_edges, np.array(colours)[styles % len(colours)], "white")
    shapes = (
        graph.has_edges * (styles // len(colours) % len(MARKERS))
        if graph.sides is None
        else graph.sides.astype(int)
    )
    for shape in np.unique(shapes):
        # Large vertices go first, so that they hide no small one.
        part = np.flatnonzero(shapes == shape)
        part = part[np.argsort(-areas[part], kind="stable")]
        axes.scatter(
            *positions[part].T,
            areas[part],
            fills[part],
            marker=MARKERS[shape],
            edgecolors=np.where(graph.has_edges[part], "white", GREY),
            linewidths=0.25,
            zorder=2,
        )
    axes.margins(0.06)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def dot_areas(graph: Multigraph) -> Floats:
    """The area of each vertex's dot, in square points."""
    degrees = graph.out_degrees + graph.in_degrees if graph.two_mode else graph.out_degrees
    return (0.12 + degrees / max(degrees.max(), 1)) * np.clip(1800 / graph.n_vertices**0.65, 25, 260)


def block_styles(codes: Ints, like: Ints | None = None) -> Ints:
    """A style number for each block, as `draw_graph` reads them, the lowest for the largest block.

    `like` gives the style of each vertex in another drawing. A block then takes the style that most of its vertices
    have there, unless another block has a better claim to it.
    """
    sizes = np.bincount(codes)
    styles = np.full(len(sizes), -1)
    if like is not None:
        pairs, overlaps = np.unique(np.column_stack([codes, like]), axis=0, return_counts=True)
        for block, style in pairs[np.argsort(-overlaps, kind="stable")]:
            if styles[block] < 0 and style not in styles:
                styles[block] = style
    unstyled = [block for block in np.argsort(-sizes, kind="stable") if styles[block] < 0]
    styles[unstyled] = np.setdiff1d(np.arange(len(sizes)), styles)[: len(unstyled)]
    return styles


def add_legend(
    axes: Any, names: Sequence[Any], styles: Sequence[int], colours: Sequence[str] = PALETTE
) -> None:
    """Add a legend below `axes`, with each name beside the colour and shape of its style."""
    from matplotlib.lines import Line2D

    handles = [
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
        handles, ["-"] * len(handles), loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, **options
    )
    # Set afterwards, since a legend leaves out labels that start with an underscore.
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set_text(text)
