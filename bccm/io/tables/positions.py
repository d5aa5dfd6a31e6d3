"""Match values to vertices by position, for files that list no vertex names."""

from typing import Any

from bccm.core.graph import Multigraph
from bccm.errors import InputError


def labels_by_position(graph: Multigraph, values: list[str]) -> dict[Any, str]:
    """The label of each vertex by name, from labels in the order in which the graph's file lists its vertices."""
    return dict(zip(names_by_position(graph, len(values), "labels, one a line,"), values, strict=True))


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
