"""The detection stage: many seeds in one job, of which only the distinct partitions are kept."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from bccm.detection.igraph.algorithms import NotApplicable, Runner
from bccm.detection.igraph.process import hide_matplotlib
from bccm.graph.partition import by_first_vertex
from bccm.numerics.arrays import Ints
from bccm.report.analysis.loading import LoadedGraph


def collect(run: Callable[[int], Ints], first_seed: int, n_seeds: int) -> dict[str, Any]:
    """`partitions[found[k]]` is what seed `first_seed + k` gave. `skipped` says why the seeds end early, if they do."""
    distinct: dict[bytes, int] = {}
    found, skipped = [], None
    try:
        for seed in range(first_seed, first_seed + n_seeds):
            labels = by_first_vertex(run(seed)).astype(np.int32)
            found.append(distinct.setdefault(labels.tobytes(), len(distinct)))
    except NotApplicable as reason:
        skipped = str(reason)
        logging.getLogger("bccm").info(skipped)
    partitions = [np.frombuffer(key, np.int32) for key in distinct]
    return {"first_seed": first_seed, "found": found, "partitions": partitions, "skipped": skipped}


def run_tasks(
    loaded: LoadedGraph, tasks: Iterable[tuple[str, int, int]], time_limits: dict[str, str]
) -> dict[str, dict[str, Any]]:
    if loaded.graph is None:
        return {}
    hide_matplotlib()
    runner, limits = Runner(loaded.graph), {name: float(text) for name, text in time_limits.items()}
    return {
        name: collect(partial(runner.run, name, time_limit=limits.get(name)), first, count)
        for name, first, count in tasks
    }
