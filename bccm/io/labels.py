"""Label files: one row for each vertex, with its name and its block."""

from __future__ import annotations

import logging
import warnings
from typing import Any

from bccm.errors import InputError, InputWarning, blaming
from bccm.graph import Multigraph
from bccm.io.cells import clean, is_number, title_key
from bccm.io.delimited import Row, Sheet
from bccm.io.files import PathLike, read_bytes
from bccm.io.records import Column, Records, read_records, rows_below_titles

# In order of preference: Gephi's tables have an Id, which its edge lists use, and a Label, which is a name.
_VERTICES = ("vertex", "node", "id", "vertexid", "nodeid", "name", "vertexname", "nodename")
_BLOCKS = (
    "block",
    "community",
    "cluster",
    "group",
    "membership",
    "partition",
    "modularityclass",
    "class",
    "label",
)


class FileLabels(dict[str, str]):
    """Block by vertex name. `path` lets a later error name the file."""

    path: str


def read_labels(
    path: PathLike,
    graph: Multigraph | None = None,
    *,
    column: Column | None = None,
    vertex_column: Column | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> dict[str, str]:
    """Read a table of vertex names and blocks, as a mapping that `fit` takes.

    Parameters
    ----------
    graph
        If given, its names help to tell a header from a row, and which column holds the names.
    column, vertex_column
        The columns of the blocks and of the names, by title or by position from 1.
    encoding, sheet
        As for `read_graph`.
    """
    known = set() if graph is None else set(map(str, graph.vertex_names))
    with blaming(path):
        page = Sheet(*read_bytes(path), path, encoding, sheet, _is_known_header)
        rows = rows_below_titles(page, _is_known_header)
        table = read_records(page, rows, str(column) in rows[0].cells or _first_row_is_header(rows, known))
        names_at, blocks_at = _choose_columns(table, vertex_column, column, known)
        labels = FileLabels()
        labels.path = str(path)
        for row, cells in enumerate(zip(table.columns[names_at], table.columns[blocks_at], strict=True)):
            name, label = (clean(str(cell)) for cell in cells)
            if not name:
                raise InputError(f"{table.place(row)}: the vertex name is missing")
            if not label:
                raise InputError(f"{table.place(row)}: vertex {name!r} has no label")
            if labels.setdefault(name, label) != label:
                raise InputError(
                    f"{table.place(row)}: vertex {name!r} has two labels, {labels[name]!r} and {label!r}"
                )
    blocks = set(labels.values())
    if marks := blocks & {"NA", "NaN", "nan", "#N/A", "NULL"}:
        message = f"{path}: the label {marks.pop()!r} was read as the name of a block, not as a missing value"
        warnings.warn(message, InputWarning, stacklevel=2)
    columns = f"vertex {table.name(names_at)}, label {table.name(blocks_at)}"
    logging.getLogger("bccm").info(
        f"read {path}: {len(labels):,} vertices in {len(blocks):,} blocks ({columns})"
    )
    return labels


def _is_known_header(cells: list[str]) -> bool:
    keys = set(map(title_key, cells))
    return bool(keys & {"", *_VERTICES} and keys & set(_BLOCKS))


def _first_row_is_header(rows: list[Row], known: set[str]) -> bool:
    cells = rows[0].cells[: rows[0].width]
    if _is_known_header(cells) or cells[0] == "":
        return True
    if len(rows) == 1 or cells[0] in known or is_number(cells[0]):
        return False
    # A title stands once, whereas a vertex, even an isolated one, mostly shares its block with others.
    return not any(cells[-1] in row.cells[1:] for row in rows[1:]) and not is_number(cells[-1])


def _choose_columns(
    table: Records, names: Column | None, blocks: Column | None, known: set[str]
) -> tuple[int, int]:
    if len(table.columns) < 2:
        raise InputError("a label file needs two columns, the vertex's name and its block, but this has one")
    blocks_at = None if blocks is None else table.find(blocks, "label column")
    if names is not None:
        names_at = table.find(names, "vertex column")
    else:
        titled = [column for title in _VERTICES for column in table.titled([title])]
        untitled = [*table.content_columns(), 0]

        def names_known(column: int) -> bool:
            return 2 * len(known & {clean(str(cell)) for cell in table.columns[column]}) > len(known)

        candidates = [column for column in titled + untitled if column != blocks_at]
        names_at = next(filter(names_known, candidates), candidates[0])
    if blocks_at is not None:
        return names_at, blocks_at
    rest: Any = [column for column in table.content_columns() if column != names_at]
    if len(rest) > 1:
        # Beside other columns, "label" is as likely a display name as a block.
        rest = [column for column in table.titled(_BLOCKS[:-1]) if column in rest] or [
            column
            for column in table.titled(["label"])
            if len(set(table.columns[column])) < len(table.columns[0])
        ]
    if len(rest) != 1:
        raise InputError(
            f"cannot tell which of {table.listing()} holds the blocks; set column (--label-column)"
        )
    return names_at, rest[0]
