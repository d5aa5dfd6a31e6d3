"""Helpers for the formats that list a vertex and then its neighbours: adjacency lists, LGL and SIF."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from bccm.io.assembly.attributed import GraphCollector
from bccm.io.assembly.parts import GraphParts
from bccm.io.bytes.decoding import to_utf8
from bccm.options import ReadOptions


def lines_of(data: bytes, options: ReadOptions) -> Iterator[tuple[int, str]]:
    """Each line that is not empty, stripped, after its number from 1."""
    text = to_utf8(data, options.encoding, options.path).decode()
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip():
            yield number, line.strip()


def parts_of(collector: GraphCollector, directed: bool | None, options: ReadOptions) -> GraphParts:
    """The gathered graph. Its ids are simply the vertex names, so neither its attributes nor its origin list them."""
    parts = collector.parts(None, ["id"], options)
    return replace(parts, directed=directed, attributes={}, origin=parts.origin.rpartition(";")[0])
