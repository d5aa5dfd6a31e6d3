"""The results of a study: a comparison of partitions for each of its networks, and who wins how often."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from bccm.core.comparison import Comparison, lowest
from bccm.errors import InputError
from workflow.reproduction.jobs.files import read_by_name


class Wins(NamedTuple):
    """On how many networks a partition exists, has the lowest score alone, and shares it."""

    ran: int
    alone: int
    tied: int


@dataclass(frozen=True)
class StudyResults:
    """`given` are the names of the user's partitions, or "planted".

    `credits` has a sentence for each row with a title or a credit, and `read_with` the settings that may have changed
    a network, by its name. `recipe` is that of a synthetic study.
    """

    name: str
    algorithms: list[str]
    given: list[str]
    convention: str
    networks: list[Comparison]
    credits: list[str]
    read_with: dict[str, str] = field(default_factory=dict)
    recipe: dict[str, Any] | None = None

    @classmethod
    def read(cls, description: str, fit_files: Iterable[str]) -> StudyResults:
        study, networks, credits, read_with = json.loads(description), {}, [], {}
        for row, path in zip(study["rows"], fit_files, strict=True):
            for name, data in read_by_name(Comparison, [path]).items():
                if name.casefold() in networks:
                    raise InputError(
                        f"studies.{study['name']}: two networks are named {name!r}; rename the row {row['name']!r}"
                    )
                read_with[name] = row["read_with"]
                # If only dates rerun jobs, a fit may still hold a partition that has left the sheet.
                networks[name.casefold()] = replace(
                    data, given=[each for each in data.given if each in row["partitions"]]
                )
            if parts := [row[key].rstrip(".") for key in ("title", "credit") if row[key]]:
                credits.append(f"{row['name']}: {'. '.join(parts)}.")
        given = list(dict.fromkeys(name for row in study["rows"] for name in row["partitions"]))
        return cls(
            study["name"],
            study["algorithms"],
            given,
            study["convention"],
            list(networks.values()),
            credits,
            read_with,
            study["recipe"],
        )

    @property
    def partitions(self) -> list[str]:
        return [*self.algorithms, *self.given]

    def scores(self, data: Comparison, key: str) -> dict[str, float]:
        """One score of each partition that a network has."""
        return data.column(key, [*self.algorithms, *data.given])

    def wins(self, partition: str, key: str) -> Wins:
        """By the first seed. Each partition is set against the algorithms only, and needs one to have run."""
        rivals = (
            data.column(key, [*self.algorithms, partition])
            for data in self.networks
            if partition in self.scores(data, key) and data.column(key, self.algorithms)
        )
        winners = list(map(lowest, rivals))
        n_alone = winners.count([partition])
        return Wins(len(winners), n_alone, sum(partition in each for each in winners) - n_alone)
