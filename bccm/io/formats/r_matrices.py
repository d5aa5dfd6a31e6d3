"""R's matrices: plain ones, the classes of the Matrix package, and data frames that hold one."""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.io.assembly.matrices import NamedMatrix
from bccm.io.assembly.parts import check_announced
from bccm.io.tables.cells import title_key
from bccm.io.tables.r_objects import RValue
from bccm.io.tables.titles import COUNTS, is_edge_header
from bccm.options import ReadOptions

# An edge list of numbers seldom has more columns than source, target, count and time.
_WIDEST_EDGE_LIST = 4


def is_matrix(item: RValue) -> bool:
    """Whether the object is a plain matrix, or of a class of the Matrix package."""
    if item.kind == "S4":
        return "Dim" in item.attributes and bool({"i", "j", "x"} & item.attributes.keys())
    return item.is_vector and len(item.attribute("dim")) == 2


def as_matrix(item: RValue, size: int, options: ReadOptions) -> NamedMatrix | None:
    """The matrix in a matrix or a data frame, or None if that lists edges. `size` is the file's, in bytes."""
    if item.inherits("data.frame"):
        return _from_frame(item, options)
    shape = tuple(map(int, item.attribute("Dim" if item.kind == "S4" else "dim")))
    check_announced(max(shape), size)
    if item.kind == "S4":
        return _from_matrix_class(item, shape)
    rows, columns = item.axis_names()
    is_narrow = shape[0] != shape[1] and shape[1] in (2, 3)
    may_be_edges = is_narrow and not options.two_mode and all(map(str.isdecimal, rows))
    has_chosen_ends = options.source is not None and not (rows and rows == columns)
    if item.kind == "STR" or has_chosen_ends or is_edge_header(columns) or may_be_edges:
        return None
    return NamedMatrix(item.numbers().reshape(shape, order="F"), rows, columns)


def _from_frame(item: RValue, options: ReadOptions) -> NamedMatrix | None:
    """A data frame is a matrix if its rows have names and the rest is numbers, unless it is marked as an edge list."""
    rows, columns = item.row_names(), item.columns()
    titles = [title for title, _ in columns]
    is_text = [column.kind == "STR" or column.inherits("factor") for _, column in columns]
    has_text_rows = bool(rows) and item.attributes["row.names"].kind == "STR"
    are_edge_titles = is_edge_header(titles) or not COUNTS.isdisjoint(map(title_key, titles))
    if not columns or any(is_text[1:]):
        return None
    if not is_text[0] and (set(rows) == set(titles) or (options.two_mode and has_text_rows)):
        holds_matrix = True
    elif are_edge_titles or options.source is not None or options.count is not None:
        holds_matrix = False
    elif is_text[0]:
        # A tibble has no row names, so its first column holds them.
        rows, columns, titles = list(columns[0][1].texts()), columns[1:], titles[1:]
        is_wide = len(titles) >= _WIDEST_EDGE_LIST
        holds_matrix = len(set(rows)) == len(rows) and (is_wide or set(rows) == set(titles))
    elif all(map(str.isdecimal, rows)):
        # Row numbers say nothing, but an edge list is seldom as wide as it is long.
        rows, holds_matrix = [], len(columns[0][1].values()) == len(columns) > _WIDEST_EDGE_LIST
    else:
        holds_matrix = True
    if not holds_matrix:
        return None
    return NamedMatrix(np.column_stack([column.numbers() for _, column in columns]), rows, titles)


def _stored_entries(slots: dict[str, RValue], shape: tuple[int, ...], storage: str) -> tuple[Any, Any]:
    """The row and column of each value that a class of the Matrix package stores.

    `storage` is the second and third letter of the class's name, such as "di" for diagonal. Sparse classes have the
    slots i and j, one of which may be compressed into the pointers p. Dense classes store their values by column.
    """
    if "i" in slots or "j" in slots:
        n_entries = len(slots["i" if "i" in slots else "j"].values())
        if "p" in slots and np.abs(np.diff(slots["p"].numbers())).sum() != n_entries:
            raise ValueError("the pointers do not count the entries")
        rows, columns = (
            slots[key].values() if key in slots else np.repeat(np.arange(size), np.diff(slots["p"].values()))
            for key, size in zip("ij", shape, strict=True)
        )
        return rows, columns
    n_values = len(slots["x"].values())
    if storage == "di":
        return np.arange(n_values), np.arange(n_values)
    if n_values == shape[0] * shape[1]:
        return np.divmod(np.arange(n_values), max(shape[0], 1))[::-1]
    if 2 * n_values != shape[0] * (shape[0] + 1):
        raise ValueError("not a packed triangle")
    # Packed by columns, which are the rows of the other triangle.
    return (np.tril_indices if slots["uplo"].values()[0] == "U" else np.triu_indices)(shape[0])[::-1]


def _from_matrix_class(item: RValue, shape: tuple[int, ...]) -> NamedMatrix:
    """Of a symmetric or triangular class, only the triangle `uplo` is valid."""
    from scipy import sparse

    slots, storage = item.attributes, item.attribute("class")[0][1:3]
    rows, columns = _stored_entries(slots, shape, storage)
    values = slots["x"].numbers() if "x" in slots else np.ones(len(rows))
    matrix = sparse.coo_array((values, (rows, columns)), shape=shape)
    has_unit_diagonal = item.attribute("diag") == ["U"]
    if triangle := item.attribute("uplo"):
        offset = int(has_unit_diagonal)
        matrix = sparse.triu(matrix, offset) if triangle == ["U"] else sparse.tril(matrix, -offset)
    if has_unit_diagonal:
        matrix = matrix + sparse.eye(shape[0])
    if is_symmetric := storage[0] in "sp":  # Symmetric, or positive definite.
        matrix = matrix + sparse.triu(matrix, 1).T + sparse.tril(matrix, -1).T
    row_names, column_names = item.axis_names("Dimnames")
    return NamedMatrix(matrix, row_names, column_names, is_symmetric)
