"""The paper's four synthetic graphs, and the partitions that it fits to them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from workflow.reproduction.generate.r_random import RStream

BLOCK_WEIGHTS = {
    "no_blocks_random": np.ones((2, 2)),
    "no_blocks_by_activity": np.ones((2, 2)),
    "two_blocks": np.array([[3, 0.1], [0.1, 1]]),
    "three_blocks": np.array([[1, 0.8, 0.1], [0.8, 1, 0.1], [0.1, 0.1, 3]]),
}


@dataclass(frozen=True)
class Recipe:
    seed: int
    n_vertices: int = 500
    n_edges: int = 40_000


PAPER_RECIPES = {name: Recipe(124 if name == "three_blocks" else 123) for name in BLOCK_WEIGHTS}


@dataclass(frozen=True)
class Synthetic:
    """A graph, whose vertices have the attribute "activity", and its planted blocks."""

    graph: Multigraph
    labels: Ints


def alternating_labels(n: int) -> Ints:
    return np.arange(n) % 2 + 1


def split_labels(n: int) -> Ints:
    """The alternating labels, with the first half of block 1 turned into block 3."""
    labels = alternating_labels(n)
    labels[np.flatnonzero(labels == 1)[: n // 4]] = 3
    return labels


def given_partitions(name: str, planted: Ints) -> dict[str, Ints]:
    """The partitions that the paper fits to one of its graphs, beside those that the algorithms find."""
    n = len(planted)
    others = {
        "two_blocks": {"one_block": np.ones(n, int), "split": split_labels(n)},
        "three_blocks": {"alternating": alternating_labels(n)},
    }
    return {"planted": planted, **others.get(name, {})}


def dyad_weights(activities: Floats, labels: Ints, block_weights: Floats) -> Floats:
    """The sampling weight of every dyad, as a matrix: the source's activity times the blocks' weight."""
    return activities[:, None] * block_weights[np.ix_(labels - 1, labels - 1)]


def generate(name: str, recipe: Recipe, rounded: Callable[[Any], Any] = np.round) -> Synthetic:
    """Draw a graph as the paper did. This lists all dyads, so it is for a few thousand vertices at most."""
    n, stream = recipe.n_vertices, RStream(recipe.seed)
    activities = rounded([stream.exponential() * (recipe.n_edges / n) for _ in range(n)])
    if name.startswith("no_blocks"):
        activities = np.sort(activities)[::-1]
        labels = np.where(np.arange(n) < n // 2, 1, 2)
        if name == "no_blocks_random":
            labels = stream.shuffled(labels)
    else:
        labels = alternating_labels(n) if name == "two_blocks" else split_labels(n)
    weights = dyad_weights(activities, labels, BLOCK_WEIGHTS[name] / BLOCK_WEIGHTS[name].min())
    target, source = np.divmod(stream.weighted_draws(weights.ravel(order="F"), recipe.n_edges), n)
    graph = Multigraph.from_edges(source, target, n=n, self_loops=True, attributes={"activity": activities})
    return Synthetic(graph, labels)
