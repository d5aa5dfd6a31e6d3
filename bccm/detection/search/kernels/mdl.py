"""Moves and merges, scored by description length, AIC or BIC. `mdl_state.py` explains the score.

A *gain* is the rise in that score, in nats. A move always takes a vertex or a group from block r to block s.
"""

from math import lgamma, log, log1p, sqrt
from typing import NamedTuple

import numpy as np

from bccm.detection.search.kernels.blocks import (
    DIRECTED,
    IN,
    INSIDE,
    OUT,
    SIZE,
    SYMMETRISED,
    TO_TARGETS,
    UNDIRECTED,
    Array,
    Blocks,
    Network,
    Profile,
    census_of,
    clear_tally,
    is_other_side,
    profile_after,
    profile_of,
    tally_vertex,
    update_sums,
)
from bccm.detection.search.kernels.compiling import compiled, helper

# A vertex looks more like its own block than it is, because that block's sums include its edges. The bias is about
# its edges squared over the block's edges, and this multiple of that is a safe bound.
_OWN_BLOCK_BIAS = 4
# The flow term of a move is about its edges times the change in imbalance, which is at most a few divided by the
# size of the block. This is a safe bound for "a few".
_FLOW_BOUND = 8


class Costs(NamedTuple):
    """What the criterion charges, in nats.

    `per_class` is the price of each propensity, and `labels` the weight of the labels' code length: 1 or 0. A gain
    below `tolerance` is rounding error.
    """

    per_class: float
    labels: float
    tolerance: float


@helper
def _xlogy(x: float, y: float) -> float:
    return x * log(y) if x > 0.5 else 0.0


@helper
def _block_score(block: Profile, symmetry: int, costs: Costs) -> float:
    """The terms of the score that depend on one block alone."""
    outs, ins, inside, diagonal, size = block
    balls = outs * ins - diagonal
    if size < 1.5 and diagonal > 0.5:
        balls = 0.0
    score = _xlogy(inside, inside / (balls if balls > inside else inside))
    if symmetry == DIRECTED:
        score -= _xlogy(outs - inside, outs) + _xlogy(ins - inside, ins)
    elif symmetry == UNDIRECTED:
        score -= _xlogy(outs - 2 * inside, outs * sqrt(2.0))
    else:
        score -= _xlogy(outs + ins - 2 * inside, (outs + ins) / sqrt(2.0))
    if costs.labels > 0:
        score += costs.labels * lgamma(size + 1)
    if balls > 0.5:
        score -= costs.per_class
    return score


@helper
def _census_score(
    used: float, sending: float, receiving: float, both: float, n: int, symmetry: int, costs: Costs
) -> float:
    """The terms of the score that depend only on the census: the number of classes, and the labels' code."""
    pairs = sending * receiving - both - (0.0 if symmetry == DIRECTED else both * (both - 1) / 2)
    return costs.labels * (lgamma(used) + lgamma(n - used + 1)) - costs.per_class * pairs


@helper
def _imbalance(outs: float, ins: float) -> float:
    """From −1 for a block that only receives edges, to 1 for one that only sends them."""
    return (outs - ins) / (outs + ins) if outs + ins > 0.5 else 0.0


@helper
def _flow_score(edges: float, first: float, second: float) -> float:
    """The flow term of a pair of blocks: what their imbalances add, if symmetric blocks meet a directed graph."""
    return -edges * log1p(-first * second) if edges > 0.5 else 0.0


@helper
def _gain(
    blocks: Blocks, part: Profile, n_reached: int, r: int, s: int, symmetry: int, costs: Costs
) -> float:
    """The gain if the tallied `part` moves from block r to block s, without the flow terms."""
    links, tally, gain = blocks.links, blocks.tally, 0.0
    for channel in range(len(tally)):
        for place in range(n_reached):
            t = blocks.reached[place]
            moved = tally[channel, t]
            if t != r and t != s and moved > 0:
                old, new = links[channel, r, t], links[channel, s, t]
                gain += _xlogy(old - moved, old - moved) - _xlogy(old, old)
                gain += _xlogy(new + moved, new + moved) - _xlogy(new, new)
        old = links[channel, r, s]
        new = old - tally[channel, s] + tally[len(tally) - 1 - channel, r]
        gain += _xlogy(new, new) - _xlogy(old, old)
    used, sending, receiving, both = blocks.census[0], blocks.census[1], blocks.census[2], blocks.census[3]
    has_changed = False
    for block, sign in ((r, -1.0), (s, 1.0)):
        before, later = profile_of(blocks.profiles, block), profile_after(blocks, part, block, sign)
        gain += _block_score(later, symmetry, costs) - _block_score(before, symmetry, costs)
        was, now = census_of(before), census_of(later)
        if was[0] + 2 * was[1] + 4 * was[2] != now[0] + 2 * now[1] + 4 * now[2]:
            has_changed = True
            used, sending = used + now[0] - was[0], sending + now[1] - was[1]
            receiving, both = receiving + now[2] - was[2], both + now[3] - was[3]
    if has_changed:
        n, census = len(blocks.labels), blocks.census
        gain += _census_score(used, sending, receiving, both, n, symmetry, costs)
        gain -= _census_score(census[0], census[1], census[2], census[3], n, symmetry, costs)
    return gain


