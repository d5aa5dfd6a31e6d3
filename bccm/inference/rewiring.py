"""What a graph would look like if only its degrees and its edges between blocks mattered."""

from collections.abc import Iterator

import numpy as np

from bccm.graph import Multigraph
from bccm.graph.dyads import dyad_keys, edges_from_keys
from bccm.graph.partition import Partition
from bccm.numerics.arrays import Floats, Ints, merge_repeats

_MAX_ROUNDS = 20


def rewirings(
    graph: Multigraph, codes: Ints, n_graphs: int, rng: np.random.Generator
) -> Iterator[Multigraph]:
    """Deal the stubs of each block out again to the edge ends in that block.

    If the graph allows no loops, those that arise are swapped away, but for any that a block cannot avoid.
    """
    source, target, count = graph.edges()
    m, n = graph.n_edges, graph.n_vertices
    ends = np.concatenate([np.repeat(source, count), np.repeat(target, count)])
    pools = codes[ends]
    if graph.directed:
        pools[m:] += codes.max() + 1
    pool_sizes = np.bincount(pools)
    pool_starts = np.cumsum(pool_sizes) - pool_sizes
    pools = pools.astype(np.min_scalar_type(pools.max()))
    slots, dealt = np.argsort(pools, kind="stable"), np.empty_like(ends)
    for _ in range(n_graphs):
        mixed = rng.permutation(2 * m)
        dealt[slots] = ends[mixed[np.argsort(pools[mixed], kind="stable")]]
        for _ in range(0 if graph.self_loops else _MAX_ROUNDS):
            loops = np.flatnonzero(dealt[:m] == dealt[m:])
            if loops.size == 0:
                break
            own = loops + m * (rng.random(loops.size) < 0.5)
            other = slots[
                pool_starts[pools[own]] + (rng.random(loops.size) * pool_sizes[pools[own]]).astype(int)
            ]
            uses = np.bincount(np.concatenate([own, other]))
            is_free = uses[own] + uses[other] == 2
            own, other = own[is_free], other[is_free]
            dealt[own], dealt[other] = dealt[other], dealt[own]
        edges = edges_from_keys(dyad_keys(dealt[:m], dealt[m:], n, graph.directed), None, n)
        yield Multigraph(edges, n, graph.directed, True)


def degree_misfit(graph: Multigraph, partition: Partition) -> float:
    """The log-likelihood that a graph without loops loses because its degrees are taken as the stubs.

    A hub cannot link to itself, so an urn of its degree gives it too few edges. Scaling the stubs in
    turn until the degrees are met finds the best fit with the same edges between blocks.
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

    def scaled(degrees: Ints, others: Floats, here: Ints, there: Ints) -> Floats:
        reach = by_block(here, rates * by_block(codes, others)[there])[codes]
        reach -= by_block(here, rates * is_inside)[codes] * others
        return np.where(degrees > 0, degrees / np.where(reach > 0, reach, 1), 0.0)

    outs, ins = graph.out_degrees.astype(float), graph.in_degrees.astype(float)
    scores: list[float] = []
    while len(scores) < 2 or (scores[-1] - scores[-2] > 1e-4 and len(scores) < 50 * _MAX_ROUNDS):
        balls = (
            by_block(codes, outs)[row] * by_block(codes, ins)[column]
            - by_block(codes, outs * ins)[row] * is_inside
        )
        rates = edges / balls
        scores.append((count * np.log(outs[source] * ins[target])).sum() + (edges * np.log(rates)).sum())
        outs = scaled(graph.out_degrees, ins, row, column)
        ins = scaled(graph.in_degrees, outs, column, row)
    return float(scores[-1] - scores[0]) / (1 if graph.directed else 2)
