"""From the config to the jobs: which data sets there are, and how their detection runs are batched.

The Snakefile imports this, in every cluster job too, so it imports nothing heavy.
"""

from __future__ import annotations

import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

from bccm.io.download import is_offline, is_url, sha256_of
from bccm.paper.datasets import DATASETS, source_of

PAPER_ALGORITHMS = ("fast_greedy", "infomap", "label_prop", "spinglass", "louvain")
ALL_ALGORITHMS = (*PAPER_ALGORITHMS, "leiden", "walktrap", "bccm")
PAPER_GRAPHS = (*DATASETS, "three_blocks")
DOWNLOADS = Path("resources/downloads")
# The most seeds in one job. An algorithm that is not listed is not random, and runs once.
_BATCH_SIZES = {
    "infomap": 100,
    "label_prop": 2000,
    "spinglass": 10,
    "louvain": 2000,
    "leiden": 2000,
    "bccm": 10,
}
_READ_KEYS = ("directed", "self_loops", "source", "target", "count", "header", "format", "encoding", "sheet")

# An algorithm, its first seed, and how many seeds.
Task = tuple[str, int, int]


def folder_name(name: str) -> str:
    """A safe name for a data set's files: its own if that is plain, else a plain form with a digest."""
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60]
    return name if plain == name else f"{plain or 'dataset'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def partition_sources(entry: dict[str, Any]) -> dict[str, dict[str, Any]]:
    given = entry.get("partitions", {})
    return {name: {"path": source} if isinstance(source, str) else source for name, source in given.items()}


def _with_checksum(source: dict[str, Any]) -> dict[str, Any]:
    """Jobs depend on what a file holds, since a restored or copied file can change and yet look old."""
    if "path" not in source:
        return source
    path = Path(source["path"]).expanduser()
    return {**source, "path": str(path), "found_sha256": sha256_of(path)}


@dataclass
class Dataset:
    """One graph to analyse. `entry` is its config entry, and is empty for the paper's graphs."""

    name: str
    seed_counts: dict[str, int]
    first_seed: int
    entry: dict[str, Any] = field(default_factory=dict)

    @property
    def is_paper(self) -> bool:
        return not self.entry

    @cached_property
    def download(self) -> dict[str, Any] | None:
        """The file to fetch, if there is one: its checksum, and where it is kept."""
        if self.name in DATASETS:
            return {"sha256": DATASETS[self.name], "path": str(DOWNLOADS / f"{self.name}.rda")}
        if "url" not in self.entry:
            return None
        suffixes = "".join(PurePosixPath(urlsplit(self.entry["url"]).path).suffixes[-2:])
        file = f"{folder_name(self.name)}-{self.entry['sha256'][:12]}{re.sub(r'[^A-Za-z0-9.]', '', suffixes)}"
        return {
            "url": self.entry["url"],
            "sha256": self.entry["sha256"].lower(),
            "path": str(DOWNLOADS / file),
        }

    @cached_property
    def reading(self) -> dict[str, Any]:
        own: dict[str, Any] = {key: self.entry[key] for key in ("path", "sha256") if key in self.entry}
        options = {key: self.entry[key] for key in _READ_KEYS if key in self.entry}
        return {"name": self.name, **_with_checksum(own), "options": options}

    @property
    def megabytes_to_read(self) -> int:
        """Room for the file once parsed, and more if it is packed. A download's size is not known yet."""
        if "path" not in self.entry:
            return 2000 if self.is_paper else 8000
        path = Path(self.entry["path"]).expanduser()
        growth = 60 if path.suffix in (".gz", ".bz2", ".xz", ".zip", ".xlsx", ".rda") else 15
        return 1500 + growth * path.stat().st_size // 10**6

    @cached_property
    def partitions(self) -> dict[str, dict[str, Any]]:
        return {name: _with_checksum(source) for name, source in partition_sources(self.entry).items()}

    @property
    def blocks(self) -> str:
        return str(self.entry.get("blocks", "symmetric"))

    @cached_property
    def batches(self) -> dict[str, list[Task]]:
        """The tasks of each detection job."""
        batches: dict[str, list[Task]] = {}
        for algorithm, n_seeds in self.seed_counts.items():
            size = _BATCH_SIZES.get(algorithm, 1)
            for start in range(0, n_seeds, size):
                # On the paper's small graphs, starting a job takes longer than these algorithms do.
                is_quick = self.is_paper and start == 0 and algorithm not in ("spinglass", "bccm")
                task = (algorithm, self.first_seed + start, min(size, n_seeds - start))
                batches.setdefault("quick" if is_quick else f"{algorithm}-{start}", []).append(task)
        return batches

    @property
    def search(self) -> dict[str, Any]:
        """The arguments of `bccm.detect`. On the paper's graphs it runs for both criteria."""
        criteria = {
            "bccm": self.entry.get("criterion", "mdl"),
            **({"bccm_bic": "bic"} if self.is_paper else {}),
        }
        return {"criteria": criteria, "blocks": "directed" if self.blocks == "directed" else "symmetric"}

    def attempt(self, status_path: str, required: bool) -> int:
        """A number that rises whenever the download must run again, and so makes Snakemake run it."""
        try:
            status = json.loads(Path(status_path).read_text("utf-8"))
        except (OSError, ValueError):
            return 0
        assert self.download is not None
        copy, source = Path(self.download["path"]), self.download.get("url") or source_of(self.name)
        if copy.is_file():
            is_due = bool(status["missing"]) or sha256_of(copy) != self.download["sha256"]
        else:
            is_due = not status["missing"] or required or not (is_offline() and is_url(source))
        return int(status["attempt"]) + is_due


def plan_datasets(config: dict[str, Any]) -> dict[str, Dataset]:
    """The paper's graphs and then the user's, by the names of their folders."""

    def counts(algorithms: Any, wanted: int | dict[str, int]) -> dict[str, int]:
        by_algorithm = wanted if isinstance(wanted, dict) else dict.fromkeys(algorithms, wanted)
        return {name: int(by_algorithm.get(name, 1)) if name in _BATCH_SIZES else 1 for name in algorithms}

    datasets = {}
    for name in PAPER_GRAPHS:
        seeds = config["paper"]["seeds"] | config["paper"].get("seeds_by_dataset", {}).get(name, {})
        datasets[name] = Dataset(name, counts((*PAPER_ALGORITHMS, "bccm"), seeds), config["first_seed"])
    for name, entry in (config.get("datasets") or {}).items():
        seed_counts = counts(entry.get("algorithms", ALL_ALGORITHMS), entry.get("seeds", 1))
        datasets[folder_name(name)] = Dataset(name, seed_counts, config["first_seed"], entry)
    return datasets
