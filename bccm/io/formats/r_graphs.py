"""The graph classes of R's packages igraph and network, which statnet uses."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from bccm.core.files.r_data import igraph_parts
from bccm.core.graph import Multigraph
from bccm.errors import InputError
from bccm.io.assembly.attributed import attribute_columns, named_parts
from bccm.io.assembly.parts import assemble, check_announced
from bccm.io.tables.cells import as_text, title_key
from bccm.io.tables.r_objects import RValue
from bccm.io.vertex_names import side_names
from bccm.options import ReadOptions


def from_igraph(item: RValue, size: int, options: ReadOptions) -> Multigraph:
    n, directed, ends, vertices, edges = igraph_parts(item)
    check_announced(n, size)
    columns = {key: each.values().tolist() for key, each in vertices.items() if each.is_vector}
    attributes = {key: _edge_values(key, each, options) for key, each in edges.items()}
    return assemble(named_parts(ends, n, directed, columns, attributes, ("name",), options), options)


def _edge_values(key: str, item: RValue, options: ReadOptions) -> Any:
    """An edge attribute's values. Converting text takes seconds in a large graph, so an option must need it."""
    if options.time is not None and title_key(key) == title_key(str(options.time)):
        return item.dates() if item.holds_dates else item.values()
    return item.values() if item.kind != "STR" or key == options.count or options.relation is not None else ()


def _single_values(item: RValue, with_dates: bool = False) -> dict[str, Any]:
    """The elements of a list by name. NA, and an element that is not one number or text, become NaN."""
    vectors = {
        key: list(each.dates()) if with_dates and each.holds_dates else each.values().tolist()
        for key, each in item.named_items().items()
    }
    return {key: np.nan if len(each) != 1 or each[0] is None else each[0] for key, each in vectors.items()}


def from_network(item: RValue, size: int, options: ReadOptions) -> Multigraph:
    """statnet stores lists: `gal` of the graph's attributes, `val` of each vertex's, and `mel` of the edges.

    An edge goes from `outl` to `inl`, and has the attributes `atl`. A deleted one leaves NULL in its place.
    """
    if item.inherits("networkDynamic"):
        raise InputError(
            "a networkDynamic has edges that come and go, and is not read. In R, save its as.data.frame, which has "
            "a row for each spell, or its network.collapse for one span of time"
        )
    lists = item.named_items()
    stated = _single_values(lists["gal"])
    check_announced(n := int(stated["n"]), size)
    vertices = [_single_values(each) for each in lists["val"].items()]
    if len(vertices) != n:
        raise ValueError("not one list of attributes for each vertex")
    ends, edges, is_gap = [], [], []
    for edge in filter(None, map(RValue.named_items, lists["mel"].items())):
        tails, heads = edge["outl"].values(), edge["inl"].values()
        attributes = _single_values(edge["atl"], with_dates=options.time is not None)
        if len(tails) != 1 or len(heads) != 1:
            raise InputError("the network has a hyperedge, but the model's edges each join two vertices")
        is_gap.append(attributes.pop("na", False) == 1)
        ends.append((int(tails[0]) - 1, int(heads[0]) - 1))
        edges.append(attributes)
    # An edge that is marked as missing needs no weight.
    unknown = dict.fromkeys((key for each in edges for key in each), np.nan)
    edges = [unknown | each if is_missing else each for each, is_missing in zip(edges, is_gap, strict=True)]

    columns = attribute_columns(vertices)
    if True not in columns.get("na", ()):
        columns.pop("na", None)
    # `bipartite` is the number of vertices on the left, which come first. It is FALSE or NULL for one mode.
    n_left = int(np.nan_to_num(stated.get("bipartite", 0)))
    if n_left and None not in (names := list(map(as_text, columns.get("vertex.names", [None])))):
        columns["vertex.names"] = side_names(names[:n_left], names[n_left:])
    directed = bool(stated["directed"])
    parts = named_parts(ends, n, directed, columns, attribute_columns(edges), ("vertex.names",), options)
    if n_left:
        parts = replace(parts, sides=np.arange(n) >= n_left)
    elif not options.two_mode:
        parts = replace(parts, sides=None)
        if options.self_loops is None and stated.get("loops") is True and not options.drop_loops:
            options = replace(options, self_loops=True)
    return assemble(replace(parts, is_gap=np.array(is_gap)) if any(is_gap) else parts, options)
