"""Pajek's networks and projects. A project's partitions and vectors become attributes."""

from __future__ import annotations

import io
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bccm.core.files.csv_text import is_number
from bccm.core.graph import Multigraph
from bccm.errors import InputError, by_interface, option
from bccm.io.assembly.attributed import named_parts
from bccm.io.assembly.choosing import choose_network
from bccm.io.assembly.parts import assemble, check_announced
from bccm.io.bytes.decoding import to_utf8
from bccm.io.tables.cells import decimal_number
from bccm.io.tables.pajek_sections import PajekSection, sections, values_of, whole_number, words
from bccm.options import ReadOptions

_EDGE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_PER_VERTEX_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")
# Words after a vertex's label are read as attributes. The limit keeps stray words from each making a column.
_MAX_ATTRIBUTES = 100
_SHAPES = (
    "ellipse",
    "box",
    "diamond",
    "triangle",
    "cross",
    "empty",
    "house",
    "man",
    "woman",
    "circle",
    "square",
)


class _EdgeRecords(NamedTuple):
    """The edges of one section: their ends from 1, their unchecked weights, and any relation on their lines."""

    ends: Any
    weights: Any
    relations: list[str | None] | None = None


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    networks, attributes = _networks_and_attributes(
        sections(to_utf8(data, options.encoding, options.path).decode())
    )
    if not networks:
        advice = by_interface(
            python="read it with read_labels",
            command="give it as --labels",
            config="list it under partitions",
        )
        raise InputError(f"the Pajek file has no *Vertices of a network; if it is a partition, {advice}")
    _, (head, *edge_sections) = networks[choose_network([name for name, _ in networks], options.network)]
    sizes = [
        whole_number(word, head.line, "the number of vertices")
        for word in head.rest.partition("%")[0].split()[:2] or [""]
    ]
    n = sizes[0]
    # In a two-mode network, a second number says how many of the vertices are on the left.
    n_left = sizes[1] if len(sizes) > 1 and 0 < sizes[1] < n else None
    check_announced(n, len(data))
    if not edge_sections:
        raise InputError("the Pajek file has no *Arcs or *Edges; is it truncated?")

    found = [_edge_records(section, n, n_left, options) for section in edge_sections]
    ends = np.concatenate([np.reshape(each.ends, (-1, 2)).astype(np.int64) for each in found])
    lengths = [len(each.weights) for each in found]
    weights = np.concatenate([each.weights for each in found if len(each.weights)] or [[]])
    vertices = _vertex_attributes(head, n) | {
        name: values for name, values in attributes.items() if len(values) == n
    }
    parts = named_parts(
        ends - 1, n, False, vertices, {"weight": weights}, ("name",), replace(options, relation=None)
    )
    is_undirected = np.repeat([section.kind.startswith("edges") for section in edge_sections], lengths)
    sides = None if n_left is None else np.arange(n) >= n_left
    parts = replace(parts, is_undirected=is_undirected, sides=sides, directed=not is_undirected.all())
    return assemble(replace(parts, relations=_relations(edge_sections, found)), options)


def _networks_and_attributes(
    found: list[PajekSection],
) -> tuple[list[tuple[str, list[PajekSection]]], dict[str, list[str]]]:
    """The name and sections of each network, *Vertices first; and the values of each partition and vector by name."""
    networks: list[tuple[str, list[PajekSection]]] = []
    attributes, heading = {}, None
    for section in found:
        if section.kind in ("network", *_PER_VERTEX_SECTIONS):
            heading = section
        elif section.kind == "vertices":
            if heading is None or heading.kind == "network":
                name = heading.rest.strip('"') if heading else ""
                networks.append((name or str(len(networks) + 1), [section]))
            elif heading.kind in ("partition", "vector"):
                attributes[heading.rest.strip('"') or heading.kind] = values_of(section)
            heading = None
        elif section.kind in _EDGE_SECTIONS and networks:
            networks[-1][1].append(section)
        elif section.kind not in ("description", "end") and next(section.rows(), None):
            raise InputError(f"line {section.line}: a section *{section.kind} is not read here")
    return networks, attributes


def _vertex_number(word: str, line: int, n: int) -> int:
    if not 1 <= (number := whole_number(word, line, "the number of a vertex")) <= n:
        raise InputError(f"line {line}: there is no vertex {number}; they are numbered from 1 to {n:,}")
    return number


