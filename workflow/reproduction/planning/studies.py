"""A study is a list of networks. Each takes the same steps as the paper's graphs."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from bccm.options import ALGORITHMS
from bccm.report.analysis.dataset import Dataset
from workflow.reproduction.config.conflicts import studies_of
from workflow.reproduction.config.schema import Config
from workflow.reproduction.config.sheets import CORPUS, Row, rows_of, sheet_of
from workflow.reproduction.load.downloads import DOWNLOADS, Download
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS, download_of
from workflow.reproduction.paths import ROOT, folder_name
from workflow.reproduction.planning.networks import Network, network_of_entry

_CHANGE_A_GRAPH = (
    "directed",
    "count",
    "relation",
    "sign",
    "unit",
    "binary",
    "pairs_once",
    "drop_loops",
    "start",
    "end",
    "missing",
)


@dataclass(frozen=True)
class Study:
    """`networks` are by their folders in results/work. `description` is JSON, from which `StudyResults` are made."""

    networks: dict[str, Network]
    sheet: Path | None
    is_synthetic: bool
    description: str


def plan_studies(config: Config) -> dict[str, Study]:
    """By folder in results/studies."""
    return {folder_name(name): _study(name, study, config) for name, study in studies_of(config).items()}


def _study(name: str, study: Config, config: Config) -> Study:
    algorithms, convention = study.get("algorithms", PAPER_ALGORITHMS), study.get("convention", "paper")
    shared: Config = {
        "algorithms": algorithms,
        **{key: study[key] for key in ("seeds", "time_limit") if key in study},
    }
    if "synthetic" in study:
        recipe = {"seed": 0, **study["synthetic"]}
        numbers = range(1, recipe.pop("graphs", 1) + 1)
        rows = [Row(f"studies.{name}", str(number), {"partitions": {"planted": {}}}) for number in numbers]
        networks = [
            Network(
                Dataset.from_entry(str(number), shared, config["first_seed"]),
                recipe=recipe | {"number": number},
            )
            for number in numbers
        ]
    else:
        rows = rows_of(name, study, config.get("datasets") or {})
        networks = [_real_network(row.name, row.entry | shared, config["first_seed"]) for row in rows]
    description = {
        "name": name,
        "algorithms": algorithms,
        "convention": convention,
        "recipe": study.get("synthetic"),
        "rows": [
            {
                "name": row.name,
                "title": row.title,
                "credit": row.credit,
                "read_with": _in_words(row.entry),
                "partitions": list(row.entry["partitions"]),
            }
            for row in rows
        ],
    }
    by_folder = {
        f"studies/{folder_name(name)}/{folder_name(row.name)}": replace(
            network, convention=convention, sharing_a_job=tuple(ALGORITHMS), place=row.place
        )
        for row, network in zip(rows, networks, strict=True)
    }
    return Study(by_folder, sheet_of(study), "synthetic" in study, json.dumps(description))


def _in_words(entry: Config) -> str:
    """The settings that may change a graph as it is read."""
    return ", ".join(
        f"{key}: {json.dumps(entry[key], ensure_ascii=False)}" for key in _CHANGE_A_GRAPH if key in entry
    )


def _real_network(name: str, entry: Config, first_seed: int) -> Network:
    if "path" in entry or "url" in entry:
        shipped = _corpus().get((entry.get("url"), entry.get("sha256")))
    else:
        shipped = download_of(name)
    if not shipped:
        return network_of_entry(name, entry, first_seed)
    return Network(Dataset.from_entry(name, entry | {"path": shipped.path}, first_seed), download=shipped)


@cache
def _corpus() -> dict[tuple[str | None, str | None], Download]:
    """The corpus's files, by address and checksum. A mirror serves these, and no address of the user's own."""
    rows = rows_of("corpus", {"networks": str(ROOT / CORPUS)}, {})
    return {
        (url, sha256): Download(
            name, url, sha256, f"{DOWNLOADS}/corpus.{name}.rda", is_mirrored=True, is_optional=True
        )
        for name, url, sha256 in ((row.name, row.entry["url"], row.entry["sha256"]) for row in rows)
    }
