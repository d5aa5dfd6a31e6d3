"""Adjacency matrices: in memory, in a labelled table, and in Matrix Market files."""

from __future__ import annotations

import io
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.errors import InputError
from bccm.graph import MAX_VERTICES, Multigraph
from bccm.io.cells import clean, is_number, parse_counts
from bccm.io.delimited import Row, Sheet
from bccm.io.edge_columns import is_known_header
from bccm.io.edge_lists import sort_names
from bccm.io.options import ReadOptions, settle_direction
from bccm.io.tables import read_table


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


def looks_like_matrix(rows: list[Row]) -> bool:
    """Whether the first row names the columns, the first cells name the rows, and the rest are numbers."""
    header, body = rows[0].cells[: rows[0].width], [row.cells for row in rows[1:]]
    if len(body) < 2 or is_known_header(header):
        return False
    has_only_numbers = all(is_number(cell) for row in body for cell in row[: len(header)])
    if len(body) == len(header) > 3 and has_only_numbers and not any(map(is_number, header)):
        return True
    cells = [cell for row in body for cell in row[1:] if cell]
    firsts = [row[0] for row in body]
    has_corner = header[0] not in firsts and not is_number(header[0])
    names = header[1:] if has_corner else header
    is_square = len(body) == len(names) and rows[1].width == len(names) + 1
    return (
        (is_square or len(names) > 3 or header[0] == "")
        and len(body) <= len(names) + 1
        and len(set(firsts)) == len(firsts)
        and 2 * len(set(firsts) & set(names)) > len(firsts)
        and sum(map(is_number, cells)) > 0.7 * len(cells)
    )


def read_labelled_matrix(sheet: Sheet, rows: list[Row], options: ReadOptions) -> Multigraph:
    from scipy import sparse

    table = read_table(sheet, rows, has_header=True)
    titles, columns = table.titles or [], table.columns
    row_names = titles
    if len(columns[0]) != len(columns) or not all(is_number(str(cell).strip()) for cell in columns[0]):
        row_names, titles, columns = [clean(str(name)) for name in columns[0]], titles[1:], columns[1:]
    for kind, names in (("column", titles), ("row", row_names)):
        if (most := Counter(names).most_common(1)) and most[0][1] > 1:
            raise InputError(f"two {kind}s of the matrix are named {most[0][0]!r}")
    if unknown := [row for row, name in enumerate(row_names) if name not in set(titles)]:
        raise InputError(
            f"{table.place(unknown[0])}: no column of the matrix is named {row_names[unknown[0]]!r}"
        )
    if absent := sorted(set(titles) - set(row_names)):
        raise InputError(f"the matrix has no row for {absent[0]!r}; is the file truncated?")

    counts = np.column_stack(
        [
            parse_counts(cells, lambda row, title=title: f"{table.place(row)}, column {title!r}")  # type: ignore[misc]
            for title, cells in zip(titles, columns, strict=True)
        ]
    )
    names = sort_names(set(titles))
    number = {name: place for place, name in enumerate(names)}
    tails, heads = (np.array([number[name] for name in axis]) for axis in (row_names, titles))
    row, column = counts.nonzero()
    directed = settle_direction(None, options.directed)
    source, target = tails[row], heads[column]
    if not directed and ((row <= column).all() or (row >= column).all()) and row_names == titles:
        # A triangle in the file's order must still be one in sorted order.
        source, target = np.minimum(source, target), np.maximum(source, target)
    matrix = sparse.coo_array((counts[row, column], (source, target)), shape=counts.shape)
    return graph_from_matrix(matrix, replace(options, directed=directed), names)


def read_matrix_market(text: bytes, options: ReadOptions) -> Multigraph:
    from scipy.io import mminfo, mmread

    text = text.strip() + b"\n"
    try:
        n, n_columns, n_entries, _, field, symmetry = mminfo(io.BytesIO(text))
        if n != n_columns:
            raise ValueError(f"an adjacency matrix must be square, not {n} by {n_columns}")
        if n > MAX_VERTICES:
            raise ValueError(f"{n:,} vertices are past the limit of {MAX_VERTICES:,}")
        if n_entries > len(text):
            raise ValueError(f"it announces {n_entries:,} entries but is truncated")
        if field == "integer":
            # The integer parser would cut 2.5 down to 2.
            text = text.replace(b"integer", b"real", 1)
        matrix = mmread(io.BytesIO(text))
    except (ValueError, OverflowError) as error:
        raise InputError(f"not a valid Matrix Market file: {error}") from None
    # "general" only says that both triangles are stored.
    stated = False if symmetry == "symmetric" and not options.directed else None
    directed = settle_direction(stated, options.directed)
    return graph_from_matrix(matrix, replace(options, directed=directed), [str(i + 1) for i in range(n)])
