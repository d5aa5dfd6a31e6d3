"""Read the values of a dyadic covariate from another network, a matrix, or a table of pairs."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys
from bccm.core.graph.multigraph import SIDES
from bccm.core.numerics.arrays import Floats, Ints
from bccm.errors import InputError, InputWarning, blaming, option
from bccm.io.formats.r_matrices import RMatrix
from bccm.io.inputs import as_graph
from bccm.io.labels.forms import names_by_position
from bccm.io.tables.cells import clean, title_key
from bccm.io.tables.edge_columns import COUNTS, SOURCES, TARGETS, first_row_is_header, is_known_header
from bccm.io.tables.records import Records
from bccm.model.vertex_names import named_as_on_side, numbers_of_names
from bccm.options import ReadOptions, split_object

# Source, target and value of each entry. While reading, -1 stands for a vertex that the graph lacks.
Entries = tuple[Ints, Ints, Floats]
_NOT_PER_VERTEX = "for a value of each vertex, use the covariate 'same' or 'difference'"
# Whole values with a median up to this are taken to count what most pairs lack, such as shared clubs.
_MEDIAN_OF_COUNTS = 10


def dyad_values(graph: Multigraph, data: Any, name: str, is_needed: Any = None) -> Entries:
    """Source, target and value of each dyad of `graph` to which `data` gives a value other than 0.

    `data` is a `Path`, a DataFrame, a matrix or a network. The values of an undirected network hold in both directions.
    `name` is the covariate's, and `is_needed` marks the vertices whose dyads the model uses, by default those with
    edges. Both are for warnings.
    """
    if isinstance(data, os.PathLike):
        with blaming(data):
            return dyad_values(graph, _from_file(graph, data), name, is_needed)
    lists_measurements = False
    if isinstance(data, RMatrix):
        entries = _from_r_matrix(graph, data)
    elif hasattr(data, "columns") and _is_matrix(graph, data):
        entries = _from_frame(graph, data)
    elif hasattr(data, "columns"):
        entries, is_titled_count = _from_table_of_pairs(graph, data)
        lists_measurements = _are_measurements(entries[2], is_titled_count)
    elif hasattr(data, "ndim") or isinstance(data, list):
        entries = _from_matrix(graph, data)
    else:
        entries = _from_network(graph, data)
        lists_measurements = not isinstance(data, Multigraph) and _are_measurements(entries[2], True)
    source, target, values = entries
    if (is_unknown := (source < 0) | (target < 0)).any():
        if is_unknown.all():
            raise InputError(f"it names no two vertices of the graph, such as {graph.vertex_name(0)!r}")
        message = f"{is_unknown.sum():,} entries name a vertex that the graph lacks, and are unused"
        warnings.warn(f"the term {name!r}: {message}", InputWarning, stacklevel=2)
    # A distance matrix often has nothing on its diagonal, which a graph without loops never asks for.
    is_used = ~is_unknown & graph.are_observed(source, target)
    (source, target), values = graph.as_dyads(source[is_used], target[is_used]), values[is_used]
    entries = _each_dyad_once(graph, source[values != 0], target[values != 0], values[values != 0])
    if lists_measurements:
        warn_of_left_out(graph, source, target, name, graph.has_edges if is_needed is None else is_needed)
    return entries


def _are_measurements(values: Floats, may_be_large: bool) -> bool:
    """Whether values are like distances, which every pair has, and not like ties, which most pairs lack.

    With `may_be_large`, the input calls them weights or counts, so that whole numbers of any size are taken for ties.
    """
    values = values[np.isfinite(values)]
    if len(np.unique(values[values != 0])) < 2:
        return False
    are_whole = ((values >= 0) & (values == np.floor(values))).all()
    return not (are_whole and (may_be_large or np.median(values) <= _MEDIAN_OF_COUNTS))


def warn_of_left_out(graph: Multigraph, source: Ints, target: Ints, name: str, is_needed: Any) -> None:
    """Warn if the given observed dyads, which may repeat, are not all those among the vertices that are needed."""
    keys = dyad_keys(source, target, graph.n_vertices, graph.directed)
    n_listed = len(np.unique(keys[is_needed[source] & is_needed[target]]))
    n_dyads = (graph if is_needed.all() else graph.subgraph(is_needed)).n_dyads
    if n_listed < n_dyads:
        warnings.warn(
            f"the term {name!r} has no value for {n_dyads - n_listed:,} of the {n_dyads:,} pairs, and takes 0 there, "
            "which can even reverse its effect. List those pairs with their values; or, if the graph's table leaves "
            f"them out because they were not observed, read it with {option('unlisted', 'unobserved')}",
            InputWarning,
            stacklevel=2,
        )


def first_clash(keys: Ints, values: Floats) -> tuple[Ints, tuple[int, int] | None]:
    """One entry for each key, in order; and two entries of one key whose values differ, if there are any."""
    order = np.argsort(keys, kind="stable")
    is_repeat = np.append(False, np.diff(keys[order]) == 0)[: len(keys)]
    repeats = np.flatnonzero(is_repeat)
    clashes = repeats[~np.isclose(values[order[repeats]], values[order[repeats - 1]], rtol=1e-9, atol=0)]
    return order[~is_repeat], (int(order[clashes[0] - 1]), int(order[clashes[0]])) if len(clashes) else None


def _each_dyad_once(graph: Multigraph, source: Ints, target: Ints, values: Floats) -> Entries:
    """Sort the entries and drop repeats. A value that is not finite, or two values for one dyad, are an error."""

    def dyad(entry: int) -> str:
        return f"the dyad ({graph.vertex_name(source[entry])!r}, {graph.vertex_name(target[entry])!r})"

    if not np.isfinite(values).all():
        raise InputError(
            f"{dyad(int(np.isfinite(values).argmin()))} has a value that is missing or not finite"
        )
    once, clash = first_clash(dyad_keys(source, target, graph.n_vertices, graph.directed), values)
    if clash is not None:
        first, second = values[list(clash)]
        hint = "" if graph.directed else "; the graph is undirected, so both directions must agree"
        raise InputError(f"{dyad(clash[1])} has two values, {first:g} and {second:g}{hint}")
    return source[once], target[once], values[once]


def _vertex_numbers(graph: Multigraph, names: Any) -> Ints:
    """The number of the vertex of each name, or -1 if the graph has none."""
    return numbers_of_names(names, graph.vertex_names, graph.two_mode)


def _floats(values: Any) -> Floats:
    """The values as floats, with NaN for any that is not a number."""
    import pandas as pd

    return np.asarray(pd.to_numeric(pd.Series(values), errors="coerce").to_numpy(float, na_value=np.nan))


def _from_matrix(graph: Multigraph, matrix: Any, axes: tuple[Ints, Ints] | None = None) -> Entries:
    """The non-zero entries. `axes` are the vertices of the rows and of the columns; by default in vertex order."""
    from scipy import sparse

    try:
        entries = sparse.coo_array(matrix if sparse.issparse(matrix) else np.asarray(matrix, float))
    except (TypeError, ValueError):
        raise InputError(f"it is no matrix of numbers; {_NOT_PER_VERTEX}") from None
    n, sides = graph.n_vertices, graph.sides
    if axes is None:
        if sides is None or entries.shape == (n, n):
            axes = np.arange(n), np.arange(n)
        else:
            axes = np.flatnonzero(~sides), np.flatnonzero(sides)
        if entries.shape != (shape := tuple(map(len, axes))):
            raise InputError(f"it has the shape {entries.shape}, not {shape}; {_NOT_PER_VERTEX}")
    entries = sparse.csr_array(entries).tocoo()
    return axes[0][entries.row], axes[1][entries.col], entries.data.astype(float)


def _is_matrix(graph: Multigraph, frame: Any) -> bool:
    """A DataFrame is a matrix if its index and columns name vertices, and otherwise a table of pairs."""
    columns = _vertex_numbers(graph, frame.columns)
    has_named_axes = frame.index.dtype.kind not in "iu" and (columns >= 0).any()
    is_matrix = set(frame.index) == set(frame.columns) or has_named_axes
    return bool(is_matrix) and not is_known_header(list(map(str, frame.columns)))


def _from_frame(graph: Multigraph, frame: Any) -> Entries:
    columns = _vertex_numbers(graph, frame.columns)
    matrix = np.column_stack([_floats(frame.iloc[:, c]) for c in range(len(columns))])
    return _from_named_matrix(graph, matrix, _vertex_numbers(graph, frame.index), columns)


def _from_r_matrix(graph: Multigraph, matrix: RMatrix) -> Entries:
    """A matrix without names has the order in which the graph's file lists its vertices."""
    height, width = matrix.values.shape
    is_square = height == width and not (graph.two_mode and height < graph.n_vertices)
    rows, columns = matrix.rows, matrix.columns
    axes = (np.zeros(0, np.int64),) * 2
    if is_square:
        rows, columns = rows or columns, columns or rows
    if rows and columns:
        if graph.two_mode and not is_square:
            rows, columns = (
                named_as_on_side(names, side, graph.vertex_names)
                for side, names in zip(SIDES, (rows, columns), strict=True)
            )
        axes = _vertex_numbers(graph, rows), _vertex_numbers(graph, columns)
    elif is_square:
        axes = (_vertex_numbers(graph, names_by_position(graph, height, "rows")),) * 2
    elif graph.sides is not None:
        order = _vertex_numbers(graph, names_by_position(graph, height + width, "rows and columns"))
        axes = order[~graph.sides[order]], order[graph.sides[order]]
    if len(axes[0]) != height:
        raise InputError(f"its shape {height, width} does not fit the graph; {_NOT_PER_VERTEX}")
    return _from_named_matrix(graph, matrix.values, *axes)


