"""The partitions of one data set and their scores, as a plain record."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

# A variant is a way to score a partition: Wallenius' urn under a convention and a likelihood, or Pólya's urn.
STANDARD, PAPER, POLYA = "standard exact", "paper multinomial", "polya"
VARIANT_OF_FAMILY = {"wallenius": STANDARD, "polya": POLYA}


@dataclass
class PartitionScores:
    """A partition is named after the algorithm whose first seed found it, or is one of those `given`.

    Attributes
    ----------
    graph
        Its numbers of vertices and edges, and whether it is directed and has loops. Empty if the data set is missing,
        and `source` then says why.
    added_vertices, added_sides
        The vertices without edges that only a label file names, and their sides in a two-mode graph.
    runs
        By algorithm, the seed and the scores of each run.
    skipped, cut_short
        By algorithm, why it gave nothing; and why it ran only some of its seeds.
    labels, variants
        By partition: its labels, and its scores under each variant.
    """

    name: str
    source: str
    blocks: str
    description: str = ""
    graph: dict[str, int | bool] = field(default_factory=dict)
    added_vertices: list[str] = field(default_factory=list)
    added_sides: list[bool] = field(default_factory=list)
    given: list[str] = field(default_factory=list)
    runs: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    cut_short: dict[str, str] = field(default_factory=dict)
    labels: dict[str, list[Any]] = field(default_factory=dict)
    variants: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)

    def scores(self, variant: str, among: Iterable[str] | None = None) -> dict[str, dict[str, Any]]:
        """All scores by partition: of every partition, or of those `among` the names that exist."""
        names = self.variants if among is None else among
        return {name: self.variants[name][variant] for name in names if name in self.variants}

    def values(self, variant: str, key: str, among: Iterable[str] | None = None) -> dict[str, Any]:
        """One score, such as "aic", by partition."""
        return {name: scores[key] for name, scores in self.scores(variant, among).items()}

    def ranked(self, variant: str, among: Iterable[str] | None = None) -> list[str]:
        """The partitions from the lowest AIC to the highest."""
        aics = self.values(variant, "aic", among)
        return sorted(aics, key=lambda name: round(aics[name], 5))

    @property
    def absence(self) -> str:
        """For a data set that is missing, a sentence that says so."""
        return f"The data set {self.name} is missing: {self.source}."
