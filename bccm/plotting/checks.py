"""The figure of a model check: statistics of a graph, beside their range in samples from its models."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import InputError
from bccm.plotting.style import BLACK, FONT, PALETTE, literal, new_figure, set_title

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def plot_check(tables: pd.DataFrame | Mapping[str, pd.DataFrame], *, title: str | None = None) -> Figure:
    """Draw the result of `check`: each observed statistic, beside its interval in samples from the model.

    Parameters
    ----------
    tables : DataFrame or mapping of str to DataFrame
        A table that `check` returned, or several for one graph, by the names of their models.
    title : str, optional
        A title over the whole figure.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each statistic.
    """
    named = tables if isinstance(tables, Mapping) else {"model": tables}
    if not named or not all("verdict" in getattr(table, "columns", ()) for table in named.values()):
        raise InputError("plot_check draws the tables that check returns")
    statistics = list(dict.fromkeys(name for table in named.values() for name in table.index))
    n_rows = ceil(len(statistics) / 3)
    figure, panels = new_figure(7.5, 0.6 + n_rows * (0.65 + 0.2 * len(named)), n_rows, 3, squeeze=False)
    for axes, statistic in zip(panels.flat, statistics, strict=False):
        draw_intervals(
            axes, [table.loc[statistic] if statistic in table.index else None for table in named.values()]
        )
        set_title(axes, literal(statistic, 32))
    for unused in panels.flat[len(statistics) :]:
        unused.remove()
    add_check_legend(figure, list(named))
    if title:
        figure.suptitle(literal(title), fontsize=FONT + 2)
    return figure


def draw_intervals(axes: Any, rows: list[Any]) -> None:
    """Draw one statistic: each model's interval and expected value, and the observed value as a line across them.

    `rows` holds that statistic's row of each model's check, or None where a check lacks it.
    """
    defined = [
        (height, row) for height, row in enumerate(rows) if row is not None and np.isfinite(row["expected"])
    ]
    for height, row in defined:
        colour = PALETTE[height % len(PALETTE)]
        axes.plot(
            [row["lower"], row["upper"]], [height, height], color=colour, linewidth=3, solid_capstyle="butt"
        )
        axes.plot(
            row["expected"],
            height,
            "o",
            color=colour,
            markersize=5,
            markeredgecolor="white",
            markeredgewidth=0.5,
        )
    axes.set(ylim=(len(rows) - 0.4, -0.6), yticks=[])
    axes.spines["left"].set_visible(False)
    if not defined:
        axes.set_axis_off()
        axes.text(
            0.5, 0.5, "undefined", ha="center", va="center", transform=axes.transAxes, fontsize=FONT - 1
        )
        return
    observed = defined[0][1]["observed"]
    axes.plot([observed, observed], [-0.6, len(rows) - 0.4], color=BLACK, linewidth=1.2)
    axes.margins(x=0.1)
    axes.locator_params(axis="x", nbins=3)
    axes.ticklabel_format(axis="x", useOffset=False)


def add_check_legend(figure: Figure, names: list[str]) -> None:
    """Add a legend below the figure, for the observed value and for the models with these names."""
    from matplotlib.lines import Line2D

    handles = [Line2D([], [], color=BLACK, marker="|", markersize=10, linestyle="")]
    handles += [Line2D([], [], color=PALETTE[k % len(PALETTE)], linewidth=3) for k in range(len(names))]
    texts = [
        "observed",
        *(f"samples of {'the model' if name == 'model' else literal(name, 30)}" for name in names),
    ]
    figure.legend(handles, texts, loc="outside lower center", ncols=3, frameon=False, fontsize=FONT)
