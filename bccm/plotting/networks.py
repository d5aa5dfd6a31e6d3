"""`plot_network`: the graph of one or more fitted models, with a panel for each partition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import by_side
from bccm.core.numerics.arrays import Floats
from bccm.errors import InputError
from bccm.estimation.agreement import equal_partitions
from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.drawing import add_legend, block_styles, dot_areas, draw_graph
from bccm.plotting.excess import draw_excess
from bccm.plotting.layout import layout
from bccm.plotting.names import draw_names
from bccm.plotting.order import coarse_groups
from bccm.plotting.style import (
    PALETTE,
    heading,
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
    ax: Any = None,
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
    ax : matplotlib.axes.Axes, optional
        Where to draw, if there is a single panel. By default a new figure is made.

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
    figure, all_axes = panel_grid(len(panels), width, width * (1.28 if by_block else 0.95), title, ax)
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
            draw_names(axes, positions, dot_areas(graph), graph.vertex_names)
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
