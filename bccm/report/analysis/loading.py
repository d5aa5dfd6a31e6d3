"""Read each data set once, with the user's partitions of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bccm.errors import InputError, blaming
from bccm.estimation.covariates import stated, vertex_values
from bccm.estimation.estimators import check_blocks, check_has_edges
from bccm.graph import Multigraph
from bccm.graph.labelling import partition_graph, partition_kept, without_dropped
from bccm.io.reading import read_graph
from bccm.io.tables.label_files import read_labels
from bccm.report.analysis.recorded_warnings import recording_warnings

_LABEL_OPTIONS = ("column", "vertex_column", "encoding", "sheet", "format")


@dataclass(frozen=True)
class LoadedGraph:
    """`source` says where the graph came from, or why it is missing. `doubts` are the warnings of reading it."""

    name: str
    source: str
    graph: Multigraph | None = None
    doubts: Sequence[str] = ()


def load(reading: dict[str, Any], status: dict[str, Any] | None) -> LoadedGraph:
    """`status` is what the download left, for a data set that has one."""
    name = reading["name"]
    if status and status["missing"]:
        return LoadedGraph(name, status["missing"])
    checksum = status["sha256"] if status else reading["found_sha256"]
    with blaming(f"data set {name}"), recording_warnings() as doubts:
        if reading.get("sha256", checksum).lower() != checksum:
            raise InputError(f"{reading['path']}: wrong checksum: its SHA-256 is {checksum}")
        graph = read_graph((status or reading)["path"], **reading["options"])
        if "complete_in" in reading:
            graph = _complete(graph, **reading["complete_in"])
        check_has_edges(graph)
    return LoadedGraph(name, f"{graph.origin}; SHA-256 {checksum}", graph, doubts)


def _complete(graph: Multigraph, partitions: dict[str, dict[str, Any]], covariates: Any) -> Multigraph:
    """Without the vertices that lack a label or a value, for the algorithms too."""
    values = vertex_values(graph, stated(covariates)).values()
    kept = partition_kept(graph, _labellings(graph, partitions), "drop", values)[2]
    return without_dropped(graph, np.isin(np.arange(graph.n_vertices), kept), is_logged=False)


def _labellings(graph: Multigraph, sources: dict[str, dict[str, Any]]) -> dict[str, Any]:
    return {
        name: source.get("attribute")
        or read_labels(
            source["path"],
            graph,
            allow_missing=True,
            **{key: source[key] for key in _LABEL_OPTIONS if key in source},
        )
        for name, source in sources.items()
    }


def read_partitions(
    loaded: LoadedGraph, sources: dict[str, dict[str, Any]], blocks: str, missing: str = "error"
) -> dict[str, dict[str, Any]]:
    """Each partition as a label for each vertex name, checked here so that a mistake shows early."""
    graph = loaded.graph
    if graph is None:
        return {}
    with blaming(f"data set {loaded.name}"):
        check_blocks(graph, blocks)
        # What was to be dropped went when the graph was read.
        whole, partitions = partition_graph(
            graph, _labellings(graph, sources), "error" if missing == "drop" else missing
        )
    return {
        name: dict(zip(whole.vertex_names, each.labels.tolist(), strict=True))
        for name, each in partitions.items()
    }
