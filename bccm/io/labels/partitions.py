"""Turn labellings into partitions of one graph.

Labels may name vertices that the graph lacks, which are added as isolated ones. They may also leave vertices out,
and then the option `missing` decides.
"""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import SIDES, changed
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Ints, read_only
from bccm.errors import InputError, check_choice, counted, errors_at, option
from bccm.io.labels.forms import (
    MISSING_BLOCK,
    are_missing,
    as_sequence_or_dict,
    in_vertex_order,
    marker_note,
    warn_if_measurement,
    warn_of_marker,
)
from bccm.io.vertex_names import sort_names
from bccm.options import MISSING_VALUES


def missing_value_advice() -> str:
    """The two ways to go on when some vertices lack a label or a value."""
    return (
        f"set {option('missing', 'drop')} to leave such vertices out, or {option('missing', 'block')} to make them "
        "a separate block"
    )


def partition_graph(
    graph: Multigraph, labellings: Mapping[Any, Any], missing: str = "error"
) -> tuple[Multigraph, dict[Any, Partition]]:
    """The graph and a partition of it for each labelling. Names that the graph lacks become isolated vertices.

    An error names the file that the labels came from, or else their key, unless that is None.
    """
    return partition_kept(graph, labellings, missing)[:2]


def partition_kept(
    graph: Multigraph, labellings: Mapping[Any, Any], missing: str, others: Iterable[Any] = ()
) -> tuple[Multigraph, dict[Any, Partition], Ints]:
    """As `partition_graph`, and also the numbers of the given graph's vertices that were not dropped.

    `others` are further arrays with a value for each vertex, such as covariates. If `missing` is "drop", a vertex that
    lacks one of those values is dropped too.
    """
    check_choice("missing", missing, MISSING_VALUES)
    resolved = {}
    for key, labels in labellings.items():
        with errors_at(_partition_title(key)):
            resolved[key] = as_sequence_or_dict(graph, labels, missing)
    by_name = [labels for labels in resolved.values() if isinstance(labels, dict)]
    extended = _with_labelled_vertices(graph, by_name) if by_name else graph
    places = {
        key: getattr(labels, "path", None) or _partition_title(key) for key, labels in labellings.items()
    }
    for key, labels in resolved.items():
        with errors_at(places[key]):
            ordered = in_vertex_order(extended, labels, graph.n_vertices)
            note = marker_note(graph, labellings[key])
            resolved[key] = _with_gaps_filled(
                extended, _with_bare_side_filled(extended, ordered), missing, note
            )
        if missing != "error":
            warn_of_marker(graph, labellings[key])
    kept = np.arange(graph.n_vertices)
    if missing == "drop":
        is_kept = np.ones(extended.n_vertices, bool)
        for values in (*resolved.values(), *others):
            is_kept[: len(values)] &= ~are_missing(values)
        resolved = {key: values[is_kept] for key, values in resolved.items()}
        extended, kept = without_dropped(extended, is_kept), kept[is_kept[: len(kept)]]
    partitions = {}
    for key, labels in resolved.items():
        with errors_at(places[key]):
            partitions[key] = Partition.from_labels(labels, extended.n_vertices, extended.vertex_name)
        warn_if_measurement(labellings[key], partitions[key].names, places[key])
    return extended, partitions, kept


def _partition_title(key: Any) -> str | None:
    return None if key is None else f"partition {key!r}"


