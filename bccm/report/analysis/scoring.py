"""The third step: fit and score every partition, found or given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bccm.core.comparison import LoadedGraph, Runs
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Ints
from bccm.estimation.fitting import fit
from bccm.io.labelling import partition_graph
from bccm.report.analysis.loading import GivenPartitions
from bccm.report.analysis.partition_scores import POLYA, STANDARD, PartitionScores


def score(
    loaded: LoadedGraph,
    given: GivenPartitions,
    all_runs: Iterable[Runs],
    blocks: str,
    convention: str = "standard",
    variants: Sequence[str] = (STANDARD,),
) -> PartitionScores:
    """Score every seed's run by `convention`, and each partition under the `variants` and under Pólya's urn.

    An algorithm's runs may come in several batches, in the order of their seeds.
    """
    scores = PartitionScores(loaded.name, loaded.source, blocks)
    if loaded.graph is None:
        return scores
    graph, partitions = partition_graph(loaded.graph, given.labels)
    n_read = loaded.graph.n_vertices
    scores.graph = {key: getattr(graph, key) for key in ("n_vertices", "n_edges", "directed", "self_loops")}
    scores.description, scores.given = graph.describe(), list(given.labels)
    scores.added_vertices = [graph.vertex_name(vertex) for vertex in range(n_read, graph.n_vertices)]
    scores.added_sides = [] if graph.sides is None else graph.sides[n_read:].tolist()
    for runs in all_runs:
        _add_runs(scores, graph, runs, convention)
    scores.labels |= {name: partition.labels.tolist() for name, partition in partitions.items()}
    for name, labels in scores.labels.items():
        scores.variants[name] = {
            each: _scores_under(each, graph, labels, blocks) for each in (*variants, POLYA)
        }
    return scores


def _scores_under(variant: str, graph: Multigraph, labels: list[Any], blocks: str) -> dict[str, Any]:
    if variant == POLYA:
        model = fit(graph, labels, blocks, family="polya")
    else:
        convention, likelihood = variant.split()
        model = fit(graph, labels, blocks, likelihood=likelihood, convention=convention)
    evidence = {"log_evidence": model.log_evidence} if variant in (STANDARD, POLYA) else {}
    return {**model.scores(), "description_length": model.description_length, **evidence}


def _add_runs(scores: PartitionScores, graph: Multigraph, runs: Runs, convention: str) -> None:
    name = runs.algorithm
    # Tables show the first seed. If that gave nothing, no later one may stand in for it.
    if name in scores.skipped or not (runs.found or name in scores.runs):
        scores.skipped.setdefault(name, str(runs.why_stopped))
        return
    if runs.why_stopped:
        scores.cut_short.setdefault(name, runs.why_stopped)
    distinct = [_with_added_vertices(graph, labels) for labels in runs.partitions]
    of_distinct = [fit(graph, labels, scores.blocks, convention=convention).scores() for labels in distinct]
    scores.runs.setdefault(name, []).extend(
        {"seed": seed, **of_distinct[index]} for seed, index in enumerate(runs.found, runs.first_seed)
    )
    if name not in scores.labels:
        scores.labels[name] = distinct[0].tolist()


def _with_added_vertices(graph: Multigraph, labels: Sequence[int]) -> Ints:
    """Vertices that only a label file names have no edges, and join the largest block of their side."""
    sides = np.zeros(graph.n_vertices, bool) if graph.sides is None else graph.sides
    left, right = (np.bincount(labels, sides[: len(labels)] == side).argmax() for side in (False, True))
    return np.append(labels, np.where(sides[len(labels) :], right, left))
