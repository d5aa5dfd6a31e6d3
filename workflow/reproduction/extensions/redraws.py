"""How far the AICs of the two-block graph vary when its edges are drawn anew, as the rule `redraw_two_blocks` does."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bccm.plotting.style import BLACK, FONT, SKY, VERMILION, new_figure, placeholder
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.published.claims import read_claims

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLANTED, _ONE = "two_blocks.planted.aic", "two_blocks.one_block.aic"


def figure(run: ExperimentInputs, _: str) -> Figure:
    if not (redrawn := run.result_of("redraws")):
        return placeholder("The config gives the two-block graph another size or seed than the paper's.")
    sources = (
        redrawn,
        run.study.synthetic["values"],
        {name: claim.value for name, claim in read_claims().items()},
    )
    planted, one = ([np.array(source[key]) for source in sources] for key in (_PLANTED, _ONE))
    panels = {
        "AIC of the two planted blocks": planted,
        "their lead over one block": [worse - better for worse, better in zip(one, planted, strict=True)],
    }
    figure, all_axes = new_figure(7.5, 2.3, columns=2, sharey=True)
    for axes, (title, (values, ours, published)) in zip(all_axes, panels.items(), strict=True):
        axes.hist(values, 20, color=SKY, label=f"{len(values):,} redraws")
        axes.axvline(ours, color=BLACK, label="the graph of the paper's seed")
        axes.axvline(published, color=VERMILION, linestyle="--", label="published")
        axes.set_xlabel(title)
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(axis="x", nbins=5)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False, fontsize=FONT
    )
    return figure
