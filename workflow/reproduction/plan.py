"""The jobs of a run: the paper's graphs, its experiments and the user's data sets. Imports nothing heavy."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from pathlib import Path
from typing import Any

from bccm.errors import InputError
from bccm.options import BCCM_SEARCH, CONVENTIONS, LIKELIHOODS
from bccm.report.analysis.dataset import Dataset, user_datasets
from workflow.reproduction.catalogue import EXPERIMENTS
from workflow.reproduction.data.datasets import DATASETS, PAPER_ALGORITHMS, PAPER_GRAPHS, download_of
from workflow.reproduction.support.config import Config, dataset_conflicts, settle_config
from workflow.reproduction.support.freshness import module_file
from workflow.reproduction.support.schema import read_defaults, read_schema


def config_schema(root: Path) -> dict[str, Any]:
    return read_schema(root, {"PAPER_GRAPHS": PAPER_GRAPHS}, EXPERIMENTS)


def checked_config(given: Config, root: Path) -> Config:
    """The defaults with the given keys over them. `root` is the checkout."""
    for name in EXPERIMENTS:
        if module_file(module_of(name)) is None:
            raise InputError(
                f"the catalogue lists {name}, but there is no workflow/reproduction/extensions/{name}.py"
            )
    return settle_config(read_defaults(root), given, config_schema(root), _conflicts)


def _conflicts(config: Config) -> Iterator[str]:
    if config["synthetic"]["edges"] < 4 * config["synthetic"]["vertices"]:
        yield "synthetic.edges: must be at least 4 times synthetic.vertices"
    if config["recovery"]["vertices"] < 2 * config["recovery"]["blocks"]:
        yield "recovery.blocks: must be at most half of recovery.vertices"
    yield from dataset_conflicts(config, PAPER_GRAPHS)


def plan_datasets(config: Config) -> dict[str, Dataset]:
    """The paper's graphs and then the user's, by the names of their folders."""
    return {name: _paper_graph(name, config) for name in PAPER_GRAPHS} | user_datasets(config)


def _paper_graph(name: str, config: Config) -> Dataset:
    seeds = config["paper"]["seeds"] | config["paper"].get("seeds_by_dataset", {}).get(name, {})
    # With no time limit, the tables never depend on the machine.
    entry = {"algorithms": (*PAPER_ALGORITHMS, BCCM_SEARCH), "seeds": seeds, "time_limit": inf}
    return Dataset(
        name,
        entry,
        config["first_seed"],
        download_of(name) if name in DATASETS else None,
        convention="paper",
        variants=tuple((convention, likelihood) for convention in CONVENTIONS for likelihood in LIKELIHOODS),
        more_searches={"bccm_mdl": "mdl", "bccm_bic": "bic"},
        # On these small graphs, starting a job takes longer than these algorithms do.
        sharing_a_job=tuple(each for each in PAPER_ALGORITHMS if each != "spinglass"),
    )


def module_of(experiment: str) -> str:
    in_paper = f"workflow.reproduction.paper.{experiment}"
    return in_paper if module_file(in_paper) else f"workflow.reproduction.extensions.{experiment}"


def settings_of(experiment: str, config: Config) -> dict[str, Any]:
    return {key: config[key] for key in EXPERIMENTS[experiment].shared_settings} | config.get(experiment, {})
