"""bccm beside R's BiasedUrn, the sampler that the paper names. Each dyad is one of BiasedUrn's colours of ball."""

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bccm
from benchmarks.graphs import heavy_tailed
from benchmarks.measure import best_time


def _measure(n: int, m: int) -> dict[str, Any]:
    """A row of the table: both programs on a directed graph with n vertices and m edges."""
    graph, labels = heavy_tailed(n, m, 2)
    model = bccm.fit(graph, labels)
    source, target = np.divmod(np.arange(n * n), n)
    drawn, balls = graph.counts_at(source, target), model.urn.dyad_balls(source, target)
    dyads = pd.DataFrame(
        {"drawn": drawn, "balls": balls, "weight": model.propensities.of_dyads(source, target)}
    )
    row: dict[str, Any] = {"dyads": n * n, "edges": m}
    if not shutil.which("Rscript"):
        return {**row, "BiasedUrn": "R is not installed"}
    script = Path(__file__).with_suffix(".R")
    peer = subprocess.run(
        ["Rscript", script], input=dyads.to_csv(index=False), capture_output=True, text=True
    )
    if peer.returncode:
        # R writes "Error in CALL : MESSAGE", and may wrap the line.
        message_lines = peer.stderr.split(" : ", 1)[-1].split("\n")
        return {**row, "BiasedUrn": "fails: " + " ".join(message_lines[:2]).strip()[:60]}
    log_probability, probability_seconds, sample_seconds = map(float, peer.stdout.split())
    return {
        **row,
        "BiasedUrn": "runs",
        "gap in log-probability": abs(log_probability - model.log_likelihood),
        "probability time, ours / its": best_time(lambda: model.log_probability(graph), 20)
        / probability_seconds,
        "sample time, ours / its": best_time(lambda: model.sample(0), 20) / sample_seconds,
    }


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    sizes = [(5, 30), (5, 1000), (5, 30_000), (5, 10**6), (6, 30)]
    yield "biasedurn", pd.DataFrame(_measure(*size) for size in (sizes[:1] if quick else sizes)).fillna("")