@helper
def _flow_gain(blocks: Blocks, part: Profile, r: int, s: int, symmetry: int) -> float:
    """The gain in the flow terms. It is kept apart because it takes a pass over all blocks."""
    if symmetry != SYMMETRISED:
        return 0.0
    links, tally, sums = blocks.links, blocks.tally, blocks.profiles
    old_r, old_s = _imbalance(sums[r, OUT], sums[r, IN]), _imbalance(sums[s, OUT], sums[s, IN])
    new_r = _imbalance(sums[r, OUT] - part[OUT], sums[r, IN] - part[IN])
    new_s = _imbalance(sums[s, OUT] + part[OUT], sums[s, IN] + part[IN])
    gain = _flow_score(links[0, r, s] - tally[0, s] + tally[0, r], new_r, new_s)
    gain -= _flow_score(links[0, r, s], old_r, old_s)
    for t in range(len(sums)):
        if t != r and t != s and links[0, r, t] + links[0, s, t] > 0:
            other = _imbalance(sums[t, OUT], sums[t, IN])
            gain += _flow_score(links[0, r, t] - tally[0, t], new_r, other) - _flow_score(
                links[0, r, t], old_r, other
            )
            gain += _flow_score(links[0, s, t] + tally[0, t], new_s, other) - _flow_score(
                links[0, s, t], old_s, other
            )
    return gain


@helper
def _rank_blocks(blocks: Blocks, log_shares: Array, similarity: Array, n_reached: int, r: int) -> float:
    """Fill `similarity` with how well each block's edges resemble the tallied ones, as a log-likelihood.

    `log_shares[c, t, s]` is the log of the share of block s's edges that lead to block t on channel c, and
    `log_shares[-1, 0]` the log prior of each block. Returns a bound on the bias towards r, the vertex's present block.
    """
    for s in range(len(similarity)):
        similarity[s] = log_shares[-1, 0, s]
    bias = 1.0
    for channel in range(len(blocks.tally)):
        for place in range(n_reached):
            t = blocks.reached[place]
            edges = np.float32(blocks.tally[channel, t])
            for s in range(len(similarity)):
                similarity[s] += edges * log_shares[channel, t, s]
            own = blocks.profiles[r, INSIDE] if t == r else blocks.links[channel, r, t]
            bias += _OWN_BLOCK_BIAS * edges * edges / (own + 0.5)
    return bias


@compiled
def move_vertices(
    network: Network,
    blocks: Blocks,
    costs: Costs,
    vertices: Array,
    targets: Array,
    log_shares: Array,
    similarity: Array,
    n_tries: int,
    may_empty: bool,
) -> float:
    """Visit the vertices in turn, move each where it gains most, and return the total gain.

    Each vertex tries the `n_tries` blocks that resemble it most; `blocks.py` has two special values of `n_tries`.
    `similarity` is scratch space. Unless `may_empty`, the last vertex of a block stays.
    """
    total, symmetry = 0.0, network.symmetry
    for place in range(len(vertices)):
        vertex = vertices[place]
        r, part = np.int64(blocks.labels[vertex]), profile_of(network.profiles, vertex)
        if not may_empty and blocks.profiles[r, SIZE] < 1.5:
            continue
        n_reached = tally_vertex(network, blocks, vertex)
        best, floor = r, -np.inf
        best_gain = -np.inf if n_tries == TO_TARGETS else costs.tolerance
        if n_tries > 0:
            bias = _rank_blocks(blocks, log_shares, similarity, n_reached, r)
            floor, similarity[r] = similarity[r] - bias, -np.inf
            for t in range(len(similarity) if network.two_mode else 0):
                if is_other_side(network, blocks, part, t):
                    similarity[t] = -np.inf
        for _ in range(n_tries if n_tries > 0 else 1):
            if n_tries > 0:
                s = 0
                for t in range(len(similarity)):
                    if similarity[t] > similarity[s]:
                        s = t
                if similarity[s] <= floor:
                    break
                similarity[s] = -np.inf
            else:
                s = targets[place] if n_tries == TO_TARGETS else targets[0] + targets[1] - r
            if s != r:
                gain = _gain(blocks, part, n_reached, r, s, symmetry, costs)
                # The flow terms are slow and mostly small, so a move that is far from gaining goes without them.
                imbalance_bound = _FLOW_BOUND * part[SIZE] / blocks.profiles[r, SIZE]
                if gain > best_gain - 1 - (part[OUT] + part[IN]) * imbalance_bound:
                    gain += _flow_gain(blocks, part, r, s, symmetry)
                    if gain > best_gain:
                        best, best_gain = np.int64(s), gain
        if best != r:
            update_sums(blocks, part, n_reached, r, -1.0)
            update_sums(blocks, part, n_reached, best, 1.0)
            blocks.labels[vertex] = best
            total += best_gain
        clear_tally(blocks, n_reached)
    return total


@compiled
def merge_gains(blocks: Blocks, symmetry: int, costs: Costs, pairs: Array, gains: Array) -> None:
    """Fill `gains` with the gain from merging each pair of blocks, which is a move of all of the first."""
    for place in range(len(pairs)):
        r, s, n_reached = pairs[place, 0], pairs[place, 1], np.int64(0)
        for t in range(len(blocks.profiles)):
            if blocks.links[0, r, t] + blocks.links[-1, r, t] > 0:
                blocks.tally[0, t], blocks.tally[-1, t] = blocks.links[0, r, t], blocks.links[-1, r, t]
                blocks.reached[n_reached] = t
                n_reached += 1
        part = profile_of(blocks.profiles, r)
        gains[place] = _gain(blocks, part, n_reached, r, s, symmetry, costs) + _flow_gain(
            blocks, part, r, s, symmetry
        )
        clear_tally(blocks, n_reached)
