"""The model's own search as a stage, apart from igraph's so that a change to one does not rerun the other."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from bccm.detection.detect import detect
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.errors import FitWarning
from bccm.graph import Multigraph
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.detecting import collect
from bccm.report.analysis.loading import LoadedGraph


def search(
    loaded: LoadedGraph, task: tuple[str, int, int], settings: dict[str, Any], cores: int | None
) -> dict[str, Any]:
    if loaded.graph is None:
        return {}
    found = {}
    for name, criterion in settings["criteria"].items():
        family = settings["family"] if criterion == "evidence" and settings["family"] != "auto" else None
        wanted = Settings(settings["blocks"], criterion, family, cores=cores, progress=False)
        with warnings.catch_warnings():
            if name != BCCM_SEARCH:
                # The further criteria are run to show how bursts mislead them.
                warnings.filterwarnings("ignore", "The counts vary", FitWarning)
            found[name] = collect(DETECTOR_OF[BCCM_SEARCH](loaded.graph, wanted), *task[1:])
    return found


def compile_search() -> int:
    """Search a graph that has enough blocks to reach every compiled function."""
    source, target = np.triu_indices(4, 1)
    firsts = np.repeat(np.arange(0, 120, 4), len(source))
    cliques = Multigraph.from_edges(
        firsts + np.tile(source, 30), firsts + np.tile(target, 30), directed=False
    )
    return detect(cliques, seed=0, restarts=1, cores=1, progress=False).n_blocks
