"""The paper's three synthetic experiments."""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit, sbm_densities
from bccm.inference.intervals import cross_ratios
from workflow.reproduction.data.r_random import RStream
from workflow.reproduction.data.synthetic import (
    BLOCK_WEIGHTS,
    PAPER_RECIPES,
    Recipe,
    generate,
    split_labels,
    three_block_partitions,
)


def recipe_of(name: str, settings: dict[str, Any]) -> Recipe:
    return Recipe(settings["seeds"][name], settings["vertices"], settings["edges"])


def two_block_models(graph: Multigraph, labels: Ints) -> dict[str, FittedBCCM]:
    partitions = {"planted": labels, "one_block": None, "split": split_labels(len(labels))}
    return {name: fit(graph, each, convention="paper") for name, each in partitions.items()}


def shuffle_summary(aics: Floats) -> dict[str, float]:
    low, q1, median, q3, high = np.quantile(aics, [0, 0.25, 0.5, 0.75, 1])
    summary = {"min": low, "q1": q1, "median": median, "mean": aics.mean(), "q3": q3, "max": high}
    return {f"two_blocks.random.aic_{name}": value for name, value in summary.items()}


def fit_synthetic(settings: dict[str, Any]) -> dict[str, Any]:
    """Block matrices and other values under the ids of their claims, and what is needed to judge them."""
    graphs = {name: generate(name, recipe_of(name, settings)) for name in PAPER_RECIPES}
    matrices = {}
    for name in ("no_blocks_random", "no_blocks_by_activity"):
        graph, labels = graphs[name].graph, graphs[name].labels
        matrices[f"{name}.sbm"] = sbm_densities(graph, labels).to_numpy()
        matrices[f"{name}.bccm"] = fit(graph, labels, convention="paper").omega.to_numpy()

    two, n = graphs["two_blocks"], int(settings["vertices"])
    models = two_block_models(two.graph, two.labels)
    # The paper scales these to the largest block weight, and prints the two halves of block 1 first.
    scale = BLOCK_WEIGHTS["two_blocks"].max()
    matrices["two_blocks.planted"] = scale * models["planted"].omega.to_numpy()
    matrices["two_blocks.split"] = scale * models["split"].omega.loc[[1, 3, 2], [1, 3, 2]].to_numpy()
    for name, labels in three_block_partitions(n).items():
        matrices[f"three_blocks.{name}"] = fit(graphs["three_blocks"].graph, labels).omega.to_numpy()

    stream = RStream(int(settings["assignment_seed"]))
    shuffles = (stream.shuffled(two.labels) for _ in range(int(settings["random_assignments"])))
    aics = np.array([fit(two.graph, labels, convention="paper").aic for labels in shuffles])
    values = {f"two_blocks.{name}.aic": model.aic for name, model in models.items()}
    values |= shuffle_summary(aics)
    for prefix, matrix in matrices.items():
        values |= {
            f"{prefix}.omega_{r + 1}{s + 1}": value for (r, s), value in np.ndenumerate(matrix) if r <= s
        }
    return {
        "values": values,
        "matrices": matrices,
        "block_weights": BLOCK_WEIGHTS["two_blocks"],
        "cross_ratio": next(iter(cross_ratios(models["planted"]).to_dict("records")), None),
        "n_assignments": len(aics),
        "is_papers": {name: recipe_of(name, settings) == recipe for name, recipe in PAPER_RECIPES.items()},
    }
