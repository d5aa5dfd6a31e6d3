"""The blocks of a study's vertices: as files, and beside the planted ones."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from bccm.core.comparison import Comparison, Runs
from bccm.core.files.csv_text import csv_text
from bccm.core.files.writing import write_text
from bccm.estimation.agreement import normalised_mutual_information
from workflow.reproduction.paths import folder_name


def write_labels(folder: Path, data: Comparison, partitions: Iterable[str]) -> None:
    """Each vertex's block in each partition. The file has the network's name, unless no file can."""
    names = [name for name in partitions if name in data.labels]
    stem = data.name if re.fullmatch(r"\w[\w .+()-]{0,60}", data.name) else folder_name(data.name)
    rows = zip(data.vertices, *(data.labels[name] for name in names), strict=True)
    write_text(folder / f"{stem}.csv", csv_text([["vertex", *names], *rows], has_labels=True))


def nmi_with_planted(
    data: Comparison, all_runs: Iterable[Runs]
) -> Iterator[tuple[tuple[str, str, Any], float]]:
    """Each run's normalised mutual information with the planted blocks, by network, partition and seed."""
    yield (data.name, "planted", None), 1.0
    for runs in all_runs:
        values = [normalised_mutual_information(data.labels["planted"], each) for each in runs.partitions]
        for seed, index in enumerate(runs.found, runs.first_seed):
            yield (data.name, runs.algorithm, seed), values[index]
