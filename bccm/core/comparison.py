"""The second step: run an algorithm for several seeds, and keep the distinct partitions that it finds."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bccm.core.algorithms import NotApplicable
from bccm.core.graph.partition import by_first_vertex
from bccm.core.numerics.arrays import Ints


@dataclass(frozen=True)
class Runs:
    """What one algorithm found: the seed `first_seed + k` gave the labels `partitions[found[k]]`.

    If it could not run all of its seeds, `why_stopped` says why.
    """

    algorithm: str
    first_seed: int
    found: list[int]
    partitions: Sequence[Any]
    why_stopped: str | None


def run_seeds(algorithm: str, detector: Callable[[int], Ints], first_seed: int, n_seeds: int) -> Runs:
    """Call `detector`, which takes a seed and returns labels, for each seed in turn."""
    distinct: dict[bytes, int] = {}
    found, why_stopped = [], None
    try:
        for seed in range(first_seed, first_seed + n_seeds):
            labels = by_first_vertex(detector(seed)).astype(np.int32)
            found.append(distinct.setdefault(labels.tobytes(), len(distinct)))
    except NotApplicable as reason:
        why_stopped = str(reason)
        logging.getLogger("bccm").info(why_stopped)
    return Runs(algorithm, first_seed, found, [np.frombuffer(key, np.int32) for key in distinct], why_stopped)
