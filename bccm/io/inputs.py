"""`as_graph`: the door through which every kind of graph comes in."""

from __future__ import annotations

import os
from typing import Any

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.options import ReadOptions, takes_read_options


@takes_read_options
def as_graph(data: Any, directed: bool | None = None, **options: Any) -> Multigraph:
    """Convert an igraph or networkx graph, a numpy or scipy matrix, a pandas table or a path.

    Counts come from the column or edge attribute named count or weight, and otherwise from repeated edges.
    The arguments are those of `read_graph`, but `directed` is optional: a matrix is undirected if it is
    symmetric, and a pandas edge list is taken as directed, with a warning. `header`, `encoding`, `sheet`
    and `network` are for paths only, and so is `format`, but for a DataFrame's "matrix" or "edgelist".

    Examples
    --------
    >>> import numpy as np
    >>> as_graph(np.array([[0, 2], [1, 0]]))
    Multigraph(2 vertices, 3 edges, directed, no self-loops)
    """
    if isinstance(data, str | os.PathLike):
        from bccm.io.reading import read_graph

        return read_graph(data, directed, **options)
    wanted = ReadOptions("the edge list", directed, **options)
    is_form_of_frame = wanted.format in ("matrix", "edgelist") and hasattr(data, "columns")
    for name in ("header", "format", "encoding", "sheet", "network"):
        if getattr(wanted, name) is not None and not (name == "format" and is_form_of_frame):
            raise InputError(f"{name} says how to read a file, and does not apply to a {type(data).__name__}")
    if not (isinstance(data, Multigraph) and _asks_nothing_new(data, wanted)):
        from bccm.io.objects import graph_from_object

        data = graph_from_object(data, wanted)
    if wanted.vertices is not None:
        from bccm.io.tables.vertex_tables import with_vertices

        return with_vertices(data, wanted)
    return data


def _asks_nothing_new(graph: Multigraph, wanted: ReadOptions) -> bool:
    is_as_directed = wanted.directed in (None, graph.directed) or graph.two_mode
    is_same_kind = wanted.self_loops in (None, graph.self_loops) and wanted.two_mode in (None, graph.two_mode)
    return is_as_directed and is_same_kind and not (wanted.binary or wanted.pairs_once)


def as_labels(labels: Any, graph: Multigraph) -> Any:
    """Read the labels if they are a `Path`. Any other form is returned as it is; text names a vertex attribute."""
    if not isinstance(labels, os.PathLike):
        return labels
    from bccm.io.tables.label_files import read_labels

    return read_labels(labels, graph, allow_missing=True)
