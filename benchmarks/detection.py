"""`bccm.detect` beside graph-tool, Leiden and Infomap, each on one thread."""

import math
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bccm
from bccm.detection.agreement import normalised_mutual_information
from bccm.detection.algorithms import NotApplicable, Runner
from bccm.io.download import Unavailable
from bccm.numerics.arrays import Ints
from bccm.paper.datasets import DATASETS, PAPER_ALGORITHMS, fetch_dataset
from benchmarks.graphs import heavy_tailed
from benchmarks.measure import in_new_process, peak_gib, timed

GRAPH_TOOL_PYTHON = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")


def _graph_tool(graph: bccm.Multigraph) -> tuple[float, Ints] | None:
    source, target, count = graph.edges()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.npz")
        np.savez(path, source=source, target=target, count=count, n=graph.n_vertices, directed=graph.directed)
        try:
            script = Path(__file__).with_name("graph_tool_peer.py")
            subprocess.run([GRAPH_TOOL_PYTHON, script, path], check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            print(f"graph-tool did not run under {GRAPH_TOOL_PYTHON}, and is left out")
            return None
        with np.load(path) as result:
            return float(result["seconds"]), result["labels"]


def _planted(
    n: int, m: int, n_blocks: int, mixing: float, directed: bool, peers: tuple[str, ...]
) -> list[dict[str, Any]]:
    bccm.detect(heavy_tailed(50, 200, 2)[0], seed=0)  # Compiling is not what is measured.
    graph, planted = heavy_tailed(n, m, n_blocks, mixing, directed)
    results = {"bccm": timed(lambda: bccm.detect(graph, seed=0, cores=1).labels)}
    memory = peak_gib()
    runner = Runner(graph)
    _ = runner.converted(True), runner.converted(False)  # Nor is converting to igraph.
    for peer in peers:
        if (
            result := _graph_tool(graph)
            if peer == "graph-tool"
            else timed(partial(runner.run, peer, 0, math.inf))
        ):
            results[peer] = result
    return [
        {
            "graph": f"n = {n:,}, {n_blocks} blocks, {'directed' if directed else 'undirected'}",
            "method": method,
            "seconds": seconds,
            "time / ours": seconds / results["bccm"][0],
            "blocks": len(np.unique(labels)),
            "NMI": normalised_mutual_information(planted, labels),
            "peak, GiB": memory if method == "bccm" else "",
        }
        for method, (seconds, labels) in results.items()
    ]


def _real(name: str) -> dict[str, Any]:
    graph = bccm.read_graph(fetch_dataset(name))
    runner, scores = Runner(graph), {}
    for algorithm in (*PAPER_ALGORITHMS, "leiden"):
        with suppress(NotApplicable):
            scores[algorithm] = min(bccm.fit(graph, runner.run(algorithm, seed)).bic for seed in range(10))
    peer = _graph_tool(graph)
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
    everyone = ("graph-tool", "leiden", "infomap")
    sizes = [
        (2000, 20_000, 10, 0.5, everyone),
        (20_000, 200_000, 20, 0.4, everyone),
        (10**6, 10**7, 100, 0.4, ("leiden",)),
    ]
    cases = [(*size, directed, peers) for *size, peers in sizes for directed in (False, True)]
    cases = [(200, 2000, 4, 0.3, True, everyone)] if quick else cases
    yield "planted", pd.DataFrame(row for case in cases for row in in_new_process(_planted, *case))
    try:
        yield "real", pd.DataFrame(map(_real, ["karate"] if quick else DATASETS))
    except Unavailable as error:
        print(f"the real networks are left out: {error}")
