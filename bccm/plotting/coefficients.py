"""The figure of the coefficients of a model's covariates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bccm.errors import InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.style import BLACK, FONT, PALETTE, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_coefficients(models: FittedBCCM | Mapping[str, FittedBCCM], *, title: str | None = None) -> Figure:
    """Draw the coefficient of each covariate, with its 95% confidence interval.

    Since their units differ, each term has its own scale, with 0 in the middle.

    Parameters
    ----------
    models : FittedBCCM or mapping of str to FittedBCCM
        One model with covariates, or several by their names in the legend.
    title : str, optional
        A title over the whole figure.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each term.
    """
    named = models if isinstance(models, Mapping) else {"": models}
    if not named or not all(isinstance(model, FittedBCCM) and model.terms for model in named.values()):
        raise InputError("plot_coefficients draws fitted models that have covariates")
    tables = [model.coefficients for model in named.values()]
    terms = list(dict.fromkeys(term for table in tables for term in table.index))
    figure, panels = new_figure(6, 0.9 + len(terms) * (0.4 + 0.12 * len(named)), len(terms), 1, squeeze=False)
    handles = {}
    for axes, term in zip(panels.flat, terms, strict=True):
        rows = {height: table.loc[term] for height, table in enumerate(tables) if term in table.index}
        for height, row in rows.items():
            colour = PALETTE[height % len(PALETTE)]
            axes.plot([row.low, row.high], [height, height], color=colour, linewidth=2, solid_capstyle="butt")
            [handles[height]] = axes.plot(row.estimate, height, "o", color=colour, markersize=5)
        extent = 1.1 * max(max(-row.low, row.high) for row in rows.values())
        axes.axvline(0, color=BLACK, linewidth=0.8)
        axes.set(xlim=(-extent, extent), ylim=(len(named) - 0.2, -0.8), yticks=[])
        axes.set_ylabel(literal(term, 32), rotation=0, ha="right", va="center")
        axes.spines["left"].set_visible(False)
        axes.locator_params(axis="x", nbins=5)
    axes.set_xlabel("coefficient, with its 95% interval; above 0 means more edges")
    if len(named) > 1:
        texts = [literal(name, 30) for name in named]
        figure.legend(
            [handles[k] for k in sorted(handles)],
            texts,
            loc="outside lower center",
            ncols=3,
            frameon=False,
            fontsize=FONT,
        )
    if title:
        figure.suptitle(literal(title), fontsize=FONT + 2)
    return figure
