"""Fitting and sampling ten million edges, against the cost of one pass over them."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import bccm
from benchmarks.graphs import heavy_tailed
from benchmarks.measure import best_time, in_new_process, peak_gib, timed

N_BLOCKS = 100


def _measure(n: int, m: int, directed: bool, loops: bool) -> dict[str, Any]:
    bccm.fit(*heavy_tailed(100, 1000, 2))  # Imports are not what is measured.
    graph, labels = heavy_tailed(n, m, N_BLOCKS, directed=directed, loops=loops)
    source, target, count = graph.edges()
    one_pass = best_time(lambda: np.bincount(labels[source] * N_BLOCKS + labels[target], count))
    first, model = timed(lambda: bccm.fit(graph, labels))
    rng = np.random.default_rng(0)
    other = rng.permutation(labels)
    further = best_time(lambda: bccm.fit(graph, other).bic)
    shares = graph.out_degrees / graph.out_degrees.sum()
    choice = best_time(lambda: rng.choice(n, 2 * m, p=shares), 1)
    return {
        "graph": f"{'directed' if directed else 'undirected'}{', loops' if loops else ''}",
        "bincount, s": one_pass,
        "first fit / bincount (≤ 5)": first / one_pass,
        "further fit / bincount (≤ 1.5)": further / one_pass,
        "choice, s": choice,
        "sample / choice (≤ 0.5)": best_time(lambda: model.sample(rng), 1) / choice,
        "peak, GiB (< 3)": peak_gib(),
    }


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    size = (10**3, 10**4) if quick else (10**6, 10**7)
    yield (
        "speed",
        pd.DataFrame(in_new_process(_measure, *size, *kind) for kind in product([True, False], repeat=2)),
    )
