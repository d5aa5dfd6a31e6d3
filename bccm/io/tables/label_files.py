"""Read label files: a table of vertices and their blocks, one block a line, one label a line, or an R object."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bccm.core.files.csv_text import is_number
from bccm.core.files.writing import PathLike
from bccm.core.graph import Multigraph
from bccm.errors import InputError, by_interface, check_choice, counted, errors_at, option, warn_of_input
from bccm.io.bytes.archives import read_bytes
from bccm.io.bytes.decoding import to_utf8, undecoded_head
from bccm.io.labels.forms import as_missing, names_by_position
from bccm.io.labels.partitions import missing_value_advice
from bccm.io.tables.cells import is_mark, is_missing, listing, plain, title_key, warn_of_case
from bccm.io.tables.delimited import Sheet
from bccm.io.tables.headers import table_of_vertices
from bccm.io.tables.pajek_sections import sections, values_of
from bccm.io.tables.r_objects import is_r_file
from bccm.io.tables.records import Column, Records
from bccm.io.tables.titles import BLOCKS, is_vertex_header
from bccm.io.tables.vertex_tables import VERTEX_FILE, from_r, known_names, names_column, names_of_rows
from bccm.options import LABEL_FORMATS, split_object


class FileLabels(dict[str, str]):
    """The block of each vertex by its name, as read from a file. `path` lets a later error name the file.

    With `is_positional` the file names no vertices, and the keys are their positions from 1.
    """

    path: str
    # For each vertex that is listed without a label, its place in the file.
    unlabelled: Mapping[str, str] = {}
    is_positional = False
    # Whether the titles are those of `write_labels`, which gives no block to a vertex without edges.
    has_own_titles = False
    # A mark such as NA that was read as a missing value.
    marker = ""
    # The vertex in the first row of a table without titles, if no graph could tell whether that row is a header.
    doubtful_name = ""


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
        Whether to accept rows without a label. The argument `missing` of `fit` then decides what becomes of those
        vertices. A mark such as NA is then no label; otherwise it names a block. Either way there is a warning, which
        a quoted "NA" avoids: that is always a name. Under the titles that `write_labels` writes, a label may be empty.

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
    choices = column, vertex_column, encoding, sheet, format
    labels = labels_in_file(path, graph, "drop" if allow_missing else "error", *choices)
    if labels.unlabelled and not (allow_missing or labels.has_own_titles):
        name, place = next(iter(labels.unlabelled.items()))
        advice = missing_value_advice()
        advice = by_interface(python=f"read with allow_missing=True, and in fit {advice}", command=advice)
        raise InputError(f"{path}: {place}: vertex {name!r} has no label; {advice}")
    return labels


def labels_in_file(
    path: PathLike,
    graph: Multigraph | None = None,
    missing: str = "error",
    column: Column | None = None,
    vertex_column: Column | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    format: str | None = None,
) -> FileLabels:
    """As `read_labels`, for a fit with this option `missing`. Rows without a label are left for that to judge."""
    if format is not None:
        check_choice("format", format, LABEL_FORMATS)
    known = known_names(graph)
    with errors_at(path):
        data, suffix = read_bytes(split_object(path)[0], VERTEX_FILE)
        if is_r_file(data, suffix):
            for name, value in (("sheet", sheet), ("format", format)):
                if value is not None:
                    raise InputError(
                        f"{option(name, flag=f'label-{name}')} does not apply to an R file; "
                        "to choose an object, put # and its name after the file's"
                    )
            table, names_at, is_positional = from_r(data, path, vertex_column, graph)
            labels, layout = _from_table(table, names_at, _blocks_column(table, names_at, column))
            labels.is_positional = is_positional and graph is None
        elif re.search(rb"(?im)^\s*\*vertices\s+\d", undecoded_head(data)):
            values = _pajek_partition(to_utf8(data, encoding, path).decode(), column)
            labels, layout = _by_position(values, graph)
        else:
            page = Sheet(data, suffix, path, "labels", encoding, sheet)
            has_chosen_columns = column is not None or vertex_column is not None
            kind = format or ("table" if has_chosen_columns else _find_format(page, suffix, known))
            if kind == "table":
                labels, layout = _from_sheet(page, column, vertex_column, known, is_guess=format is None)
            elif kind == "lines":
                labels, layout = _from_lines(page, graph)
            else:
                labels, layout = _from_communities(page)
        labels.path = str(path)
        _settle_marks(labels, missing)
        if labels.is_positional and labels.unlabelled:
            raise InputError(
                f"label {min(labels.unlabelled, key=int)} is {labels.marker or 'NA'}, and only the "
                "graph can tell whose "
                "it is; pass `graph`"
            )
    blocks = set(labels.values())
    warn_of_case(sorted(blocks), "labels", path)
    if unknown_names := [name for name in labels if name not in known]:
        folded = {name.casefold() for name in unknown_names}
        warn_of_case(
            [*sorted(name for name in known if name.casefold() in folded), *unknown_names], "names", path
        )
    logging.getLogger("bccm").info(
        f"read {path}: {counted(len(labels), 'vertex', 'vertices')} in {counted(len(blocks), 'block')} ({layout})"
    )
    return labels


def _settle_marks(labels: FileLabels, missing: str) -> None:
    """Keep marks such as NA as blocks, unless `missing` says what to do with missing values. Warn of either."""
    marked = {name: label for name, label in labels.items() if is_mark(label)}
    labels.update({name: plain(label) for name, label in labels.items()})
    if not marked:
        return
    marks = listing(sorted(set(marked.values())))
    if missing == "error":
        advice = by_interface(python=f"{option('missing')} or allow_missing", command=option("missing"))
        warn_of_input(
            labels.path,
            f"the label {marks} was read as the name of a block, not as a missing value. If it is one, set {advice}; "
            "if it is a name, write it in double quotes",
        )
        return
    for name in marked:
        del labels[name]
    labels.unlabelled = {**labels.unlabelled, **dict.fromkeys(marked, "")}
    labels.marker = next(iter(marked.values()))
    warn_of_input(labels.path, f"for {counted(len(marked), 'vertex', 'vertices')}, {as_missing(marks)}")


def _find_format(page: Sheet, suffix: str, known: set[str]) -> str:
    """Guess "table", "lines" or "communities" from the first rows. `known` is the graph's vertex names, if any."""
    rows = page.preview
    if any(is_vertex_header(row.cells) and not known.issuperset(row.cells) for row in rows[:30]):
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
    return "communities" if lists_communities or suffix == ".cmty" else "table"


