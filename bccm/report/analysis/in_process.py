"""All steps for one data set, one after the other."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from bccm.core.comparison import GivenPartitions, LoadedGraph, compare_partitions, run_seeds
from bccm.detection.detectors import DETECTOR_OF
from bccm.io.pair_lists import numbers_of_pairs
from bccm.options import FitOptions
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.loading import load, read_partitions
from bccm.report.analysis.partition_scores import with_variants
from bccm.report.analysis.regression import check_covariates
from bccm.report.analysis.searching import search_settings

# It is told what begins now, in a few words.
Stage = Callable[[str], None]


def analyse(
    dataset: Dataset, cores: int | None, data: Any = None, stage: Stage = lambda _: None
) -> DatasetAnalysis:
    """Read the data set, or take `data` as its graph; check all input; run the algorithms, and score all partitions."""
    stage("reading")
    loaded = load(dataset, data=data)
    given = read_partitions(dataset, loaded)
    check_input(dataset, loaded, given)
    return _analyse_graph(dataset, loaded, given, dataset.seeds, cores, stage)


def check_input(dataset: Dataset, loaded: LoadedGraph, given: GivenPartitions) -> None:
    """Refuse now what would otherwise fail only after the long work."""
    if loaded.graph is not None:
        check_covariates(dataset, loaded.graph, given)
        if dataset.pairs is not None:
            numbers_of_pairs(given.whole_graph(loaded.graph), dataset.pairs)


def with_directed_blocks(analysis: DatasetAnalysis) -> DatasetAnalysis:
    """The analysis again, with a propensity for each direction between two blocks."""
    dataset = replace(analysis.dataset, blocks="directed")
    again = _analyse_graph(dataset, analysis.loaded, analysis.given, dataset.seeds, analysis.cores)
    return replace(again, folds=analysis.folds)


def at_other_unit(analysis: DatasetAnalysis, unit: float) -> DatasetAnalysis:
    """The analysis again, with another weight to an edge. Only the algorithm that did best runs, on its first seed."""
    assert analysis.loaded.graph is not None
    loaded = replace(analysis.loaded, graph=analysis.loaded.graph.with_unit(unit))
    seeds = {analysis.found: 1} if analysis.found else {}
    return _analyse_graph(analysis.dataset, loaded, analysis.given, seeds, analysis.cores)


def _analyse_graph(
    dataset: Dataset,
    loaded: LoadedGraph,
    given: GivenPartitions,
    seeds: dict[str, int],
    cores: int | None,
    stage: Stage = lambda _: None,
) -> DatasetAnalysis:
    assert loaded.graph is not None
    all_runs, settings = [], search_settings(dataset, dataset.criterion, cores)
    for algorithm, n_seeds in seeds.items():
        stage(f"running {algorithm}")
        detector = DETECTOR_OF[algorithm](
            loaded.graph, replace(settings, time_limit=dataset.time_limits[algorithm])
        )
        all_runs.append(run_seeds(algorithm, detector, dataset.first_seed, n_seeds))
    comparison = compare_partitions(loaded, all_runs, given, FitOptions(dataset.blocks))
    scores = with_variants(comparison, given.whole_graph(loaded.graph), dataset.blocks)
    return DatasetAnalysis(dataset, loaded, given, scores, cores)
