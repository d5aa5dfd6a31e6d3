"""The two-block graph with its edges drawn anew. The verification judges its published AICs against these."""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.core.comparison import GivenPartitions, LoadedGraph, compare_partitions
from bccm.core.fit import AS_IN_THE_PAPER
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from workflow.reproduction.fit.equations import (
    aics_by_claim,
    recipe_of,
    shuffle_summary,
)
from workflow.reproduction.generate.paper_graphs import (
    BLOCK_WEIGHTS,
    PAPER_RECIPES,
    alternating_labels,
    dyad_weights,
    given_partitions,
)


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
    given = GivenPartitions(
        {name: each.tolist() for name, each in given_partitions("two_blocks", labels).items()}
    )
    values = aics_by_claim(compare_partitions(LoadedGraph("redraw", "", graph), (), given, AS_IN_THE_PAPER))
    labellings = rng.permuted(np.tile(labels, (n_shuffles, 1)), axis=1)
    return values | shuffle_summary(
        shuffled_aics(counts.astype(float), values["two_blocks.one_block.aic"], labellings)
    )


def redraw_two_blocks(
    graph: Multigraph, synthetic: dict[str, Any], n_graphs: int, seed: int
) -> dict[str, list[float]]:
    """By claim, its value in each redraw. The activities and labels stay. Empty unless the graph is the paper's."""
    recipe = recipe_of("two_blocks", synthetic)
    if recipe != PAPER_RECIPES["two_blocks"]:
        return {}
    labels, rng = alternating_labels(graph.n_vertices), np.random.default_rng(seed)
    weights = dyad_weights(graph.attributes["activity"].astype(float), labels, BLOCK_WEIGHTS["two_blocks"])
    draws = (rng.multinomial(recipe.n_edges, (weights / weights.sum()).ravel()) for _ in range(n_graphs))
    n_shuffles = synthetic["random_assignments"]
    rows = [_aics(counts.reshape(weights.shape), labels, n_shuffles, rng) for counts in draws]
    return {claim: [row[claim] for row in rows] for claim in rows[0]}
