"""The adjacency matrix, sorted by block."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.numerics.arrays import Ints
from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.networks import named_fitted_models
from bccm.plotting.order import ordered_blocks
from bccm.plotting.style import FONT, VERMILION, heading, literal, panel_grid, set_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More vertices than this share the rows and columns of the picture.
_MAX_CELLS = 400
# A block gets a line if it has the first share of the vertices, and its name if it has the second.
_LINED, _NAMED = 0.004, 0.022
_MAX_LINES = 25


def plot_adjacency(
    models: FittedBCCM | Mapping[str, FittedBCCM], *, title: str | None = None, ax: Any = None
) -> Figure:
    """Draw the adjacency matrix, with the vertices sorted by block and then by degree.

    The blocks stand in the order of their `hierarchy`, and vertices without edges are left out. Above 400 vertices,
    each cell adds up the edges of several.

    Parameters
    ----------
    models : FittedBCCM or mapping of str to FittedBCCM
        One model, or several by the titles of their panels.
    title : str, optional
        A title over the whole figure.
    ax : matplotlib.axes.Axes, optional
        Where to draw, if there is a single panel. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each model.

    Examples
    --------
    >>> import bccm, networkx as nx
    >>> model = bccm.fit(nx.karate_club_graph(), "club")
    >>> bccm.plot_adjacency(model).axes[0].get_xlabel()
    'vertices, by block'
    """
    panels = named_fitted_models(models)
    side = 6.0 if len(panels) == 1 else 4.4
    figure, all_axes = panel_grid(len(panels), side, side * 0.9, title, ax)
    for axes, (name, model) in zip(all_axes, panels.items(), strict=True):
        _draw(axes, model)
        set_title(axes, heading(name))
    return figure


def _draw(axes: Any, model: FittedBCCM) -> None:
    from matplotlib.colors import LogNorm

    graph, codes = model.graph, model.partition.codes
    place_of_block = np.argsort(ordered_blocks(model, model.n_blocks))
    order = np.lexsort((-(graph.out_degrees + graph.in_degrees), place_of_block[codes]))
    rows = columns = order[graph.has_edges[order]]
    if graph.sides is not None:
        rows, columns = rows[~graph.sides[rows]], columns[graph.sides[columns]]
    source, target, count = graph.edges()
    weights, least = (count, 1) if graph.amounts is None else (graph.amounts, graph.amounts.min())
    cells = np.zeros((min(len(rows), _MAX_CELLS), min(len(columns), _MAX_CELLS)))
    np.add.at(
        cells, (_cells(rows, graph.n_vertices)[source], _cells(columns, graph.n_vertices)[target]), weights
    )
    if not graph.directed:
        cells += cells.T - np.diag(cells.diagonal())
    # The scale starts below the lightest tie, so that this is clearly darker than none.
    scale = LogNorm(least * (cells.max() / least) ** -0.5 / 3, cells.max())
    extent = 0, len(columns), len(rows), 0
    image = axes.imshow(
        np.ma.masked_equal(cells, 0), "Greys", scale, aspect="auto", interpolation="nearest", extent=extent
    )
    if cells.max() > least:
        bar = axes.figure.colorbar(image, ax=axes, shrink=0.6, format="%g")
        bar.set_label("edges" if graph.amounts is None else "weight", fontsize=FONT)
        bar.ax.set_ylim(least, cells.max())
        bar.ax.tick_params(labelsize=FONT - 1, which="both")
    for vertices, axis, draw_line in ((rows, axes.yaxis, axes.axhline), (columns, axes.xaxis, axes.axvline)):
        blocks, starts, sizes = np.unique(codes[vertices], return_index=True, return_counts=True)
        is_lined, is_named = (sizes >= share * len(vertices) for share in (_LINED, _NAMED))
        # Many lines would hide the ties, so they shrink to marks along the border.
        length = 1 if is_lined.sum() <= _MAX_LINES else 0.015
        for edge in np.union1d(starts[is_lined], (starts + sizes)[is_lined]):
            draw_line(edge, 0, length, color=VERMILION, linewidth=0.3)
        is_named &= model.n_blocks > 1
        names = [literal(name, 16) for name in model.partition.names[blocks[is_named]]]
        axis.set_ticks((starts + sizes / 2)[is_named], names, fontsize=FONT - 2)
    axes.tick_params(length=0)
    axes.tick_params("x", labelrotation=90)
    ends = ("left", "right") if graph.two_mode else ("sending", "receiving") if graph.directed else ("", "")
    by = "block" if model.n_blocks > 1 else "degree"
    axes.set(ylabel=f"{ends[0]} vertices, by {by}".strip(), xlabel=f"{ends[1]} vertices, by {by}".strip())


def _cells(vertices: Ints, n_vertices: int) -> Ints:
    """For each vertex, its row or column of the picture, if the `vertices` stand in this order."""
    cells = np.zeros(n_vertices, np.int64)
    cells[vertices] = np.arange(len(vertices)) * min(len(vertices), _MAX_CELLS) // len(vertices)
    return cells
