"""Every way to find blocks, behind one interface.

`DETECTOR_OF[name](graph, settings)` returns a *detector*: a function from a seed to each vertex's block.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from bccm.core.algorithms import Runner
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Ints
from bccm.detection.detect import search_blocks
from bccm.io.inputs import as_graph
from bccm.options import ALGORITHMS, BCCM_SEARCH

Detector = Callable[[int], Ints]


@dataclass(frozen=True)
class Settings:
    """The options of all detectors. Each takes those that apply to it.

    `blocks` is the block structure by which the result will be scored. `time_limit` is as for `run_algorithm`, and the
    others as for `detect`.
    """

    blocks: str = "symmetric"
    criterion: str = "evidence"
    family: str | None = None
    time_limit: float | None = None
    cores: int | None = None
    progress: bool | None = None
    restarts: int | None = None
    initial: Ints | None = None


def _bccm_search(graph: Multigraph, settings: Settings) -> Detector:
    blocks = "directed" if settings.blocks == "directed" else "symmetric"

    def detector(seed: int) -> Ints:
        model = search_blocks(
            graph,
            settings.criterion,
            seed,
            settings.family,
            blocks,
            n_blocks=None,
            initial=settings.initial,
            restarts=settings.restarts,
            cores=settings.cores,
            progress=settings.progress,
        )
        return model.labels

    return detector


def _igraph_algorithm(name: str, graph: Multigraph, settings: Settings) -> Detector:
    return partial(Runner(graph).run, name, time_limit=settings.time_limit)


DETECTOR_OF: dict[str, Callable[[Multigraph, Settings], Detector]] = {
    **{name: partial(_igraph_algorithm, name) for name in ALGORITHMS},
    BCCM_SEARCH: _bccm_search,
}


def run_algorithm(graph: Any, name: str, seed: int = 0, *, time_limit: float | None = None) -> Ints:
    """Find blocks with one of igraph's algorithms, using the edge counts as weights.

    Parameters
    ----------
    graph
        A graph, in any form that `fit` takes.
    name
        One of the algorithms that docs/detection.md lists, such as "louvain" or "infomap".
    seed
        A seed of Python's `random`. For Louvain, 0 takes the vertices in order, as igraph did in 2018,
        and any other seed shuffles them.
    time_limit
        The seconds after which the run is stopped with an `InputError`: by default 60 for label_prop and
        600 for the others. `math.inf` sets no limit, and runs in this process rather than in a second one. That
        resets igraph's random generator to Python's `random`, since igraph cannot say which one it had; if you have
        set your own, set it again.

    Returns
    -------
    ndarray
        Each vertex's block, numbered from 0.

    Examples
    --------
    >>> import bccm
    >>> graph = bccm.Multigraph.from_edges([0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3], [9] * 6, directed=False)
    >>> bccm.run_algorithm(graph, "louvain")
    array([0, 0, 0, 1, 1, 1])
    """
    return Runner(as_graph(graph)).run(name, seed, time_limit)
