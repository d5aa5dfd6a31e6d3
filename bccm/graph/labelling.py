"""From labellings to partitions of one graph: with the vertices that they add, and those that they lack."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bccm.errors import InputError, blaming, check_choice
from bccm.graph import Multigraph
from bccm.graph.label_forms import MISSING_BLOCK, are_missing, in_vertex_order, resolve, warn_of_numbers
from bccm.graph.names import SIDES, sort_names
from bccm.graph.partition import Partition
from bccm.numerics.arrays import Ints, read_only
from bccm.options import MISSING_VALUES

MISSING_WAYS = (
    "set missing='drop' (--missing drop) to leave such vertices out, or missing='block' (--missing block) to make "
    "them a block of their own"
)


def partition_graph(
    graph: Multigraph, labellings: Mapping[Any, Any], missing: str = "error"
) -> tuple[Multigraph, dict[Any, Partition]]:
    """Turn each labelling into a partition. Names that the graph lacks become isolated vertices.

    An error names the file that the labels came from, or else their key, unless that is None.
    """
    return partition_kept(graph, labellings, missing)[:2]


def partition_kept(
    graph: Multigraph, labellings: Mapping[Any, Any], missing: str, others: Iterable[Any] = ()
) -> tuple[Multigraph, dict[Any, Partition], Ints]:
    """Also the given graph's vertices that stay. Those that lack one of the `others` values are dropped alike."""
    check_choice("missing", missing, MISSING_VALUES)
    resolved = {}
    for key, labels in labellings.items():
        with blaming(None if key is None else f"partition {key!r}"):
            resolved[key] = resolve(graph, labels, missing)
    by_name = [labels for labels in resolved.values() if isinstance(labels, dict)]
    whole = _with_isolated(graph, by_name) if by_name else graph
    places = {
        key: getattr(labels, "path", None) or (None if key is None else f"partition {key!r}")
        for key, labels in labellings.items()
    }
    for key, labels in resolved.items():
        with blaming(places[key]):
            resolved[key] = _completed(whole, in_vertex_order(whole, labels, graph.n_vertices), missing)
    kept = np.arange(graph.n_vertices)
    if missing == "drop":
        is_kept = np.ones(whole.n_vertices, bool)
        for values in (*resolved.values(), *others):
            is_kept[: len(values)] &= ~are_missing(values)
        resolved = {key: values[is_kept] for key, values in resolved.items()}
        whole, kept = without_dropped(whole, is_kept), kept[is_kept[: len(kept)]]
    partitions = {}
    for key, labels in resolved.items():
        with blaming(places[key]):
            partitions[key] = Partition.from_labels(labels, whole.n_vertices, whole.vertex_name)
        warn_of_numbers(labellings[key], partitions[key].names, places[key])
    return whole, partitions, kept


def without_dropped(graph: Multigraph, is_kept: Any, is_logged: bool = True) -> Multigraph:
    if is_kept.all():
        return graph
    part = graph.subgraph(is_kept)
    if graph.n_edges and not part.n_edges:
        raise InputError(
            "every edge has an end that lacks a value; set missing='block' (--missing block), or take fewer columns"
        )
    part.names = read_only(np.asarray(graph.vertex_names)[is_kept])
    dropped = (
        f"{(~is_kept).sum():,} vertices with a missing value, the first being "
        f"{graph.vertex_name(int(is_kept.argmin()))!r}, were dropped with their {graph.n_edges - part.n_edges:,} edges"
    )
    if is_logged:
        logging.getLogger("bccm").info(dropped)
    part.origin = f"{graph.origin}; {dropped}"
    return part


def _completed(graph: Multigraph, labels: Any, missing: str) -> Any:
    if not (is_absent := are_missing(labels)).any():
        return labels
    if is_absent.all():
        raise InputError(
            f"vertex {graph.vertex_name(0)!r} has no label, nor has any other; labels are matched to vertices by name"
        )
    if missing == "drop":
        return labels
    labels = labels.astype(object)
    if missing == "block":
        labels[is_absent] = MISSING_BLOCK
        return labels
    if len(absent := np.flatnonzero(is_absent & graph.has_edges)):
        others = f", nor have {len(absent) - 1:,} more" if len(absent) > 1 else ""
        raise InputError(f"vertex {graph.vertex_name(int(absent[0]))!r} has no label{others}; {MISSING_WAYS}")
    logging.getLogger("bccm").info(
        f"{is_absent.sum():,} vertices with no edges and no label join the largest block"
    )
    sides = np.zeros(len(labels), bool) if graph.sides is None else graph.sides
    for side in set(sides[is_absent]):
        largest = Counter(labels[~is_absent & (sides == side)]).most_common(1)[0][0]
        for vertex in np.flatnonzero(is_absent & (sides == side)):
            labels[vertex] = largest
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
