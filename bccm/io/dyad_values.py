"""A number for some dyads of a graph: from another network, a matrix, or a table of pairs."""

from __future__ import annotations

import os
import warnings
from typing import Any

import numpy as np

from bccm.errors import InputError, InputWarning, blaming
from bccm.graph import Multigraph
from bccm.graph.dyads import dyad_keys, left_to_right
from bccm.graph.names import name_finder
from bccm.io.inputs import as_graph
from bccm.io.tables.cells import clean, title_key
from bccm.io.tables.edge_columns import COUNTS, SOURCES, TARGETS, first_row_is_header, is_known_header
from bccm.numerics.arrays import Floats, Ints
from bccm.options import ReadOptions

Entries = tuple[Ints, Ints, Floats]


def dyad_values(graph: Multigraph, data: Any, name: str) -> Entries:
    """Each dyad once, and none whose value is 0. The values of an undirected network hold in both directions."""
    if isinstance(data, os.PathLike):
        with blaming(data):
            return dyad_values(graph, _from_file(data), name)
    if hasattr(data, "columns"):
        entries = _from_frame(graph, data)
    elif hasattr(data, "ndim") or isinstance(data, list):
        entries = _from_matrix(graph, data)
    else:
        entries = _from_network(graph, data)
    source, target, values = entries
    if (is_foreign := (source < 0) | (target < 0)).any():
        if is_foreign.all():
            raise InputError(f"it names no two vertices of the graph, such as {graph.vertex_name(0)!r}")
        message = f"{is_foreign.sum():,} entries name a vertex that the graph lacks, and are unused"
        warnings.warn(f"the term {name!r}: {message}", InputWarning, stacklevel=2)
    # A distance matrix often has nothing on its diagonal, which a graph without loops never asks for.
    is_used = ~is_foreign & (values != 0) & ((source != target) | graph.self_loops)
    if graph.sides is not None:
        is_used &= graph.sides[source] != graph.sides[target]
    source, target, values = source[is_used], target[is_used], values[is_used]
    if graph.sides is not None:
        source, target = left_to_right(source, target, graph.sides)

    def dyad(entry: int) -> str:
        return f"the dyad ({graph.vertex_name(source[entry])!r}, {graph.vertex_name(target[entry])!r})"

    if not np.isfinite(values).all():
        raise InputError(
            f"{dyad(int(np.isfinite(values).argmin()))} has a value that is missing or no finite number"
        )
    keys = dyad_keys(source, target, graph.n_vertices, graph.directed)
    order = np.argsort(keys, kind="stable")
    is_again = np.append(False, np.diff(keys[order]) == 0)[: len(keys)]
    if len(clashes := np.flatnonzero(is_again)) and len(
        clashes := clashes[~np.isclose(values[order[clashes]], values[order[clashes - 1]], 1e-9, 0)]
    ):
        first, second = values[order[clashes[0] - 1 : clashes[0] + 1]]
        hint = "" if graph.directed else "; the graph is undirected, so both directions must agree"
        raise InputError(f"{dyad(order[clashes[0]])} has two values, {first:g} and {second:g}{hint}")
    once = order[~is_again]
    return source[once], target[once], values[once]


def _numbers_of(graph: Multigraph, names: Any) -> Ints:
    import pandas as pd

    find = name_finder(graph.vertex_names, graph.two_mode)
    codes, distinct = pd.factorize(np.fromiter(names, object), use_na_sentinel=False)
    return np.array([-1 if (vertex := find(name)) is None else vertex for name in distinct], np.int64)[codes]


def _floats(values: Any) -> Floats:
    import pandas as pd

    return np.asarray(pd.to_numeric(pd.Series(values), errors="coerce").to_numpy(float, na_value=np.nan))


def _from_matrix(graph: Multigraph, matrix: Any, axes: tuple[Ints, Ints] | None = None) -> Entries:
    from scipy import sparse

    try:
        entries = sparse.coo_array(matrix if sparse.issparse(matrix) else np.asarray(matrix, float))
    except (TypeError, ValueError):
        raise InputError(
            "it is no matrix of numbers; a value for each vertex goes into same or difference"
        ) from None
    n, sides = graph.n_vertices, graph.sides
    if axes is None:
        is_whole = sides is None or entries.shape == (n, n)
        axes = (
            (np.arange(n),) * 2
            if is_whole or sides is None
            else (np.flatnonzero(~sides), np.flatnonzero(sides))
        )
        if entries.shape != (shape := tuple(map(len, axes))):
            raise InputError(
                f"it has the shape {entries.shape}, not {shape}; a value for each vertex goes into same or difference"
            )
    entries = sparse.csr_array(entries).tocoo()
    return axes[0][entries.row], axes[1][entries.col], entries.data.astype(float)


