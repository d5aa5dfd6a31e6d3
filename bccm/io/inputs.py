"""Accept a graph or labels in any supported form. The public functions call these on their arguments."""

from __future__ import annotations

import os
from typing import Any

from bccm.core.graph import Multigraph
from bccm.options import MULTIGRAPH, ReadOptions, takes_read_options


@takes_read_options
def as_graph(data: Any, directed: bool | None = None, **options: Any) -> Multigraph:
    """Convert an igraph or networkx graph, a numpy or scipy matrix, a pandas table or a path to a `Multigraph`.

    Counts come from the column or edge attribute named count, weight or value, and otherwise from repeated edges.

    The options are those of `read_graph`, with two differences. `directed` is needed only for files: by default a
    matrix is undirected if it is symmetric, and a pandas edge list is taken as directed, with a warning. And `header`,
    `encoding`, `sheet`, `network` and `format` apply only to files, except that `format` may say whether a DataFrame
    is a "matrix" or an "edgelist". An option that does not apply to `data` is refused.

    Parameters
    ----------
    data
        The graph, in one of the forms above or as a `Multigraph`.
    {options}

    Returns
    -------
    Multigraph
        The graph. It is `data` itself if that is a `Multigraph` which the options do not change.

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
    if isinstance(data, Multigraph):
        wanted.check_for(MULTIGRAPH)
    if not (isinstance(data, Multigraph) and _already_satisfies(data, wanted)):
        from bccm.io.objects import graph_from_object

        data = graph_from_object(data, wanted)
    if wanted.vertices is not None:
        from bccm.io.tables.vertex_tables import with_vertices

        return with_vertices(data, wanted)
    return data


def _already_satisfies(graph: Multigraph, wanted: ReadOptions) -> bool:
    """Whether the options would leave the graph as it is."""
    is_as_directed = wanted.directed in (None, graph.directed) or graph.two_mode
    is_same_kind = wanted.self_loops in (None, graph.self_loops) and wanted.two_mode in (None, graph.two_mode)
    changes_edges = (
        wanted.binary or wanted.pairs_once or wanted.unit or (wanted.drop_loops and graph.self_loops)
    )
    return is_as_directed and is_same_kind and not changes_edges


def as_graph_of_kind(data: Any, directed: bool, two_mode: bool) -> Multigraph:
    """Convert `data` as `as_graph` does, with a model's direction and modes unless it is a `Multigraph`."""
    if isinstance(data, Multigraph):
        return data
    marks_its_sides = hasattr(data, "is_directed")
    return as_graph(
        data, None if two_mode else directed, two_mode=None if two_mode and marks_its_sides else two_mode
    )


def as_labels(labels: Any, graph: Multigraph, missing: str = "error") -> Any:
    """Read the labels if they are a `Path`. Any other form is returned as it is; text names a vertex attribute."""
    if not isinstance(labels, os.PathLike):
        return labels
    from bccm.io.tables.label_files import labels_in_file

    return labels_in_file(labels, graph, missing)
