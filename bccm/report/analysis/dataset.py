"""From the config to the jobs: which data sets there are, and how their detection runs are batched.

The Snakefile imports this, in every cluster job too, so it imports nothing heavy.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from bccm.io.download import is_offline, is_url, sha256_of
from bccm.options import (
    BCCM_SEARCH,
    DETECTORS,
    RANDOM_DETECTORS,
    SEEDS_PER_JOB,
    ReadOptions,
    options_of,
    split_term,
)

DOWNLOADS = Path("resources/downloads")

# An algorithm, its first seed, and how many seeds.
Task = tuple[str, int, int]


def folder_name(name: str) -> str:
    """A safe name for a data set's files: its own if that is plain, else a plain form with a digest."""
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60]
    return name if plain == name else f"{plain or 'dataset'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def partition_sources(entry: dict[str, Any]) -> dict[str, dict[str, Any]]:
    given = entry.get("partitions", {})
    return {name: {"path": source} if isinstance(source, str) else source for name, source in given.items()}


def stated_terms(entry: dict[str, Any]) -> list[str]:
    given = entry.get("covariates", [])
    return list(given.values() if isinstance(given, dict) else given)


def _with_checksum(source: dict[str, Any]) -> dict[str, Any]:
    """Jobs depend on what a file holds, since a restored or copied file can change and yet look old."""
    if "path" not in source:
        return source
    path = Path(source["path"]).expanduser()
    return {**source, "path": str(path), "found_sha256": sha256_of(path)}


def source_of(file: dict[str, Any]) -> str:
    """The address of a download; for one that is `mirrored`, the same file under BCCM_DATA_MIRROR, if that is set."""
    base = os.environ.get("BCCM_DATA_MIRROR")
    if not (base and file.get("mirrored")):
        return str(file["url"])
    if base.startswith("file://"):
        base = unquote(urlsplit(base).path)
    return f"{os.path.expanduser(base).rstrip('/')}/{PurePosixPath(file['url']).name}"


