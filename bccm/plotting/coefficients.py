"""The figure of the effects of a model's covariates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import InputError
from bccm.estimation.effects import Effect, effects_of
from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.style import BLACK, FONT, PALETTE, literal, new_figure, on_given_axes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# An interval that reaches past this factor, or its inverse, is drawn only so far.
_MAX_FACTOR = 1e12


def plot_coefficients(
    models: FittedBCCM | Mapping[str, FittedBCCM], *, title: str | None = None, ax: Any = None
) -> Figure:
    """Draw the effect of each covariate as a factor, with its 95% confidence interval.

    The factor is exp(coefficient · step). The step is from the low value to the high one for a term with two, a
    doubling for a logarithm, and otherwise the range of the middle 80% of the ties. Terms of one kind share an axis.

    Parameters
    ----------
    models : FittedBCCM or mapping of str to FittedBCCM
        One model with covariates, or several by their names in the legend.
    title : str, optional
        A title over the whole figure.
    ax : matplotlib.axes.Axes, optional
        Where to draw, if there is a single panel. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each kind of step.
    """
    named = models if isinstance(models, Mapping) else {"": models}
    if not named or not all(isinstance(model, FittedBCCM) and model.terms for model in named.values()):
        raise InputError("plot_coefficients draws fitted models that have covariates")
    # By kind of step and by term, the effect under each model that has the term.
    kinds: dict[str, dict[str, dict[int, Effect]]] = {}
    for number, model in enumerate(named.values()):
        for term, effect in effects_of(model).items():
            kinds.setdefault(effect.step, {}).setdefault(term, {})[number] = effect
    sizes = [len(terms) for terms in kinds.values()]
    if ax is None:
        height = 0.4 + 0.5 * len(kinds) + sum(sizes) * (0.2 + 0.1 * len(named))
        figure, grid = new_figure(6, height, len(kinds), 1, squeeze=False, height_ratios=sizes)
        panels = list(grid.flat)
        if title:
            figure.suptitle(literal(title), fontsize=FONT + 2)
    else:
        figure, panels = on_given_axes(ax, len(kinds), title)
    handles: dict[int, Any] = {}
    for axes, (step, terms) in zip(panels, kinds.items(), strict=True):
        handles |= _draw_effects(axes, terms, len(named))
        axes.set_xlabel(f"factor {step}, with its 95% interval", fontsize=FONT)
    if len(named) > 1:
        entries = [handles[k] for k in sorted(handles)], [literal(name, 30) for name in named]
        if ax is None:
            figure.legend(*entries, loc="outside lower center", ncols=3, frameon=False, fontsize=FONT)
        else:
            ax.legend(*entries, frameon=False, fontsize=FONT)
    return figure


def _draw_effects(axes: Any, terms: dict[str, dict[int, Effect]], n_models: int) -> dict[int, Any]:
    """Draw a row for each term on one logarithmic axis, and return a dot of each model for the legend."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    handles, reach = {}, 1.5
    for row, effects in enumerate(terms.values()):
        for number, effect in effects.items():
            factor, low, high = np.clip(effect[:3], 1 / _MAX_FACTOR, _MAX_FACTOR)
            height, colour = row + 0.6 * ((number + 0.5) / n_models - 0.5), PALETTE[number % len(PALETTE)]
            axes.plot([low, high], [height, height], color=colour, linewidth=2, solid_capstyle="butt")
            [handles[number]] = axes.plot(factor, height, "o", color=colour, markersize=5)
            reach = max(reach, 1 / low, high)
    axes.axvline(1, color=BLACK, linewidth=0.8)
    axes.set(xscale="log", xlim=(reach**-1.1, reach**1.1), ylim=(len(terms) - 0.5, -0.5))
    axes.set_yticks(range(len(terms)), [literal(term, 32) for term in terms])
    axes.xaxis.set_major_locator(
        LogLocator(subs=(1,) if reach > 30 else (1, 2, 5) if reach > 3 else (1, 1.5, 2, 5, 7))
    )
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    return handles
