"""Multigraphs and their partitions. Nothing here reads a file or knows of a model.

`edge_counts` stores a graph as its occupied `dyads` and their counts, and `partition` divides its vertices into blocks.
The paper needs no more. `multigraph` builds and changes graphs, `amounts` is for weights that are not counts,
`pair_table` keeps the further columns of an edge list, and `conversion` exports to other libraries.
"""

from bccm.core.graph.multigraph import Multigraph

__all__ = ["Multigraph"]
