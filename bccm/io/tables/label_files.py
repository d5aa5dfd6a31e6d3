"""Label files: a table of vertices and blocks, a block a line, or a label a line."""

from __future__ import annotations

import logging
import re
import warnings
from collections.abc import Iterable
from typing import Any

from bccm.errors import InputError, InputWarning, blaming, check_choice
from bccm.graph import Multigraph
from bccm.graph.names import is_number, plain_names
from bccm.graph.positions import labels_by_position
from bccm.io.bytes.archives import read_bytes
from bccm.io.bytes.files import PathLike, to_utf8
from bccm.io.tables.cells import SPREADSHEET_ERRORS, clean, title_key, warn_of_case
from bccm.io.tables.delimited import Row, Sheet
from bccm.io.tables.headers import commented_header, read_records, rows_below_titles
from bccm.io.tables.pajek_sections import sections, values_of
from bccm.io.tables.records import Column, Records
from bccm.io.tables.vertex_tables import VERTEX_FILE, VERTEX_TITLES, has_vertex_title, names_column
from bccm.options import LABEL_FORMATS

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

_WAYS = (
    "with allow_missing=True, fit takes missing='drop' (--missing drop) to leave such vertices out, or missing='block' "
    "(--missing block) to make them a block of their own"
)


class FileLabels(dict[str, str]):
    """Block by vertex name. `path` lets a later error name the file.

    With `is_positional` the file names no vertices, and the keys are their positions from 1.
    """

    path: str
    # Where the rows with an empty label stand.
    places: dict[str, str]
    is_positional = False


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
    graph
        If given, its names help to tell the format, a header from a row, and which column holds the names.
    column, vertex_column
        The columns of the blocks and of the names, by title or by position from 1.
    encoding, sheet
        As for `read_graph`.
    format
        "table", of names and blocks; "communities", with the names of one block on each line; or "lines", with one
        label a line in the graph's order, as in Pajek's .clu. By default found from the content.
    allow_missing
        Whether to pass over rows with an empty label, which leaves them to the `missing` of `fit`.
    """
    if format is not None:
        check_choice("format", format, LABEL_FORMATS)
    known = set() if graph is None else plain_names(graph.vertex_names, graph.two_mode)
    with blaming(path):
        data, suffix = read_bytes(path, VERTEX_FILE)
        if re.search(
            rb"(?im)^\s*\*vertices\s+\d", data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        ):
            labels, about = _by_position(
                _pajek_partition(to_utf8(data, encoding, path).decode(), column), graph
            )
        else:
            page = Sheet(data, suffix, path, encoding, sheet, _is_known_header)
            is_told = column is not None or vertex_column is not None
            kind = format or ("table" if is_told else _find_format(page, suffix, known))
            if kind == "table":
                labels, about = _from_table(page, column, vertex_column, known, is_sure=format is not None)
            else:
                labels, about = _from_lines(page, graph) if kind == "lines" else _from_communities(page)
        for name in [name for name, label in labels.items() if not label]:
            if not allow_missing:
                raise InputError(f"{labels.places[name]}: vertex {name!r} has no label; {_WAYS}")
            del labels[name]
    labels.path, blocks = str(path), set(labels.values())
    if marks := blocks & {"NA", "NaN", "nan", "NULL"}:
        message = f"{path}: the label {marks.pop()!r} was read as the name of a block, not as a missing value"
        warnings.warn(message, InputWarning, stacklevel=2)
    warn_of_case(sorted(blocks), "labels", path)
    if strangers := [name for name in labels if name not in known]:
        folded = {name.casefold() for name in strangers}
        warn_of_case(
            [*sorted(name for name in known if name.casefold() in folded), *strangers], "names", path
        )
    logging.getLogger("bccm").info(
        f"read {path}: {len(labels):,} vertices in {len(blocks):,} blocks ({about})"
    )
    return labels


def _find_format(page: Sheet, suffix: str, known: set[str]) -> str:
    rows = page.preview
    if any(_is_known_header(row.cells) for row in rows[:30]):
        return "table"
    cells = [cell for row in rows for cell in row.cells if cell]
    if len(cells) == len(rows) and not (known and len(set(cells)) == len(cells) and set(cells) <= known):
        return "lines"
    if known:
        # In a table the first column names all the vertices that the file does.
        named, first = known.intersection(cells), known.intersection(row.cells[0] for row in rows)
        is_all_names = sum(cell in known for cell in cells) > 0.9 * len(cells)
        is_listing = is_all_names and len(named) > 1.5 * len(first) and len(set(cells)) > 0.7 * len(cells)
    else:
        is_listing = len(set(cells)) == len(cells) and {row.width for row in rows} != {2} and len(rows) > 1
        is_listing &= not has_vertex_title(rows[0].cells)
    return "communities" if is_listing or suffix == ".cmty" else "table"


def _collected(entries: Iterable[tuple[str, str]], place: Any) -> FileLabels:
    labels = FileLabels()
    labels.places = {}
    for row, (name, label) in enumerate(entries):
        if not name:
            raise InputError(f"{place(row)}: the vertex name is missing")
        if not label or label in SPREADSHEET_ERRORS:
            label, labels.places[name] = "", place(row)
        if labels.setdefault(name, label) != label:
            raise _two_labels(place(row), name, labels[name], label)
    return labels


def _two_labels(place: str, name: str, first: str, second: str) -> InputError:
    return InputError(
        f"{place}: vertex {name!r} has two labels, {first!r} and {second!r}; blocks cannot overlap"
    )


def _from_communities(page: Sheet) -> tuple[FileLabels, str]:
    entries = [
        (cell, str(k), row.line) for k, row in enumerate(page.rows(), start=1) for cell in row.cells if cell
    ]
    return _collected((each[:2] for each in entries), lambda k: page.where(entries[k][2])), "one block a line"


def _from_lines(page: Sheet, graph: Multigraph | None) -> tuple[FileLabels, str]:
    labels = [" ".join(filter(None, row.cells)) for row in page.rows()]
    has_title = graph is not None and len(labels) == graph.n_vertices + 1 and labels[0] not in labels[1:]
    return _by_position(labels[has_title or title_key(labels[0]) in _BLOCKS :], graph)


def _pajek_partition(text: str, wanted: Column | None) -> list[str]:
    found = sections(text)
    owners = [None, *found]
    lists = [
        (owner.rest.strip('"') if owner else "", section)
        for owner, section in zip(owners, found, strict=False)
        if section.kind == "vertices" and (owner.kind == "partition" if owner else len(found) == 1)
    ]
    names = [name for name, _ in lists]
    if len(lists) == 1 or str(wanted) in names:
        return values_of(lists[names.index(str(wanted)) if len(lists) > 1 else 0][1])
    raise InputError(
        f"the file holds {len(lists)} partitions; set column (--label-column) to one of {names}"
        if lists
        else "the Pajek file holds no partition"
    )


def _by_position(values: list[str], graph: Multigraph | None) -> tuple[FileLabels, str]:
    labels = FileLabels((str(k), label) for k, label in enumerate(values, start=1))
    labels.is_positional = graph is None
    if graph is not None:
        labels = FileLabels((str(name), label) for name, label in labels_by_position(graph, values).items())
    return labels, "one label a line"


def _from_table(
    page: Sheet, column: Column | None, vertex_column: Column | None, known: set[str], is_sure: bool
) -> tuple[FileLabels, str]:
    rows = rows_below_titles(page, _is_known_header)
    has_header = str(column) in rows[0].cells or _first_row_is_header(rows, known)
    titles = commented_header(page, rows, lambda cells: has_vertex_title(cells) or str(column) in cells)
    if titles and not _is_known_header(rows[0].cells) and str(column) not in rows[0].cells:
        has_header = False
    if not (has_header or titles or is_sure):
        _check_extra_labels(page, rows)
    table = read_records(page, rows, has_header, None if has_header else titles)
    names_at, blocks_at = _choose_columns(table, vertex_column, column, known)
    names, values = ([clean(str(cell)) for cell in table.columns[at]] for at in (names_at, blocks_at))
    labels, blocks = _collected(zip(names, values, strict=True), table.place), set(values)
    for label in () if is_sure else sorted(blocks):
        # Words, as in "North East", may well be one label.
        several = re.split(r"\s*[;|]\s*" if re.search(r"[^\d\s,;|]", label) else r"[\s,;|]+", label)
        if len(several) > 1 and set(several) <= blocks:
            error = _two_labels(table.place(values.index(label)), names[values.index(label)], *several[:2])
            raise InputError(f"{error}. If {label!r} is one label, set format='table' (--label-format table)")
    return labels, f"vertex {table.name(names_at)}, label {table.name(blocks_at)}"


def _check_extra_labels(page: Sheet, rows: list[Row]) -> None:
    blocks = {row.cells[1] for row in rows if row.width == 2}
    for row in rows:
        if row.width > 2 and set(row.cells[1 : row.width]) <= blocks:
            raise _two_labels(page.where(row.line), *row.cells[:3])


def _is_known_header(cells: list[str]) -> bool:
    keys = set(map(title_key, cells))
    return bool(keys & {"", *VERTEX_TITLES} and keys & set(_BLOCKS))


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
        raise InputError(
            "a table of labels needs two columns, the vertex's name and its block, but this has one; for one label "
            "a line set format='lines' (--label-format lines)"
        )
    blocks_at = None if blocks is None else table.find(blocks, "label column")
    names_at = names_column(table, names, known, blocks_at)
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
