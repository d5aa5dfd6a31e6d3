"""The first step: read a data set's graph, and the partitions that the user gives for it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from bccm.core.comparison import GivenPartitions, LoadedGraph
from bccm.core.files.download import sha256_of
from bccm.core.graph import Multigraph
from bccm.errors import InputError, errors_at
from bccm.estimation.covariates import parse_covariates, vertex_values
from bccm.estimation.estimators import check_blocks, check_has_edges
from bccm.io.inputs import as_graph
from bccm.io.labels.partitions import partition_graph, partition_kept, without_dropped
from bccm.io.tables.label_files import labels_in_file
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.recorded_warnings import recording_warnings


def load(dataset: Dataset, sha256: str | None = None, data: Any = None) -> LoadedGraph:
    """Read the graph, or convert `data` if the data set has no file. If a checksum is given, the file must have it."""
    checksum = dataset.path and sha256_of(Path(dataset.path))
    with errors_at(f"data set {dataset.name}"), recording_warnings() as warnings:
        if sha256 and sha256.lower() != checksum:
            raise InputError(f"{dataset.path}: wrong checksum: its SHA-256 is {checksum}")
        graph = as_graph(dataset.path or data, **dataset.read_options)
        if dataset.missing == "drop":
            graph = _without_incomplete_vertices(graph, dataset)
        check_has_edges(graph)
    source = f"{graph.origin}; SHA-256 {checksum}" if checksum else graph.origin or "a graph given in Python"
    return LoadedGraph(dataset.name, source, graph, warnings)


def _without_incomplete_vertices(graph: Multigraph, dataset: Dataset) -> Multigraph:
    """Vertices that lack a label or a value are dropped first, so that the algorithms see the same graph."""
    values = vertex_values(graph, parse_covariates(dataset.covariates), "drop").values()
    kept = partition_kept(graph, _labellings(graph, dataset), "drop", values)[2]
    return without_dropped(graph, np.isin(np.arange(graph.n_vertices), kept), is_logged=False)


def _labellings(graph: Multigraph, dataset: Dataset) -> dict[str, Any]:
    return {
        name: labels_in_file(graph=graph, missing=dataset.missing, **source)
        if "path" in source
        else source.get("attribute", source.get("labels"))
        for name, source in dataset.partitions.items()
    }


def read_partitions(dataset: Dataset, loaded: LoadedGraph) -> GivenPartitions:
    """Read and check the user's partitions, before any algorithm runs, so that a mistake shows early."""
    if (graph := loaded.graph) is None:
        return GivenPartitions()
    # `load` has dropped what was to be dropped.
    missing = "error" if dataset.missing == "drop" else dataset.missing
    with errors_at(f"data set {dataset.name}"), recording_warnings() as warnings:
        check_blocks(graph, dataset.blocks)
        whole, partitions = partition_graph(graph, _labellings(graph, dataset), missing)
    return GivenPartitions(
        {name: each.labels.tolist() for name, each in partitions.items()},
        list(whole.vertex_names[graph.n_vertices :]),
        [] if whole.sides is None else whole.sides[graph.n_vertices :].tolist(),
        warnings,
    )
