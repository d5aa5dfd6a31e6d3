"""Adjacency lists: a vertex and its neighbours on one line, or as networkx's multi-line lists."""

import re

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.assembly.attributed import Collected
from bccm.io.assembly.parts import assemble
from bccm.io.formats.neighbour_lists import lines_of, parts_of
from bccm.io.tables.cells import clean, numbers_in_record
from bccm.options import ReadOptions

_RECORD = re.compile(r"(.*?)[\s,;]+(\{.*\})")


def _names(line: str) -> list[str]:
    delimiter = next((each for each in "\t;," if each in line), None)
    return [name for cell in line.split(delimiter) if (name := clean(cell.strip().strip('"')))]


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    lines, collected = (
        [(number, line) for number, line in lines_of(data, options) if line[0] != "#"],
        Collected(),
    )
    is_multiline, source = any(line.endswith("}") for _, line in lines), None
    for number, line in lines:
        record = _RECORD.fullmatch(line) if line.endswith("}") and source is not None else None
        if record:
            collected.edge(source, clean(record[1])).update(numbers_in_record(record[2]))
        elif is_multiline:
            if not (head := re.fullmatch(r"(.*\S)[\s,;]\d+", line)):
                raise InputError(
                    f"line {number} is neither a vertex with its degree nor a neighbour with its data"
                )
            collected.vertex(source := clean(head[1]))
        elif names := _names(line):
            # Some programs put a colon after the vertex.
            collected.vertex(source := names[0].removesuffix(":"))
            for target in names[1:]:
                collected.edge(source, target)
    return assemble(parts_of(collected, None, options), options)
