"""The mistakes in a config that its schema cannot see: keys that contradict each other, and files that are absent."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from bccm.errors import InputError
from bccm.options import BCCM_SEARCH, DETECTORS, checked_unit, split_object, split_term
from bccm.report.analysis.dataset import partition_sources, term_texts
from workflow.reproduction.catalogue import EXPERIMENTS
from workflow.reproduction.config.schema import Config
from workflow.reproduction.experiment import file_of
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS, PAPER_GRAPHS
from workflow.reproduction.paths import ROOT, folder_name


def conflicts(config: Config) -> Iterator[str]:
    for name in EXPERIMENTS:
        if not file_of(name).is_file():
            yield f"the catalogue lists {name}, but there is no {file_of(name).relative_to(ROOT)}"
    if config["synthetic"]["edges"] < 4 * config["synthetic"]["vertices"]:
        yield "synthetic.edges: must be at least 4 times synthetic.vertices"
    if config["recovery"]["vertices"] < 2 * config["recovery"]["blocks"]:
        yield "recovery.blocks: must be at most half of recovery.vertices"
    yield from _dataset_conflicts(config)
    for name, study in studies_of(config).items():
        yield from _study_conflicts(f"studies.{name}", study)
    if len({name.lower() for name in studies_of(config)}) < len(studies_of(config)):
        yield "studies: two names differ only in case"


def studies_of(config: Config) -> dict[str, Config]:
    return {name: study for name, study in (config.get("studies") or {}).items() if study is not None}


def unused_seeds(config: Config) -> Iterator[str]:
    """A warning for each number of seeds that is given to an algorithm which does not run."""
    papers = [config["paper"]["seeds"], *config["paper"].get("seeds_by_dataset", {}).values()]
    for name in sorted({name for seeds in papers for name in seeds} - {*PAPER_ALGORITHMS, BCCM_SEARCH}):
        yield f"paper: the seeds of {name} have no effect, since the paper did not run it. A study can: docs/studies.md"
    for name, study in studies_of(config).items():
        for each in study["seeds"] if isinstance(study.get("seeds"), dict) else ():
            if each not in study.get("algorithms", PAPER_ALGORITHMS):
                yield f"studies.{name}.seeds.{each} has no effect, since {each} is not among its algorithms"


def _study_conflicts(key: str, study: Config) -> Iterator[str]:
    if ("networks" in study) == ("synthetic" in study):
        yield f"{key}: needs either networks or synthetic, and not both" + "; `network` is another key" * (
            "network" in study
        )
    elif recipe := study.get("synthetic"):
        for other in study.keys() - {"synthetic", "algorithms", "seeds", "time_limit", "convention"}:
            yield f"{key}.{other}: is for files, and does not go with synthetic"
        n_blocks, weights = len(recipe["block_sizes"]), recipe["block_weights"]
        if {len(weights), *map(len, weights)} != {n_blocks}:
            yield f"{key}.synthetic.block_weights: needs {n_blocks} rows of {n_blocks} weights, one for each block"
        elif not any(map(any, weights)):
            yield f"{key}.synthetic.block_weights: needs a weight above 0"
        if "exponent" in recipe and recipe.get("activities") != "power_law":
            yield f"{key}.synthetic.exponent: needs activities: power_law"
    for title, source in partition_sources(study).items():
        yield from _one_source(f"{key}.partitions.{title}", source, "attribute")


def _dataset_conflicts(config: Config) -> Iterator[str]:
    folders = {name.lower() for name in PAPER_GRAPHS}
    for name, entry in (config.get("datasets") or {}).items():
        key = f"datasets.{name}"
        if folder_name(name).lower() in folders:
            yield f"{key}: the name is taken, by a data set that is built in or by one that differs only in case"
        folders.add(folder_name(name).lower())
        yield from _one_source(key, entry, "url")
        if entry.get("blocks") == "directed" and entry.get("directed") is False:
            yield f"{key}.blocks: 'directed' needs a directed graph"
        if entry.get("algorithms") == [] and not entry.get("partitions"):
            yield f"{key}.algorithms: with no algorithm and no partition there is nothing to compare"
        try:
            checked_unit(entry.get("unit", 1))
        except InputError as error:
            yield f"{key}: {error}"
        if "time" not in entry and entry.keys() & {"start", "end"}:
            yield f"{key}: start and end need time, the column or edge attribute of the times"
        if "pairs" in entry and not Path(entry["pairs"]).expanduser().is_file():
            yield f"{key}.pairs: there is no file {entry['pairs']!r}"
        yield from _covariate_conflicts(key, entry)
        for title, source in partition_sources(entry).items():
            if title in entry.get("algorithms", DETECTORS):
                yield f"{key}.partitions.{title}: the name is taken by an algorithm"
            yield from _one_source(f"{key}.partitions.{title}", source, "attribute")


def _covariate_conflicts(key: str, entry: Config) -> Iterator[str]:
    files = [("vertices", entry["vertices"])] if "vertices" in entry else []
    for term in term_texts(entry.get("covariates")):
        try:
            kind, argument = split_term(term)
            if kind == "network":
                files.append(("covariates", argument))
        except InputError as error:
            yield f"{key}.covariates: {error}"
    for name, path in files:
        if not Path(split_object(path)[0]).expanduser().is_file():
            yield f"{key}.{name}: there is no file {path!r}"
    if entry.get("regression", {}).get("partition") not in (None, *entry.get("partitions", {})):
        yield f"{key}.regression.partition: is none of this data set's partitions"


def _one_source(key: str, entry: Config, other: str) -> Iterator[str]:
    if ("path" in entry) == (other in entry):
        yield f"{key}: needs either path or {other}, and not both"
    elif "path" in entry and other == "url" and split_object(entry["path"])[1]:
        yield f"{key}.path: the key `network` chooses among the objects of a graph's file, and not a #"
    elif "path" in entry and not Path(split_object(entry["path"])[0]).expanduser().is_file():
        yield f"{key}.path: there is no file {entry['path']!r}; paths start from the folder in which the workflow runs"
