"""Heat maps of the block matrix."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.detection.levels import block_order
from bccm.estimation.fitted import FittedBCCM
from bccm.model import BCCM
from bccm.plotting.networks import largest_blocks, named_models
from bccm.plotting.style import FONT, literal, panel_grid, set_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_BLOCKS = 200
# Fewer blocks need no order, and of more only a fraction is shown.
_MIN_ORDERED, _MAX_ORDERED = 4, 2000
_MAX_NAMED, _MAX_NUMBERED = 30, 7


def plot_omega(models: BCCM | Mapping[str, BCCM], *, title: str | None = None) -> Figure:
    """A heat map of ω, or one for each of several models, by title. It shows the 200 largest blocks at most.

    The blocks of a fitted model stand in the order of its `hierarchy`.
    """
    panels = named_models(models)
    side = 5.0 if len(panels) == 1 else 3.6
    figure, all_axes = panel_grid(len(panels), side, side * 0.85, title)
    for axes, (name, model) in zip(all_axes, panels.items(), strict=True):
        draw_omega(axes, model)
        cut = (
            f"\nthe {_MAX_BLOCKS} largest of {model.n_blocks:,} blocks"
            if model.n_blocks > _MAX_BLOCKS
            else ""
        )
        set_title(axes, (literal(name) + cut).strip())
    return figure


def draw_omega(axes: Any, model: BCCM, with_scale: bool = True) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm

    shown = largest_blocks(model.partition, _MAX_BLOCKS)
    if isinstance(model, FittedBCCM) and _MIN_ORDERED <= model.n_blocks <= _MAX_ORDERED:
        shown = (order := block_order(model))[np.isin(order, shown)]
    rows, columns = (shown[np.isin(shown, axis)] for axis in model.block_axes)
    omega = model.propensities.of_classes(model.classes.of_blocks(rows[:, None], columns[None, :]))
    scale = LogNorm(min(omega[omega > 0].min(initial=1), 0.1), 1)
    colours = colormaps["viridis"].with_extremes(bad="#eeeeee")
    image = axes.imshow(np.ma.masked_equal(omega, 0), colours, scale, interpolation="nearest")
    if with_scale:
        bar = axes.figure.colorbar(image, ax=axes, shrink=0.75)
        bar.set_label("ω (grey: 0)" if (omega == 0).any() else "ω", fontsize=FONT)
        bar.ax.tick_params(labelsize=FONT - 1, which="both")
    longest = max(omega.shape)
    down, across = (
        [literal(name, 16) for name in model.partition.names[axis]] * (longest <= _MAX_NAMED)
        for axis in (rows, columns)
    )
    turned = (
        {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        if max(map(len, across), default=0) > 3
        else {}
    )
    size = FONT - (1 if longest <= 15 else 4)
    axes.set_xticks(range(len(across)), across, fontsize=size, **turned)
    axes.set_yticks(range(len(down)), down, fontsize=size)
    titles = ("left ", "right ") if model.two_mode else ("from ", "to ") if model.directed else ("", "")
    axes.set(ylabel=f"{titles[0]}block", xlabel=f"{titles[1]}block")
    for (row, column), value in np.ndenumerate(omega) if longest <= _MAX_NUMBERED else ():
        ink = "white" if value > 0 and scale(value) < 0.6 else "black"
        axes.text(column, row, f"{value:.2g}", ha="center", va="center", color=ink, fontsize=FONT - 2)
