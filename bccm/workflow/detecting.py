"""The detection stage: many seeds in one job, of which only the distinct partitions are kept."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from bccm.arrays import Ints
from bccm.detection.algorithms import NotApplicable, Runner
from bccm.workflow.graph_store import Loaded


def collect(run: Callable[[int], Ints], first_seed: int, n_seeds: int) -> dict[str, Any]:
    """`partitions[found[k]]` is what seed `first_seed + k` gave; or `skipped` says why there is nothing."""
    distinct: dict[bytes, int] = {}
    found = []
    try:
        for seed in range(first_seed, first_seed + n_seeds):
            _, firsts, codes = np.unique(run(seed), return_index=True, return_inverse=True)
            # Numbered from 1 by first vertex, so that equal partitions have equal labels.
            labels = (np.argsort(np.argsort(firsts))[codes] + 1).astype(np.int32)
            found.append(distinct.setdefault(labels.tobytes(), len(distinct)))
    except NotApplicable as reason:
        return {"skipped": str(reason)}
    return {
        "first_seed": first_seed,
        "found": found,
        "partitions": [np.frombuffer(key, np.int32) for key in distinct],
    }


def run_tasks(loaded: Loaded, tasks: Iterable[tuple[str, int, int]]) -> dict[str, dict[str, Any]]:
    if loaded.graph is None:
        return {}
    # igraph would import all of pyplot, which takes longer than most of these jobs. This tells it there is none.
    sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]
    runner = Runner(loaded.graph)
    return {name: collect(partial(runner.run, name), first, count) for name, first, count in tasks}
