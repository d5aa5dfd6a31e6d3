"""The workflow's stages for one data set, one after the other, without Snakemake."""

from __future__ import annotations

import logging

from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.detecting import collect
from bccm.report.analysis.loading import load, read_partitions
from bccm.report.analysis.partition_scores import PartitionScores
from bccm.report.analysis.recorded_warnings import recording_warnings
from bccm.report.analysis.scoring import score
from bccm.report.analysis.searching import search


def analyse(dataset: Dataset, cores: int | None) -> DatasetAnalysis:
    loaded = load(dataset.reading, None)
    assert loaded.graph is not None
    with recording_warnings() as doubts:
        given = read_partitions(loaded, dataset.partitions, dataset.blocks, dataset.missing)
    batches, settings = [], Settings(time_limit=dataset.entry.get("time_limit"))
    for task in (task for tasks in dataset.batches.values() for task in tasks):
        name, first_seed, n_seeds = task
        logging.getLogger("bccm").info(f"running {name}")
        if name == BCCM_SEARCH:
            batches.append(search(loaded, task, dataset.search, cores))
        else:
            batches.append({name: collect(DETECTOR_OF[name](loaded.graph, settings), first_seed, n_seeds)})
    scored = PartitionScores(**score(loaded, given, batches, dataset.scoring))
    return DatasetAnalysis(
        loaded, scored, given, doubts, dataset.regression, dataset.family, dataset.first_seed, cores
    )
