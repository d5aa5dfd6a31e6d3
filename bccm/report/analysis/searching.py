"""The model's own search, as one more algorithm of the second step."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Ints
from bccm.detection.detect import detect
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.dataset import Dataset


def search_of(
    dataset: Dataset, graph: Multigraph, criterion: str, cores: int | None
) -> Callable[[int], Ints]:
    """The search with the data set's settings, as a function from a seed to labels."""
    return DETECTOR_OF[BCCM_SEARCH](graph, search_settings(dataset, criterion, cores))


def search_settings(dataset: Dataset, criterion: str, cores: int | None) -> Settings:
    # Only the evidence knows both families, and it tries both unless the user has chosen one.
    family = dataset.family if criterion == "evidence" and dataset.family != "auto" else None
    return Settings(dataset.blocks, criterion, family, cores=cores)


def compile_search() -> int:
    """Fill numba's cache, by searching a graph that has enough blocks to reach every compiled function."""
    source, target = np.triu_indices(4, 1)
    firsts = np.repeat(np.arange(0, 120, 4), len(source))
    cliques = Multigraph.from_edges(
        firsts + np.tile(source, 30), firsts + np.tile(target, 30), directed=False
    )
    return detect(cliques, seed=0, restarts=1, cores=1, progress=False).n_blocks
