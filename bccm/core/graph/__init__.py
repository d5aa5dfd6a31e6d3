"""Multigraphs and their partitions. Nothing here reads a file or knows of a model.

Read in this order:

1. `multigraph`: the graph, stored as its occupied dyads and their counts.
2. `dyads` and `names`: how it numbers its dyads and finds its vertices. `conversion` exports it to other libraries.
   `amounts`, `observed` and `pair_table` are for weights that are not counts, gaps, and further columns.
3. `partition`: a division of the vertices into blocks.
4. `label_forms` and `positions`: the forms in which a user may give labels.
5. `labelling`: from those labels to partitions, where vertices are missing or added.
6. `agreement`: how similar two partitions are.
"""

from bccm.core.graph.multigraph import Multigraph

__all__ = ["Multigraph"]
