"""Adjacency lists: a vertex and its neighbours on one line, or as networkx's multi-line lists."""

import re

from bccm.core.graph import Multigraph
from bccm.errors import InputError
from bccm.io.assembly.attributed import GraphCollector
from bccm.io.assembly.parts import assemble
from bccm.io.formats.neighbour_lists import lines_of, parts_of
from bccm.io.tables.cells import clean, networkx_attributes
from bccm.options import ReadOptions

_NEIGHBOUR_WITH_ATTRIBUTES = re.compile(r"(.*?)[\s,;]+(\{.*\})")


def _names(line: str) -> list[str]:
    delimiter = next((each for each in "\t;," if each in line), None)
    return [name for cell in line.split(delimiter) if (name := clean(cell.strip().strip('"')))]


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    lines = [(number, line) for number, line in lines_of(data, options) if line[0] != "#"]
    # A multi-line list has a line "vertex degree", and then a line "neighbour {attributes}" for each edge.
    is_multiline = any(line.endswith("}") for _, line in lines)
    collector, source = GraphCollector(), None
    for number, line in lines:
        record = (
            _NEIGHBOUR_WITH_ATTRIBUTES.fullmatch(line) if line.endswith("}") and source is not None else None
        )
        if record:
            collector.edge(source, clean(record[1])).update(networkx_attributes(record[2]))
        elif is_multiline:
            if not (head := re.fullmatch(r"(.*\S)[\s,;]\d+", line)):
                raise InputError(
                    f"line {number} is neither a vertex with its degree nor a neighbour with its data"
                )
            source = clean(head[1])
            collector.vertex(source)
        elif names := _names(line):
            # Some programs put a colon after the vertex.
            source = names[0].removesuffix(":")
            collector.vertex(source)
            for target in names[1:]:
                collector.edge(source, target)
    return assemble(parts_of(collector, None, options), options)