@dataclass
class Dataset:
    """One graph to analyse.

    Attributes
    ----------
    entry
        Its entry in the config.
    download
        The file to fetch, if there is one: its `url`, its `sha256`, and the `path` at which it is kept.
    convention, variants
        The convention by which every seed is scored; and each with a likelihood, those for the first seed.
    more_searches
        By name, further criteria for the model's own search.
    sharing_a_job
        Algorithms whose first seeds all run in one job.
    """

    name: str
    entry: dict[str, Any]
    first_seed: int
    download: dict[str, Any] | None
    convention: str = "standard"
    variants: tuple[tuple[str, str], ...] = (("standard", "exact"),)
    more_searches: dict[str, str] = field(default_factory=dict)
    sharing_a_job: tuple[str, ...] = ()

    @cached_property
    def reading(self) -> dict[str, Any]:
        own: dict[str, Any] = {key: self.entry[key] for key in ("path", "sha256") if key in self.entry}
        options = {key: self.entry[key] for key in options_of(ReadOptions) if key in self.entry}
        more: dict[str, Any] = {}
        if "vertices" in options:
            more["vertices"] = _with_checksum({"path": options["vertices"]})
            options["vertices"] = more["vertices"]["path"]
        if self.missing == "drop":
            more["complete_in"] = {"partitions": self.partitions, "covariates": self.entry.get("covariates")}
        return {"name": self.name, **_with_checksum(own), "options": options, **more}

    @property
    def missing(self) -> str:
        return str(self.entry.get("missing", "error"))

    @cached_property
    def regression(self) -> dict[str, Any]:
        """Empty if there are no covariates."""
        if not self.entry.get("covariates"):
            return {}
        files = [
            argument for kind, argument in map(split_term, stated_terms(self.entry)) if kind == "network"
        ]
        return {
            "covariates": self.entry["covariates"],
            "files": [_with_checksum({"path": path}) for path in files],
            "blocks": self.blocks,
            "missing": self.missing,
            "partition": None,
            "degrees": "observed",
            **self.entry.get("regression", {}),
        }

    @property
    def megabytes_to_read(self) -> int:
        """Room for the file once parsed, and more if it is packed. A download's size is not known yet."""
        if "path" not in self.entry:
            return 8000
        path = Path(self.entry["path"]).expanduser()
        growth = 60 if path.suffix in (".gz", ".bz2", ".xz", ".zip", ".xlsx", ".rda") else 15
        return 1500 + growth * path.stat().st_size // 10**6

    @cached_property
    def partitions(self) -> dict[str, dict[str, Any]]:
        return {name: _with_checksum(source) for name, source in partition_sources(self.entry).items()}

    @property
    def blocks(self) -> str:
        return str(self.entry.get("blocks", "symmetric"))

    @property
    def family(self) -> str:
        return str(self.entry.get("family", "auto"))

    @property
    def scoring(self) -> dict[str, Any]:
        return {
            "blocks": self.blocks,
            "convention": self.convention,
            "variants": self.variants,
            "family": self.family,
        }

    def _of_algorithm(self, key: str, algorithm: str) -> Any:
        """A setting that is given for all algorithms at once, or by algorithm."""
        value = self.entry.get(key)
        return value.get(algorithm) if isinstance(value, dict) else value

    @cached_property
    def batches(self) -> dict[str, list[Task]]:
        """The tasks of each detection job."""
        batches: dict[str, list[Task]] = {}
        for algorithm in self.entry.get("algorithms", DETECTORS):
            size = SEEDS_PER_JOB[algorithm] or 1
            n_seeds = (algorithm in RANDOM_DETECTORS and self._of_algorithm("seeds", algorithm)) or 1
            for start in range(0, n_seeds, size):
                batch = "quick" if start == 0 and algorithm in self.sharing_a_job else f"{algorithm}-{start}"
                batches.setdefault(batch, []).append(
                    (algorithm, self.first_seed + start, min(size, n_seeds - start))
                )
        return batches

    def time_limits(self, batch: str) -> dict[str, str]:
        """Those that are set, as text, since a job's script cannot spell infinity."""
        limits = {name: self._of_algorithm("time_limit", name) for name, _, _ in self.batches[batch]}
        return {name: str(limit) for name, limit in limits.items() if limit is not None}

    @property
    def search(self) -> dict[str, Any]:
        criteria = {BCCM_SEARCH: self.entry.get("criterion", "evidence"), **self.more_searches}
        return {"criteria": criteria, "blocks": self.blocks, "family": self.family}

    def attempt(self, status_path: str, required: bool) -> int:
        """A number that rises whenever the download must run again, and so makes Snakemake run it."""
        try:
            status = json.loads(Path(status_path).read_text("utf-8"))
        except (OSError, ValueError):
            return 0
        assert self.download is not None
        copy, source = Path(self.download["path"]), source_of(self.download)
        if copy.is_file():
            is_due = bool(status["missing"]) or sha256_of(copy) != self.download["sha256"]
        else:
            is_due = not status["missing"] or required or not (is_offline() and is_url(source))
        return int(status["attempt"]) + is_due


def user_datasets(config: dict[str, Any]) -> dict[str, Dataset]:
    """The user's data sets, by the names of their folders."""
    return {
        folder_name(name): Dataset(name, entry, config["first_seed"], _download_of(name, entry))
        for name, entry in (config["datasets"] or {}).items()
    }


def _download_of(name: str, entry: dict[str, Any]) -> dict[str, Any] | None:
    if "url" not in entry:
        return None
    suffixes = "".join(PurePosixPath(urlsplit(entry["url"]).path).suffixes[-2:])
    file = f"{folder_name(name)}-{entry['sha256'][:12]}{re.sub(r'[^A-Za-z0-9.]', '', suffixes)}"
    return {"url": entry["url"], "sha256": entry["sha256"].lower(), "path": str(DOWNLOADS / file)}
