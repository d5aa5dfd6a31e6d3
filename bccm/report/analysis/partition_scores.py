"""The third step: the core's comparison of all partitions, with the scores of both urns added to it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from bccm.core.comparison import Comparison
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.estimation.evidence import cost_of_labels
from bccm.estimation.fitting import fit
from bccm.report.analysis.recorded_warnings import naming_fit

# A variant is a way to score a partition. These are their names, and their arguments of `fit`.
STANDARD, PAPER, POLYA = "standard exact", "paper multinomial", "polya"
VARIANTS: dict[str, dict[str, Any]] = {
    STANDARD: {},
    "standard multinomial": {"likelihood": "multinomial"},
    "paper exact": {"convention": "paper", "likelihood": "exact"},
    PAPER: {"convention": "paper"},
    POLYA: {"family": "polya"},
}
VARIANT_OF_FAMILY = {"wallenius": STANDARD, "polya": POLYA}


@dataclass
class PartitionScores(Comparison):
    """A comparison whose partitions are scored in several ways.

    Attributes
    ----------
    blocks, description
        The block structure of all fits, and the graph's size and kind in words.
    variants
        By partition, its scores under each variant.
    """

    blocks: str = "symmetric"
    description: str = ""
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


def with_variants(
    comparison: Comparison, graph: Multigraph | None, blocks: str, variants: Iterable[str] = (STANDARD, POLYA)
) -> PartitionScores:
    """Score each partition of a comparison also under the `variants`. `graph` includes any added vertices.

    The variant PAPER is never computed here. It is only for a comparison that was made so, and keeps its scores.
    """
    if graph is None:
        return PartitionScores(**vars(comparison), blocks=blocks)

    def scores_under(variant: str, name: str) -> dict[str, Any]:
        labels = comparison.labels[name]
        if variant == PAPER:
            cost = cost_of_labels(graph, Partition.from_labels(labels, graph.n_vertices))
            return {**comparison.fits[name], "description_length": comparison.fits[name]["bic"] / 2 + cost}
        with naming_fit(name, VARIANTS[variant].get("family", "wallenius")):
            model = fit(graph, labels, blocks, **VARIANTS[variant])
            evidence = {"log_evidence": model.log_evidence} if variant in (STANDARD, POLYA) else {}
        return {**model.scores(), "description_length": model.description_length, **evidence}

    return PartitionScores(
        **vars(comparison),
        blocks=blocks,
        description=graph.describe(),
        variants={name: {each: scores_under(each, name) for each in variants} for name in comparison.labels},
    )
