"""Heat maps of the block matrix."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.numerics.arrays import Ints
from bccm.model.bccm import BCCM
from bccm.plotting.networks import named_models
from bccm.plotting.order import ordered_blocks
from bccm.plotting.style import FONT, heading, literal, panel_grid, set_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_BLOCKS = 200
# Up to this many blocks, each cell shows its value.
_MAX_WITH_VALUES = 7
# In inches: the height of a block's name, and the width of the widest panel. If names lack room, some are skipped.
_NAME_HEIGHT, _MAX_WIDTH = 0.085, 9.0


def plot_omega(models: BCCM | Mapping[str, BCCM], *, title: str | None = None, ax: Any = None) -> Figure:
    """Draw the block matrix ω as a heat map, on a logarithmic scale.

    At most the 200 largest blocks are shown. Those of a fitted model stand in the order of its `hierarchy`.

    Parameters
    ----------
    models : BCCM or mapping of str to BCCM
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
    >>> bccm.plot_omega(model).axes[0].get_xlabel()
    'block'
    """
    panels = named_models(models)
    n_shown = min(
        max(len(axis) for model in panels.values() for axis in model.parameters.block_axes), _MAX_BLOCKS
    )
    side = float(np.clip(1.5 + 1.1 * _NAME_HEIGHT * n_shown, 5.0 if len(panels) == 1 else 3.6, _MAX_WIDTH))
    figure, all_axes = panel_grid(len(panels), side, side * 0.87, title, ax)
    for axes, (name, model) in zip(all_axes, panels.items(), strict=True):
        draw_omega(axes, model)
        text = heading(name)
        if model.n_blocks > _MAX_BLOCKS:
            text += f"\nthe {_MAX_BLOCKS} largest of {model.n_blocks:,} blocks"
        set_title(axes, text.strip())
    return figure


def draw_omega(axes: Any, model: BCCM) -> None:
    """Draw one model's heat map on `axes`, with its colour bar."""
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm

    shown = ordered_blocks(model, _MAX_BLOCKS)
    rows, columns = (shown[np.isin(shown, axis)] for axis in model.parameters.block_axes)
    omega = model.propensities.of_classes(model.classes.of_blocks(rows[:, None], columns[None, :]))
    scale = LogNorm(min(omega[omega > 0].min(initial=1), 0.1), 1)
    colours = colormaps["viridis"].with_extremes(bad="#eeeeee")
    image = axes.imshow(np.ma.masked_equal(omega, 0), colours, scale, interpolation="nearest")
    bar = axes.figure.colorbar(image, ax=axes, shrink=0.75)
    bar.set_label("ω (grey: 0)" if (omega == 0).any() else "ω", fontsize=FONT)
    bar.ax.tick_params(labelsize=FONT - 1, which="both")
    _name_blocks(axes, model, rows, columns)
    if max(omega.shape) <= _MAX_WITH_VALUES:
        for (row, column), value in np.ndenumerate(omega):
            colour = "white" if value > 0 and scale(value) < 0.6 else "black"
            axes.text(column, row, f"{value:.2g}", ha="center", va="center", color=colour, fontsize=FONT - 2)


def _name_blocks(axes: Any, model: BCCM, rows: Ints, columns: Ints) -> None:
    """Label both axes, and put the names of the blocks along them."""
    n_shown = max(len(rows), len(columns))
    step = ceil(n_shown * _NAME_HEIGHT / (_MAX_WIDTH - 1.5))
    row_names = [literal(name, 16) for name in model.partition.names[rows[::step]]]
    column_names = [literal(name, 16) for name in model.partition.names[columns[::step]]]
    rotation: dict[str, Any] = {}
    if n_shown > 20:
        rotation = {"rotation": 90}
    elif max(map(len, column_names), default=0) > 3:
        rotation = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    size = FONT - (1 if n_shown <= 15 else 2.5)
    axes.set_xticks(range(0, len(columns), step), column_names, fontsize=size, **rotation)
    axes.set_yticks(range(0, len(rows), step), row_names, fontsize=size)
    if model.two_mode:
        axes.set(ylabel="left block", xlabel="right block")
    elif model.directed:
        axes.set(ylabel="from block", xlabel="to block")
    else:
        axes.set(ylabel="block", xlabel="block")