def _from_named_matrix(graph: Multigraph, matrix: Any, rows: Ints, columns: Ints) -> Entries:
    """As `_from_matrix`, for `rows` and `columns` that may leave out vertices, but none that has edges."""
    needs_row = needs_column = graph.has_edges
    if graph.sides is not None:
        needs_row, needs_column = graph.has_edges & ~graph.sides, graph.has_edges & graph.sides
    for axis, is_needed in ((rows, needs_row), (columns, needs_column)):
        if len(absent := np.setdiff1d(np.flatnonzero(is_needed), axis)):
            raise InputError(f"the matrix has no row or no column for {graph.vertex_name(absent[0])!r}")
    return _from_matrix(graph, matrix, (rows, columns))


def _from_table_of_pairs(graph: Multigraph, frame: Any) -> tuple[Entries, bool]:
    """The entries, and whether their title calls them counts. Without a column of values, each has the value 1."""
    titles = list(map(str, frame.columns))
    keys = list(map(title_key, titles))
    ends = [0, 1]
    if is_known_header(titles):
        ends = [next(c for c, key in enumerate(keys) if key in known) for known in (SOURCES, TARGETS)]
    candidates = [c for c, key in enumerate(keys) if c not in ends and key not in ("", "type")]
    value_columns = [c for c in candidates if keys[c] in COUNTS | {"value"}] or candidates
    if len(titles) < 2 or len(value_columns) > 1:
        raise InputError(
            f"a table of dyads has a source, a target and at most one column of values, not {titles}"
        )
    source, target = (_vertex_numbers(graph, frame.iloc[:, c]) for c in ends)
    values = _floats(frame.iloc[:, value_columns[0]]) if value_columns else np.ones(len(frame))
    return (source, target, values), any(keys[c] in COUNTS for c in value_columns)


