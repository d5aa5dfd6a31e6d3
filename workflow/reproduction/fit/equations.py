"""The paper's three synthetic experiments."""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.core.fit import AS_IN_THE_PAPER, Fit, fit_partition
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.plain_sbm import block_densities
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


def _fit(graph: Multigraph, labels: Ints) -> Fit:
    return fit_partition(graph, Partition.from_labels(labels, graph.n_vertices), AS_IN_THE_PAPER)


def two_block_fits(graph: Multigraph, labels: Ints) -> dict[str, Fit]:
    partitions = {"planted": labels, "one_block": np.ones_like(labels), "split": split_labels(len(labels))}
    return {name: _fit(graph, each) for name, each in partitions.items()}


def aics_by_claim(fits: dict[str, Fit]) -> dict[str, float]:
    return {f"two_blocks.{name}.aic": fit.scores()["aic"] for name, fit in fits.items()}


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
        matrices[f"{name}.sbm"] = block_densities(graph, Partition.from_labels(labels, graph.n_vertices))
        matrices[f"{name}.bccm"] = _fit(graph, labels).propensities.to_matrix()

    two, n = graphs["two_blocks"], int(settings["vertices"])
    fits = two_block_fits(two.graph, two.labels)
    # The paper scales these to the largest block weight, and prints the two halves of block 1 first.
    scale = BLOCK_WEIGHTS["two_blocks"].max()
    matrices["two_blocks.planted"] = scale * fits["planted"].propensities.to_matrix()
    matrices["two_blocks.split"] = (
        scale * fits["split"].propensities.to_matrix()[np.ix_([0, 2, 1], [0, 2, 1])]
    )
    for name, labels in three_block_partitions(n).items():
        matrices[f"three_blocks.{name}"] = _fit(graphs["three_blocks"].graph, labels).propensities.to_matrix()

    stream = RStream(int(settings["assignment_seed"]))
    shuffles = (stream.shuffled(two.labels) for _ in range(int(settings["random_assignments"])))
    aics = np.array([_fit(two.graph, labels).scores()["aic"] for labels in shuffles])
    values = aics_by_claim(fits) | shuffle_summary(aics)
    for prefix, matrix in matrices.items():
        values |= {
            f"{prefix}.omega_{r + 1}{s + 1}": value for (r, s), value in np.ndenumerate(matrix) if r <= s
        }
    return {
        "values": values,
        "matrices": matrices,
        "block_weights": BLOCK_WEIGHTS["two_blocks"],
        "n_assignments": len(aics),
        "is_papers": {name: recipe_of(name, settings) == recipe for name, recipe in PAPER_RECIPES.items()},
    }
