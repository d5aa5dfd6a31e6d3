"""From the config to the jobs of a run. The Snakefile imports this, so it imports nothing heavy."""

from __future__ import annotations

import re
from collections.abc import Iterator
from math import inf
from pathlib import Path
from typing import Any

from bccm.errors import InputError
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.dataset import Dataset
from workflow.reproduction.catalogue import EXPERIMENTS
from workflow.reproduction.data.datasets import DATASETS, PAPER_ALGORITHMS, PAPER_GRAPHS, download_of
from workflow.reproduction.support.config import Config, dataset_conflicts, settle_config
from workflow.reproduction.support.dataset_jobs import DatasetJobs, folder_name, user_dataset
from workflow.reproduction.support.freshness import EXTENSIONS, ROOT
from workflow.reproduction.support.schema import read_defaults, read_schema


def config_schema(root: Path) -> dict[str, Any]:
    return read_schema(root, {"PAPER_GRAPHS": PAPER_GRAPHS}, EXPERIMENTS)


def checked_config(given: Config, root: Path) -> Config:
    """The defaults with the given keys over them, or an error that names each mistake. `root` is the checkout."""
    for name in EXPERIMENTS:
        if not file_of(name).is_file():
            raise InputError(f"the catalogue lists {name}, but there is no {file_of(name).relative_to(ROOT)}")
    return settle_config(read_defaults(root), given, config_schema(root), _conflicts)


def _conflicts(config: Config) -> Iterator[str]:
    if config["synthetic"]["edges"] < 4 * config["synthetic"]["vertices"]:
        yield "synthetic.edges: must be at least 4 times synthetic.vertices"
    if config["recovery"]["vertices"] < 2 * config["recovery"]["blocks"]:
        yield "recovery.blocks: must be at most half of recovery.vertices"
    yield from dataset_conflicts(config, PAPER_GRAPHS)


def plan_datasets(config: Config) -> dict[str, DatasetJobs]:
    """The paper's graphs and then the user's, by the names of their folders."""
    entries = config["datasets"] or {}
    users = {
        folder_name(name): user_dataset(name, entry, config["first_seed"]) for name, entry in entries.items()
    }
    return {name: _paper_graph(name, config) for name in PAPER_GRAPHS} | users


def _paper_graph(name: str, config: Config) -> DatasetJobs:
    seeds = config["paper"]["seeds"] | config["paper"].get("seeds_by_dataset", {}).get(name, {})
    # With no time limit, the tables never depend on the machine.
    entry = {"algorithms": (*PAPER_ALGORITHMS, BCCM_SEARCH), "seeds": seeds, "time_limit": inf}
    return DatasetJobs(
        Dataset.from_entry(name, entry, config["first_seed"]),
        download_of(name) if name in DATASETS else None,
        more_searches={"bccm_mdl": "mdl", "bccm_bic": "bic"},
        # On these small graphs, starting a job takes longer than these algorithms do.
        sharing_a_job=tuple(each for each in PAPER_ALGORITHMS if each != "spinglass"),
    )


def file_of(experiment: str) -> Path:
    return ROOT / EXTENSIONS / f"{experiment}.py"


def module_of(experiment: str) -> str:
    return ".".join(file_of(experiment).relative_to(ROOT).with_suffix("").parts)


def has_compute(experiment: str) -> bool:
    """Read from the text, since importing the experiment would need its libraries."""
    return re.search(r"(?m)^(def )?compute\b", file_of(experiment).read_text("utf-8")) is not None


def settings_of(experiment: str, config: Config) -> dict[str, Any]:
    """What the experiment gets as `run.settings`."""
    return {key: config[key] for key in EXPERIMENTS[experiment].shared_settings} | config.get(experiment, {})
