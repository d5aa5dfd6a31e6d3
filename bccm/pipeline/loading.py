"""Read each data set once, with the user's partitions of it."""

from __future__ import annotations

from typing import Any

from bccm.errors import InputError, blaming
from bccm.estimation.estimators import check_blocks, check_has_edges
from bccm.io.labelling import partition_graph
from bccm.io.labels import read_labels
from bccm.io.reading import read_graph
from bccm.pipeline.graph_store import Loaded


def load(reading: dict[str, Any], status: dict[str, Any] | None) -> Loaded:
    """`status` is what the download left, for a data set that has one."""
    name = reading["name"]
    if status and status["missing"]:
        return Loaded(name, status["missing"])
    checksum = status["sha256"] if status else reading["found_sha256"]
    with blaming(f"data set {name}"):
        if reading.get("sha256", checksum).lower() != checksum:
            raise InputError(f"{reading['path']}: wrong checksum: its SHA-256 is {checksum}")
        graph = read_graph((status or reading)["path"], **reading["options"])
        check_has_edges(graph)
    return Loaded(name, f"{graph.origin}; SHA-256 {checksum}", graph)


def read_partitions(
    loaded: Loaded, sources: dict[str, dict[str, Any]], blocks: str
) -> dict[str, dict[str, Any]]:
    """Each partition as a label for each vertex name, checked here so that a mistake shows early."""
    graph = loaded.graph
    if graph is None:
        return {}
    labellings = {}
    with blaming(f"data set {loaded.name}"):
        check_blocks(graph, blocks)
        for name, source in sources.items():
            options = {
                key: source[key]
                for key in ("column", "vertex_column", "encoding", "sheet", "format")
                if key in source
            }
            labellings[name] = source.get("attribute") or read_labels(source["path"], graph, **options)
        whole, partitions = partition_graph(graph, labellings)
    return {
        name: dict(zip(whole.vertex_names, each.labels.tolist(), strict=True))
        for name, each in partitions.items()
    }
