"""The time to fit and to sample ten million edges, beside that of one pass over them."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import bccm
from benchmarks.graphs import heavy_tailed, real_networks, with_overdispersion
from benchmarks.measure import best_time, in_new_process, peak_gib, timed

N_BLOCKS = 100


def _measure_wallenius(n: int, m: int, directed: bool, loops: bool) -> dict[str, Any]:
    bccm.fit(*heavy_tailed(100, 1000, 2))  # Imports are not what is measured.
    graph, labels = heavy_tailed(n, m, N_BLOCKS, directed=directed, loops=loops)
    source, target, count = graph.edges()
    one_pass = best_time(lambda: np.bincount(labels[source] * N_BLOCKS + labels[target], count))
    first, model = timed(lambda: bccm.fit(graph, labels))
    rng = np.random.default_rng(0)
    other_labels = rng.permutation(labels)
    further = best_time(lambda: bccm.fit(graph, other_labels).bic)
    shares = graph.out_degrees / graph.out_degrees.sum()
    choice = best_time(lambda: rng.choice(n, 2 * m, p=shares), 1)
    return {
        "graph": f"{'directed' if directed else 'undirected'}{', loops' if loops else ''}",
        "bincount, s": one_pass,
        "first fit / bincount": first / one_pass,
        "further fit / bincount": further / one_pass,
        "choice, s": choice,
        "sample / choice": best_time(lambda: model.sample(rng), 1) / choice,
        "peak, GiB": peak_gib(),
    }


def _measure_polya(n: int, m: int, directed: bool, counts: str) -> dict[str, Any]:
    bccm.fit(with_overdispersion(heavy_tailed(100, 1000, 2)[0], "zipf"), family="polya")
    if counts == "not overdispersed":
        graph, labels = heavy_tailed(n, m, N_BLOCKS, 0.4, directed, directed)
    else:
        # A lognormal count is about 5.5 on average, so fewer dyads give about m edges.
        graph, labels = heavy_tailed(n, m * 2 // 11, N_BLOCKS, 0.4, directed, directed)
        graph = with_overdispersion(graph, counts)
    source, target, count = graph.edges()
    by_dyads = best_time(lambda: np.bincount(labels[source] * N_BLOCKS + labels[target], count))
    source, target = np.repeat(source, count), np.repeat(target, count)
    by_edges = best_time(lambda: np.bincount(labels[source] * N_BLOCKS + labels[target]))
    seconds, model = timed(lambda: bccm.fit(graph, labels, family="polya"))
    wallenius = bccm.fit(graph, labels)
    return {
        "graph": f"{'directed, loops' if directed else 'undirected'}; {counts}",
        "dispersion": model.dispersion,
        "fit, s": seconds,
        "fit / bincount of edges": seconds / by_edges,
        "fit / bincount of occupied dyads": seconds / by_dyads,
        "sample / Wallenius'": best_time(lambda: model.sample(0), 2)
        / best_time(lambda: wallenius.sample(0), 2),
        "peak, GiB": peak_gib(),
    }


def _measure_shuffles(graph: bccm.Multigraph, n_blocks: int) -> dict[str, Any]:
    """The time of a permutation test, in seconds and as a multiple of one fit."""
    labels = np.random.default_rng(0).integers(n_blocks, size=graph.n_vertices)
    null, alternative = bccm.fit(graph), bccm.fit(graph, labels)
    seconds = best_time(lambda: bccm.permutation_test(null, alternative, seed=0))
    one_fit = best_time(lambda: [bccm.fit(graph, labels) for _ in range(50)]) / 50
    return {"blocks": n_blocks, "999 shuffles, s": seconds, "in separate fits": seconds / one_fit}


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    size = (10**3, 10**4) if quick else (10**6, 10**7)
    yield (
        "speed",
        pd.DataFrame(
            in_new_process(_measure_wallenius, *size, *kind) for kind in product([True, False], repeat=2)
        ),
    )
    kinds = product([True, False], ["not overdispersed", "lognormal"])
    yield "polya", pd.DataFrame(in_new_process(_measure_polya, *size, *kind) for kind in kinds)
    for graph in real_networks(["karate" if quick else "enron"]).values():
        yield "shuffles", pd.DataFrame(_measure_shuffles(graph, n_blocks) for n_blocks in (2, 10, 40))
