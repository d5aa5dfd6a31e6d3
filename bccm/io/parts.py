"""A graph from the parts that graph libraries and their files hold: edges, and attributes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bccm.choices import ReadOptions
from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.cells import clean, parse_counts
from bccm.io.direction import settle_direction

Attributes = Mapping[str, Sequence[Any]]


def graph_from_parts(
    ends: Any,
    n: int,
    directed: bool,
    names: Sequence[Any] | None,
    vertex_attributes: Attributes,
    edge_attributes: Attributes,
    options: ReadOptions,
) -> Multigraph:
    """Build a graph from what a graph library holds. `ends` has a pair of vertex numbers for each edge."""
    source, target = np.asarray(ends, np.int64).reshape(-1, 2).T
    key, counts = _count_attribute(edge_attributes, options.count), None
    if key is not None:

        def place(edge: int) -> str:
            tail, head = (int(v) if names is None else names[v] for v in (source[edge], target[edge]))
            return f"edge {edge + 1} ({tail!r} to {head!r}), attribute {key!r}"

        if len(edge_attributes[key]) != len(source):
            raise InputError(f"the edge attribute {key!r} does not hold a number for each edge")
        counts = parse_counts(np.asarray(edge_attributes[key]), place)
    directed = settle_direction(directed, options.directed)
    graph = Multigraph.from_edges(
        source, target, counts, n, directed, options.self_loops, names=names, attributes=vertex_attributes
    )
    graph.origin = "each edge counted once" if key is None else f"counts from the edge attribute {key!r}"
    return graph


def _count_attribute(attributes: Attributes, wanted: str | int | None) -> str | None:
    if wanted is None:
        found = [key for key in attributes if str(key).casefold() in ("count", "weight")]
        if len(found) > 1 and list(attributes[found[0]]) != list(attributes[found[1]]):
            raise InputError(
                f"the edge attributes {found} could each be the counts; set count (--count) to one"
            )
        return found[0] if found else "value" if "value" in attributes else None
    if wanted in attributes:
        return str(wanted)
    if str(wanted).casefold() != "none":
        raise InputError(f"count: there is no edge attribute {wanted!r}; there are {list(attributes)}")
    return None


def _as_text(value: Any) -> str | None:
    if value is None or value != value:
        return None
    return clean(str(int(value) if isinstance(value, float) and value.is_integer() else value)) or None


def named_graph(
    ends: Any,
    n: int,
    directed: bool,
    vertices: Attributes,
    edges: Attributes,
    keys: Sequence[str],
    options: ReadOptions,
) -> Multigraph:
    """Name the vertices by the first attribute among `keys` that tells them all apart."""
    texts = {key: [_as_text(value) for value in values] for key, values in vertices.items()}
    key = next((key for key in keys if len(set(texts.get(key, ())) - {None}) == n), None)
    names = [str(vertex + 1) for vertex in range(n)] if key is None else texts.get(key, [])
    graph = graph_from_parts(ends, n, directed, names, texts, edges, options)
    graph.origin += ", vertices numbered from 1" if key is None else f", names from the attribute {key!r}"
    return graph
