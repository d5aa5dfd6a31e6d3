"""What a graph would look like if only its degrees, and its edges between each pair of blocks, mattered."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys, edges_from_keys
from bccm.core.graph.multigraph import changed
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints, float_sums, look_up, merge_repeats

# Limits on the rounds of swaps that remove loops from a rewiring, and on the steps of the fit in `degree_misfit`.
_MAX_SWAP_ROUNDS, _MAX_FIT_STEPS = 20, 1000
# Ties are swapped until each has moved so many times on average. In a dense graph few swaps are possible, and the
# limit on the rounds ends it.
_MOVES_PER_TIE, _MAX_TIE_ROUNDS = 5, 100
_HEAVINESS_ROUNDS = 10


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


def without_blocks(graph: Multigraph, rng: np.random.Generator) -> Multigraph:
    """A copy that is like the graph in all but its blocks, and its loops, which are left out.

    Each vertex keeps its numbers of one-way and of returned ties, and roughly how heavy its ties are. The counts are
    the graph's own, dealt out anew. Unlike `rewirings`, this moves whole ties, so overdispersion and replies remain.
    """
    graph = graph.without_loops()
    source, target, count = graph.edges()
    has_direction = graph.directed and not graph.two_mode
    is_returned = (graph.counts_at(target, source) > 0) & has_direction
    # A returned tie moves as one, and is listed by its dyad from the lower vertex.
    is_listed = ~is_returned | (source < target)
    kinds = is_returned[is_listed]
    tails, heads = _swapped(graph, source[is_listed], target[is_listed], kinds, rng)

    outs, ins = _heaviness(graph)
    residuals = np.log(count) - outs[source] - ins[target]
    keys = dyad_keys(source, target, graph.n_vertices, True)
    of_reverse = look_up(keys, residuals, dyad_keys(target, source, graph.n_vertices, True))[is_listed]
    order = np.arange(len(kinds))
    for is_of_kind in (kinds, ~kinds):
        order[is_of_kind] = rng.permutation(order[is_of_kind])
    tails, heads = np.append(tails, heads[kinds]), np.append(heads, tails[kinds])
    sizes = outs[tails] + ins[heads] + np.append(residuals[is_listed][order], of_reverse[order][kinds])
    counts = np.empty_like(count)
    counts[np.lexsort((rng.random(len(sizes)), sizes.round(9)))] = np.sort(count)
    edges = edges_from_keys(
        dyad_keys(tails, heads, graph.n_vertices, graph.directed), counts, graph.n_vertices
    )
    return changed(graph, edges=edges)


def _swapped(
    graph: Multigraph, tails: Ints, heads: Ints, is_returned: NDArray[np.bool_], rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Let two ties of one kind exchange their heads, again and again, wherever both new pairs are free and observed."""
    n, n_moved = graph.n_vertices, 0
    may_turn = is_returned | (not graph.directed)
    for _ in range(_MAX_TIE_ROUNDS):
        turns = may_turn & (rng.random(len(tails)) < 0.5)
        tails, heads = np.where(turns, heads, tails), np.where(turns, tails, heads)
        order = np.lexsort((rng.random(len(tails)), is_returned))
        these, those = order[: len(order) // 2 * 2].reshape(-1, 2).T
        ends = tails[np.append(these, those)], heads[np.append(those, these)]
        wanted = dyad_keys(*ends, n, False)
        keys, uses = merge_repeats(np.append(wanted, dyad_keys(tails, heads, n, False)))
        is_free = (look_up(keys, uses, wanted) == 1) & graph.are_observed(*ends)
        is_free &= graph.are_observed(*ends[::-1]) | ~is_returned[np.append(these, those)]
        swaps = is_free.reshape(2, -1).all(axis=0) & (is_returned[these] == is_returned[those])
        heads[these[swaps]], heads[those[swaps]] = heads[those[swaps]], heads[these[swaps]]
        if (n_moved := n_moved + 2 * swaps.sum()) >= _MOVES_PER_TIE * len(tails):
            break
    return tails, heads


def _heaviness(graph: Multigraph) -> tuple[Floats, Floats]:
    """For each vertex as a source and as a target, what it adds to the logarithm of a tie's count."""
    source, target, count = graph.edges()
    if not graph.directed:
        source, target, count = np.append(source, target), np.append(target, source), np.tile(count, 2)
    n, logs = graph.n_vertices, np.log(count) - np.log(count).mean()
    outs = ins = np.zeros(n)
    for _ in range(_HEAVINESS_ROUNDS):
        # The 1 draws a vertex with few ties toward the mean.
        outs = float_sums(source, logs - ins[target], n) / (np.bincount(source, minlength=n) + 1)
        ins = float_sums(target, logs - outs[source], n) / (np.bincount(target, minlength=n) + 1)
    return (outs, ins) if graph.directed else ((outs + ins) / 2,) * 2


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
