"""The second step: run an algorithm for several seeds, and keep the distinct partitions that it finds."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bccm.core.algorithms import NotApplicable
from bccm.core.graph import Multigraph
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


@dataclass(frozen=True)
class LoadedGraph:
    """A data set's graph, with where it came from and the warnings that reading it gave.

    If the graph could not be had, it is None and `source` says why.
    """

    name: str
    source: str
    graph: Multigraph | None = None
    warnings: Sequence[str] = ()


# Scores that differ by less than this differ only by rounding.
_TIE = 1e-5


def lowest(values: dict[str, float]) -> list[str]:
    """The keys that share the lowest value, but for rounding."""
    return [key for key, value in values.items() if value <= min(values.values()) + _TIE]


def rank_of(key: str, values: dict[str, float]) -> int:
    """The rank of a key, from 1 for the lowest value. Values that differ only by rounding share a rank."""
    return 1 + sum(value < values[key] - _TIE for value in values.values())
