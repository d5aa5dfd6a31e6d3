"""The model's own search as a stage, apart from igraph's so that a change to one does not rerun the other."""

from __future__ import annotations

from typing import Any

from bccm.choices import OWN_SEARCH
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.pipeline.detecting import collect
from bccm.pipeline.graph_store import Loaded


def search(
    loaded: Loaded, task: tuple[str, int, int], settings: dict[str, Any], cores: int
) -> dict[str, Any]:
    if loaded.graph is None:
        return {}
    found = {}
    for name, criterion in settings["criteria"].items():
        wanted = Settings(settings["blocks"], criterion, cores=cores, progress=False)
        found[name] = collect(DETECTOR_OF[OWN_SEARCH](loaded.graph, wanted), *task[1:])
    return found
