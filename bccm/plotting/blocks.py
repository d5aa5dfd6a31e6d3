"""Heat maps of the block matrix."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.model import BCCM
from bccm.plotting.networks import named_models
from bccm.plotting.order import ordered_blocks
from bccm.plotting.style import FONT, heading, literal, panel_grid, set_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_BLOCKS = 200
_MAX_NUMBERED = 7
# In inches: the room for the name of one block, and the widest panel. Past that, only every other block is named.
_ROW, _WIDEST = 0.085, 9.0


def plot_omega(models: BCCM | Mapping[str, BCCM], *, title: str | None = None) -> Figure:
    """A heat map of ω, or one for each of several models, by title. It shows the 200 largest blocks at most.

    The blocks of a fitted model stand in the order of its `hierarchy`.
    """
    panels = named_models(models)
    most = min(max(len(axis) for model in panels.values() for axis in model.block_axes), _MAX_BLOCKS)
    side = float(np.clip(1.5 + 1.1 * _ROW * most, 5.0 if len(panels) == 1 else 3.6, _WIDEST))
    figure, all_axes = panel_grid(len(panels), side, side * 0.87, title)
    for axes, (name, model) in zip(all_axes, panels.items(), strict=True):
        draw_omega(axes, model)
        cut = (
            f"\nthe {_MAX_BLOCKS} largest of {model.n_blocks:,} blocks"
            if model.n_blocks > _MAX_BLOCKS
            else ""
        )
        set_title(axes, (heading(name) + cut).strip())
    return figure


def draw_omega(axes: Any, model: BCCM) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm

    shown = ordered_blocks(model, _MAX_BLOCKS)
    rows, columns = (shown[np.isin(shown, axis)] for axis in model.block_axes)
    omega = model.propensities.of_classes(model.classes.of_blocks(rows[:, None], columns[None, :]))
    scale = LogNorm(min(omega[omega > 0].min(initial=1), 0.1), 1)
    colours = colormaps["viridis"].with_extremes(bad="#eeeeee")
    image = axes.imshow(np.ma.masked_equal(omega, 0), colours, scale, interpolation="nearest")
    bar = axes.figure.colorbar(image, ax=axes, shrink=0.75)
    bar.set_label("ω (grey: 0)" if (omega == 0).any() else "ω", fontsize=FONT)
    bar.ax.tick_params(labelsize=FONT - 1, which="both")
    longest = max(omega.shape)
    step = ceil(longest * _ROW / (_WIDEST - 1.5))
    down, across = (
        [literal(name, 16) for name in model.partition.names[axis[::step]]] for axis in (rows, columns)
    )
    turned = (
        {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        if max(map(len, across), default=0) > 3
        else {}
    )
    turned = {"rotation": 90} if longest > 20 else turned
    size = FONT - (1 if longest <= 15 else 2.5)
    axes.set_xticks(range(0, len(columns), step), across, fontsize=size, **turned)
    axes.set_yticks(range(0, len(rows), step), down, fontsize=size)
    titles = ("left ", "right ") if model.two_mode else ("from ", "to ") if model.directed else ("", "")
    axes.set(ylabel=f"{titles[0]}block", xlabel=f"{titles[1]}block")
    for (row, column), value in np.ndenumerate(omega) if longest <= _MAX_NUMBERED else ():
        ink = "white" if value > 0 and scale(value) < 0.6 else "black"
        axes.text(column, row, f"{value:.2g}", ha="center", va="center", color=ink, fontsize=FONT - 2)
