"""Make `GraphParts` from vertices and edges with attributes, as graph libraries and their files hold them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.core.graph.pair_table import PairColumns, RowNames, packed
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError, option, warn_of_input
from bccm.io.assembly.parts import Attributes, GraphParts
from bccm.io.assembly.weights import Weights, check_signs_are_read
from bccm.io.assembly.windows import find_window
from bccm.io.tables.cells import as_text, listing, title_key, titles_like, warn_of_case
from bccm.io.tables.numbers import number_text
from bccm.io.tables.titles import RELATIONS
from bccm.options import ATTRIBUTED_GRAPH, ReadOptions

_SIDE_MARKS = {"0": False, "1": True, "False": False, "True": True}
# Each attribute takes a cell for every vertex or edge. Beyond this many cells, a share of them must hold a value.
_ALWAYS_ALLOWED_CELLS, _MAX_CELLS_PER_VALUE = 10**7, 100


def attribute_columns(
    records: Sequence[Mapping[Any, Any]], defaults: Mapping[Any, Any] | None = None
) -> dict[Any, list[Any]]:
    """Turn a dict of attributes for each vertex or edge into a list of values for each attribute."""
    defaults = defaults or {}
    keys = dict.fromkeys([*(key for record in records for key in record), *defaults])
    n_values = sum(map(len, records))
    if len(keys) * len(records) > max(_ALWAYS_ALLOWED_CELLS, _MAX_CELLS_PER_VALUE * n_values):
        raise InputError(
            f"{len(records):,} vertices or edges have {len(keys):,} different attributes, but only {n_values:,} "
            f"values. Past the limit of {_ALWAYS_ALLOWED_CELLS:,} cells, one in {_MAX_CELLS_PER_VALUE} must hold a "
            "value; remove the attributes that few of them have"
        )
    return {key: [record.get(key, defaults.get(key)) for record in records] for key in keys}


def attributed_parts(
    ends: Any,
    n: int,
    directed: bool | None,
    names: Sequence[Any] | None,
    vertices: Attributes,
    edges: Attributes,
    options: ReadOptions,
) -> GraphParts:
    """The parts of a graph of `n` vertices, with weights, relations and sides taken from its attributes.

    `ends` has a pair of vertex numbers for each edge. `vertices` and `edges` have a list of values for each attribute.
    """
    options.check_for(ATTRIBUTED_GRAPH)
    source, target = np.asarray(ends, np.int64).reshape(-1, 2).T

    def place(edge: int) -> str:
        tail, head = (int(v) if names is None else names[v] for v in (source[edge], target[edge]))
        return f"edge {edge + 1} ({tail!r} to {head!r})"

    key = _count_attribute(edges, options.count)
    weights, origin = None, "each counted once"
    if key is not None:
        if len(edges[key]) != len(source):
            raise InputError(f"the edge attribute {key!r} does not hold a number for each edge")
        cells = _count_cells(edges[key], key, options)
        weights = Weights(cells, lambda edge: f"{place(edge)}, attribute {key!r}")
        origin = f"counts from the edge attribute {key!r}"
    origin = f"{len(source):,} edge records, {origin}"
    others = {name: values for name, values in edges.items() if name not in (key, "id")}
    is_in_window = None
    if options.time is not None:
        time = _time_attribute(others, str(options.time), len(source))
        times = _as_cells(others.pop(time))
        is_in_window, note = find_window(
            times, lambda edge: f"{place(edge)}, attribute {time!r}", repr(time), options
        )
        origin += f"; {note}"
    check_signs_are_read(others, options)
    complete = {name: values for name, values in others.items() if len(values) == len(source)}
    relation_key = None if options.relation is None else _relation_attribute(complete, options.relation)
    relations = (
        None if relation_key is None else [as_text(each) or "(none)" for each in others.pop(relation_key)]
    )
    if further := list(map(repr, others)):
        origin += f"; further columns: {listing(further, 12, str)}"
    by_title = {str(key): packed(_as_cells(values)) for key, values in complete.items()}
    return GraphParts(
        source,
        target,
        weights,
        n,
        directed,
        origin,
        names,
        vertices,
        _marked_sides(vertices, source, target),
        place=place,
        relations=relations,
        is_in_window=is_in_window,
        columns=PairColumns(by_title, RowNames("edge")) if by_title else None,
    )


def _as_cells(values: Sequence[Any]) -> Any:
    """The values of an attribute as an array: of numbers if they all are numbers, and else as they are."""
    if isinstance(values, np.ndarray):
        return values
    is_numeric = all(issubclass(kind, int | float | np.number) for kind in set(map(type, values)))
    return np.asarray(values) if is_numeric else np.fromiter(values, object, len(values))


def _count_cells(values: Sequence[Any], key: str, options: ReadOptions) -> Any:
    """The values of the edge attribute `key` as an array. An edge that has none counts once, with a warning."""
    if isinstance(values, np.ndarray):
        return values
    if n_absent := sum(value is None for value in values):
        warn_of_input(
            options.path, f"{n_absent:,} of {len(values):,} edges have no {key!r}, and were counted once"
        )
    cells = _as_cells([1 if value is None else value for value in values] if n_absent else values)
    return np.fromiter(map(number_text, cells), object) if cells.dtype == object else cells


def _count_attribute(attributes: Attributes, wanted: str | int | None) -> str | None:
    """The edge attribute that holds the counts: `wanted`, else count or weight, else value. None if there is none."""
    if wanted is None:
        found = [key for key in attributes if str(key).casefold() in ("count", "weight")]
        if any(list(attributes[found[0]]) != list(attributes[other]) for other in found[1:]):
            raise InputError(
                f"the edge attributes {found} could each be the counts; set {option('count')} to one"
            )
        found = found or [key for key in attributes if str(key).casefold() == "value"]
        return found[0] if found else None
    if wanted in attributes:
        return str(wanted)
    if str(wanted).casefold() != "none":
        raise InputError(
            f"there is no edge attribute {wanted!r}; set {option('count')} to one of {[*attributes, 'none']}"
        )
    return None


def _time_attribute(attributes: Attributes, wanted: str, n_edges: int) -> str:
    """The edge attribute `wanted`, or else the only one that differs from it in case or punctuation."""
    found = titles_like(wanted, attributes)
    if len(found) != 1 or len(attributes[found[0]]) != n_edges:
        advice = (
            f"set {option('time')} to one of {list(attributes)[:12]}" if attributes else "the edges have none"
        )
        raise InputError(f"there is no edge attribute {wanted!r} that could hold the times; {advice}")
    return found[0]


def _relation_attribute(attributes: Attributes, wanted: str | int) -> Any:
    """The edge attribute that names the relations; None if there is none.

    It is the one with a title such as "relation". Of several such, or else of all, it is the one that holds `wanted`.
    """
    titled = [key for key in attributes if title_key(str(key)) in RELATIONS]
    if len(titled) == 1 or not attributes:
        return titled[0] if titled else None
    found = titled or list(attributes)
    text = str(wanted).casefold()
    holding = [
        key for key in found if any((as_text(each) or "").casefold() == text for each in attributes[key])
    ]
    if len(holding) != 1:
        raise InputError(
            f"{option('relation', wanted)} must be a value of exactly one of the edge attributes {found[:12]}, "
            f"but is a value of {len(holding)}"
        )
    return holding[0]


def _marked_sides(vertices: Attributes, source: Ints, target: Ints) -> Any:
    """The sides that networkx's vertex attribute `bipartite` or igraph's `type` gives; None if neither does."""
    for key in ("bipartite", "type"):
        if key in vertices and (marks := [_SIDE_MARKS.get(as_text(value) or "") for value in vertices[key]]):
            if set(marks) != {False, True}:
                continue
            sides = np.array(marks)
            # "type" often means something else, so it counts only if every edge joins its two values.
            if key == "bipartite" or (sides[source] != sides[target]).all():
                return sides
    return None


def named_parts(
    ends: Any,
    n: int,
    directed: bool | None,
    vertices: Attributes,
    edges: Attributes,
    keys: Iterable[str],
    options: ReadOptions,
) -> GraphParts:
    """As `attributed_parts`, for a file: the vertex attributes become text, and one of them names the vertices.

    That is the first of `keys` with a different value for every vertex. If none has, they are numbered from 1.
    """
    texts = {key: [as_text(value) for value in values] for key, values in vertices.items()}
    key = next((key for key in keys if len(set(texts.get(key, ())) - {None}) == n), None)
    names: Any = [str(vertex + 1) for vertex in range(n)] if key is None else texts.get(key, [])
    warn_of_case(names, "names", options.path)
    parts = attributed_parts(ends, n, directed, names, texts, edges, options)
    naming = "vertices numbered from 1" if key is None else f"names from the attribute {key!r}"
    return replace(parts, origin=f"{parts.origin}; {naming}")


class GraphCollector:
    """Gathers vertices and edges with their attributes while a file is parsed. An edge may come before its ends."""

    def __init__(self) -> None:
        self.numbers: dict[Any, int] = {}
        self.vertices: list[dict[str, Any]] = []
        self.ends: list[tuple[Any, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self.is_undirected: list[bool] = []

    def vertex(self, key: Any) -> dict[str, Any]:
        """Add the vertex with this id unless it is known, and return its attributes for the parser to fill in."""
        if key not in self.numbers:
            self.numbers[key] = len(self.vertices)
            self.vertices.append({"id": key})
        return self.vertices[self.numbers[key]]

    def edge(self, source: Any, target: Any, is_undirected: bool = False) -> dict[str, Any]:
        """Add an edge between two ids, and return its attributes for the parser to fill in."""
        self.ends.append((source, target))
        self.edges.append({})
        self.is_undirected.append(is_undirected)
        return self.edges[-1]

    def parts(
        self,
        directed: bool | None,
        name_keys: Iterable[str],
        options: ReadOptions,
        defaults: tuple[Mapping[str, Any], Mapping[str, Any]] = ({}, {}),
    ) -> GraphParts:
        """The gathered graph, as by `named_parts`. `defaults` are attribute values for vertices and for edges."""
        for end in dict.fromkeys(end for pair in self.ends for end in pair if end not in self.numbers):
            self.vertex(end)
        ends = [(self.numbers[source], self.numbers[target]) for source, target in self.ends]
        tables = attribute_columns(self.vertices, defaults[0]), attribute_columns(self.edges, defaults[1])
        parts = named_parts(ends, len(self.vertices), directed, *tables, name_keys, options)
        return parts if directed is None else replace(parts, is_undirected=np.array(self.is_undirected, bool))
