"""Draw a graph: vertices coloured by block and sized by out-degree, lines as wide as their counts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import by_side
from bccm.core.numerics.arrays import Floats, Ints
from bccm.errors import InputError
from bccm.estimation.agreement import equal_partitions
from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.excess import draw_excess
from bccm.plotting.layout import layout
from bccm.plotting.names import draw_names
from bccm.plotting.order import coarse_groups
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

# Larger graphs are drawn by block: a step of the layout takes time n², and single vertices would not show anyway.
MAX_VERTICES, MAX_DYADS = 1500, 100_000
# The most vertices that get their names, and the most blocks in a legend.
_MAX_NAMED, _MAX_LEGEND = 60, 16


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
    areas = size * _areas(graph)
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


def _areas(graph: Multigraph) -> Floats:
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


def named_models(models: Any) -> Mapping[str, Any]:
    """The models by the titles of their panels. A single model gets an empty title."""
    return models if isinstance(models, Mapping) else {"": models}


def named_fitted_models(models: Any) -> Mapping[str, FittedBCCM]:
    """As `named_models`, for a figure that shows their graph."""
    panels = named_models(models)
    if not all(isinstance(model, FittedBCCM) for model in panels.values()):
        raise InputError("only a fitted model has a graph to draw")
    return panels


def is_drawn_by_block(graph: Multigraph) -> bool:
    """Whether the graph is too large to draw vertex by vertex."""
    return graph.n_vertices > MAX_VERTICES or len(graph.edges()[0]) > MAX_DYADS


def plot_network(
    models: FittedBCCM | Mapping[str, FittedBCCM],
    seed: int = 0,
    *,
    title: str | None = None,
    by_block: bool = False,
) -> Figure:
    """Draw the graph of a fitted model, with its vertices coloured by block.

    Graphs of up to 60 vertices show their names. Models with equal partitions share a panel. More than 16 blocks
    are coloured by a coarser level of their `hierarchy`. Vertices without edges are hollow.

    Parameters
    ----------
    models : FittedBCCM or mapping of str to FittedBCCM
        One model, or several of the same graph by the titles of their panels.
    seed : int
        The seed of the layout, which is ForceAtlas2 and is not told the blocks.
    title : str, optional
        A title over the whole figure.
    by_block : bool
        Draw each block as a dot, and show where there are more edges than the degrees explain: inside a block by
        its colour, and between blocks by lines. Graphs with more than 1,500 vertices or 100,000 occupied dyads are
        always drawn so.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each distinct partition.

    Examples
    --------
    >>> import bccm, networkx as nx
    >>> model = bccm.fit(nx.karate_club_graph(), "club")
    >>> bccm.plot_network({"the two clubs": model}).axes[0].get_title()
    'the two clubs'
    """
    panels = named_fitted_models(models)
    graph = next(iter(panels.values())).graph
    if not all(model.graph.same_as(graph) for model in panels.values()):
        raise InputError("the panels of one figure must show the same graph")
    by_block = by_block or is_drawn_by_block(graph)
    # Drawn by block, equal partitions look alike only if their models are of one kind.
    if not by_block or len({(model.family, model.blocks) for model in panels.values()}) == 1:
        panels = _merge_equal_partitions(panels, graph)
    is_named = not by_block and graph.n_vertices <= _MAX_NAMED
    if len(panels) == 1:
        width = 5.0
    elif is_named or by_block:
        width = 4.2
    else:
        width = 3.5
    figure, all_axes = panel_grid(len(panels), width, width * (1.28 if by_block else 0.95), title)
    if by_block:
        for axes, (name, model) in zip(all_axes, panels.items(), strict=True):
            caption = draw_excess(axes, model)
            set_title(axes, f"{heading(name)}\n{caption}".strip())
        return figure
    positions = layout(graph, seed)
    _draw_partitions(all_axes, panels, graph, positions)
    if is_named:
        with one_warning_of_glyphs():
            figure.draw_without_rendering()
        for axes in all_axes:
            draw_names(axes, positions, _areas(graph), graph.vertex_names)
    return figure


def _merge_equal_partitions(panels: Mapping[str, FittedBCCM], graph: Multigraph) -> dict[str, FittedBCCM]:
    """One panel, titled "a = b", for the models that divide the vertices with edges in the same way."""
    labels = {
        name: by_side(model.partition.codes, graph.sides)[graph.has_edges] for name, model in panels.items()
    }
    return {" = ".join(map(str, names)): panels[names[0]] for names in equal_partitions(labels)}


def _draw_partitions(
    all_axes: Sequence[Any], panels: Mapping[str, FittedBCCM], graph: Multigraph, positions: Floats
) -> None:
    """Draw the graph once for each model. Later panels follow the colours of the first where they can."""
    first_styles = None
    for axes, (name, model) in zip(all_axes, panels.items(), strict=True):
        group_of_block = coarse_groups(model, _MAX_LEGEND)
        groups = group_of_block[model.partition.codes]
        styles = block_styles(groups, first_styles)
        vertex_styles = styles[groups]
        if first_styles is None:
            first_styles = vertex_styles
        draw_graph(axes, graph, positions, vertex_styles)
        # In a two-mode graph the shapes show the sides, so only the colours tell blocks apart.
        if 1 < model.n_blocks <= (len(PALETTE) if graph.two_mode else _MAX_LEGEND):
            add_legend(axes, model.partition.names.tolist(), styles.tolist())
        text = heading(name)
        if len(styles) < model.n_blocks:
            text += f"\n{model.n_blocks:,} blocks, coloured in {len(styles)} groups"
        if graph.two_mode:
            text += "\ncircles: left; squares: right"
        set_title(axes, text.strip())
