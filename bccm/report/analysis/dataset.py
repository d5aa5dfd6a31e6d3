"""A data set's settings. Nothing heavy is imported, so that they can be checked before any work starts."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bccm.options import (
    DETECTORS,
    FOLDS,
    RANDOM_DETECTORS,
    TOP_ON_PAGE,
    ReadOptions,
    options_of,
    split_object,
    split_term,
)


@dataclass(frozen=True)
class Dataset:
    """A graph's file, and how to analyse it. docs/config.md describes each setting, under `datasets`.

    Attributes
    ----------
    read_options
        The arguments of `read_graph`.
    partitions
        The user's partitions by name. Each has an `attribute`, `labels`, or a `path` and arguments of `read_labels`.
    seeds, time_limits
        By algorithm: how many seeds it runs, counting up from `first_seed`; and the seconds that one run may take.
        The keys of `seeds` are the algorithms that run.
    covariates
        Terms such as "same:team", as a list or by name; None if there are none.
    regression_partition, regression_degrees
        The partition and the degrees that are fitted beside the covariates.
    folds, top, pairs
        The folds of the cross-validation; how many missing ties are listed; and a file of pairs to choose them from.
    """

    name: str
    path: str | None
    read_options: dict[str, Any]
    partitions: dict[str, dict[str, Any]]
    missing: str
    blocks: str
    family: str
    criterion: str
    first_seed: int
    seeds: dict[str, int]
    time_limits: dict[str, float | None]
    covariates: list[str] | dict[str, str] | None
    regression_partition: str | None
    regression_degrees: str
    folds: int
    top: int
    pairs: str | None

    @classmethod
    def from_entry(cls, name: str, entry: Mapping[str, Any], first_seed: int) -> Dataset:
        """From the keys of an entry under `datasets` in a config, with the defaults filled in."""
        algorithms, regression = entry.get("algorithms", DETECTORS), entry.get("regression", {})

        def by_algorithm(key: str) -> dict[str, Any]:
            given = entry.get(key)
            return {each: given.get(each) if isinstance(given, dict) else given for each in algorithms}

        return cls(
            name=name,
            path=_in_home_folder(entry).get("path"),
            read_options=_in_home_folder(
                {key: entry[key] for key in options_of(ReadOptions) if key in entry}
            ),
            partitions={key: _in_home_folder(source) for key, source in partition_sources(entry).items()},
            missing=entry.get("missing", "error"),
            blocks=entry.get("blocks", "symmetric"),
            family=entry.get("family", "auto"),
            criterion=entry.get("criterion", "evidence"),
            first_seed=first_seed,
            seeds={
                algorithm: (count or 1) if algorithm in RANDOM_DETECTORS else 1
                for algorithm, count in by_algorithm("seeds").items()
            },
            time_limits=by_algorithm("time_limit"),
            covariates=entry.get("covariates") or None,
            regression_partition=regression.get("partition"),
            regression_degrees=regression.get("degrees", "observed"),
            folds=entry.get("folds", FOLDS),
            top=entry.get("top", TOP_ON_PAGE),
            pairs=_in_home_folder(entry).get("pairs"),
        )

    def files(self) -> dict[str, list[str]]:
        """The files that are read, by the setting that names them."""
        terms = map(split_term, term_texts(self.covariates))
        tables = {
            "read_options": [self.read_options["vertices"]] if "vertices" in self.read_options else [],
            "partitions": [source["path"] for source in self.partitions.values() if "path" in source],
            "covariates": [os.path.expanduser(path) for kind, path in terms if kind == "network"],
        }
        files = {setting: [split_object(path)[0] for path in paths] for setting, paths in tables.items()}
        return {
            "path": [self.path] if self.path else [],
            "pairs": [self.pairs] if self.pairs else [],
            **files,
        }


def partition_sources(entry: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """An entry's partitions, each with its keys, where the entry may give just a path."""
    given = entry.get("partitions", {})
    return {name: {"path": source} if isinstance(source, str) else source for name, source in given.items()}


def term_texts(covariates: list[str] | dict[str, str] | None) -> list[str]:
    """The terms without their names."""
    return list(covariates.values() if isinstance(covariates, dict) else covariates or ())


def _in_home_folder(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Expand a leading ~ in the paths."""
    return {
        key: os.path.expanduser(value)
        if key in ("path", "vertices", "pairs") and isinstance(value, str)
        else value
        for key, value in settings.items()
    }
