"""The fitting stage: score every run of every algorithm, and the partitions that were given."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from bccm.estimation.fitting import fit
from bccm.graph.agreement import agreement
from bccm.graph.labelling import partition_graph
from bccm.graph.partition import Partition
from bccm.report.analysis.loading import LoadedGraph
from bccm.report.analysis.partition_scores import POLYA, STANDARD, PartitionScores, lowest


def score(
    loaded: LoadedGraph, given: dict[str, Any], batches: Iterable[dict[str, Any]], settings: dict[str, Any]
) -> dict[str, Any]:
    """Return the fields of a `PartitionScores`. `settings` are a data set's `scoring`."""
    blocks, convention = settings["blocks"], settings["convention"]
    scored = PartitionScores(loaded.name, loaded.source, blocks)
    if loaded.graph is None:
        return vars(scored)
    graph, partitions = partition_graph(loaded.graph, given)
    scored.graph = {key: getattr(graph, key) for key in ("n_vertices", "n_edges", "directed", "self_loops")}
    scored.added_vertices = [graph.vertex_name(v) for v in range(loaded.graph.n_vertices, graph.n_vertices)]
    scored.description = graph.describe()
    scored.added_sides = [] if graph.sides is None else graph.sides[loaded.graph.n_vertices :].tolist()
    scored.given = list(given)

    def completed(labels: list[int]) -> Any:
        # Vertices that only a label file names have no edges, and join the largest block of their side.
        sides = np.zeros(graph.n_vertices, bool) if graph.sides is None else graph.sides
        largest = [np.bincount(labels, sides[: len(labels)] == side).argmax() for side in (False, True)]
        return np.append(labels, np.where(sides[len(labels) :], largest[1], largest[0]))

    for name, batch in (item for results in batches for item in results.items()):
        # Tables show the first seed, for which no later one may stand in.
        if name in scored.skipped or not (batch["found"] or name in scored.runs):
            scored.skipped.setdefault(name, batch["skipped"])
            continue
        if batch["skipped"]:
            scored.cut_short.setdefault(name, batch["skipped"])
        found = [completed(labels) for labels in batch["partitions"]]
        scores = [fit(graph, labels, blocks, convention=convention).scores() for labels in found]
        runs = ({"seed": batch["first_seed"] + k, **scores[index]} for k, index in enumerate(batch["found"]))
        scored.runs.setdefault(name, []).extend(runs)
        if name not in scored.labels:
            scored.labels[name] = found[0].tolist()
    scored.labels |= {name: partition.labels.tolist() for name, partition in partitions.items()}

    for name, labels in scored.labels.items():
        models = {
            f"{c} {lik}": fit(graph, labels, blocks, likelihood=lik, convention=c)
            for c, lik in settings["variants"]
        }
        models[POLYA] = fit(graph, labels, blocks, family="polya")
        scored.variants[name] = {
            variant: {**model.scores(), "description_length": model.description_length}
            for variant, model in models.items()
        }
        for variant in (STANDARD, POLYA):
            scored.variants[name][variant]["log_evidence"] = models[variant].log_evidence
    # Judged on the partition that suits Pólya's urn best: many blocks can hide bursts, and poor ones mimic them.
    if bics := scored.values(POLYA, "bic"):
        scored.burstiness = fit(graph, scored.labels[lowest(bics)[0]], blocks).burstiness
    by_counts = "polya" if scored.burstiness else "wallenius"
    scored.family = by_counts if settings["family"] == "auto" else settings["family"]
    codes = {name: Partition.from_labels(each, len(each)).codes for name, each in scored.labels.items()}
    for best in scored.ranked(scored.leading)[:1]:
        scored.agreements = {
            name: agreement(graph, each, codes[best])._asdict() for name, each in codes.items()
        }
    return vars(scored)