def _from_network(graph: Multigraph, data: Any) -> Entries:
    """The weights of simple networkx and igraph graphs are read directly, since `as_graph` takes only counts."""
    if hasattr(data, "is_multigraph") and not data.is_multigraph():
        rows = [
            (a, b, record.get("count", record.get("weight", 1))) for a, b, record in data.edges(data=True)
        ]
        source, target = (_vertex_numbers(graph, (row[end] for row in rows)) for end in (0, 1))
        values, directed = _floats([row[2] for row in rows]), data.is_directed()
    else:
        is_weighted = hasattr(data, "es") and "weight" in data.es.attributes() and not data.has_multiple()
        other = as_graph(data, count="none") if is_weighted else as_graph(data, unit=_unit_for(data))
        if other.names is None and other.n_vertices != graph.n_vertices:
            raise InputError(
                f"it has {other.n_vertices:,} vertices and no names, but the graph has {graph.n_vertices:,}"
            )
        number = np.arange(graph.n_vertices) if other.names is None else _vertex_numbers(graph, other.names)
        if is_weighted:
            source, target = np.array(data.get_edgelist(), np.int64).reshape(-1, 2).T
            weights = data.es["weight"]
        else:
            source, target, weights = _weights_of(other)
        source, target = number[source], number[target]
        values, directed = _floats(weights), other.directed
    if directed or not graph.directed:
        return source, target, values
    return np.append(source, target), np.append(target, source), np.tile(values, 2)


