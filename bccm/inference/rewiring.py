"""What a graph would look like if only its degrees, and its edges between each pair of blocks, mattered."""

from collections.abc import Iterator

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys, edges_from_keys
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints, merge_repeats

# Limits on the rounds of swaps that remove loops from a rewiring, and on the steps of the fit in `degree_misfit`.
_MAX_SWAP_ROUNDS, _MAX_FIT_STEPS = 20, 1000


def rewirings(
    graph: Multigraph, codes: Ints, n_graphs: int, rng: np.random.Generator
) -> Iterator[Multigraph]:
    """Yield `n_graphs` random graphs with the same degrees, and the same edges between each pair of blocks.

    Each block's stubs are shuffled among the edge ends in that block. If the graph allows no loops, those that arise
    are swapped away, except for any that a block cannot avoid.
    """
    source, target, count = graph.edges()
    m, n = graph.n_edges, graph.n_vertices
    ends = np.concatenate([np.repeat(source, count), np.repeat(target, count)])
    # Stubs are shuffled within pools: one for each block, or two if edges have a direction.
    pools = codes[ends]
    if graph.directed:
        pools[m:] += codes.max() + 1
    pool_sizes = np.bincount(pools)
    pool_starts = np.cumsum(pool_sizes) - pool_sizes
    pools = pools.astype(np.min_scalar_type(pools.max()))
    slots, new_ends = np.argsort(pools, kind="stable"), np.empty_like(ends)
    for _ in range(n_graphs):
        mixed = rng.permutation(2 * m)
        new_ends[slots] = ends[mixed[np.argsort(pools[mixed], kind="stable")]]
        for _ in range(0 if graph.self_loops else _MAX_SWAP_ROUNDS):
            loops = np.flatnonzero(new_ends[:m] == new_ends[m:])
            if loops.size == 0:
                break
            # Swap one end of each loop with a random end in its pool, unless two swaps would touch the same end.
            loop_end = np.where(rng.random(loops.size) < 0.5, loops + m, loops)
            pool = pools[loop_end]
            other_end = slots[pool_starts[pool] + (rng.random(loops.size) * pool_sizes[pool]).astype(int)]
            uses = np.bincount(np.concatenate([loop_end, other_end]))
            is_free = uses[loop_end] + uses[other_end] == 2
            loop_end, other_end = loop_end[is_free], other_end[is_free]
            new_ends[loop_end], new_ends[other_end] = new_ends[other_end], new_ends[loop_end]
        edges = edges_from_keys(dyad_keys(new_ends[:m], new_ends[m:], n, graph.directed), None, n)
        yield Multigraph(edges, n, graph.directed, True)


def degree_misfit(graph: Multigraph, partition: Partition) -> float:
    """The log-likelihood that a graph without loops loses by taking its degrees as the vertex weights.

    A hub cannot link to itself, so an urn built on its degree gives it too few edges. The best weights are found by
    rescaling the outgoing and the incoming ones in turn, until the expected degrees are the observed ones.
    """
    codes, size = partition.codes, partition.n_blocks
    source, target, count = graph.edges()
    if not graph.directed:
        source, target, count = np.append(source, target), np.append(target, source), np.tile(count, 2)
    keys, edges = merge_repeats(codes[source] * size + codes[target], count)
    row, column = np.divmod(keys, size)
    is_inside = row == column

    def by_block(index: Ints, values: Floats) -> Floats:
        return np.bincount(index, values, size).astype(float)

    def rescaled(degrees: Ints, others: Floats, here: Ints, there: Ints) -> Floats:
        """The weights of one direction that give these degrees, with the `others` held fixed."""
        reach = by_block(here, rates * by_block(codes, others)[there])[codes]
        reach -= by_block(here, rates * is_inside)[codes] * others
        return np.where(degrees > 0, degrees / np.where(reach > 0, reach, 1), 0.0)

    outs, ins = graph.out_degrees.astype(float), graph.in_degrees.astype(float)
    scores: list[float] = []
    while len(scores) < 2 or (scores[-1] - scores[-2] > 1e-4 and len(scores) < _MAX_FIT_STEPS):
        balls = (
            by_block(codes, outs)[row] * by_block(codes, ins)[column]
            - by_block(codes, outs * ins)[row] * is_inside
        )
        rates = edges / balls
        scores.append((count * np.log(outs[source] * ins[target])).sum() + (edges * np.log(rates)).sum())
        outs = rescaled(graph.out_degrees, ins, row, column)
        ins = rescaled(graph.in_degrees, outs, column, row)
    return float(scores[-1] - scores[0]) / (1 if graph.directed else 2)
