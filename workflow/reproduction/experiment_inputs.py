"""What an experiment is handed, and the three kinds of job that call one."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from bccm.core.comparison import LoadedGraph
from bccm.errors import InputError, advising
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.study import Study
from workflow.reproduction.support.freshness import EXTENSIONS
from workflow.reproduction.support.store import load_graph, read_json, write_json


@dataclass
class Run:
    """`inputs` are the job's files by name, as the experiment's entry asked for them."""

    module: str
    settings: dict[str, Any]
    inputs: dict[str, Any]

    def _input(self, key: str, remedy: str) -> Any:
        if key not in self.inputs:
            raise InputError(f"{self.module}: {remedy}")
        return self.inputs[key]

    @cached_property
    def result(self) -> Any:
        """What `compute` returned, as it comes back from JSON."""
        return read_json(self._input("result", "run.result is for tables and figure, and needs a compute"))

    @cached_property
    def study(self) -> Study[PartitionScores]:
        scores = self._input("scores", "run.study needs uses_study=True in the experiment's entry")
        return Study.read(PartitionScores, scores, self.inputs["synthetic"])

    def result_of(self, experiment: str) -> Any:
        return read_json(
            self._input(f"result_{experiment}", f"{experiment!r} is not among the results of its entry")
        )

    def graph(self, name: str) -> LoadedGraph:
        """A data set. Its `graph` is None if it could not be downloaded."""
        return load_graph(self._input(f"graph_{name}", f"{name!r} is not among the graphs of its entry"))

    def call(self, function: str, *arguments: Any) -> Any:
        """Call the experiment's `compute`, `tables` or `figure`."""
        module = import_module(self.module)
        if not hasattr(module, function):
            raise InputError(f"{self.module} has no function {function}, which its entry calls for")
        # An experiment is written in Python, so advice to it should be too.
        with advising("python"):
            result = getattr(module, function)(self, *arguments)
        self._check_stands_alone()
        return result

    def _check_stands_alone(self) -> None:
        """A job's fingerprint covers no other experiment, so a change to one that it imports would go unnoticed."""
        for name in list(sys.modules):
            if name != self.module and name.rpartition(".")[0].replace(".", "/") == EXTENSIONS:
                raise InputError(
                    f"{self.module} imports {name}, but experiments must not import each other; "
                    "put what they share into a file of its own in workflow/reproduction/support"
                )


def run_of(job: Any) -> Run:
    return Run(job.params.module, job.params.settings, dict(job.input.items()))


def write_tables(run: Run, names: list[str], folder: Path, record: str) -> None:
    """`record` keeps the tables for the report."""
    tables = list(run.call("tables"))
    if sorted(made := [table.name for table in tables]) != sorted(names):
        raise InputError(f"{run.module} made the tables {made}, but its entry names {names}")
    for table in tables:
        table.write(folder)
    write_json(record, [table.as_record() for table in tables])
