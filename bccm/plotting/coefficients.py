"""The figure of a model's coefficients."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bccm.errors import InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.style import BLACK, FONT, PALETTE, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_coefficients(models: FittedBCCM | Mapping[str, FittedBCCM], *, title: str | None = None) -> Figure:
    """Draw each coefficient with its 95% interval, of one model or of several by title.

    Each term has its own scale, since their units differ, with 0 in the middle.
    """
    named = models if isinstance(models, Mapping) else {"": models}
    if not named or not all(isinstance(model, FittedBCCM) and model.terms for model in named.values()):
        raise InputError("plot_coefficients draws fitted models that have covariates")
    tables = [model.coefficients for model in named.values()]
    terms = list(dict.fromkeys(term for table in tables for term in table.index))
    figure, panels = new_figure(6, 0.9 + len(terms) * (0.4 + 0.12 * len(named)), len(terms), 1, squeeze=False)
    marks = {}
    for axes, term in zip(panels.flat, terms, strict=True):
        rows = {place: table.loc[term] for place, table in enumerate(tables) if term in table.index}
        for place, row in rows.items():
            colour = PALETTE[place % len(PALETTE)]
            axes.plot([row.low, row.high], [place, place], color=colour, linewidth=2, solid_capstyle="butt")
            [marks[place]] = axes.plot(row.estimate, place, "o", color=colour, markersize=5)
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
            [marks[k] for k in sorted(marks)],
            texts,
            loc="outside lower center",
            ncols=3,
            frameon=False,
            fontsize=FONT,
        )
    if title:
        figure.suptitle(literal(title), fontsize=FONT + 2)
    return figure
