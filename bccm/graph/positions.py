"""Match labels to vertices by position, for label files that list no vertex names."""

from typing import Any

from bccm.errors import InputError
from bccm.graph import Multigraph


def labels_by_position(graph: Multigraph, values: list[str]) -> dict[Any, str]:
    """The label of each vertex by name, from labels in the order in which the graph's file lists its vertices.

    An edge list gives its vertices no order, so their names must then be numbers that count from 0 or 1.
    """
    names = list(graph.vertex_names)
    if graph.file_order is not None and len(graph.file_order):
        names = [names[vertex] for vertex in graph.file_order]
    elif graph.file_order is not None:
        texts = set(map(str, names))
        first = 0 if "0" in texts else 1
        names = [str(first + position) for position in range(len(values))]
        if not texts <= set(names):
            raise InputError(
                f"the file has {len(values):,} labels and names no vertices, but the edge list does not number its "
                "vertices up to that; put each vertex's name before its label"
            )
    if len(values) != len(names):
        raise InputError(f"there are {len(values):,} labels, one a line, for {len(names):,} vertices")
    return dict(zip(names, values, strict=True))
