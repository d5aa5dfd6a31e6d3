"""The two-block graph with its edges drawn anew: how far its AICs vary between realisations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from bccm.plotting.style import BLACK, FONT, SKY, VERMILION, new_figure, placeholder
from workflow.reproduction.data.synthetic import BLOCK_WEIGHTS, PAPER_RECIPES, dyad_weights, generate
from workflow.reproduction.data.synthetic_fits import recipe_of, shuffle_summary, two_block_models
from workflow.reproduction.published.claims import read_claims
from workflow.reproduction.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLANTED, _ONE = "two_blocks.planted.aic", "two_blocks.one_block.aic"


def shuffled_aics(counts: Floats, one_block_aic: float, labellings: Ints) -> Floats:
    """The AIC under the paper's convention of each row of labels, 1 or 2. Far quicker than a fit each."""
    is_first, m = (labellings == 1).astype(float), counts.sum()
    outs, ins = is_first @ counts.sum(axis=1), is_first @ counts.sum(axis=0)
    inside = ((is_first @ counts) * is_first).sum(axis=1)
    edges = np.array([inside, outs + ins - 2 * inside, m - outs - ins + inside])
    balls = np.array([outs * ins, outs * (m - ins) + (m - outs) * ins, (m - outs) * (m - ins)])
    omega = -np.log1p(-edges / balls)
    gains = (edges * np.log(omega * m**2 / (omega * balls).sum(axis=0))).sum(axis=0)
    return np.asarray(one_block_aic + 2 * 2 - 2 * gains)


def _aics(counts: Ints, labels: Ints, n_shuffles: int, rng: np.random.Generator) -> dict[str, float]:
    source, target = np.nonzero(counts)
    graph = Multigraph.from_edges(source, target, counts[source, target], len(labels), self_loops=True)
    values = {f"two_blocks.{name}.aic": model.aic for name, model in two_block_models(graph, labels).items()}
    labellings = rng.permuted(np.tile(labels, (n_shuffles, 1)), axis=1)
    return values | shuffle_summary(shuffled_aics(counts.astype(float), values[_ONE], labellings))


def compute(run: Run) -> dict[str, list[float]]:
    """By claim, its value in each redraw. The activities and labels stay. Empty unless the graph is the paper's."""
    settings, recipe = run.settings, recipe_of("two_blocks", run.settings["synthetic"])
    if recipe != PAPER_RECIPES["two_blocks"]:
        return {}
    original, rng = generate("two_blocks", recipe), np.random.default_rng(settings["seed"])
    weights = dyad_weights(original.activities, original.labels, BLOCK_WEIGHTS["two_blocks"])
    draws = (
        rng.multinomial(recipe.n_edges, (weights / weights.sum()).ravel()) for _ in range(settings["graphs"])
    )
    n_shuffles = settings["synthetic"]["random_assignments"]
    rows = [_aics(counts.reshape(weights.shape), original.labels, n_shuffles, rng) for counts in draws]
    return {claim: [row[claim] for row in rows] for claim in rows[0]}


def figure(run: Run, _: str) -> Figure:
    if not run.result:
        return placeholder("The config gives the two-block graph another size or seed than the paper's.")
    sources = (
        run.result,
        run.study.synthetic["values"],
        {name: claim.value for name, claim in read_claims().items()},
    )
    planted, one = ([np.array(source[key]) for source in sources] for key in (_PLANTED, _ONE))
    panels = {
        "AIC of the two planted blocks": planted,
        "their lead over one block": [worse - better for worse, better in zip(one, planted, strict=True)],
    }
    figure, all_axes = new_figure(7.5, 2.3, columns=2, sharey=True)
    for axes, (title, (redrawn, ours, published)) in zip(all_axes, panels.items(), strict=True):
        axes.hist(redrawn, 20, color=SKY, label=f"{len(redrawn):,} redraws")
        axes.axvline(ours, color=BLACK, label="the graph of the paper's seed")
        axes.axvline(published, color=VERMILION, linestyle="--", label="published")
        axes.set_xlabel(title)
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(axis="x", nbins=5)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False, fontsize=FONT
    )
    return figure
