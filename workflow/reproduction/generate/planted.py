"""The paper's generator for any blocks, in a time that grows with the edges and not with the dyads."""

from collections.abc import Sequence

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints


def planted_graph(
    block_sizes: Sequence[int],
    block_weights: Sequence[Sequence[float]],
    edges: int,
    activities: str = "exponential",
    exponent: float = 1.8,
    seed: int = 0,
    number: int = 1,
) -> tuple[Multigraph, Ints]:
    """Graph `number` of a seed, directed and with loops; and its blocks, numbered from 1.

    As in the paper's Table 1, an edge falls on the dyad (i, j) in proportion to activity(i) · weight(block i, block j).
    So a pair of blocks gets its edges in proportion to its weight, the first block's total activity and the second's
    size. Within the pair, the source goes by activity, and the target is uniform.
    """
    rng, sizes = np.random.default_rng([seed, number]), np.array(block_sizes)
    starts, n = np.cumsum(sizes) - sizes, int(sizes.sum())
    activity = _activities(activities, exponent, n, rng)
    of_blocks = np.add.reduceat(activity, starts)
    weights = of_blocks[:, None] * (np.array(block_weights) / np.max(block_weights)) * sizes
    between = rng.multinomial(edges, (weights / weights.sum()).ravel()).reshape(weights.shape)
    sources, targets = [], []
    for own, total, start, counts in zip(
        np.split(activity, starts[1:]), of_blocks, starts, between, strict=True
    ):
        target_blocks = np.repeat(np.arange(len(sizes)), counts)
        sources.append(start + rng.choice(len(own), len(target_blocks), p=own / total))
        targets.append(starts[target_blocks] + rng.integers(sizes[target_blocks]))
    graph = Multigraph.from_edges(
        np.concatenate(sources),
        np.concatenate(targets),
        n=n,
        self_loops=True,
        attributes={"activity": activity},
    )
    return graph, np.repeat(np.arange(1, len(sizes) + 1), sizes)


def _activities(law: str, exponent: float, n: int, rng: np.random.Generator) -> Floats:
    """Only their ratios matter. The power law is on whole numbers, like that of the paper's rings."""
    if law == "power_law":
        return rng.zipf(exponent, n).astype(float)
    return rng.exponential(size=n) if law == "exponential" else np.ones(n)
