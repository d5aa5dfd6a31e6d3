"""What the formats share that list a vertex and then its neighbours."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from bccm.io.assembly.attributed import Collected
from bccm.io.assembly.parts import Parts
from bccm.io.bytes.files import to_utf8
from bccm.options import ReadOptions


def lines_of(data: bytes, options: ReadOptions) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(
        to_utf8(data, options.encoding, options.path).decode().split("\n"), start=1
    ):
        if line.strip():
            yield number, line.strip()


def parts_of(collected: Collected, directed: bool | None, options: ReadOptions) -> Parts:
    """The ids are the names, and no attribute."""
    parts = collected.parts(None, ["id"], options)
    return replace(parts, directed=directed, attributes={}, origin=parts.origin.rpartition(";")[0])
