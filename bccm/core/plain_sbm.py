"""The plain stochastic block model, which equations 12 and 13 set beside the BCCM. It does not correct for degrees."""

from bccm.core.classes import Classes, structure_for
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats
from bccm.core.urn import one_ball_a_dyad


def block_densities(graph: Multigraph, partition: Partition, blocks: str = "symmetric") -> Floats:
    """The edges per dyad between each two blocks, scaled to a largest entry of 1."""
    classes = Classes(partition, structure_for(graph, blocks))
    keys, edges = classes.count_edges(graph)
    density = edges / one_ball_a_dyad(graph).over(partition).class_balls(classes, keys)
    return classes.to_matrix(keys, density / density.max())
