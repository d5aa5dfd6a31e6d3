"""Convert the forms in which users give labels (attribute, dict, Series, list of sets, ...) to one array."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Set, ValuesView
from typing import Any

import numpy as np

from bccm.core.files.csv_text import is_number
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import label_array
from bccm.errors import InputError, InputWarning, by_interface, counted, option, warn_of_input
from bccm.io.vertex_names import name_finder

MISSING_BLOCK = "(missing)"
# A column with more different numbers than this is more likely a measurement than categories.
_MAX_NUMERIC_CATEGORIES = 10


def _attribute_labels(graph: Multigraph, name: str, missing: str) -> Any:
    """The values of a vertex attribute. A name such as "site+team" gives a label for each combination of values."""
    if name in graph.attributes:
        return graph.attributes[name]
    names = [part.strip() for part in name.split("+")]
    if unknown := [part for part in names if part not in graph.attributes]:
        message = f"the graph has no vertex attribute {unknown[0]!r}; it has {list(graph.attributes)}"
        if not graph.attributes:
            message += f"; set {option('vertices')} to a table of attributes"
        raise InputError(message)
    columns = [label_array(graph.attributes[part]).astype(object) for part in names]
    gaps = [are_missing(column) for column in columns]
    filled = [np.where(is_gap, MISSING_BLOCK, column) for is_gap, column in zip(gaps, columns, strict=True)]
    combined = np.fromiter((" + ".join(map(str, row)) for row in zip(*filled, strict=True)), object)
    if missing == "block":
        return combined
    return np.where(np.any(gaps, axis=0), np.array(None), combined)


def as_sequence_or_dict(graph: Multigraph, labels: Any, missing: str) -> Any:
    """Labels of any form as a sequence in vertex order, or as a dict by the graph's vertex names. None stays None.

    The forms are recognised by their methods, so that pandas and igraph need not be imported.
    """
    if labels is None:
        return None
    if getattr(labels, "is_positional", False):
        labels = dict(
            zip(names_by_position(graph, len(labels), "labels, one a line,"), labels.values(), strict=True)
        )
    if isinstance(labels, str):
        return _attribute_labels(graph, labels, missing)
    if hasattr(labels, "columns"):  # A DataFrame.
        if labels.shape[1] != 1:
            message = f"labels are one column, not {list(labels.columns)}"
            compare = by_interface(python="compare", command="bccm compare", config="the workflow")
            raise InputError(f"{message}; {compare} ranks several partitions")
        labels = labels.iloc[:, 0]
    if hasattr(labels, "as_clustering"):  # igraph's dendrogram.
        labels = labels.as_clustering()
    if hasattr(labels, "membership") and not hasattr(labels, "iloc"):  # igraph's clustering.
        names = vertex_names_of(labels)
        if graph.names is None or not _count_vertices(graph, names):
            return labels.membership
        return _by_vertex_name(graph, zip(names, labels.membership, strict=True))
    if hasattr(labels, "items") and not hasattr(labels, "columns"):  # A dict or a Series.
        items = list(labels.items())
        if are_groups(graph, [value for _, value in items], are_keyed=True):
            return _by_vertex_name(graph, ((name, block) for block, group in items for name in group))
        if (
            (first := getattr(labels, "doubtful_name", ""))
            and graph.n_vertices
            and not _count_vertices(graph, [first])
        ):
            warn_of_first_row(labels.path, first, is_header=False)
        # A file's rows without a label name vertices too, as they do in a vertex table.
        unlabelled = getattr(labels, "unlabelled", ()) if isinstance(labels, dict) else ()
        return _by_vertex_name(graph, [*items, *((name, None) for name in unlabelled)])
    if hasattr(labels, "__next__") or isinstance(labels, ValuesView):
        labels = list(labels)
    if isinstance(labels, list | tuple | np.ndarray) and np.iterable(labels) and are_groups(graph, labels):
        return _by_vertex_name(graph, ((name, block) for block, group in enumerate(labels) for name in group))
    if isinstance(labels, Set):
        raise InputError(
            "labels cannot be one set, which has no order; give a list of sets, one for each block"
        )
    return labels


def vertex_names_of(clustering: Any) -> list[Any]:
    """The names in the graph of one of igraph's clusterings; none unless they tell all its vertices apart."""
    vertices: Any = getattr(getattr(clustering, "graph", None), "vs", None)
    keys = [] if vertices is None else [key for key in ("name", "_nx_name") if key in vertices.attributes()]
    return vertices[keys[0]] if keys and len(set(vertices[keys[0]])) == len(vertices) else []


def _count_vertices(graph: Multigraph, names: Iterable[Any]) -> int:
    find = name_finder(graph.vertex_names, graph.two_mode)
    return sum(find(name) is not None for name in names)


def are_groups(graph: Multigraph, values: Any, are_keyed: bool = False) -> bool:
    """Whether each value holds the vertices of a block. A tuple may also be a label, so its members decide."""
    if not len(values) or not all(
        isinstance(each, Set | list | tuple | range) or getattr(each, "ndim", 0) == 1 for each in values
    ):
        return False
    if not are_keyed and (
        all(isinstance(each, Set | list) for each in values) or graph.n_vertices not in (0, len(values))
    ):
        return True
    members = [name for group in values for name in group]
    are_vertices = not graph.n_vertices or 2 * _count_vertices(graph, members) > len(members)
    # A list can be no label, so a vertex in two lists is to be refused as such.
    return are_vertices and (
        len(set(members)) == len(members) or all(isinstance(each, list) for each in values)
    )