def _vertex_attributes(head: PajekSection, n: int) -> dict[str, list[Any]]:
    """Read *Vertices. A line has a number and, if given, a name, coordinates, a shape, and pairs of key and value."""
    columns: dict[str, list[Any]] = {}
    for number, line in head.rows():
        first, *rest = words(line)
        vertex = _vertex_number(first, number, n) - 1
        record = {"name": rest.pop(0)} if rest else {}
        for axis in "xyz":
            if rest and is_number(rest[0]):
                record[axis] = rest.pop(0)
        if rest and rest[0].lower() in _SHAPES:
            record["shape"] = rest.pop(0)
        for key, value in (dict(zip(rest[::2], rest[1::2], strict=False)) | record).items():
            if key not in columns and key.isidentifier() and len(columns) < _MAX_ATTRIBUTES:
                columns[key] = [None] * n
            if key in columns:
                columns[key][vertex] = value
    if "ic" in columns:  # Pajek's "interior colour".
        columns["color"] = columns.pop("ic")
    if "name" in columns:
        columns["name"] = [name or str(vertex + 1) for vertex, name in enumerate(columns["name"])]
    return columns


def _edge_records(section: PajekSection, n: int, n_left: int | None, options: ReadOptions) -> _EdgeRecords:
    if section.kind == "matrix":
        return _from_matrix(section, n, n_left, options)
    if not section.kind.endswith("list") and (quick := _from_plain_numbers(section.body, n)):
        return quick
    ends, weights, relations = [], [], []
    for number, line in section.rows():
        # A line may start with the number of its relation, as in "2: 1 3".
        prefix = re.match(r"(\d+)\s*:\s*", line)
        first, *rest = words(line[prefix.end() :] if prefix else line) or [""]
        if section.kind.endswith("list"):
            targets, weight = rest, "1"
        else:
            # After the target comes the weight, unless a drawing option, a comment or a time does.
            has_weight = len(rest) > 1 and not re.match(r"[a-zA-Z%\[]", rest[1])
            targets = rest[:1] or [""]
            weight = rest[1] if has_weight else "1"
        ends += [(_vertex_number(first, number, n), _vertex_number(each, number, n)) for each in targets]
        weights += [weight] * len(targets)
        relations += [prefix[1] if prefix else None] * len(targets)
    return _EdgeRecords(ends, _numbers(weights), relations)


def _numbers(texts: list[str]) -> Any:
    return np.array(list(map(decimal_number, texts)), object)


def _from_plain_numbers(body: str, n: int) -> _EdgeRecords | None:
    """Read a section quickly if every line has just two ends and perhaps a weight; otherwise return None."""
    if not re.match(r"\s*\d", body):
        return None
    try:
        table = np.loadtxt(io.StringIO(body), comments="%", ndmin=2)
    except ValueError:
        return None
    ends = table[:, :2]
    if table.shape[1] not in (2, 3) or not ((ends >= 1) & (ends <= n) & (ends == ends.round())).all():
        return None
    return _EdgeRecords(ends, table[:, 2] if table.shape[1] == 3 else np.ones(len(table)))


def _from_matrix(section: PajekSection, n: int, n_left: int | None, options: ReadOptions) -> _EdgeRecords:
    """Read *Matrix. That of a two-mode network may be square, or have only the left vertices as its rows."""
    if options.unlisted == "unobserved":
        raise InputError(f"line {section.line}: a matrix lists every pair, so leave out {option('unlisted')}")
    cells = [word for _, line in section.rows() for word in line.split()]
    height, width = (n_left, n - n_left) if n_left and len(cells) != n * n else (n, n)
    if len(cells) != height * width:
        raise InputError(
            f"line {section.line}: the matrix has {len(cells):,} entries, not {height:,} by {width:,}"
        )
    matrix = _numbers(cells).reshape(height, width)
    is_kept = matrix != 0
    if width == n and (options.directed is False or n_left) and (matrix == matrix.T).all():
        is_kept = np.triu(is_kept)
    return _EdgeRecords(np.argwhere(is_kept) + np.array([1, 1 + n - width]), matrix[is_kept])


def _relations(edge_sections: list[PajekSection], found: list[_EdgeRecords]) -> Any:
    """The name of each record's relation, or its number if it has none."""
    headings = [re.match(r':\s*(\d+)\s*"?([^"]*)', section.rest) for section in edge_sections]
    names = {each[1]: each[2].strip() for each in headings if each and each[2].strip()}
    columns = []
    for heading, records in zip(headings, found, strict=True):
        default = heading[1] if heading else "(none)"
        numbers = [each or default for each in records.relations] if records.relations else [default]
        columns.append(
            np.broadcast_to(
                np.array([names.get(each, each) for each in numbers], object), len(records.weights)
            )
        )
    return np.concatenate(columns)
