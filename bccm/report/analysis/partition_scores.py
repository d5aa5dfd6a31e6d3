"""All that is known about one data set after fitting."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

STANDARD, PAPER, POLYA = "standard exact", "paper multinomial", "polya"
_TIE = 1e-5


@dataclass
class PartitionScores:
    """`graph` is empty if the data set is missing, and `source` then says why.

    Attributes
    ----------
    runs
        By algorithm, the seed and the scores of each run.
    skipped, cut_short
        By algorithm, why it gave nothing; and why it ran only some of its seeds.
    labels, variants
        By partition, which is an algorithm's first run or one of the `given`: its labels, and its scores
        under each convention and likelihood, and under Pólya's urn.
    agreements
        By partition, how well it agrees with the one of the lowest AIC.
    family, burstiness
        The urn that leads its tables and figures; and why not Wallenius', if the counts are too bursty for it.
    """

    name: str
    source: str
    blocks: str
    description: str = ""
    family: str = "wallenius"
    burstiness: str | None = None
    graph: dict[str, Any] = field(default_factory=dict)
    added_vertices: list[str] = field(default_factory=list)
    added_sides: list[bool] = field(default_factory=list)
    given: list[str] = field(default_factory=list)
    runs: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    cut_short: dict[str, str] = field(default_factory=dict)
    agreements: dict[str, dict[str, float]] = field(default_factory=dict)
    labels: dict[str, list[Any]] = field(default_factory=dict)
    variants: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)

    def scores(self, variant: str, among: Iterable[str] | None = None) -> dict[str, dict[str, Any]]:
        """The scores of those partitions, of `among` or else of all, that exist."""
        names = self.variants if among is None else among
        return {name: self.variants[name][variant] for name in names if name in self.variants}

    def values(self, variant: str, key: str, among: Iterable[str] | None = None) -> dict[str, Any]:
        return {name: scores[key] for name, scores in self.scores(variant, among).items()}

    def ranked(self, variant: str, among: Iterable[str] | None = None) -> list[str]:
        aics = self.values(variant, "aic", among)
        return sorted(aics, key=lambda name: round(aics[name], 5))

    @property
    def leading(self) -> str:
        return POLYA if self.family == "polya" else STANDARD

    @property
    def absence(self) -> str:
        return f"The data set {self.name} is missing: {self.source}."


def lowest(values: dict[str, float]) -> list[str]:
    """The keys that share the lowest value, but for rounding."""
    return [key for key, value in values.items() if value <= min(values.values()) + _TIE]


def rank_of(key: str, values: dict[str, float]) -> int:
    """From 1 for the lowest. Values that differ only by rounding share a rank."""
    return 1 + sum(value < values[key] - _TIE for value in values.values())
