"""Every detector behind one interface: given a graph and settings, a function from a seed to labels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from bccm.detection.detect import detect
from bccm.detection.igraph.algorithms import Runner
from bccm.graph import Multigraph
from bccm.numerics.arrays import Ints
from bccm.options import ALGORITHMS, BCCM_SEARCH

Detector = Callable[[int], Ints]


@dataclass(frozen=True)
class Settings:
    """Each detector takes those that apply to it. `blocks` is the structure by which the result is scored."""

    blocks: str = "symmetric"
    criterion: str = "evidence"
    family: str | None = None
    time_limit: float | None = None
    cores: int | None = None
    progress: bool | None = None


def _bccm_search(graph: Multigraph, settings: Settings) -> Detector:
    blocks = "directed" if settings.blocks == "directed" else "symmetric"
    options: dict[str, Any] = {"blocks": blocks, "cores": settings.cores, "progress": settings.progress}
    return lambda seed: detect(graph, settings.criterion, seed, settings.family, **options).labels


def _of_igraph(name: str, graph: Multigraph, settings: Settings) -> Detector:
    return partial(Runner(graph).run, name, time_limit=settings.time_limit)


DETECTOR_OF: dict[str, Callable[[Multigraph, Settings], Detector]] = {
    **{name: partial(_of_igraph, name) for name in ALGORITHMS},
    BCCM_SEARCH: _bccm_search,
}
