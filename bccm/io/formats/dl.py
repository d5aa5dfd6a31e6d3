"""UCINET's DL: full and half matrices, edge lists and node lists, of one mode or two."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bccm.core.graph import Multigraph
from bccm.errors import InputError, errors_at, option
from bccm.io.assembly.choosing import choose_network, find_choice, settle_direction
from bccm.io.assembly.matrices import Entries, graph_from_matrix
from bccm.io.assembly.parts import GraphParts, assemble, check_announced
from bccm.io.assembly.weights import Weights
from bccm.io.bytes.decoding import to_utf8
from bccm.io.tables.cells import clean, decimal_number
from bccm.options import ReadOptions

_WORD = re.compile(r'"([^"]*)"|([^\s,=]+)')
# One statement of the header. Quoted text is matched too, so that nothing inside a label is taken for a statement.
_PHRASE = re.compile(
    r"""(?ix) " [^"]* " | \b (?:
        (?P<size> n[rcm]? ) \s* [=\s] \s* (?P<number> \d{1,18} ) \b
        | (?P<setting> format | diagonal ) [\s=]+ (?P<value> \w+ )
        | (?: (?P<scope> row | col\w* | matrix | level ) \s+ )? labels?
          (?: \s* [\s=] \s* (?P<embedded> embedded ) \s* :? | \s* : )
    )"""
)
_ABBREVIATIONS = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el1": "edgelist1",
    "el2": "edgelist2",
}
_ABBREVIATIONS |= {"nl1": "nodelist1", "nl2": "nodelist2", "edgelist": "edgelist1", "nodelist": "nodelist1"}
_MATRIX_FORMATS = ("fullmatrix", "upperhalf", "lowerhalf")
_LIST_FORMATS = ("edgelist1", "edgelist2", "nodelist1", "nodelist2", "nodelist1b")


class Entry(NamedTuple):
    """One value, as text, in one of the file's matrices. All positions count from 0."""

    row: int
    column: int
    value: str
    matrix: int


def _words(text: str) -> list[str]:
    return [quoted or plain for quoted, plain in _WORD.findall(text)]


class _Axis:
    """The vertices of the rows or of the columns. Their labels are listed in the header, or embedded in the data."""

    def __init__(self, size: int, labels: list[str], is_embedded: bool) -> None:
        if len(labels) not in (0, size) or len(set(labels)) < len(labels):
            raise InputError(f"{size:,} vertices are announced, but {len(set(labels)):,} different labels")
        self.size, self.labels, self.is_embedded = size, labels, is_embedded
        # UCINET ignores case.
        self.numbers = {label.casefold(): place for place, label in enumerate(labels)}
        self.exact = {label: place for place, label in enumerate(labels)}

    def find(self, word: str) -> int:
        """The position of the vertex that a number or a label names. A new embedded label takes the next free one."""
        if not self.is_embedded and word.isascii() and word.isdecimal() and len(word) < 19:
            if not 1 <= int(word) <= self.size:
                raise InputError(f"there is no vertex {word}; they are numbered from 1 to {self.size:,}")
            return int(word) - 1
        if word.casefold() not in self.numbers:
            if not self.is_embedded or len(self.labels) == self.size:
                raise InputError(f"{word!r} is none of the {self.size:,} vertices that are announced")
            self.numbers[word.casefold()] = len(self.labels)
            self.labels.append(word)
        return self.exact.get(word, self.numbers[word.casefold()])

    def names(self) -> list[str]:
        """The labels. Vertices without one are numbered, after a # if others have labels."""
        prefix = "#" if self.labels else ""
        return [*self.labels, *(f"{prefix}{k + 1}" for k in range(len(self.labels), self.size))]


@dataclass
class _Layout:
    """What the header says. In a one-mode file, `rows` and `columns` are the same object."""

    format: str
    rows: _Axis
    columns: _Axis
    matrices: list[str]
    has_diagonal: bool


def _label_scopes(phrase: re.Match[str]) -> list[str]:
    """What a LABELS statement is about: the rows, the columns, both, or the matrices."""
    scope = (phrase["scope"] or "")[:3].lower()
    return {"row": ["row"], "col": ["col"], "": ["row", "col"]}.get(scope, ["matrix"])


def _parse_header(header: str, size: int) -> _Layout:
    """Read the text before DATA:. The file's `size` in bytes limits how many vertices it may announce."""
    phrases = [match for match in _PHRASE.finditer(header) if match[0][0] != '"']
    settings, embedded = {}, set()
    labels: dict[str, list[str]] = {}
    for match, stop in zip(phrases, [*(each.start() for each in phrases[1:]), len(header)], strict=False):
        if key := match["size"] or match["setting"]:
            settings[key.lower()] = (match["number"] or match["value"]).lower()
            continue
        scopes = _label_scopes(match)
        if match["embedded"]:
            embedded.update(scopes)
        if listed := _words(header[match.end() : stop]):
            labels |= dict.fromkeys(scopes, listed)
    form = settings.get("format", "fullmatrix")
    form = _ABBREVIATIONS.get(form, form)
    if form not in _MATRIX_FORMATS + _LIST_FORMATS:
        raise InputError(
            f"the DL format {form!r} is not read; export it as one of {', '.join(_MATRIX_FORMATS + _LIST_FORMATS)}"
        )
    sizes = [int(settings.get(key, settings.get("n", -1))) for key in ("nr", "nc")]
    if min(sizes) < 0:
        raise InputError("the DL header gives neither N, nor NR and NC")
    n_matrices = int(settings.get("nm", 1))
    check_announced(max(*sizes, n_matrices), size)
    rows, columns = (
        _Axis(n, list(labels.get(key, [])), key in embedded)
        for n, key in zip(sizes, ("row", "col"), strict=True)
    )
    labels_differ = rows.labels and columns.labels and rows.labels != columns.labels
    if sizes[0] == sizes[1] and not form.endswith("2") and not labels_differ:
        rows = columns = rows if rows.labels or not columns.labels else columns
    matrices = labels.get("matrix", [])[:n_matrices]
    matrices += [str(k + 1) for k in range(len(matrices), n_matrices)]
    return _Layout(form, rows, columns, matrices, settings.get("diagonal") != "absent")


