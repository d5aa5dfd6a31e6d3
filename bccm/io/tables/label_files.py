"""Read label files: a table of vertices and their blocks, one block a line, one label a line, or an R object."""

from __future__ import annotations

import logging
import re
import warnings
from collections.abc import Iterable
from typing import Any

from bccm.core.files.csv_text import is_number
from bccm.core.files.writing import PathLike
from bccm.core.graph import Multigraph
from bccm.errors import InputError, InputWarning, blaming, by_interface, check_choice, option
from bccm.io.bytes.archives import read_bytes
from bccm.io.bytes.decoding import to_utf8, undecoded_head
from bccm.io.labels.forms import labels_by_position, names_by_position
from bccm.io.labels.partitions import missing_value_advice
from bccm.io.tables.cells import clean, is_error, title_key, warn_of_case
from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.headers import commented_header, read_records, rows_below_captions
from bccm.io.tables.pajek_sections import sections, values_of
from bccm.io.tables.r_objects import is_r_file
from bccm.io.tables.r_tables import RTable, r_table
from bccm.io.tables.records import Column, Records
from bccm.io.tables.vertex_tables import (
    VERTEX_FILE,
    VERTEX_TITLES,
    has_header_row,
    has_vertex_title,
    names_column,
    r_records,
)
from bccm.model.vertex_names import plain_names
from bccm.options import LABEL_FORMATS, split_object

