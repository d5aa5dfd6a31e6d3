"""From an adjacency matrix to a graph."""

from __future__ import annotations

from typing import Any

from bccm.choices import ReadOptions
from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.cells import parse_counts


def graph_from_matrix(matrix: Any, options: ReadOptions, names: Any = None) -> Multigraph:
    """Entry (i, j) counts the edges from i to j, and entry (i, i) the loops at i.

    Without `options.directed`, a symmetric matrix is undirected and any other directed.
    """
    from scipy import sparse

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "iubf":
        raise InputError(f"an adjacency matrix must hold numbers, not {matrix.dtype}")
    entries = sparse.coo_array(matrix)
    row, column = entries.row, entries.col

    def place(tail: int, head: int) -> str:
        return (
            f"row {tail}, column {head}" if names is None else f"row {names[tail]!r}, column {names[head]!r}"
        )

    counts = parse_counts(entries.data, lambda entry: place(row[entry], column[entry]))
    graph = Multigraph.from_edges(row, column, counts, matrix.shape[0], True, options.self_loops, names=names)
    source, target, counts = graph.edges()
    if not options.directed:
        is_lopsided = graph.counts_at(target, source) != counts
        is_triangle = (source <= target).all() or (source >= target).all()
        if not is_lopsided.any() or (is_triangle and options.directed is False):
            half = is_triangle | (source <= target)
            edges = source[half], target[half], counts[half]
            graph = Multigraph.from_edges(*edges, graph.n_vertices, False, options.self_loops, names=names)
        elif options.directed is False:
            at = int(is_lopsided.argmax())
            raise InputError(
                f"{place(source[at], target[at])} differs from its mirror image, so the matrix is not undirected"
            )
    graph.origin = "adjacency matrix"
    return graph