def _from_frame(graph: Multigraph, frame: Any) -> Entries:
    titles = list(map(str, frame.columns))
    columns = _numbers_of(graph, frame.columns)
    is_matrix = set(frame.index) == set(frame.columns) or (
        frame.index.dtype.kind not in "iu" and (columns >= 0).any()
    )
    if is_matrix and not is_known_header(titles):
        axes = _numbers_of(graph, frame.index), columns
        is_left = graph.has_edges if graph.sides is None else graph.has_edges & ~graph.sides
        for axis, is_needed in zip(
            axes, (is_left, graph.has_edges & ~is_left if graph.two_mode else is_left), strict=True
        ):
            if len(absent := np.setdiff1d(np.flatnonzero(is_needed), axis)):
                raise InputError(f"the matrix has no row or no column for {graph.vertex_name(absent[0])!r}")
        return _from_matrix(
            graph, np.column_stack([_floats(frame.iloc[:, c]) for c in range(len(titles))]), axes
        )
    keys = list(map(title_key, titles))
    ends = [0, 1]
    if is_known_header(titles):
        ends = [next(c for c, key in enumerate(keys) if key in known) for known in (SOURCES, TARGETS)]
    rest = [c for c, key in enumerate(keys) if c not in ends and key not in ("", "type")]
    rest = rest if len(rest) < 2 else [c for c in rest if keys[c] in COUNTS | {"value"}] or rest
    if len(titles) < 2 or len(rest) > 1:
        raise InputError(
            f"a table of dyads has a source, a target and at most one column of values, not {titles}"
        )
    source, target = (_numbers_of(graph, frame.iloc[:, c]) for c in ends)
    return source, target, _floats(frame.iloc[:, rest[0]]) if rest else np.ones(len(frame))


def _from_network(graph: Multigraph, data: Any) -> Entries:
    if hasattr(data, "is_multigraph") and not data.is_multigraph():
        rows = [
            (a, b, record.get("count", record.get("weight", 1))) for a, b, record in data.edges(data=True)
        ]
        source, target = (_numbers_of(graph, (row[end] for row in rows)) for end in (0, 1))
        values, directed = _floats([row[2] for row in rows]), data.is_directed()
    else:
        if (
            is_weighted := hasattr(data, "es")
            and "weight" in data.es.attributes()
            and not data.has_multiple()
        ):
            source, target = np.array(data.get_edgelist(), np.int64).reshape(-1, 2).T
        other = as_graph(data, count="none") if is_weighted else as_graph(data)
        if other.names is None and other.n_vertices != graph.n_vertices:
            raise InputError(
                f"it has {other.n_vertices:,} vertices and no names, but the graph has {graph.n_vertices:,}"
            )
        number = np.arange(graph.n_vertices) if other.names is None else _numbers_of(graph, other.names)
        source, target, counts = (source, target, data.es["weight"]) if is_weighted else other.edges()
        source, target, values, directed = number[source], number[target], _floats(counts), other.directed
    if directed or not graph.directed:
        return source, target, values
    return np.append(source, target), np.append(target, source), np.tile(values, 2)


def _from_file(path: os.PathLike[str]) -> Any:
    """A table may hold fractions and negative numbers, so it is not read as a graph."""
    import pandas as pd

    from bccm.io.bytes.archives import read_bytes
    from bccm.io.formats.matrix import looks_like_matrix
    from bccm.io.reading import find_format, read_graph
    from bccm.io.tables.edge_lists import open_sheet
    from bccm.io.tables.headers import read_records

    (data, suffix), options = read_bytes(path), ReadOptions(str(path))
    if find_format(data, suffix) != "edgelist":
        return read_graph(path)
    sheet, rows = open_sheet(data, suffix, options)
    is_matrix, first = looks_like_matrix(rows, options), rows[0].cells[: rows[0].width]
    table = read_records(
        sheet, rows, is_matrix or first_row_is_header(first, [row.cells for row in rows[1:]])
    )
    frame = pd.DataFrame({c: [clean(str(cell)) for cell in column] for c, column in enumerate(table.columns)})
    for c in frame.columns[1 if is_matrix else 2 :]:
        if title_key((table.titles or [""] * (c + 1))[c]) not in SOURCES | TARGETS:
            frame[c] = frame[c].str.replace(r"^(-?\d+),(\d\d?|\d{4,})$", r"\1.\2", regex=True)
    frame.columns = table.titles or [f"column {c + 1}" for c in frame.columns]
    return frame.set_index(frame.columns[0]) if is_matrix else frame
