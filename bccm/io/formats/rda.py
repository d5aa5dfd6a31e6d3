"""R's .rda and .rds files: igraph graphs, dense and sparse matrices, and data frames of edges."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.graph.multigraph import MAX_VERTICES
from bccm.io.assembly.attributed import named_parts
from bccm.io.assembly.choosing import choose_network
from bccm.io.assembly.edge_tables import graph_from_table
from bccm.io.assembly.matrices import matrix_in_file
from bccm.io.assembly.parts import assemble
from bccm.io.tables.cells import as_text
from bccm.io.tables.edge_columns import choose_columns, is_known_header
from bccm.io.tables.r_objects import RValue, r_objects
from bccm.io.tables.records import Records
from bccm.options import ReadOptions


def _from_igraph(item: RValue, options: ReadOptions) -> Multigraph:
    """R's igraph stores a list: vertex count, direction, sources, targets, and at index 8 the attributes."""
    items = item.items()
    n, directed = int(items[0].values()[0]), bool(items[1].values()[0])
    if n > MAX_VERTICES:
        raise InputError(f"{n:,} vertices are past the limit of {MAX_VERTICES:,}")
    ends = np.column_stack([items[2].values(), items[3].values()]).astype(np.int64)
    vertices, edges = (items[8].items()[part].named_items() for part in (2, 3))
    columns = {key: each.values().tolist() for key, each in vertices.items() if each.is_vector}
    # Converting text attributes takes seconds in a large graph, so that is done only if an option needs them.
    counts = {
        key: each.values()
        if each.kind != "STR" or key == options.count or options.relation is not None
        else ()
        for key, each in edges.items()
    }
    return assemble(named_parts(ends, n, directed, columns, counts, ("name",), options), options)


def _from_matrix(matrix: Any, names: list[RValue], options: ReadOptions) -> Multigraph:
    if not names:
        return matrix_in_file(matrix, options)
    rows, columns = ([as_text(name) for name in axis.values()] or None for axis in names)
    return matrix_in_file(matrix, options, rows, columns)


def _from_dense(item: RValue, options: ReadOptions) -> Multigraph:
    """A plain R matrix holds either counts or, in two or three columns, an edge list."""
    matrix = item.values().reshape(item.attribute("dim"), order="F")
    names = item.attributes["dimnames"].items() if "dimnames" in item.attributes else []
    rows, titles = ([as_text(name) or "" for name in each.values()] for each in names) if names else ([], [])
    is_narrow = matrix.shape[0] != matrix.shape[1] and matrix.shape[1] in (2, 3)
    may_be_edges = is_narrow and not options.two_mode and all(map(str.isdecimal, rows))
    has_chosen_ends = options.source is not None and not (rows and rows == titles)
    if item.kind == "STR" or has_chosen_ends or is_known_header(titles) or may_be_edges:
        return _from_columns(titles or None, list(matrix.T), options)
    return _from_matrix(np.where(matrix == np.array(None), np.nan, matrix).astype(float), names, options)


def _stored_entries(slots: dict[str, RValue], shape: tuple[int, ...], storage: str) -> tuple[Any, Any]:
    """The row and column of each value that a class of the Matrix package stores.

    `storage` is the second and third letter of the class's name, such as "di" for diagonal. Sparse classes have the
    slots i and j, one of which may be compressed into the pointers p. Dense classes store their values by column.
    """
    if "i" in slots or "j" in slots:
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


def _from_matrix_class(item: RValue, options: ReadOptions) -> Multigraph:
    """Read a class of the Matrix package. Of a symmetric or triangular one, only the triangle `uplo` is valid."""
    from scipy import sparse

    slots, storage = item.attributes, item.attribute("class")[0][1:3]
    shape = tuple(map(int, slots["Dim"].values()))
    rows, columns = _stored_entries(slots, shape, storage)
    values = slots["x"].values().astype(float) if "x" in slots else np.ones(len(rows))
    matrix = sparse.coo_array((values, (rows, columns)), shape=shape)
    has_unit_diagonal = item.attribute("diag") == ["U"]
    if triangle := item.attribute("uplo"):
        offset = int(has_unit_diagonal)
        matrix = sparse.triu(matrix, offset) if triangle == ["U"] else sparse.tril(matrix, -offset)
    if has_unit_diagonal:
        matrix = matrix + sparse.eye(shape[0])
    if storage[0] in "sp":  # Symmetric, or positive definite.
        matrix = matrix + sparse.triu(matrix, 1).T + sparse.tril(matrix, -1).T
        options = replace(options, directed=bool(options.directed))
    return _from_matrix(matrix, slots["Dimnames"].items(), options)


def _from_frame(item: RValue, options: ReadOptions) -> Multigraph:
    """A data frame is a matrix if its row names are vertices, and otherwise an edge list."""
    columns = {key: each.values() for key, each in item.named_items().items() if each.is_vector}
    rows = item.attribute("row.names")
    is_numeric = not any(each.dtype == object for each in columns.values())
    if rows and (set(rows) == set(columns) or (options.two_mode and isinstance(rows[0], str) and is_numeric)):
        return matrix_in_file(
            np.column_stack(list(columns.values())).astype(float), options, rows, list(columns)
        )
    return _from_columns(list(columns), list(columns.values()), options)


def _from_columns(titles: list[str] | None, columns: list[Any], options: ReadOptions) -> Multigraph:
    texts = [np.array([as_text(value) or "" for value in column.tolist()], object) for column in columns]
    table = Records(titles, texts, lambda row: f"row {row + 1}")
    return graph_from_table(table, choose_columns(table, options), options, None, as_text=True)


def _reader_of(item: RValue) -> Callable[[RValue, ReadOptions], Multigraph] | None:
    """The function that reads this object as a graph; None if it cannot be one."""
    classes = item.attribute("class")
    if "igraph" in classes:
        return _from_igraph
    if "data.frame" in classes:
        return _from_frame
    if item.kind == "S4" and "Dim" in item.attributes and {"i", "j", "x"} & item.attributes.keys():
        return _from_matrix_class
    return _from_dense if item.is_vector and len(item.attribute("dim")) == 2 else None


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    objects = r_objects(data)
    try:
        # Networks are often saved in a list, so its elements count as objects too, named list$element.
        for name, item in list(objects.items()):
            if not _reader_of(item):
                inner = item.named_items() or {str(k + 1): each for k, each in enumerate(item.items())}
                objects |= {f"{name}${key}".lstrip("$"): each for key, each in inner.items()}
        found = [(name, item, reader) for name, item in objects.items() if (reader := _reader_of(item))]
        if not found:
            raise InputError(
                f"none of the objects {list(objects)[:20]} is an igraph graph, a matrix or a data frame"
            )
        graphs = [(name, item, reader) for name, item, reader in found if "igraph" in item.attribute("class")]
        if options.network is None and len(graphs) == 1:
            found = graphs
        name, item, reader = found[choose_network([name for name, *_ in found], options.network)]
        graph = reader(item, options)
    except InputError:
        raise
    except (TypeError, ValueError, IndexError, KeyError, AttributeError, OverflowError):
        raise InputError(
            "an object in the R data file is not laid out as its class says: it is damaged"
        ) from None
    if len(objects) > 1:
        graph.origin += f"; the object {name!r} of {len(objects)}"
    return graph
