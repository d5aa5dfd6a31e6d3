"""The analysis of a user's data set, put together from the files that the earlier jobs left."""

from typing import Any

from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.loading import GivenPartitions
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.support.dataset_jobs import dataset_of
from workflow.reproduction.support.store import load_graph, read_json


def analysis_of(job: Any) -> DatasetAnalysis:
    return DatasetAnalysis(
        dataset_of(job.params.dataset),
        load_graph(job.input.graph),
        GivenPartitions(**read_json(job.input.partitions)),
        PartitionScores(**read_json(job.input.scores)),
        job.threads,
    )
