"""An adjacency matrix in a table whose first row and column name the vertices."""

from collections import Counter
from dataclasses import replace

import numpy as np

from bccm.choices import ReadOptions
from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.graph.names import sort_names
from bccm.io.cells import clean, is_number, parse_counts
from bccm.io.delimited import Row, Sheet
from bccm.io.direction import settle_direction
from bccm.io.edge_columns import is_known_header
from bccm.io.edge_lists import open_sheet
from bccm.io.matrices import graph_from_matrix
from bccm.io.records import read_records


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    return read_labelled_matrix(*open_sheet(data, suffix, options), options)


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

    table = read_records(sheet, rows, has_header=True)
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
