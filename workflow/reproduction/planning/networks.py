"""From a data set's settings to the jobs that analyse it. The Snakefile imports this, so it imports nothing heavy."""

from __future__ import annotations

import hashlib
import json
import re
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

from bccm.core.files.download import sha256_of
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.dataset import Dataset
from workflow.reproduction.support.downloading import DOWNLOADS, Download

# An algorithm, its first seed, and how many seeds.
Task = tuple[str, int, int]
# The slow algorithms run few seeds in a job, and all others so many that starting the job does not dominate.
_SEEDS_PER_JOB, _SEEDS_OF_OTHERS = {"infomap": 100, "spinglass": 10, BCCM_SEARCH: 10}, 2000
_TO_ANALYSE = (
    "blocks",
    "family",
    "first_seed",
    "covariates",
    "regression_partition",
    "regression_degrees",
    "missing",
    "criterion",
    "time_limits",
)
_checksum = cache(sha256_of)


@dataclass
class DatasetJobs:
    """A data set, and what only the workflow needs to know about it.

    Attributes
    ----------
    sha256
        The checksum that its file must have, if the user gave one.
    more_searches
        Further runs of the model's own search: their criteria, by the names that they get in the tables.
    sharing_a_job
        Algorithms whose first seeds all run in one job.
    """

    dataset: Dataset
    download: Download | None = None
    sha256: str | None = None
    more_searches: dict[str, str] = field(default_factory=dict)
    sharing_a_job: tuple[str, ...] = ()

    def settings(self, *names: str) -> str:
        """Some of the data set's settings as a job's parameter, from which `dataset_of` takes them again.

        The checksums of the files that they name come with them, since a file can change and yet look old.
        """
        files = self.dataset.files() | ({"path": []} if self.download else {})
        checksums = [_checksum(Path(path)) for name in names for path in files.get(name, ())]
        return json.dumps(
            {"checksums": checksums, **{name: getattr(self.dataset, name) for name in ("name", *names)}}
        )

    @property
    def settings_to_load(self) -> str:
        """The labels and covariates decide what is loaded only if vertices that lack them are dropped."""
        more = ("partitions", "covariates") if self.dataset.missing == "drop" else ()
        return self.settings("path", "read_options", "missing", *more)

    @property
    def settings_to_analyse(self) -> str:
        return self.settings(*_TO_ANALYSE)

    @property
    def settings_of_page(self) -> str:
        return self.settings(*_TO_ANALYSE, "folds", "top", "pairs")

    @property
    def search_criteria(self) -> dict[str, str]:
        return {BCCM_SEARCH: self.dataset.criterion, **self.more_searches}

    @property
    def megabytes_to_read(self) -> int:
        """Room for the file once parsed, and more if it is packed. A download's size is not known yet."""
        if self.download:
            return 8000
        path = Path(str(self.dataset.path))
        growth = 60 if path.suffix in (".gz", ".bz2", ".xz", ".zip", ".xlsx", ".rda") else 15
        return 1500 + growth * path.stat().st_size // 10**6

    @cached_property
    def batches(self) -> dict[str, list[Task]]:
        """The tasks of each detection job, by the job's name."""
        batches: dict[str, list[Task]] = {}
        for algorithm, n_seeds in self.dataset.seeds.items():
            size = _SEEDS_PER_JOB.get(algorithm, _SEEDS_OF_OTHERS)
            for start in range(0, n_seeds, size):
                batch = "quick" if start == 0 and algorithm in self.sharing_a_job else f"{algorithm}-{start}"
                task = algorithm, self.dataset.first_seed + start, min(size, n_seeds - start)
                batches.setdefault(batch, []).append(task)
        return batches

    @property
    def igraph_batches(self) -> list[str]:
        """The names of the jobs that run igraph's algorithms, and not the model's own search."""
        return [batch for batch, tasks in self.batches.items() if tasks[0][0] != BCCM_SEARCH]

    def time_limits(self, batch: str) -> dict[str, str]:
        """The limits that are set for a job's algorithms; as text, since Snakemake cannot hand over infinity."""
        limits = {algorithm: self.dataset.time_limits[algorithm] for algorithm, _, _ in self.batches[batch]}
        return {algorithm: str(limit) for algorithm, limit in limits.items() if limit is not None}


def dataset_of(settings: str) -> Dataset:
    """A data set with only the settings that a job's rule names.

    To use any other is an AttributeError, so that no job depends on a setting whose change would not rerun it.
    """
    dataset = object.__new__(Dataset)
    vars(dataset).update(json.loads(settings))
    return dataset


def folder_name(name: str) -> str:
    """A safe name for a data set's files: its own if that is plain, else a plain form with a digest."""
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60]
    return name if plain == name else f"{plain or 'dataset'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def user_dataset(name: str, entry: dict[str, Any], first_seed: int) -> DatasetJobs:
    """From an entry under `datasets` in the config."""
    dataset = Dataset.from_entry(name, entry, first_seed)
    if "url" not in entry:
        return DatasetJobs(dataset, sha256=entry.get("sha256"))
    suffixes = "".join(PurePosixPath(urlsplit(entry["url"]).path).suffixes[-2:])
    path = str(
        DOWNLOADS / f"{folder_name(name)}-{entry['sha256'][:12]}{re.sub(r'[^A-Za-z0-9.]', '', suffixes)}"
    )
    return DatasetJobs(
        replace(dataset, path=path), Download(name, entry["url"], entry["sha256"].lower(), path)
    )
