"""LGL: a line with # and a vertex, then a line for each neighbour, with a weight or none."""

from bccm.core.graph import Multigraph
from bccm.errors import InputError, option
from bccm.io.assembly.attributed import GraphCollector
from bccm.io.assembly.parts import assemble
from bccm.io.formats.neighbour_lists import lines_of, parts_of
from bccm.io.tables.cells import clean, decimal_number
from bccm.options import ReadOptions


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    collector, source = GraphCollector(), None
    for number, line in lines_of(data, options):
        cells = list(map(clean, line.removeprefix("#").split()))
        if line[0] == "#" and len(cells) == 1:
            source = cells[0]
            collector.vertex(source)
        elif line[0] == "#" or source is None or len(cells) > 2:
            raise InputError(
                f"line {number} is neither '# vertex' nor 'neighbour weight'; "
                f"if this is an edge list, set {option('format', 'edgelist')}"
            )
        else:
            collector.vertex(cells[0])
            attributes = collector.edge(source, cells[0])
            if len(cells) == 2:
                attributes["weight"] = decimal_number(cells[1])
    # The format is for undirected graphs, but igraph writes directed ones in it too.
    return assemble(parts_of(collector, bool(options.directed), options), options)
