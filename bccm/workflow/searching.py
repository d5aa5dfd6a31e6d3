"""The model's own search as a stage, apart from igraph's so that a change to one does not rerun the other."""

from __future__ import annotations

from functools import partial
from typing import Any

from bccm.arrays import Ints
from bccm.detection.search import detect
from bccm.graph import Multigraph
from bccm.workflow.detecting import collect
from bccm.workflow.graph_store import Loaded


def search(
    loaded: Loaded, task: tuple[str, int, int], settings: dict[str, Any], cores: int
) -> dict[str, Any]:
    def labels(graph: Multigraph, criterion: str, seed: int) -> Ints:
        return detect(graph, criterion, seed, blocks=settings["blocks"], cores=cores, progress=False).labels

    if loaded.graph is None:
        return {}
    criteria = settings["criteria"].items()
    return {
        name: collect(partial(labels, loaded.graph, criterion), *task[1:]) for name, criterion in criteria
    }
