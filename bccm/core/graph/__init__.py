"""Multigraphs and their partitions. Nothing here reads a file or knows of a model.

`multigraph` stores a graph as its occupied `dyads` and their counts, and `partition` divides its vertices into blocks.
The paper needs no more. `amounts` is for weights that are not counts, and `conversion` exports to other libraries.
"""

from bccm.core.graph.multigraph import Multigraph

__all__ = ["Multigraph"]
