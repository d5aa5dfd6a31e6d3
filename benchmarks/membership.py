"""Whether the probabilities of `membership` are calibrated, on graphs whose blocks are known."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

import bccm
from bccm.core.numerics.arrays import Ints
from benchmarks.graphs import even_blocks, heavy_tailed, overdispersed_blocks

_CASES: dict[str, Callable[..., tuple[bccm.Multigraph, Ints]]] = {
    "4 weak blocks": partial(heavy_tailed, 400, 2400, 4, 0.45, False, False),
    "40 blocks": partial(even_blocks, 1000, 5000, 40, 0.5),
    "lognormal counts": partial(overdispersed_blocks, 400, 1600, 4, "lognormal"),
    "Zipf counts with replies": partial(overdispersed_blocks, 400, 1600, 4, "zipf", 0.8),
}
_BINS = (0, 0.1, 0.4, 0.6, 0.8, 0.95, 1.0001)


def _outcomes(graph: bccm.Multigraph, planted: Ints) -> pd.DataFrame:
    """For each vertex and found block: its probability, and whether that block matches the planted one."""
    model = bccm.detect(graph, seed=0, restarts=1, progress=False)
    rows, columns = linear_sum_assignment(pd.crosstab(model.labels, planted), maximize=True)
    matched = np.full(model.n_blocks, -1)
    matched[rows] = columns
    probability = bccm.membership(model, 0, progress=False).to_numpy()
    return pd.DataFrame(
        {"probability": probability.ravel(), "is_right": (planted[:, None] == matched).ravel()}
    )


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    rows = {}
    for title, make in _CASES.items():
        outcomes = pd.concat(_outcomes(*make(seed=seed)) for seed in range(1 if quick else 20))
        means = outcomes.groupby(np.digitize(outcomes.probability, _BINS)).mean()
        rows[title] = {
            f"{_BINS[k - 1]:g} to {_BINS[k]:.3g}": f"{row.probability:.2f}: {row.is_right:.2f}"
            for k, row in means.iterrows()
        }
    yield "membership", pd.DataFrame(rows).T.rename_axis("mean probability: share right").reset_index()