def _collect(entries: Iterable[tuple[str, str]], place: Callable[[int], str]) -> FileLabels:
    """Gather (name, label) pairs and refuse contradictions. `place` turns a pair's index into its place in the file."""
    found: dict[str, str] = {}
    unlabelled: dict[str, str] = {}
    for row, (name, label) in enumerate(entries):
        if is_missing(label) and not is_mark(label):
            # Finding a place is slow, and only the first is ever shown.
            label, unlabelled[name] = "", "" if unlabelled else place(row)
        if found.setdefault(name, label) != label:
            raise _two_labels_error(place(row), name, found[name], label)
    labels = FileLabels((name, label) for name, label in found.items() if label)
    labels.unlabelled = unlabelled
    return labels


def _two_labels_error(place: str, name: str, first: str, second: str) -> InputError:
    return InputError(
        f"{place}: vertex {name!r} has two labels, {first!r} and {second!r}; blocks cannot overlap"
    )


def _from_communities(page: Sheet) -> tuple[FileLabels, str]:
    members = [
        (plain(name), str(k), row.line)
        for k, row in enumerate(page.rows(), start=1)
        for name in row.cells
        if name
    ]
    return _collect((each[:2] for each in members), lambda k: page.where(members[k][2])), "one block a line"


def _from_lines(page: Sheet, graph: Multigraph | None) -> tuple[FileLabels, str]:
    labels = [row.cells[0] if row.width == 1 else " ".join(filter(None, row.cells)) for row in page.rows()]
    has_title = graph is not None and len(labels) == graph.n_vertices + 1 and labels[0] not in labels[1:]
    if has_title or title_key(labels[0]) in (*BLOCKS, "label"):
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
    n = len(values)
    names = range(1, n + 1) if graph is None else names_by_position(graph, n, "labels, one a line,")
    labels = _collect(zip(map(str, names), values, strict=True), lambda row: f"label {row + 1}")
    labels.is_positional = graph is None
    return labels, "one label a line"


def _from_sheet(
    page: Sheet, column: Column | None, vertex_column: Column | None, known: set[str], is_guess: bool
) -> tuple[FileLabels, str]:
    """If the format `is_guess`, refuse what looks like several labels for a vertex, in one cell or in several."""
    blocks = {row.cells[1] for row in page.preview if row.width == 2}
    for line, cells in page.preview if is_guess else ():
        if any(cells[2:]) and set(cells[1:]) - {""} <= blocks:
            raise _two_labels_error(page.where(line), *cells[:3])
    table = table_of_vertices(page, vertex_column, known, column)
    if len(table.columns) < 2:
        raise InputError(
            "a table of labels needs two columns, the vertex's name and its block, but this has one; for one label "
            f"a line set {option('format', 'lines', flag='label-format')}"
        )
    names_at = names_column(
        table, vertex_column, known, None if column is None else table.find(column, "label column")
    )
    blocks_at = _blocks_column(table, names_at, column)
    labels, layout = _from_table(table, names_at, blocks_at)
    if not (known or table.titles or is_number(first := table.values(names_at)[0])):
        labels.doubtful_name = first
    blocks = set(labels.values())
    for label in sorted(blocks) if is_guess else ():
        # Words, as in "North East", may well be one label.
        several = re.split(r"\s*[;|]\s*" if re.search(r"[^\d\s,;|]", label) else r"[\s,;|]+", label)
        if len(several) > 1 and set(several) <= blocks:
            row = table.values(blocks_at).index(label)
            error = _two_labels_error(table.place(row), table.values(names_at)[row], *several[:2])
            raise InputError(
                f"{error}. If {label!r} is one label, set {option('format', 'table', flag='label-format')}"
            )
    return labels, layout


def _from_table(table: Records, names_at: int, blocks_at: int) -> tuple[FileLabels, str]:
    labels = _collect(zip(names_of_rows(table, names_at), table.values(blocks_at), strict=True), table.place)
    labels.has_own_titles = (table.titles or [])[:2] == ["vertex", "block"]
    return labels, f"vertex {table.name(names_at)}, label {table.name(blocks_at)}"


def _blocks_column(table: Records, names_at: int, wanted: Column | None) -> int:
    if wanted is not None:
        return table.find(wanted, "label column")
    rest: Any = [column for column in table.content_columns() if column != names_at]
    if len(rest) > 1:
        rest = [column for column in rest if column not in table.titled(["name"])]
    if len(rest) > 1:
        rest = [column for column in table.titled(BLOCKS) if column in rest] or [
            column
            for column in table.titled(["label"])
            if len(set(table.columns[column])) < len(table.columns[0])
        ]
    if len(rest) != 1:
        raise InputError(
            f"cannot tell which of {table.listing()} holds the blocks; set {option('column', flag='label-column')}"
        )
    return int(rest[0])
