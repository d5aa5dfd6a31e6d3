"""The many ways to say which vertex lies in which block, brought to one."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from bccm.errors import InputError, blaming
from bccm.graph import Multigraph
from bccm.graph.names import SIDES, name_finder, sort_names
from bccm.graph.partition import Partition
from bccm.io.positions import labels_by_position


def partition_graph(
    graph: Multigraph, labellings: Mapping[Any, Any]
) -> tuple[Multigraph, dict[Any, Partition]]:
    """Turn each labelling into a partition. Names that the graph lacks become isolated vertices.

    An error names the file that the labels came from, or else their key, unless that is None.
    """
    resolved = {}
    for key, labels in labellings.items():
        with blaming(None if key is None else f"partition {key!r}"):
            resolved[key] = _resolve(graph, labels)
    by_name = [labels for labels in resolved.values() if isinstance(labels, dict)]
    whole = _with_isolated(graph, by_name) if by_name else graph
    partitions = {}
    for key, labels in resolved.items():
        path = getattr(labellings[key], "path", None)
        with blaming(path or (None if key is None else f"partition {key!r}")):
            if isinstance(labels, dict):
                labels = _in_vertex_order(whole, labels)
            partitions[key] = Partition.from_labels(labels, whole.n_vertices, whole.vertex_name)
    return whole, partitions


def _resolve(graph: Multigraph, labels: Any) -> Any:
    """Return a sequence in vertex order, or a dict whose keys are spelled like the graph's names."""
    if labels is None:
        return np.zeros(graph.n_vertices, np.int64)
    if isinstance(labels, os.PathLike):
        from bccm.io.labels import read_labels

        labels = read_labels(labels, graph)
    if getattr(labels, "is_positional", False):
        labels = labels_by_position(graph, list(labels.values()))
    if isinstance(labels, str):
        if labels not in graph.attributes:
            raise InputError(f"the graph has no vertex attribute {labels!r}; it has {list(graph.attributes)}")
        return graph.attributes[labels]
    if hasattr(labels, "as_clustering"):
        labels = labels.as_clustering()
    if hasattr(labels, "membership") and not hasattr(labels, "iloc"):
        return labels.membership
    if hasattr(labels, "items") and not hasattr(labels, "columns"):
        return _keyed_like(graph, labels.items())
    if hasattr(labels, "__next__"):
        labels = list(labels)
    if isinstance(labels, list | tuple) and labels and all(isinstance(group, Set | list) for group in labels):
        return _keyed_like(graph, ((name, block) for block, group in enumerate(labels) for name in group))
    if isinstance(labels, Set):
        raise InputError(
            "labels cannot be one set, which has no order; give a list of sets, one for each block"
        )
    return labels


def _keyed_like(graph: Multigraph, pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    names, find = graph.vertex_names, name_finder(graph.vertex_names, graph.two_mode)
    labels: dict[Any, Any] = {}
    for key, label in pairs:
        name = key if (vertex := find(key)) is None else names[vertex]
        if name in labels and labels[name] != label:
            raise InputError(f"vertex {name!r} has two labels, {labels[name]!r} and {label!r}")
        labels[name] = label
    return labels


def _with_isolated(graph: Multigraph, labellings: list[dict[Any, Any]]) -> Multigraph:
    if extra := sort_names(set().union(*labellings).difference(graph.vertex_names)):
        logging.getLogger("bccm").info(
            f"the labels add {len(extra):,} isolated vertices, the first being {extra[0]!r}"
        )
    if graph.sides is None:
        return graph.with_isolated(extra)
    # A vertex without edges is on the right if its name says so, or if only such vertices share its label.
    on_left = [
        {labels.get(name) for name in np.asarray(graph.vertex_names)[~graph.sides]} for labels in labellings
    ]
    are_right = [
        str(name).startswith(f"{SIDES[1]} ")
        or any(
            name in labels and labels[name] not in left
            for labels, left in zip(labellings, on_left, strict=True)
        )
        for name in extra
    ]
    return graph.with_isolated(extra, are_right)


def _in_vertex_order(graph: Multigraph, labels: dict[Any, Any]) -> list[Any]:
    names = graph.vertex_names
    if absent := [name for name in names if name not in labels]:
        others = f", nor have {len(absent) - 1:,} more" if len(absent) > 1 else ""
        raise InputError(f"vertex {absent[0]!r} has no label{others}; labels are matched to vertices by name")
    return [labels[name] for name in names]
