"""Graphs to measure on, drawn with numpy alone so that bccm's sampler plays no part."""

import numpy as np

from bccm import Multigraph
from bccm.numerics.arrays import Ints


def heavy_tailed(
    n: int,
    m: int,
    n_blocks: int,
    mixing: float = 0.4,
    directed: bool = True,
    loops: bool = True,
    seed: int = 0,
) -> tuple[Multigraph, Ints]:
    """Both ends are drawn by a Pareto activity; a share `mixing` of the edges ignores the blocks."""
    rng = np.random.default_rng(seed)
    cumulative = np.concatenate([[0], np.cumsum(1 + rng.pareto(1.5, n))])
    block_bounds = np.arange(n_blocks + 1) * n // n_blocks
    labels = np.repeat(np.arange(n_blocks), np.diff(block_bounds))

    def draw_between(low: Ints, high: Ints) -> Ints:
        points = cumulative[low] + rng.random(len(low)) * (cumulative[high] - cumulative[low])
        return np.minimum(np.searchsorted(cumulative, points, side="right") - 1, high - 1)

    activity = np.diff(cumulative)
    source = np.repeat(np.arange(n), rng.multinomial(m, activity / activity.sum()))
    is_free = rng.random(m) < mixing
    low = np.where(is_free, 0, block_bounds[labels[source]])
    high = np.where(is_free, n, block_bounds[labels[source] + 1])
    target = draw_between(low, high)
    while not loops and (again := np.flatnonzero(source == target)).size:
        target[again] = draw_between(low[again], high[again])
    # Real vertex numbers do not run block by block, which would be kind to the cache.
    renumbered = rng.permutation(n)
    graph = Multigraph.from_edges(renumbered[source], renumbered[target], None, n, directed, loops)
    return graph, labels[np.argsort(renumbered)]