_BLOCK_TITLES = (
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
    """The block of each vertex by its name, as read from a file. `path` lets a later error name the file.

    With `is_positional` the file names no vertices, and the keys are their positions from 1.
    """

    path: str
    # For each vertex whose label is empty, its place in the file.
    places: dict[str, str]
    is_positional = False
    # Whether the titles are those of `write_labels`, which gives no block to a vertex without edges.
    has_own_titles = False


def read_labels(
    path: PathLike,
    graph: Multigraph | None = None,
    *,
    column: Column | None = None,
    vertex_column: Column | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    format: str | None = None,
    allow_missing: bool = False,
) -> dict[str, str]:
    """Read the block of each vertex, as a mapping that `fit` takes.

    Parameters
    ----------
    path
        The label file, which may be compressed. Of R's .rda and .rds files, a vector, a factor or a data frame is
        read; "school.rda#classes" chooses one of several.
    graph
        If given, its vertex names help to recognise the format, the header and the column of names.
    column, vertex_column
        The columns of the blocks and of the names, by title or by position from 1.
    encoding, sheet
        As for `read_graph`.
    format
        "table", of names and blocks; "communities", with the names of one block on each line; or "lines", with one
        label a line in the graph's order, as in Pajek's .clu. By default found from the content.
    allow_missing
        Whether to skip rows with an empty label instead of refusing them. The argument `missing` of `fit` then
        decides what becomes of those vertices. They are always skipped under the titles that `write_labels` writes.

    Returns
    -------
    dict
        The label of each vertex by its name, both as text.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "teams.csv")
    ...     _ = path.write_text("name,block\\nAda,sales\\nBo,design\\n")
    ...     read_labels(path)
    {'Ada': 'sales', 'Bo': 'design'}
    """
    if format is not None:
        check_choice("format", format, LABEL_FORMATS)
    known = set() if graph is None else plain_names(graph.vertex_names, graph.two_mode)
    with blaming(path):
        data, suffix = read_bytes(split_object(path)[0], VERTEX_FILE)
        if is_r_file(data, suffix):
            for name, value in (("sheet", sheet), ("format", format)):
                if value is not None:
                    raise InputError(
                        f"{option(name, flag=f'label-{name}')} does not apply to an R file; "
                        "to choose an object, put # and its name after the file's"
                    )
            labels, layout = _from_r(r_table(data, path), graph, column, vertex_column, known)
        elif re.search(rb"(?im)^\s*\*vertices\s+\d", undecoded_head(data)):
            values = _pajek_partition(to_utf8(data, encoding, path).decode(), column)
            labels, layout = _by_position(values, graph)
        else:
            page = Sheet(data, suffix, path, encoding, sheet, _is_known_header, holds="labels")
            has_chosen_columns = column is not None or vertex_column is not None
            kind = format or ("table" if has_chosen_columns else _find_format(page, suffix, known))
            if kind == "table":
                labels, layout = _from_table(
                    page, path, column, vertex_column, known, format_is_given=format is not None
                )
            elif kind == "lines":
                labels, layout = _from_lines(page, graph)
            else:
                labels, layout = _from_communities(page)
        for name in [name for name, label in labels.items() if not label]:
            if not (allow_missing or labels.has_own_titles):
                advice = missing_value_advice()
                advice = by_interface(
                    python=f"read with allow_missing=True, and in fit {advice}", command=advice
                )
                raise InputError(f"{labels.places[name]}: vertex {name!r} has no label; {advice}")
            del labels[name]
    labels.path, blocks = str(path), set(labels.values())
    if missing_marks := blocks & {"NA", "NaN", "nan", "NULL"}:
        message = f"{path}: the label {missing_marks.pop()!r} was read as the name of a block, not as a missing value"
        warnings.warn(message, InputWarning, stacklevel=2)
    warn_of_case(sorted(blocks), "labels", path)
    if unknown_names := [name for name in labels if name not in known]:
        folded = {name.casefold() for name in unknown_names}
        warn_of_case(
            [*sorted(name for name in known if name.casefold() in folded), *unknown_names], "names", path
        )
    logging.getLogger("bccm").info(
        f"read {path}: {len(labels):,} vertices in {len(blocks):,} blocks ({layout})"
    )
    return labels


def _find_format(page: Sheet, suffix: str, known: set[str]) -> str:
    """Guess "table", "lines" or "communities" from the first rows. `known` is the graph's vertex names, if any."""
    rows = page.preview
    if any(_is_known_header(row.cells) for row in rows[:30]):
        return "table"
    cells = [cell for row in rows for cell in row.cells if cell]
    if len(cells) == len(rows) and not (known and len(set(cells)) == len(cells) and set(cells) <= known):
        return "lines"
    if known:
        # A table names vertices only in its first column, but a list of communities does so in nearly every cell.
        named, first = known.intersection(cells), known.intersection(row.cells[0] for row in rows)
        is_all_names = sum(cell in known for cell in cells) > 0.9 * len(cells)
        lists_communities = (
            is_all_names and len(named) > 1.5 * len(first) and len(set(cells)) > 0.7 * len(cells)
        )
    else:
        lists_communities = (
            len(set(cells)) == len(cells) and {row.width for row in rows} != {2} and len(rows) > 1
        )
        lists_communities &= not has_vertex_title(rows[0].cells)
    return "communities" if lists_communities or suffix == ".cmty" else "table"


def _collect_labels(entries: Iterable[tuple[str, str]], place: Any) -> FileLabels:
    """Gather (name, label) pairs and refuse contradictions. `place` turns a pair's index into its place in the file."""
    labels = FileLabels()
    labels.places = {}
    for row, (name, label) in enumerate(entries):
        if not name:
            raise InputError(f"{place(row)}: the vertex name is missing")
        if not label or is_error(label):
            label, labels.places[name] = "", place(row)
        if labels.setdefault(name, label) != label:
            raise _two_labels_error(place(row), name, labels[name], label)
    return labels


def _two_labels_error(place: str, name: str, first: str, second: str) -> InputError:
    return InputError(
        f"{place}: vertex {name!r} has two labels, {first!r} and {second!r}; blocks cannot overlap"
    )


def _from_communities(page: Sheet) -> tuple[FileLabels, str]:
    entries, lines = [], []
    for block, row in enumerate(page.rows(), start=1):
        for name in filter(None, row.cells):
            entries.append((name, str(block)))
            lines.append(row.line)
    return _collect_labels(entries, lambda entry: page.where(lines[entry])), "one block a line"


def _from_lines(page: Sheet, graph: Multigraph | None) -> tuple[FileLabels, str]:
    labels = [" ".join(filter(None, row.cells)) for row in page.rows()]
    has_title = graph is not None and len(labels) == graph.n_vertices + 1 and labels[0] not in labels[1:]
    if has_title or title_key(labels[0]) in _BLOCK_TITLES:
        labels = labels[1:]
    return _by_position(labels, graph)


def _pajek_partition(text: str, wanted: Column | None) -> list[str]:
    """The labels in a .clu file, or those of the partition named `wanted` in a Pajek project."""
    found = sections(text)
    # In a project, the labels are the *Vertices after a *Partition. A .clu file has that one section alone.
    names, partitions = [], []
    for previous, section in zip([None, *found], found, strict=False):
        is_partition = previous.kind == "partition" if previous else len(found) == 1
        if section.kind == "vertices" and is_partition:
            names.append(previous.rest.strip('"') if previous else "")
            partitions.append(section)
    if not partitions:
        raise InputError("the Pajek file holds no partition")
    if len(partitions) == 1:
        return values_of(partitions[0])
    if str(wanted) in names:
        return values_of(partitions[names.index(str(wanted))])
    raise InputError(
        f"the file holds {len(names)} partitions; set {option('column', flag='label-column')} to one of {names}"
    )


def _by_position(values: list[str], graph: Multigraph | None) -> tuple[FileLabels, str]:
    labels = FileLabels((str(k), label) for k, label in enumerate(values, start=1))
    labels.is_positional = graph is None
    if graph is not None:
        labels = FileLabels((str(name), label) for name, label in labels_by_position(graph, values).items())
    return labels, "one label a line"


def _from_r(
    table: RTable,
    graph: Multigraph | None,
    column: Column | None,
    vertex_column: Column | None,
    known: set[str],
) -> tuple[FileLabels, str]:
    records, names_at = r_records(table, vertex_column, known)
    blocks_at = _blocks_column(records, names_at, column)
    values = list(records.columns[blocks_at])
    if not table.is_plain_vector:
        labels = _collect_labels(zip(records.columns[names_at], values, strict=True), records.place)
        return labels, f"vertex {records.name(names_at)}, label {records.name(blocks_at)}"
    if graph is None and "" in values:
        raise InputError(
            f"label {values.index('') + 1} is NA, and only the graph can tell whose it is; pass `graph`"
        )
    names = table.rows if graph is None else map(str, names_by_position(graph, len(values), "labels"))
    labels = _collect_labels(zip(names, values, strict=True), records.place)
    labels.is_positional = graph is None
    return labels, f"{records.name(blocks_at)}, in the graph's order"


def _from_table(
    page: Sheet,
    path: PathLike,
    column: Column | None,
    vertex_column: Column | None,
    known: set[str],
    format_is_given: bool,
) -> tuple[FileLabels, str]:
    rows = rows_below_captions(page, _is_known_header)
    # A position such as 2 may well occur in a row of data.
    has_title = str(column) in rows[0].cells and (
        not str(column).isdecimal() or has_header_row(rows, vertex_column, known, path)
    )
    has_header = has_title or _first_row_is_header(rows, known)
    titles = commented_header(page, rows, lambda cells: has_vertex_title(cells) or str(column) in cells)
    if titles and not _is_known_header(rows[0].cells) and not has_title:
        has_header = False
    if not (has_header or titles or format_is_given):
        _check_extra_labels(page, rows)
    table = read_records(page, rows, has_header, None if has_header else titles)
    names_at, blocks_at = _choose_columns(table, vertex_column, column, known)
    names, values = ([clean(str(cell)) for cell in table.columns[at]] for at in (names_at, blocks_at))
    labels = _collect_labels(zip(names, values, strict=True), table.place)
    labels.has_own_titles = rows[0].cells[:2] == ["vertex", "block"]
    if not format_is_given:
        _check_lists_in_cells(table, names, values)
    return labels, f"vertex {table.name(names_at)}, label {table.name(blocks_at)}"


def _check_lists_in_cells(table: Records, names: list[str], values: list[str]) -> None:
    """Refuse a label such as "1 2" that lists other labels: the file then describes overlapping blocks."""
    blocks = set(values)
    for label in sorted(blocks):
        # Words, as in "North East", may well be one label.
        several = re.split(r"\s*[;|]\s*" if re.search(r"[^\d\s,;|]", label) else r"[\s,;|]+", label)
        if len(several) > 1 and set(several) <= blocks:
            row = values.index(label)
            error = _two_labels_error(table.place(row), names[row], *several[:2])
            raise InputError(
                f"{error}. If {label!r} is one label, set {option('format', 'table', flag='label-format')}"
            )


def _check_extra_labels(page: Sheet, rows: list[Row]) -> None:
    """Refuse a row whose further cells are labels too: the file then describes overlapping blocks."""
    blocks = {row.cells[1] for row in rows if row.width == 2}
    for row in rows:
        if row.width > 2 and set(row.cells[1 : row.width]) <= blocks:
            raise _two_labels_error(page.where(row.line), *row.cells[:3])


def _is_known_header(cells: list[str]) -> bool:
    keys = set(map(title_key, cells))
    return bool(keys & {"", *VERTEX_TITLES} and keys & set(_BLOCK_TITLES))


def _first_row_is_header(rows: list[Row], known: set[str]) -> bool:
    cells = rows[0].trimmed
    if _is_known_header(cells) or cells[0] == "":
        return True
    if len(rows) == 1 or cells[0] in known or is_number(cells[0]):
        return False
    # A title occurs only once, whereas a label usually comes again in other rows.
    return not any(cells[-1] in row.cells[1:] for row in rows[1:]) and not is_number(cells[-1])


def _choose_columns(
    table: Records, names: Column | None, blocks: Column | None, known: set[str]
) -> tuple[int, int]:
    """The positions of the column of vertex names and of the column of blocks."""
    if len(table.columns) < 2:
        raise InputError(
            "a table of labels needs two columns, the vertex's name and its block, but this has one; for one label "
            f"a line set {option('format', 'lines', flag='label-format')}"
        )
    blocks_at = None if blocks is None else table.find(blocks, "label column")
    names_at = names_column(table, names, known, blocks_at)
    return names_at, _blocks_column(table, names_at, blocks)


def _blocks_column(table: Records, names_at: int, wanted: Column | None) -> int:
    if wanted is not None:
        return table.find(wanted, "label column")
    rest: Any = [column for column in table.content_columns() if column != names_at]
    if len(rest) > 1:
        # Beside other columns, "label" is as likely a display name as a block.
        rest = [column for column in table.titled(_BLOCK_TITLES[:-1]) if column in rest] or [
            column
            for column in table.titled(["label"])
            if len(set(table.columns[column])) < len(table.columns[0])
        ]
    if len(rest) != 1:
        raise InputError(
            f"cannot tell which of {table.listing()} holds the blocks; set {option('column', flag='label-column')}"
        )
    return int(rest[0])