def _unit_for(data: Any) -> float | None:
    """With a unit, a graph keeps its weights as they are, in `amounts`."""
    return None if isinstance(data, Multigraph) else 1


def _weights_of(layer: Multigraph) -> Entries:
    """A graph's amounts, or else its counts, and NaN for each pair that it marks as missing."""
    source, target, counts = layer.edges()
    weights = counts.astype(float) if layer.amounts is None else layer.amounts
    if (gaps := layer.observed) is None or not gaps.lists_gaps:
        return source, target, weights
    weights = np.append(weights, np.full(len(gaps.source), np.nan))
    return np.append(source, gaps.source), np.append(target, gaps.target), weights


@contextmanager
def _without_options() -> Iterator[None]:
    """The graph readers advise options, but a covariate's file has none. Say what can be done instead."""
    try:
        yield
    except InputError as error:
        problem, *advice = re.split(r"[.;] (?:[Ss]et|if its rows) ", str(error), maxsplit=1)
        if not advice:
            raise
        raise InputError(
            f"{problem}. A covariate's file is read without options, so save it as a table of source, target and value"
        ) from None


def _from_r_file(graph: Multigraph, data: bytes, path: os.PathLike[str]) -> Any:
    import pandas as pd

    from bccm.io.formats.rda import content_of, network_names
    from bccm.io.tables.r_objects import expecting_layout, named_object, r_objects

    with expecting_layout():
        objects = r_objects(data)
        item = objects[named_object(network_names(objects), path, "matrix, data frame or graph")]
        is_two_mode_matrix = graph.two_mode and not item.inherits("igraph", "network", "data.frame")
        with _without_options():
            content = content_of(
                item, len(data), ReadOptions(str(path), two_mode=is_two_mode_matrix or None, unit=1)
            )
    if not isinstance(content, Records):
        return content
    titles = content.titles or [f"column {c + 1}" for c in range(len(content.columns))]
    return pd.DataFrame(np.column_stack(content.columns), columns=titles)


def _from_file(graph: Multigraph, path: os.PathLike[str]) -> Any:
    """A DataFrame or matrix if the file holds one, whose values may be fractional or negative; otherwise a graph."""
    import pandas as pd

    from bccm.io.bytes.archives import read_bytes
    from bccm.io.formats.matrix import looks_like_matrix
    from bccm.io.reading import find_format, read_graph
    from bccm.io.tables.edge_lists import open_sheet
    from bccm.io.tables.headers import read_records

    data, suffix = read_bytes(split_object(path)[0])
    options, kind = ReadOptions(str(path)), find_format(data, suffix)
    if kind == "rda":
        return _from_r_file(graph, data, path)
    if kind != "edgelist":
        # A file that states no direction is taken entry by entry, as a table is, and so gets the graph's.
        with _without_options():
            if kind == "mtx" and graph.two_mode:
                return read_graph(path, two_mode=True, unit=1)
            return read_graph(path, directed=True if kind in ("mtx", "adjlist") else None, unit=1)
    with _without_options():
        sheet, rows = open_sheet(data, suffix, options)
        is_matrix = looks_like_matrix(rows, options)
        has_header = is_matrix or first_row_is_header(rows[0].trimmed, [row.cells for row in rows[1:]])
        table = read_records(sheet, rows, has_header)
    frame = pd.DataFrame({c: [clean(str(cell)) for cell in column] for c, column in enumerate(table.columns)})
    for c in frame.columns[1 if is_matrix else 2 :]:
        if c not in table.titled(SOURCES | TARGETS):
            # A decimal comma becomes a point, unless three digits follow it: 1,200 could mean two things.
            frame[c] = frame[c].str.replace(r"^(-?\d+),(\d\d?|\d{4,})$", r"\1.\2", regex=True)
    frame.columns = table.titles or [f"column {c + 1}" for c in frame.columns]
    return frame.set_index(frame.columns[0]) if is_matrix else frame
