"""Cytoscape's SIF: each line has a vertex, a relation, and one or more targets."""

from dataclasses import replace

from bccm.core.graph import Multigraph
from bccm.errors import InputError, option
from bccm.io.assembly.attributed import GraphCollector
from bccm.io.assembly.parts import assemble
from bccm.io.formats.neighbour_lists import lines_of, parts_of
from bccm.io.tables.cells import clean
from bccm.options import ReadOptions


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    lines, collector = list(lines_of(data, options)), GraphCollector()
    # The specification ignores a repeat of the same source, relation and target.
    seen: set[tuple[str, str, str]] = set()
    relations, n_repeats = [], 0
    # If the file has a tab anywhere, blanks are part of the names.
    delimiter = "\t" if any("\t" in line for _, line in lines) else None
    for number, line in lines:
        source, *rest = (name for cell in line.split(delimiter) if (name := clean(cell)) or cell == line)
        if len(rest) == 1:
            raise InputError(
                f"line {number} has a relation but no target; "
                f"if this is an edge list, set {option('format', 'edgelist')}"
            )
        collector.vertex(source)
        for target in rest[1:]:
            if (source, rest[0], target) in seen:
                n_repeats += 1
                continue
            seen.add((source, rest[0], target))
            collector.edge(source, target)
            relations.append(rest[0])
    parts = parts_of(collector, True, options)
    if n_repeats:
        parts = replace(parts, origin=f"{parts.origin}; repeated edges left out: {n_repeats:,}")
    return assemble(replace(parts, relations=relations), options)