def _from_matrices(body: str, layout: _Layout, embeds: tuple[bool, bool]) -> Iterator[Entry]:
    """The non-zero entries. `embeds` says whether the data hold labels for the rows, and for the columns."""
    cells, n, width = iter(_words(body)), layout.rows.size, layout.columns.size

    def take() -> str:
        if (cell := next(cells, None)) is None:
            raise InputError("the data end before the matrix does; is the file truncated?")
        return cell

    for matrix in range(len(layout.matrices)):
        columns = [layout.columns.find(take()) for _ in range(width)] if embeds[1] else range(width)
        for place in range(n):
            row = layout.rows.find(take()) if embeds[0] else place
            start = place if layout.format == "upperhalf" else 0
            stop = min(place + 1, width) if layout.format == "lowerhalf" else width
            for column in range(start, stop):
                if (layout.has_diagonal or column != place) and (value := take()) != "0":
                    yield Entry(row, columns[column], value, matrix)
    if (extra := next(cells, None)) is not None:
        raise InputError(
            f"{extra!r} stands after the last matrix; is NM set, and are the labels said to be embedded?"
        )


def _from_lists(body: str, first_line: int, layout: _Layout) -> Iterator[Entry]:
    """The entries of edge lists or node lists. A line with only ! or | starts the next matrix."""
    is_edge_list = layout.format.startswith("edgelist")
    matrix = row = 0
    for number, line in enumerate(body.split("\n"), first_line):
        if line.strip() in ("!", "|"):
            matrix, row = matrix + 1, 0
        elif cells := _words(line):
            with errors_at(f"line {number}"):
                if matrix >= len(layout.matrices):
                    raise InputError("more matrices follow than NM announces")
                if is_edge_list and len(cells) > 3:
                    raise InputError("an edge has two ends and a value at most")
                row += 1
                source = layout.rows.find(str(row) if layout.format.endswith("b") else cells[0])
                targets = cells[1:2] if is_edge_list else cells[1:]
                value = cells[2] if is_edge_list and len(cells) == 3 else "1"
                for target in targets:
                    yield Entry(source, layout.columns.find(target), value, matrix)


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    text = to_utf8(data, options.encoding, options.path).decode()
    if not (start := re.search(r"(?i)\bdata\s*:", text)):
        raise InputError("the DL file has no DATA: with its data under it")
    header, body = text[: start.start()], text[start.end() :]
    layout = _parse_header(header, len(data))
    rows, columns = layout.rows, layout.columns
    if layout.format in _MATRIX_FORMATS:
        scopes = {
            scope for match in _PHRASE.finditer(header) if match["embedded"] for scope in _label_scopes(match)
        }
        embeds = "row" in scopes, "col" in scopes
        rows.is_embedded, columns.is_embedded = (any(embeds),) * 2 if rows is columns else embeds
        entries = list(_from_matrices(body, layout, embeds))
    else:
        entries = list(_from_lists(body, header.count("\n") + 1, layout))
    # Each matrix is a relation, and may be called a network too.
    if options.relation is None:
        chosen = choose_network(layout.matrices, options.network)
    elif options.network is None:
        chosen = find_choice(layout.matrices, options.relation, "relation")
        options = replace(options, relation=None)
    else:
        raise InputError(f"{option('network')} and {option('relation')} both choose the matrix; set only one")
    kept = [entry for entry in entries if entry.matrix == chosen]
    source = np.array([entry.row for entry in kept], np.int64)
    target = np.array([entry.column for entry in kept], np.int64)
    names = [list(map(clean, axis.names())) for axis in (rows, columns)]
    values = np.array([decimal_number(entry.value) for entry in kept], object)
    matrix = Entries((rows.size, columns.size), source, target, values)
    if rows is not columns and (layout.format.endswith("2") or set(names[0]) != set(names[1])):
        return graph_from_matrix(matrix, replace(options, two_mode=options.two_mode is not False), *names)
    if layout.format in _MATRIX_FORMATS or options.two_mode or rows is not columns:
        if "half" in layout.format:
            options = replace(options, directed=settle_direction(False, options.directed))
        return graph_from_matrix(matrix, options, *names)
    # A list's edges are as they are listed: directed, unless the user says otherwise.
    weights = Weights(
        values, lambda k: f"row {names[0][source[k]]!r}, column {names[1][target[k]]!r}", are_optional=False
    )
    parts = GraphParts(source, target, weights, rows.size, True, f"{len(kept):,} edge records", names[0])
    return assemble(parts, options)
