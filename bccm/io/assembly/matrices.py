"""From an adjacency matrix, or the rectangular one of a two-mode graph, to a graph."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.errors import InputError, InputWarning, option
from bccm.graph import Multigraph
from bccm.graph.names import side_names
from bccm.io.assembly.direction import settle_direction
from bccm.io.assembly.parts import GraphParts, assemble
from bccm.io.tables.cells import parse_counts, title_key, warn_of_case
from bccm.options import ReadOptions

Names = Sequence[Any] | None
_TOTALS = ("total", "totals", "sum", "all", "grandtotal", "rowtotal", "columntotal")


def two_mode_advice() -> str:
    """What to do about a matrix whose rows and columns do not match."""
    return f"if its rows and columns are two kinds of vertex, set {option('two_mode', True)}"


def graph_from_matrix(
    matrix: Any, options: ReadOptions, rows: Names = None, columns: Names = None
) -> Multigraph:
    """Build a graph in which entry (i, j) counts the edges from i to j, and entry (i, i) the loops at i.

    Without `options.directed`, a symmetric matrix is undirected and any other directed. `rows` and `columns` are
    the vertex names, which in a one-mode matrix need not be in the same order.
    """
    from scipy import sparse

    if matrix.ndim != 2:
        raise InputError(f"a matrix must have two dimensions, not the shape {matrix.shape}")
    if matrix.dtype.kind not in "iubf":
        raise InputError(f"an adjacency matrix must hold numbers, not {matrix.dtype}")
    for kind, names in (("column", columns), ("row", rows)):
        if names is not None and (most := Counter(names).most_common(1)) and most[0][1] > 1:
            raise InputError(f"two {kind}s of the matrix are named {most[0][0]!r}")
    entries, rows = _without_total(sparse.coo_array(matrix), rows, "row", options)
    entries, columns = _without_total(entries.T, columns, "column", options)
    entries = entries.T
    n, width = entries.shape
    row, column = entries.row.astype(np.int64), entries.col.astype(np.int64)

    def place(entry: int) -> str:
        row_name = int(row[entry]) if rows is None else rows[row[entry]]
        column_name = int(column[entry]) if columns is None else columns[column[entry]]
        return f"row {row_name!r}, column {column_name!r}"

    counts = parse_counts(entries.data, place, options, can_ignore=False)
    origin = f"{n:,} by {width:,} matrix, {np.count_nonzero(counts):,} entries above 0"
    parts = GraphParts(
        row, column, counts, n, True, origin, rows if rows is not None else columns, place=place
    )
    parts = parts.select(counts > 0)
    if options.two_mode:
        has_names = rows is not None or columns is not None
        names = side_names(rows or range(n), columns or range(width)) if has_names else None
        sides = np.arange(n + width) >= n
        return assemble(
            replace(parts, target=parts.target + n, n=n + width, names=names, sides=sides), options
        )
    if n != width:
        raise InputError(f"an adjacency matrix must be square, not {n:,} by {width:,}; {two_mode_advice()}")
    if rows is not None and columns is not None:
        number = {name: place for place, name in enumerate(rows)}
        if unknown := [name for name in columns if name not in number]:
            raise InputError(f"the matrix has no row for {unknown[0]!r}; {two_mode_advice()}")
        parts = replace(parts, target=np.array([number[name] for name in columns], np.int64)[parts.target])
    return assemble(parts if options.directed else _undirected_if_symmetric(parts, options), options)


def _without_total(entries: Any, names: Names, kind: str, options: ReadOptions) -> tuple[Any, Names]:
    """Leave out a last row that is called a total and is the sum of the others, as cross-tables have it."""
    if not names or len(names) < 2 or title_key(str(names[-1])) not in _TOTALS:
        return entries, names
    others, last = entries.tocsr()[:-1], entries.tocsr()[[-1]]
    if not np.array_equal(others.sum(axis=0), last.sum(axis=0)):
        return entries, names
    message = f"{options.path}: the {kind} {names[-1]!r} is the sum of the others, and was left out"
    warnings.warn(message, InputWarning, stacklevel=2)
    return others.tocoo(), names[:-1]


def _undirected_if_symmetric(parts: GraphParts, options: ReadOptions) -> GraphParts:
    """Keep one triangle of a symmetric matrix, as undirected. Refuse a matrix that is wrongly said to be undirected."""
    source, target = parts.source, parts.target
    graph = Multigraph.from_edges(source, target, parts.counts, parts.n)
    is_asymmetric = graph.counts_at(target, source) != graph.counts_at(source, target)
    if not is_asymmetric.any():
        return replace(parts.select(source <= target), directed=False)
    is_triangle = (source <= target).all() or (source >= target).all()
    if options.directed is False and not (is_triangle or options.pairs_once):
        raise InputError(
            f"{parts.place(int(is_asymmetric.argmax()))} differs from its mirror image, so the matrix is not "
            f"undirected; set {option('directed', True)}, or {option('pairs_once', True)} for the larger of the two"
        )
    return parts


def matrix_in_file(
    matrix: Any, options: ReadOptions, rows: Names = None, columns: Names = None
) -> Multigraph:
    """As `graph_from_matrix`, for a matrix that was read from a file.

    Its direction is not guessed from its symmetry, but must be in `options`. Unnamed vertices are numbered from 1.
    """
    is_square = matrix.shape[0] == matrix.shape[1]
    if is_square and not (options.two_mode or options.pairs_once):
        options = replace(options, directed=settle_direction(None, options.directed))
    if not options.two_mode and is_square:
        rows, columns = rows or columns, columns or rows
    rows, columns = (
        names or [str(k + 1) for k in range(n)]
        for names, n in zip((rows, columns), matrix.shape, strict=True)
    )
    warn_of_case(rows, "names", options.path)
    return graph_from_matrix(matrix, options, rows, columns)
