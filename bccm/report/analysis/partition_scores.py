"""The third step: the core's comparison of all partitions, with the scores of both urns added to it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bccm.core.comparison import Comparison, LoadedGraph, Runs, compare_partitions
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Ints
from bccm.estimation.fitting import fit
from bccm.io.labels.partitions import partition_graph
from bccm.options import FitOptions
from bccm.report.analysis.loading import GivenPartitions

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
    added_vertices, added_sides
        The vertices without edges that only a label file names, and their sides in a two-mode graph.
    variants
        By partition, its scores under each variant.
    """

    blocks: str = "symmetric"
    description: str = ""
    added_vertices: list[str] = field(default_factory=list)
    added_sides: list[bool] = field(default_factory=list)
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


def score(
    loaded: LoadedGraph,
    given: GivenPartitions,
    all_runs: Iterable[Runs],
    options: FitOptions,
    variants: Iterable[str] = (STANDARD, POLYA),
) -> PartitionScores:
    """Score every seed's run with the `options`, and each partition also under the `variants`."""
    if loaded.graph is None:
        return PartitionScores(loaded.name, loaded.source, blocks=options.blocks)
    graph, partitions = partition_graph(loaded.graph, given.labels)
    n_read = loaded.graph.n_vertices
    comparison = compare_partitions(
        replace(loaded, graph=graph),
        (
            replace(runs, partitions=[_with_added_vertices(graph, each) for each in runs.partitions])
            for runs in all_runs
        ),
        {name: partition.labels.tolist() for name, partition in partitions.items()},
        options,
    )
    return PartitionScores(
        **vars(comparison),
        blocks=options.blocks,
        description=graph.describe(),
        added_vertices=[graph.vertex_name(vertex) for vertex in range(n_read, graph.n_vertices)],
        added_sides=[] if graph.sides is None else graph.sides[n_read:].tolist(),
        variants={
            name: {each: _scores_under(each, graph, labels, options.blocks) for each in variants}
            for name, labels in comparison.labels.items()
        },
    )


def _scores_under(variant: str, graph: Multigraph, labels: list[Any], blocks: str) -> dict[str, Any]:
    model = fit(graph, labels, blocks, **VARIANTS[variant])
    evidence = {"log_evidence": model.log_evidence} if variant in (STANDARD, POLYA) else {}
    return {**model.scores(), "description_length": model.description_length, **evidence}


def _with_added_vertices(graph: Multigraph, labels: Sequence[int]) -> Ints:
    """Vertices that only a label file names have no edges, and the algorithms have not seen them."""
    return into_largest_block(
        graph, np.resize(labels, graph.n_vertices), np.arange(graph.n_vertices) >= len(labels)
    )


def into_largest_block(graph: Multigraph, labels: Ints, are_moved: Any) -> Ints:
    """The labels, with the marked vertices put into the largest block of their side."""
    sides = np.zeros(graph.n_vertices, bool) if graph.sides is None else graph.sides
    left, right = (np.bincount(labels, ~are_moved & (sides == side)).argmax() for side in (False, True))
    return np.where(are_moved, np.where(sides, right, left), labels)
