"""Equations 12 to 16: the block matrices of the synthetic graphs, and the AICs of shuffled labels."""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.core.comparison import Comparison, GivenPartitions
from bccm.core.fit import AS_IN_THE_PAPER, Fit, fit_partition
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats
from bccm.core.plain_sbm import block_densities
from workflow.reproduction.generate.paper_graphs import (
    BLOCK_WEIGHTS,
    PAPER_RECIPES,
    Recipe,
)
from workflow.reproduction.generate.r_random import RStream


def recipe_of(name: str, settings: dict[str, Any]) -> Recipe:
    return Recipe(settings["seeds"][name], settings["vertices"], settings["edges"])


def _fit(graph: Multigraph, labels: Any) -> Fit:
    return fit_partition(graph, Partition.from_labels(labels, graph.n_vertices), AS_IN_THE_PAPER)


def aics_by_claim(two_blocks: Comparison) -> dict[str, float]:
    return {f"two_blocks.{name}.aic": scores["aic"] for name, scores in two_blocks.fits.items()}


def shuffle_summary(aics: Floats) -> dict[str, float]:
    low, q1, median, q3, high = np.quantile(aics, [0, 0.25, 0.5, 0.75, 1])
    summary = {"min": low, "q1": q1, "median": median, "mean": aics.mean(), "q3": q3, "max": high}
    return {f"two_blocks.random.aic_{name}": value for name, value in summary.items()}


def fit_equations(
    graphs: dict[str, Multigraph],
    given: dict[str, GivenPartitions],
    two_blocks: Comparison,
    settings: dict[str, Any],
) -> dict[str, Any]:
    """Block matrices and other values under the ids of their claims, and what is needed to judge them.

    The AICs of `two_blocks` are taken over from the rule `fit`.
    """

    def omega(name: str, partition: str = "planted") -> Floats:
        return _fit(graphs[name], given[name].labels[partition]).propensities.to_matrix()

    matrices: dict[str, Floats] = {}
    for name in ("no_blocks_random", "no_blocks_by_activity"):
        planted = Partition.from_labels(given[name].labels["planted"], graphs[name].n_vertices)
        matrices |= {f"{name}.sbm": block_densities(graphs[name], planted), f"{name}.bccm": omega(name)}
    # The paper scales these to the largest block weight, and prints the two halves of block 1 first.
    scale = BLOCK_WEIGHTS["two_blocks"].max()
    matrices["two_blocks.planted"] = scale * omega("two_blocks")
    matrices["two_blocks.split"] = scale * omega("two_blocks", "split")[np.ix_([0, 2, 1], [0, 2, 1])]
    matrices |= {f"three_blocks.{name}": omega("three_blocks", name) for name in given["three_blocks"].labels}

    stream = RStream(int(settings["assignment_seed"]))
    shuffles = (
        stream.shuffled(np.array(two_blocks.labels["planted"]))
        for _ in range(int(settings["random_assignments"]))
    )
    aics = np.array([_fit(graphs["two_blocks"], labels).scores()["aic"] for labels in shuffles])
    values = aics_by_claim(two_blocks) | shuffle_summary(aics)
    for prefix, matrix in matrices.items():
        values |= {
            f"{prefix}.omega_{r + 1}{s + 1}": value for (r, s), value in np.ndenumerate(matrix) if r <= s
        }
    return {
        "values": values,
        "matrices": matrices,
        "block_weights": BLOCK_WEIGHTS["two_blocks"],
        "n_assignments": len(aics),
        "has_paper_recipe": {
            name: recipe_of(name, settings) == recipe for name, recipe in PAPER_RECIPES.items()
        },
    }
