"""The many ways to say which vertex lies in which block, brought to one."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Set
from typing import Any

import numpy as np

from bccm.errors import InputError, InputWarning
from bccm.graph import Multigraph
from bccm.graph.names import is_number, name_finder
from bccm.graph.partition import label_array
from bccm.graph.positions import labels_by_position

MISSING_BLOCK = "(missing)"
# A column with more different numbers than this is more likely a measurement than categories.
_MANY_NUMBERS = 10


def _attribute(graph: Multigraph, name: str, missing: str) -> Any:
    """With a plus between them, several attributes give a block for each combination of their values."""
    if name in graph.attributes:
        return graph.attributes[name]
    names = [part.strip() for part in name.split("+")]
    if unknown := [part for part in names if part not in graph.attributes]:
        more = "" if graph.attributes else "; a table of them is given as vertices (--vertices)"
        raise InputError(
            f"the graph has no vertex attribute {unknown[0]!r}; it has {list(graph.attributes)}{more}"
        )
    columns = [label_array(graph.attributes[part]).astype(object) for part in names]
    absences = [are_missing(column) for column in columns]
    rows = zip(
        *(np.where(absent, MISSING_BLOCK, column) for absent, column in zip(absences, columns, strict=True)),
        strict=True,
    )
    crossed = np.fromiter((" + ".join(map(str, row)) for row in rows), object)
    return crossed if missing == "block" else np.where(np.any(absences, axis=0), np.array(None), crossed)


def resolve(graph: Multigraph, labels: Any, missing: str) -> Any:
    """Return a sequence in vertex order, or a dict whose keys are spelled like the graph's names."""
    if labels is None:
        return None
    if getattr(labels, "is_positional", False):
        labels = labels_by_position(graph, list(labels.values()))
    if isinstance(labels, str):
        return _attribute(graph, labels, missing)
    if hasattr(labels, "columns"):
        if labels.shape[1] != 1:
            raise InputError(f"labels are one column, not {list(labels.columns)}; compare ranks several")
        labels = labels.iloc[:, 0]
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


def in_vertex_order(graph: Multigraph, labels: Any, n_given: int) -> Any:
    """An array with None where a label is missing. The vertices from `n_given` on were added by labels."""
    if labels is None:
        return np.zeros(graph.n_vertices, np.int64)
    if isinstance(labels, dict):
        labels = [labels.get(name) for name in graph.vertex_names]
    if not hasattr(labels, "__len__"):
        raise InputError(f"labels must hold one label for each vertex, not {labels!r}")
    if len(labels) not in (n_given, graph.n_vertices):
        raise InputError(f"there are {len(labels):,} labels for {n_given:,} vertices")
    values, n_added = label_array(labels), graph.n_vertices - len(labels)
    return np.append(values.astype(object), np.full(n_added, None)) if n_added else values


def _is_column(source: Any) -> bool:
    return isinstance(source, str) or hasattr(source, "path") or hasattr(source, "iloc")


def warn_of_numbers(source: Any, names: Any, place: str | None) -> None:
    if len(names) <= _MANY_NUMBERS or not _is_column(source):
        return
    texts = [str(name) for name in names if name != MISSING_BLOCK]
    # Blocks are often numbered from 0 or 1.
    if all(map(is_number, texts)) and not {text.removesuffix(".0") for text in texts} <= set(
        map(str, range(len(texts) + 1))
    ):
        what = repr(source) if isinstance(source, str) else place or "the column"
        warnings.warn(
            f"{what} holds {len(texts):,} different numbers, and each was taken as a category; for a measurement such "
            "as age, the covariate difference (--covariate difference:NAME) suits better",
            InputWarning,
            stacklevel=2,
        )


def are_missing(values: Any) -> Any:
    if values.dtype.kind in "iub":
        return np.zeros(len(values), bool)
    import pandas as pd

    return pd.isna(values)


def values_by_vertex(graph: Multigraph, values: Any, are_categories: bool) -> Any:
    """From any form that labels take, with None where one is missing. Names that the graph lacks have no dyads."""
    found = in_vertex_order(graph, resolve(graph, values, "error"), graph.n_vertices)
    if are_categories and _is_column(values):
        warn_of_numbers(values, list(set(found[~are_missing(found)].tolist())), None)
    return found