def warn_of_first_row(path: object, name: str, is_header: bool) -> None:
    warn_of_input(
        path,
        f"the first row could be a header, or a vertex {name!r} that has no edges, and was read as "
        f"{'a header' if is_header else 'a vertex'}; a header that calls the column of names 'name' decides it",
    )


def as_missing(marks: str) -> str:
    return f"{marks} was read as a missing value; if it is a name, write it in double quotes in a CSV file"


def marker_note(graph: Multigraph, labels: Any) -> str:
    """What a refusal adds if a mark such as NA made these labels missing: those of a file, or of attributes."""
    titles = [labels, *map(str.strip, labels.split("+"))] if isinstance(labels, str) else []
    markers = [
        getattr(labels, "marker", "") if isinstance(labels, dict) else "",
        *map(graph.markers.get, titles),
    ]
    return next((f". {as_missing(repr(marker))}" for marker in markers if marker), "")


def warn_of_marker(graph: Multigraph, labels: Any) -> None:
    """A label file warns of its marks as it is read, but a vertex table only once an attribute is used."""
    if isinstance(labels, str) and (note := marker_note(graph, labels)):
        warn_of_input(f"the attribute {labels!r}", note.removeprefix(". "))


def _by_vertex_name(graph: Multigraph, pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """A dict of (vertex, label) pairs, keyed as the graph spells its names. Unknown names stay as given."""
    names, find = graph.vertex_names, name_finder(graph.vertex_names, graph.two_mode)
    labels: dict[Any, Any] = {}
    for key, label in pairs:
        name = key if (vertex := find(key)) is None else names[vertex]
        if name in labels and labels[name] != label:
            raise InputError(f"vertex {name!r} has two labels, {labels[name]!r} and {label!r}")
        labels[name] = label
    return labels


def in_vertex_order(graph: Multigraph, labels: Any, n_given: int) -> Any:
    """The result of `as_sequence_or_dict` as an array in vertex order, with None where a label is missing.

    The user's graph had `n_given` vertices. The others were added by some labelling, so a sequence need not cover them.
    """
    if labels is None:
        return np.zeros(graph.n_vertices, np.int64)
    if isinstance(labels, dict):
        labels = [labels.get(name) for name in graph.vertex_names]
    if not hasattr(labels, "__len__"):
        raise InputError(f"labels must hold one label for each vertex, not {labels!r}")
    if len(labels) not in (n_given, graph.n_vertices):
        raise InputError(
            f"there {'is' if len(labels) == 1 else 'are'} {counted(len(labels), 'label')} for {n_given:,} vertices"
        )
    values, n_added = label_array(labels), graph.n_vertices - len(labels)
    return np.append(values.astype(object), np.full(n_added, None)) if n_added else values


def _is_column(source: Any) -> bool:
    """Whether labels came from a column of data: a vertex attribute, a file or a pandas object."""
    return isinstance(source, str) or hasattr(source, "path") or hasattr(source, "iloc")


def warn_if_measurement(source: Any, block_names: Any, place: str | None) -> None:
    """Warn if a column that is used as categories looks like a measurement, such as age.

    `source` is the labels as the user gave them, and `place` says where they came from.
    """
    if len(block_names) <= _MAX_NUMERIC_CATEGORIES or not _is_column(source):
        return
    texts = [str(name) for name in block_names if name != MISSING_BLOCK]
    # Blocks are often numbered from 0 or 1.
    block_numbers = set(map(str, range(len(texts) + 1)))
    if not all(map(is_number, texts)) or {text.removesuffix(".0") for text in texts} <= block_numbers:
        return
    what = repr(source) if isinstance(source, str) else place or "the column"
    covariate = by_interface(
        python="the covariate difference(NAME)",
        command="--covariate difference:NAME",
        config="the covariate difference:NAME",
    )
    warnings.warn(
        f"{what} holds {len(texts):,} different numbers, and each was taken as a category; for a measurement such "
        f"as age, {covariate} suits better",
        InputWarning,
        stacklevel=2,
    )


def are_missing(values: Any) -> Any:
    """For each entry of an array, whether it is None, NaN or another of pandas' missing values."""
    if values.dtype.kind in "iub":
        return np.zeros(len(values), bool)
    import pandas as pd

    return pd.isna(values)


def values_by_vertex(graph: Multigraph, values: Any, are_categories: bool) -> Any:
    """One value for each vertex, from any form that labels take, with None where one is missing.

    Names that the graph lacks are ignored, since no dyad needs their values.
    """
    found = in_vertex_order(graph, as_sequence_or_dict(graph, values, "error"), graph.n_vertices)
    if are_categories and _is_column(values):
        warn_if_measurement(values, list(set(found[~are_missing(found)].tolist())), None)
    return found


def names_by_position(graph: Multigraph, n: int, what: str) -> list[Any]:
    """The names of the `n` vertices for which a file has `what`, in the order in which the graph's file lists them.

    An edge list gives its vertices no order, so their names must then be numbers that count from 0 or 1.
    """
    names = list(graph.vertex_names)
    if graph.file_order is not None and len(graph.file_order):
        names = [names[vertex] for vertex in graph.file_order]
    elif graph.file_order is not None:
        texts = set(map(str, names))
        first = 0 if "0" in texts else 1
        names = [str(first + position) for position in range(n)]
        if not texts <= set(names):
            raise InputError(
                f"the file has {n:,} {what} and names no vertices, but the edge list does not number its "
                "vertices up to that; add the vertices' names to the file"
            )
    if n != len(names):
        raise InputError(f"there are {n:,} {what} for {len(names):,} vertices")
    return names
