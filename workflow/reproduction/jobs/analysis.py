"""The analysis of a user's data set, put together from the files that the earlier jobs left."""

from typing import Any

from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.jobs.datasets import dataset_of
from workflow.reproduction.jobs.files import load_graph, read_given, read_json


def analysis_of(snakemake: Any) -> DatasetAnalysis:
    return DatasetAnalysis(
        dataset_of(snakemake.params.dataset),
        load_graph(snakemake.input.graph),
        read_given(snakemake.input.given),
        PartitionScores(**read_json(snakemake.input.refit)),
        snakemake.threads,
    )
