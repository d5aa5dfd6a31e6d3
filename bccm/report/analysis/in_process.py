"""All steps for one data set, one after the other."""

from __future__ import annotations

import logging
from dataclasses import replace

from bccm.core.comparison import LoadedGraph, run_seeds
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.options import BCCM_SEARCH, FitOptions
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.loading import GivenPartitions, load, read_partitions
from bccm.report.analysis.partition_scores import score
from bccm.report.analysis.searching import search_of


def analyse(dataset: Dataset, cores: int | None) -> DatasetAnalysis:
    """Read the data set, run its algorithms, and score all partitions."""
    loaded = load(dataset)
    return _analyse_graph(dataset, loaded, read_partitions(dataset, loaded), dataset.seeds, cores)


def at_other_unit(analysis: DatasetAnalysis, unit: float) -> DatasetAnalysis:
    """The analysis again, with another weight to an edge. Only the algorithm that did best runs, on its first seed."""
    assert analysis.loaded.graph is not None
    loaded = replace(analysis.loaded, graph=analysis.loaded.graph.with_unit(unit))
    seeds = {analysis.found: 1} if analysis.found else {}
    return _analyse_graph(analysis.dataset, loaded, analysis.given, seeds, analysis.cores)


def _analyse_graph(
    dataset: Dataset, loaded: LoadedGraph, given: GivenPartitions, seeds: dict[str, int], cores: int | None
) -> DatasetAnalysis:
    assert loaded.graph is not None
    all_runs = []
    for algorithm, n_seeds in seeds.items():
        logging.getLogger("bccm").info(f"running {algorithm}")
        if algorithm == BCCM_SEARCH:
            detector = search_of(dataset, loaded.graph, dataset.criterion, cores)
        else:
            detector = DETECTOR_OF[algorithm](
                loaded.graph, Settings(time_limit=dataset.time_limits[algorithm])
            )
        all_runs.append(run_seeds(algorithm, detector, dataset.first_seed, n_seeds))
    return DatasetAnalysis(
        dataset, loaded, given, score(loaded, given, all_runs, FitOptions(dataset.blocks)), cores
    )
