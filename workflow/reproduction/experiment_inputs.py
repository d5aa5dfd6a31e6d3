"""What an experiment is handed as `run`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

from bccm.core.comparison import LoadedGraph
from bccm.errors import InputError, advising
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.fit.study_results import StudyResults
from workflow.reproduction.jobs.files import load_graph, read_json


@dataclass
class ExperimentInputs:
    """`inputs` are the job's files by name, as the experiment's entry asked for them."""

    name: str
    settings: dict[str, Any]
    inputs: dict[str, Any]
    study_descriptions: dict[str, str]

    def _input(self, key: str, remedy: str) -> Any:
        if key not in self.inputs:
            raise InputError(f"the experiment {self.name}: {remedy}")
        return self.inputs[key]

    @cached_property
    def result(self) -> Any:
        """What `compute` returned, as it comes back from JSON."""
        return read_json(self._input("result", "run.result is for tables and figure, and needs a compute"))

    @cached_property
    def study(self) -> PaperResults[PartitionScores]:
        scores = self._input("refits", "run.study needs uses_study=True in the experiment's entry")
        return PaperResults.read(PartitionScores, scores, self.inputs["equations"])

    def result_of(self, experiment: str) -> Any:
        return read_json(
            self._input(f"result_{experiment}", f"{experiment!r} is not among the results of its entry")
        )

    def results_of_study(self, name: str) -> StudyResults | None:
        """None if the config leaves that study out."""
        if name not in self.study_descriptions:
            return None
        return StudyResults.read(self.study_descriptions[name], self.inputs[f"study_{name}"])

    def graph(self, name: str) -> LoadedGraph:
        """A data set. Its `graph` is None if it could not be downloaded."""
        return load_graph(self._input(f"graph_{name}", f"{name!r} is not among the graphs of its entry"))

    def call(self, function: str, *arguments: Any) -> Any:
        """Call the experiment's `compute`, `tables` or `figure`."""
        module = import_module(f"workflow.reproduction.extensions.{self.name}")
        if not hasattr(module, function):
            raise InputError(
                f"the experiment {self.name} has no function {function}, which its entry calls for"
            )
        # An experiment is written in Python, so advice to it should be too.
        with advising("python"):
            return getattr(module, function)(self, *arguments)


def inputs_of(snakemake: Any) -> ExperimentInputs:
    return ExperimentInputs(
        snakemake.params.experiment,
        snakemake.params.settings,
        dict(snakemake.input.items()),
        snakemake.params.studies,
    )
