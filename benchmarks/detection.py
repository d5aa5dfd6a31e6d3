"""`bccm.detect` beside graph-tool, Leiden and Infomap, each on one thread."""

import math
import os
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bccm
from bccm.core.algorithms import NotApplicable, Runner
from bccm.core.numerics.arrays import Ints
from bccm.estimation.agreement import normalised_mutual_information
from bccm.options import ALGORITHMS
from bccm.report.analysis.searching import compile_search
from benchmarks.graphs import (
    even_blocks,
    heavy_tailed,
    lfr,
    overdispersed_blocks,
    real_networks,
    ring_of_cliques,
)
from benchmarks.measure import in_new_process, peak_gib, timed
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS, PAPER_NETWORKS

GRAPH_TOOL_PYTHON = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")


def _graph_tool(graph: bccm.Multigraph, nested: bool = False) -> tuple[float, Ints] | None:
    """graph-tool's seconds and labels, or None if it does not run."""
    source, target, count = graph.edges()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.npz")
        np.savez(path, source=source, target=target, count=count, n=graph.n_vertices, directed=graph.directed)
        command = [GRAPH_TOOL_PYTHON, str(Path(__file__).with_name("graph_tool_peer.py")), str(path)]
        if nested:
            command.append("nested")
        try:
            subprocess.run(command, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            print(f"graph-tool did not run under {GRAPH_TOOL_PYTHON}, and is left out")
            return None
        with np.load(path) as result:
            return float(result["seconds"]), result["labels"]


_ALL_PEERS = ("nested graph-tool", "leiden", "infomap")
# How to make each graph, and the peers that can take it in a few minutes.
_CASES: dict[str, tuple[Callable[[], tuple[bccm.Multigraph, Ints]], tuple[str, ...]]] = {
    "ring of 64 cliques": (partial(ring_of_cliques, 64, 10), _ALL_PEERS),
    "n = 5,000, 200 blocks": (partial(even_blocks, 5000, 50_000, 200, 0.3), _ALL_PEERS),
    "LFR, n = 2,000": (partial(lfr, 2000, 0.5), _ALL_PEERS),
    "n = 600, lognormal counts, no blocks": (
        partial(overdispersed_blocks, 600, 6000, 1, "lognormal"),
        _ALL_PEERS,
    ),
    "n = 600, lognormal counts, 6 blocks": (
        partial(overdispersed_blocks, 600, 6000, 6, "lognormal"),
        _ALL_PEERS,
    ),
    "n = 600, Zipf counts with replies, 6 blocks": (
        partial(overdispersed_blocks, 600, 6000, 6, "zipf", 0.8),
        _ALL_PEERS,
    ),
    "n = 2,000, 10 weak blocks, directed": (partial(heavy_tailed, 2000, 20_000, 10, 0.6), _ALL_PEERS),
    "n = 20,000, 20 blocks": (partial(heavy_tailed, 20_000, 200_000, 20, 0.4, False), _ALL_PEERS),
    "n = 100,000, 1,000 blocks": (partial(even_blocks, 10**5, 10**6, 1000, 0.3), ("leiden",)),
    "n = 100,000, 5,000 blocks": (partial(even_blocks, 10**5, 10**6, 5000, 0.2), ("leiden",)),
    "n = 1,000,000, 100 blocks, directed": (partial(heavy_tailed, 10**6, 10**7, 100), ("leiden",)),
}
_TINY = "n = 120, lognormal counts", partial(overdispersed_blocks, 120, 900, 3, "lognormal"), _ALL_PEERS


def run_peer(name: str, graph: bccm.Multigraph) -> tuple[float, Ints] | None:
    """A peer's seconds and labels, or None if it does not run."""
    if name == "nested graph-tool":
        return _graph_tool(graph, nested=True)
    runner = Runner(graph)
    runner.converted(ALGORITHMS[name].keeps_direction)  # Converting to igraph is not what is measured.
    return timed(partial(runner.run, name, 0, math.inf))


def _planted(
    title: str, make: Callable[[], tuple[bccm.Multigraph, Ints]], peers: tuple[str, ...]
) -> list[dict[str, Any]]:
    """A row for each method: how quickly and how well it finds the planted blocks."""
    compile_search()  # Compiling is not what is measured.
    graph, planted = make()
    results = {"bccm": timed(lambda: bccm.detect(graph, seed=0, cores=1).labels)}
    memory, versions = peak_gib(), {"": graph}
    if "counts" in title:
        # On overdispersed counts, the peers do best without them.
        versions[", counts dropped"] = bccm.Multigraph.from_edges(
            *graph.edges()[:2], None, graph.n_vertices, graph.directed
        )
    for peer, (suffix, version) in product(peers, versions.items()):
        if result := run_peer(peer, version):
            results[peer + suffix] = result
    return [
        {
            "graph": title if method == "bccm" else "",
            "method": method,
            "seconds": seconds,
            "time / ours": seconds / results["bccm"][0],
            "blocks": f"{len(np.unique(labels))} of {len(np.unique(planted))}",
            "NMI": normalised_mutual_information(planted, labels),
            "peak, GiB": memory if method == "bccm" else "",
        }
        for method, (seconds, labels) in results.items()
    ]


def _real(name: str, graph: bccm.Multigraph) -> dict[str, Any]:
    """The lowest BIC that each method reaches on a real network."""
    runner, scores = Runner(graph), {}
    for algorithm in (*PAPER_ALGORITHMS, "leiden"):
        with suppress(NotApplicable):
            scores[algorithm] = min(bccm.fit(graph, runner.run(algorithm, seed)).bic for seed in range(10))
    peer = _graph_tool(graph)
    # The search warns that overdispersion misleads BIC. Here it only matters how low a BIC it reaches.
    with warnings.catch_warnings(action="ignore", category=bccm.FitWarning):
        seconds, model = timed(lambda: bccm.detect(graph, "bic", seed=0, cores=1))
    return {
        "network": name,
        "bccm": f"{model.bic:,.1f}",
        "graph-tool": f"{bccm.fit(graph, peer[1]).bic:,.1f}" if peer else "",
        "best of the paper's five": f"{min(scores.get(a, np.inf) for a in PAPER_ALGORITHMS):,.1f}",
        "Leiden": f"{scores['leiden']:,.1f}",
        "Infomap": f"{scores['infomap']:,.1f}",
        "our blocks": model.n_blocks,
        "our seconds": seconds,
    }


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    cases = [_TINY] if quick else [(title, *case) for title, case in _CASES.items()]
    yield "planted", pd.DataFrame(row for case in cases for row in in_new_process(_planted, *case))
    if networks := real_networks(["karate"] if quick else PAPER_NETWORKS):
        yield "real", pd.DataFrame(_real(*item) for item in networks.items())
