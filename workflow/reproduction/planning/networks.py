"""Every graph that the workflow runs on: where it comes from, its settings, and its runs of the algorithms."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

from bccm.options import BCCM_SEARCH
from bccm.report.analysis.dataset import Dataset
from workflow.reproduction.config.schema import Config
from workflow.reproduction.load.downloads import DOWNLOADS, Download
from workflow.reproduction.load.paper_networks import (
    PAPER_ALGORITHMS,
    PAPER_GRAPHS,
    PAPER_NETWORKS,
    SYNTHETIC_GRAPHS,
    download_of,
)
from workflow.reproduction.paths import folder_name

# An algorithm, its first seed, and how many seeds.
Task = tuple[str, int, int]
# The slow algorithms run few seeds in a job, and all others so many that starting the job does not dominate.
_SEEDS_PER_JOB, _SEEDS_OF_OTHERS = {"infomap": 100, "spinglass": 10, BCCM_SEARCH: 10}, 2000


@dataclass
class Network:
    """A graph's settings, and what only the workflow needs to know about it.

    Attributes
    ----------
    download, recipe
        The file to fetch, or how to generate the graph. With neither, it is the user's own file.
    sha256
        The checksum that the user's file must have, if one was given.
    sharing_a_job
        The algorithms whose first seeds all run in one job, since starting a job takes longer than they do.
    further_searches
        The criteria by which the model's own search runs after `fit`, by the names that they get in the tables.
        That keeps the toolkit out of the paper's numbers.
    place
        For a network of a study, how a message names its row.
    """

    dataset: Dataset
    convention: str = "standard"
    download: Download | None = None
    recipe: dict[str, Any] | None = None
    sha256: str | None = None
    sharing_a_job: tuple[str, ...] = ()
    further_searches: dict[str, str] = field(default_factory=dict)
    place: str | None = None

    def files(self, *settings: str) -> list[str]:
        """The user's files that these settings name."""
        files = self.dataset.files() | ({"path": []} if self.download else {})
        return [path for setting in settings for path in files.get(setting, ())]

    def settings(self, *names: str) -> str:
        """Some settings as a job's parameter, from which `dataset_of` takes them again."""
        return json.dumps({name: getattr(self.dataset, name) for name in ("name", *names)})

    @property
    def settings_to_load(self) -> tuple[str, ...]:
        """The labels and covariates decide what is loaded only if vertices that lack them are dropped."""
        more = ("partitions", "covariates") if self.dataset.missing == "drop" else ()
        return "path", "read_options", "missing", *more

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
        """The tasks of each job that finds blocks, by a name such as "infomap+louvain" or "spinglass-from-10"."""
        batches: dict[str, list[Task]] = {}
        shared = "+".join(name for name in self.dataset.seeds if name in self.sharing_a_job)
        for algorithm, n_seeds in self.dataset.seeds.items():
            size = _SEEDS_PER_JOB.get(algorithm, _SEEDS_OF_OTHERS)
            first_batch = shared if algorithm in self.sharing_a_job else algorithm
            for start in range(0, n_seeds, size):
                task = algorithm, self.dataset.first_seed + start, min(size, n_seeds - start)
                batches.setdefault(f"{algorithm}-from-{task[1]}" if start else first_batch, []).append(task)
        return batches

    @property
    def further_batches(self) -> list[str]:
        return [name for name in self.batches if self.further_searches and name.startswith(BCCM_SEARCH)]

    @property
    def batches_to_fit(self) -> list[str]:
        return [name for name in self.batches if name not in self.further_batches]

    def time_limits(self, batch: str) -> dict[str, str]:
        """The limits that are set for a job's algorithms; as text, since Snakemake cannot hand over infinity."""
        limits = {algorithm: self.dataset.time_limits[algorithm] for algorithm, _, _ in self.batches[batch]}
        return {algorithm: str(limit) for algorithm, limit in limits.items() if limit is not None}


def plan_networks(config: Config) -> dict[str, Network]:
    """By folder in results/work: the paper's graphs under their names, and the user's data sets in datasets/."""
    papers = {name: _paper_graph(name, config) for name in (*PAPER_NETWORKS, *SYNTHETIC_GRAPHS)}
    return papers | {
        f"datasets/{folder_name(name)}": network_of_entry(name, entry, config["first_seed"])
        for name, entry in (config.get("datasets") or {}).items()
    }


def _paper_graph(name: str, config: Config) -> Network:
    synthetic = config["synthetic"]
    entry = {
        "algorithms": (*PAPER_ALGORITHMS, BCCM_SEARCH) if name in PAPER_GRAPHS else (),
        "seeds": config["paper"]["seeds"] | config["paper"].get("seeds_by_dataset", {}).get(name, {}),
        "time_limit": inf,  # So that the tables never depend on the machine.
    }
    size = {"n_vertices": synthetic["vertices"], "n_edges": synthetic["edges"]}
    return Network(
        Dataset.from_entry(name, entry, config["first_seed"]),
        "paper",
        download=download_of(name) if name in PAPER_NETWORKS else None,
        recipe={"seed": synthetic["seeds"][name], **size} if name in SYNTHETIC_GRAPHS else None,
        sharing_a_job=tuple(each for each in PAPER_ALGORITHMS if each != "spinglass"),
        further_searches={BCCM_SEARCH: "evidence", "bccm_mdl": "mdl", "bccm_bic": "bic"},
    )


def network_of_entry(name: str, entry: Config, first_seed: int) -> Network:
    """From the keys of an entry under `datasets` in the config."""
    dataset = Dataset.from_entry(name, entry, first_seed)
    if "url" not in entry:
        return Network(dataset, sha256=entry.get("sha256"))
    suffixes = "".join(PurePosixPath(urlsplit(entry["url"]).path).suffixes[-2:])
    path = str(
        DOWNLOADS / f"{folder_name(name)}-{entry['sha256'][:12]}{re.sub(r'[^A-Za-z0-9.]', '', suffixes)}"
    )
    download = Download(name, entry["url"], entry["sha256"].lower(), path)
    return Network(replace(dataset, path=path), download=download)
