"""UCINET's DL: full and half matrices, edge lists and node lists, of one mode or two."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bccm.errors import InputError, blaming
from bccm.graph import Multigraph
from bccm.io.assembly.choosing import choose_network
from bccm.io.assembly.matrices import graph_from_matrix
from bccm.io.assembly.parts import Parts, assemble, check_announced
from bccm.io.bytes.files import to_utf8
from bccm.io.tables.cells import clean, decimal_number, parse_counts
from bccm.options import ReadOptions

_WORD = re.compile(r'"([^"]*)"|([^\s,=]+)')
_PHRASE = re.compile(
    r"""(?ix) " [^"]* " | \b (?: (n[rcm]?) \s* [=\s] \s* (\d{1,18}) \b | (format|diagonal) [\s=]+ (\w+)
    | (?: (row|col\w*|matrix|level) \s+ )? labels? (?: \s* [\s=] \s* (embedded) \s* :? | \s* : ) )"""
)
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1", "el2": "edgelist2"}
_SHORT |= {"nl1": "nodelist1", "nl2": "nodelist2", "edgelist": "edgelist1", "nodelist": "nodelist1"}
_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_LISTS = ("edgelist1", "edgelist2", "nodelist1", "nodelist2", "nodelist1b")
# A row, a column, a value, and the number of the matrix.
Entry = tuple[int, int, str, int]


def _words(text: str) -> list[str]:
    return [quoted or plain for quoted, plain in _WORD.findall(text)]


class _Axis:
    """The rows or the columns: listed labels, to which embedded ones are added as they come."""

    def __init__(self, size: int, labels: list[str], is_embedded: bool) -> None:
        if len(labels) not in (0, size) or len(set(labels)) < len(labels):
            raise InputError(f"{size:,} vertices are announced, but {len(set(labels)):,} different labels")
        self.size, self.labels, self.is_embedded = size, labels, is_embedded
        # UCINET ignores case.
        self.numbers = {label.casefold(): place for place, label in enumerate(labels)}
        self.exact = {label: place for place, label in enumerate(labels)}

    def find(self, word: str) -> int:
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
        return [
            *self.labels,
            *(f"{'#' * bool(self.labels)}{k + 1}" for k in range(len(self.labels), self.size)),
        ]


@dataclass
class _Layout:
    format: str
    rows: _Axis
    columns: _Axis
    matrices: list[str]
    has_diagonal: bool


def _layout(header: str, size: int) -> _Layout:
    phrases = [match for match in _PHRASE.finditer(header) if match[0][0] != '"']
    settings, embedded = {}, set()
    labels: dict[str, list[str]] = {}
    for match, stop in zip(phrases, [*(each.start() for each in phrases[1:]), len(header)], strict=False):
        if key := match[1] or match[3]:
            settings[key.lower()] = (match[2] or match[4]).lower()
            continue
        scopes = {"row": ["row"], "col": ["col"], "": ["row", "col"]}.get(
            (match[5] or "")[:3].lower(), ["matrix"]
        )
        if match[6]:
            embedded.update(scopes)
        labels |= dict.fromkeys(scopes, listed) if (listed := _words(header[match.end() : stop])) else {}
    form = _SHORT.get(form := settings.get("format", "fullmatrix"), form)
    if form not in _MATRICES + _LISTS:
        raise InputError(
            f"the DL format {form!r} is not read; export it as one of {', '.join(_MATRICES + _LISTS)}"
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
    differ = rows.labels and columns.labels and rows.labels != columns.labels
    if sizes[0] == sizes[1] and not form.endswith("2") and not differ:
        rows = columns = rows if rows.labels or not columns.labels else columns
    matrices = labels.get("matrix", [])[:n_matrices]
    matrices += [str(k + 1) for k in range(len(matrices), n_matrices)]
    return _Layout(form, rows, columns, matrices, settings.get("diagonal") != "absent")


def _from_matrices(body: str, layout: _Layout, embeds: tuple[bool, bool]) -> Iterator[Entry]:
    cells, n, width = iter(_words(body)), layout.rows.size, layout.columns.size

    def take() -> str:
        if (cell := next(cells, None)) is None:
            raise InputError("the data end before the matrix does; is the file truncated?")
        return cell

    for matrix in range(len(layout.matrices)):
        columns = [layout.columns.find(take()) for _ in range(width)] if embeds[1] else range(width)
        for place in range(n):
            row = layout.rows.find(take()) if embeds[0] else place
            span = {"upperhalf": range(place, width), "lowerhalf": range(min(place + 1, width))}.get(
                layout.format, range(width)
            )
            for column in span:
                if (layout.has_diagonal or column != place) and (value := take()) != "0":
                    yield row, columns[column], value, matrix
    if (extra := next(cells, None)) is not None:
        raise InputError(
            f"{extra!r} stands after the last matrix; is NM set, and are the labels said to be embedded?"
        )


def _from_lists(body: str, first_line: int, layout: _Layout) -> Iterator[Entry]:
    matrix = row = 0
    for number, line in enumerate(body.split("\n"), first_line):
        if line.strip() in ("!", "|"):
            matrix, row = matrix + 1, 0
        elif cells := _words(line):
            with blaming(f"line {number}"):
                if matrix >= len(layout.matrices):
                    raise InputError("more matrices follow than NM announces")
                if layout.format.startswith("edgelist") and len(cells) > 3:
                    raise InputError("an edge has two ends and a value at most")
                row += 1
                source = layout.rows.find(str(row) if layout.format.endswith("b") else cells[0])
                is_edge = layout.format.startswith("edgelist")
                for cell in cells[1:2] if is_edge else cells[1:]:
                    yield (
                        source,
                        layout.columns.find(cell),
                        cells[2] if is_edge and cells[2:] else "1",
                        matrix,
                    )


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    text = to_utf8(data, options.encoding, options.path).decode()
    if not (start := re.search(r"(?i)\bdata\s*:", text)):
        raise InputError("the DL file has no DATA: with its data under it")
    header, body = text[: start.start()], text[start.end() :]
    layout = _layout(header, len(data))
    rows, columns = layout.rows, layout.columns
    if layout.format in _MATRICES:
        scopes = {(match[5] or "")[:3].lower() for match in _PHRASE.finditer(header) if match[6]}
        embeds = bool(scopes & {"", "row"}), bool(scopes & {"", "col"})
        rows.is_embedded, columns.is_embedded = (any(embeds),) * 2 if rows is columns else embeds
        entries = list(_from_matrices(body, layout, embeds))
    else:
        entries = list(_from_lists(body, header.count("\n") + 1, layout))
    chosen = choose_network(layout.matrices, options.relation if options.network is None else options.network)
    kept = [entry for entry in entries if entry[3] == chosen]
    source, target = (np.array([entry[end] for entry in kept], np.int64) for end in (0, 1))
    names = [list(map(clean, axis.names())) for axis in (rows, columns)]
    values = np.array([decimal_number(each[2]) for each in kept], object)
    counts = parse_counts(
        values, lambda k: f"row {names[0][source[k]]!r}, column {names[1][target[k]]!r}", options, False
    )
    matrix = sparse.coo_array((counts, (source, target)), shape=(rows.size, columns.size))
    if rows is not columns and (layout.format.endswith("2") or set(names[0]) != set(names[1])):
        return graph_from_matrix(matrix, replace(options, two_mode=options.two_mode is not False), *names)
    if layout.format in _MATRICES or options.two_mode or rows is not columns:
        return graph_from_matrix(
            matrix, replace(options, directed=False) if "half" in layout.format else options, *names
        )
    # A list's edges are as they are listed: directed, unless the user says otherwise.
    parts = Parts(source, target, counts, rows.size, True, f"{len(kept):,} edge records", names[0])
    return assemble(parts, options)