def without_dropped(graph: Multigraph, is_kept: Any, is_logged: bool = True) -> Multigraph:
    """The graph without the vertices that lack a value. Its `origin`, and the log, say what was dropped."""
    if is_kept.all():
        return graph
    part = graph.subgraph(is_kept)
    if graph.n_edges and not part.n_edges:
        raise InputError(
            f"every edge has an end that lacks a value; set {option('missing', 'block')}, or take fewer columns"
        )
    dropped = (
        f"dropped {counted((~is_kept).sum(), 'vertex', 'vertices')} with a missing value and "
        f"{counted(graph.n_edges - part.n_edges, 'edge')}, starting with {graph.vertex_name(int(is_kept.argmin()))!r}"
    )
    if is_logged:
        logging.getLogger("bccm").info(dropped)
    names = read_only(np.asarray(graph.vertex_names)[is_kept])
    # Vertices that are named by their positions can still be matched to a file of one label a line.
    is_numbered = graph.file_order is not None and not len(graph.file_order)
    is_numbered |= list(graph.vertex_names) == list(map(str, range(1, graph.n_vertices + 1)))
    order = np.zeros(0, np.int64) if is_numbered else None
    return changed(part, names=names, file_order=order, origin=f"{graph.origin}; {dropped}")


def _with_bare_side_filled(graph: Multigraph, labels: Any) -> Any:
    """In a two-mode graph, labels often describe only one side. The other is then one block, and nothing is missing."""
    for side in () if graph.sides is None else (graph.sides, ~graph.sides):
        is_unlabelled = are_missing(labels)
        if is_unlabelled[side].all() and not is_unlabelled[graph.has_edges].all():
            logging.getLogger("bccm").info("only one side has labels, so the other is one block")
            return np.where(side, np.array(MISSING_BLOCK, object), labels.astype(object))
    return labels


def _with_gaps_filled(graph: Multigraph, labels: Any, missing: str, note: str) -> Any:
    """Give the unlabelled vertices a label as `missing` says. With "drop" the gaps stay, for the caller to remove.

    With "error" only an unlabelled vertex that has edges is refused. An isolated one adds nothing to the likelihood,
    and joins the largest block of its side.
    """
    if not (is_unlabelled := are_missing(labels)).any():
        return labels
    if (is_unlabelled[graph.has_edges] if graph.n_edges else is_unlabelled).all():
        raise InputError(
            f"vertex {graph.vertex_name(int(graph.has_edges.argmax()))!r} has no label, nor has any other with edges; "
            f"labels are matched to vertices by name{note}"
        )
    if missing == "drop":
        return labels
    labels = labels.astype(object)
    if missing == "block":
        labels[is_unlabelled] = MISSING_BLOCK
        return labels
    if len(unlabelled := np.flatnonzero(is_unlabelled & graph.has_edges)):
        others = f", nor have {len(unlabelled) - 1:,} more" if len(unlabelled) > 1 else ""
        raise InputError(
            f"vertex {graph.vertex_name(int(unlabelled[0]))!r} has no label{others}; {missing_value_advice()}{note}"
        )
    logging.getLogger("bccm").info(
        f"put {counted(is_unlabelled.sum(), 'vertex', 'vertices')} with no edges and no label in the largest block"
    )
    sides = np.zeros(len(labels), bool) if graph.sides is None else graph.sides
    for side in set(sides[is_unlabelled]):
        largest = Counter(labels[~is_unlabelled & (sides == side)]).most_common(1)[0][0]
        for vertex in np.flatnonzero(is_unlabelled & (sides == side)):
            labels[vertex] = largest
    return labels


def _with_labelled_vertices(graph: Multigraph, labellings: list[dict[Any, Any]]) -> Multigraph:
    """The graph, with an isolated vertex for each name that only the labellings have."""
    if extra := sort_names(set().union(*labellings).difference(graph.vertex_names)):
        logging.getLogger("bccm").info(
            f"the labels add {counted(len(extra), 'isolated vertex', 'isolated vertices')}, starting with {extra[0]!r}"
        )
    if graph.sides is None:
        return graph.with_isolated(extra)
    left_names = np.asarray(graph.vertex_names)[~graph.sides]
    left_labels = [{labels.get(name) for name in left_names} for labels in labellings]

    def is_right(name: Any) -> bool:
        """Its name says so, or it has a label that no vertex on the left has."""
        return str(name).startswith(f"{SIDES[1]} ") or any(
            name in labels and labels[name] not in on_left
            for labels, on_left in zip(labellings, left_labels, strict=True)
        )

    return graph.with_isolated(extra, [is_right(name) for name in extra])
