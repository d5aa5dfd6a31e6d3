"""All steps for one data set, one after the other."""

from __future__ import annotations

import logging

from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.detecting import run_seeds
from bccm.report.analysis.loading import load, read_partitions
from bccm.report.analysis.scoring import score
from bccm.report.analysis.searching import search_of


def analyse(dataset: Dataset, cores: int | None) -> DatasetAnalysis:
    """Read the data set, run its algorithms, and score all partitions."""
    loaded = load(dataset)
    assert loaded.graph is not None
    given, all_runs = read_partitions(dataset, loaded), []
    for algorithm, n_seeds in dataset.seeds.items():
        logging.getLogger("bccm").info(f"running {algorithm}")
        if algorithm == BCCM_SEARCH:
            detector = search_of(dataset, loaded.graph, dataset.criterion, cores)
        else:
            detector = DETECTOR_OF[algorithm](
                loaded.graph, Settings(time_limit=dataset.time_limits[algorithm])
            )
        all_runs.append(run_seeds(algorithm, detector, dataset.first_seed, n_seeds))
    return DatasetAnalysis(dataset, loaded, given, score(loaded, given, all_runs, dataset.blocks), cores)
