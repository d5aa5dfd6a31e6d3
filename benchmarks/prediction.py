"""Prediction: its time on large graphs, whether its scores are probabilities, and whether noise shows a gain."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import bccm
from bccm.core.numerics.arrays import Ints
from bccm.prediction.link_weights import ONE_IN
from bccm.prediction.pairs import Pairs, without_ties
from bccm.report.analysis.searching import compile_search
from benchmarks.graphs import even_blocks, further_networks, heavy_tailed
from benchmarks.hidden_ties import hide_ties, scored_dyads
from benchmarks.measure import in_new_process, peak_gib, timed

_TOP, _COIN_FLIPS = 1000, 20
_LARGE = {
    "1,000 even blocks": partial(even_blocks, 10**5, 10**6, 1000, 0.3),
    "100 blocks, hubs, directed": partial(heavy_tailed, 10**5, 10**6, 100),
}
_TINY = {"3 blocks": partial(heavy_tailed, 200, 2000, 3)}


def _speed(title: str, make: Callable[[], tuple[bccm.Multigraph, Ints]]) -> dict[str, Any]:
    compile_search()  # Compiling is not what is measured.
    whole, rng = make()[0].without_loops(), np.random.default_rng(0)
    pairs = Pairs.of(whole, rng, limit=1)
    graph = without_ties(whole, pairs.taking(pairs.draw_folds(ONE_IN, rng) == 0))
    of_detect = timed(lambda: bccm.detect(graph, seed=0, cores=1))[0]
    seconds, top = timed(lambda: bccm.predict_links(graph, top=_TOP, seed=0, cores=1))
    return {
        "graph": title,
        "detect, s": of_detect,
        "predict_links / detect": seconds / of_detect,
        "peak, GiB": peak_gib(),
        "mean score": top.score.mean(),
        "share that was hidden": (whole.counts_at(top.source.to_numpy(), top.target.to_numpy()) > 0).mean(),
    }


def _calibration(networks: dict[str, bccm.Multigraph]) -> pd.DataFrame:
    parts = []
    for graph in networks.values():
        source, target, scores = scored_dyads(hide_ties(graph, 0, 1 / ONE_IN), 0)
        parts.append(pd.DataFrame({"score": scores, "is_hidden": graph.counts_at(source, target) > 0}))
    dyads = pd.concat(parts)
    ranges = dyads.groupby(pd.cut(dyads.score, [0, 0.001, 0.01, 0.1, 0.3, 0.6, 1]), observed=True)
    return pd.DataFrame(
        {
            "scores": f"{bounds.left:g} to {bounds.right:g}",
            "dyads": f"{len(part):,}",
            "mean score": f"{part.score.mean():.2g}",
            "share that was hidden": f"{part.is_hidden.mean():.2g}",
        }
        for bounds, part in ranges
    )


def _noise(name: str, graph: bccm.Multigraph, n_flips: int) -> dict[str, Any]:
    """The gains in standard errors: of the search, of coin flips, and of blocks found in the rewired network."""
    rng = np.random.default_rng(0)
    flips = {k: rng.integers(2 + k % 4, size=graph.n_vertices) for k in range(n_flips)}
    real = bccm.cross_validate(graph, flips, ["bccm"], seed=0, progress=False)
    noise = bccm.cross_validate(_shuffled(graph, rng), None, ["bccm", "leiden"], seed=0, progress=False)
    of_real, of_noise = (each.gain / each.std_error.clip(1e-3) for each in (real, noise))
    values = of_real["bccm"], of_real.drop("bccm").max(), of_noise["bccm"], of_noise["leiden"]
    titles = "the search", f"best of {n_flips} coin flips", "rewired: the search", "rewired: Leiden"
    return {"network": name, **{title: f"{value:z.1f}" for title, value in zip(titles, values, strict=True)}}


def _shuffled(graph: bccm.Multigraph, rng: np.random.Generator) -> bccm.Multigraph:
    """The ties rewired, so that each vertex keeps their number, and with the counts dealt out anew."""
    import random

    import igraph

    ties = graph.without_loops()
    source, target, count = ties.edges()
    simple = igraph.Graph(ties.n_vertices, np.column_stack([source, target]), ties.directed)
    random.seed(int(rng.integers(2**31)))
    simple.rewire(20 * len(count))
    ends = np.array(simple.get_edgelist()).T
    return bccm.Multigraph.from_edges(
        ends[0], ends[1], rng.permutation(count), ties.n_vertices, ties.directed
    )


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    cases = _TINY if quick else _LARGE
    yield "top_pairs", pd.DataFrame(in_new_process(_speed, *case) for case in cases.items())
    if networks := further_networks(quick):
        yield "scores", _calibration(networks)
        yield (
            "noise",
            pd.DataFrame(_noise(*item, 2 if quick else _COIN_FLIPS) for item in sorted(networks.items())),
        )
