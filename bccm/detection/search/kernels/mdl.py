"""The compiled inner loops of the search. `state.py` builds their arguments and explains the score.

Everything here is deterministic and holds no lock on the interpreter: random numbers come in as arrays.
"""

from math import lgamma, log, log1p, sqrt
from typing import Any, NamedTuple

import numpy as np
from numba import njit

# How the balls between two blocks follow from their degree sums.
UNDIRECTED, DIRECTED, SYMMETRISED = 0, 1, 2
# The columns of a profile, which sums up a vertex or a block.
OUT, IN, INSIDE, DIAGONAL, SIZE = range(5)
# The entries of `Blocks.census`: how many blocks have vertices, send edges, receive edges, and do both.
USED, SENDING, RECEIVING, BOTH = range(4)

# The screen counts a vertex's own edges for its block, by about edges² / (those of the block); this is ample room.
_FLATTERY = 4
# The flow term of a move is about its edges times the change in imbalance, which is at most a few over the size.
_FLOW_BOUND = 8

Array = Any
Profile = tuple[float, float, float, float, float]


class Network(NamedTuple):
    """Adjacency lists without loops. Directed blocks have two channels, out and in; all others one.

    The list of vertex v on channel c is `neighbours[starts[v * channels + c] : starts[v * channels + c + 1]]`.
    """

    starts: Array
    neighbours: Array
    counts: Array
    profiles: Array
    channels: int
    mode: int
    two_mode: bool


class Blocks(NamedTuple):
    """A partition and its sums. `links[c, r, s]` counts the edges of block r to block s ≠ r on channel c."""

    labels: Array
    links: Array
    profiles: Array
    census: Array
    # The edges of whatever is about to move, by channel and block, and the blocks that they reach.
    tally: Array
    reached: Array


class Costs(NamedTuple):
    """In nats: `per_class` for each propensity, and `labels` times the code length of the labels."""

    per_class: float
    labels: float
    tolerance: float


def compiled(function: Any) -> Any:
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # No folder to cache in.
        return njit(nogil=True, error_model="numpy")(function)


# Helpers neither allocate nor are called from Python. Saying so halves their compile time, and spares
# reference counting for each array that they are passed.
helper = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]


@helper
def _xlogy(x: float, y: float) -> float:
    return x * log(y) if x > 0.5 else 0.0


@helper
def profile_of(profiles: Array, row: int) -> Profile:
    return (
        profiles[row, OUT],
        profiles[row, IN],
        profiles[row, INSIDE],
        profiles[row, DIAGONAL],
        profiles[row, SIZE],
    )


@helper
def _joined(block: Profile, part: Profile, sign: float, shared: float) -> Profile:
    """The block with `part` added or taken away; `shared` edges run between the two."""
    inside = block[INSIDE] + sign * (part[INSIDE] + shared)
    diagonal = block[DIAGONAL] + sign * part[DIAGONAL]
    return (
        block[OUT] + sign * part[OUT],
        block[IN] + sign * part[IN],
        inside,
        diagonal,
        block[SIZE] + sign * part[SIZE],
    )


@helper
def _block_score(block: Profile, mode: int, costs: Costs) -> float:
    """All of the score that depends on one block alone."""
    outs, ins, inside, diagonal, size = block
    balls = outs * ins - diagonal
    if size < 1.5 and diagonal > 0.5:
        balls = 0.0
    score = _xlogy(inside, inside / (balls if balls > inside else inside))
    if mode == DIRECTED:
        score -= _xlogy(outs - inside, outs) + _xlogy(ins - inside, ins)
    elif mode == UNDIRECTED:
        score -= _xlogy(outs - 2 * inside, outs * sqrt(2.0))
    else:
        score -= _xlogy(outs + ins - 2 * inside, (outs + ins) / sqrt(2.0))
    if costs.labels > 0:
        score += costs.labels * lgamma(size + 1)
    return score - costs.per_class * (balls > 0.5)


@helper
def _census_of(block: Profile) -> tuple[float, float, float, float]:
    sends, receives = 1.0 * (block[OUT] > 0.25), 1.0 * (block[IN] > 0.25)
    return 1.0 * (block[SIZE] > 0.5), sends, receives, sends * receives


@helper
def _census_score(
    used: float, sending: float, receiving: float, both: float, n: int, mode: int, costs: Costs
) -> float:
    pairs = sending * receiving - both - (0.0 if mode == DIRECTED else both * (both - 1) / 2)
    return costs.labels * (lgamma(used) + lgamma(n - used + 1)) - costs.per_class * pairs


@helper
def _imbalance(outs: float, ins: float) -> float:
    return (outs - ins) / (outs + ins) if outs + ins > 0.5 else 0.0


@helper
def _flow_score(edges: float, first: float, second: float) -> float:
    """What the symmetrised urn adds for a pair of blocks, given their imbalances."""
    return -edges * log1p(-first * second) if edges > 0.5 else 0.0


@helper
def tally_vertex(network: Network, blocks: Blocks, vertex: int) -> int:
    tally, n_reached, last = blocks.tally, 0, network.channels - 1
    for channel in range(network.channels):
        row = vertex * network.channels + channel
        for entry in range(network.starts[row], network.starts[row + 1]):
            block = blocks.labels[network.neighbours[entry]]
            if tally[0, block] + tally[last, block] == 0:
                blocks.reached[n_reached] = block
                n_reached += 1
            tally[channel, block] += network.counts[entry]
    return n_reached


@helper
def is_other_side(network: Network, blocks: Blocks, part: Profile, block: int) -> bool:
    """In a two-mode graph, the left vertices only send, and no block may hold both kinds."""
    return network.two_mode and blocks.profiles[block, IN if part[OUT] > 0 else OUT] > 0.25


@helper
def clear(blocks: Blocks, n_reached: int) -> None:
    for place in range(n_reached):
        blocks.tally[0, blocks.reached[place]] = blocks.tally[-1, blocks.reached[place]] = 0.0


@helper
def after(blocks: Blocks, part: Profile, block: int, sign: float) -> Profile:
    shared = blocks.tally[0, block] + (blocks.tally[1, block] if len(blocks.tally) > 1 else 0.0)
    return _joined(profile_of(blocks.profiles, block), part, sign, shared)


@helper
def _gain(blocks: Blocks, part: Profile, n_reached: int, r: int, s: int, mode: int, costs: Costs) -> float:
    """The rise in score if the tallied `part` moves from block r to block s, but for `_flow_gain`."""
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
        before, later = profile_of(blocks.profiles, block), after(blocks, part, block, sign)
        gain += _block_score(later, mode, costs) - _block_score(before, mode, costs)
        was, now = _census_of(before), _census_of(later)
        if was[0] + 2 * was[1] + 4 * was[2] != now[0] + 2 * now[1] + 4 * now[2]:
            has_changed = True
            used, sending = used + now[0] - was[0], sending + now[1] - was[1]
            receiving, both = receiving + now[2] - was[2], both + now[3] - was[3]
    if has_changed:
        n, census = len(blocks.labels), blocks.census
        gain += _census_score(used, sending, receiving, both, n, mode, costs)
        gain -= _census_score(census[0], census[1], census[2], census[3], n, mode, costs)
    return gain


@helper
def _flow_gain(blocks: Blocks, part: Profile, r: int, s: int, mode: int) -> float:
    """The rest of the gain for symmetric blocks on a directed graph. It touches every block."""
    if mode != SYMMETRISED:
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
def apply(blocks: Blocks, part: Profile, n_reached: int, block: int, sign: float) -> None:
    """Add the tallied `part` to the sums of a block, or take it away."""
    was, later = _census_of(profile_of(blocks.profiles, block)), after(blocks, part, block, sign)
    now = _census_of(later)
    for column in range(5):
        blocks.profiles[block, column] = later[column]
    for entry in range(4):
        blocks.census[entry] += now[entry] - was[entry]
    for channel in range(len(blocks.tally)):
        for place in range(n_reached):
            t = blocks.reached[place]
            if t != block:
                blocks.links[channel, block, t] += sign * blocks.tally[channel, t]
                blocks.links[len(blocks.tally) - 1 - channel, t, block] += sign * blocks.tally[channel, t]


@helper
def _screen(blocks: Blocks, affinity: Array, fits: Array, n_reached: int, r: int) -> float:
    """Fill `fits` with how well each block's edges resemble the tally; return how much that flatters r."""
    for s in range(len(fits)):
        fits[s] = affinity[-1, 0, s]
    flattery = 1.0
    for channel in range(len(blocks.tally)):
        for place in range(n_reached):
            t = blocks.reached[place]
            edges = np.float32(blocks.tally[channel, t])
            for s in range(len(fits)):
                fits[s] += edges * affinity[channel, t, s]
            own = blocks.profiles[r, INSIDE] if t == r else blocks.links[channel, r, t]
            flattery += _FLATTERY * edges * edges / (own + 0.5)
    return flattery


@compiled
def add_up(network: Network, labels: Array, links: Array, profiles: Array) -> None:
    """Fill the zeroed sums of a partition."""
    for vertex in range(len(labels)):
        r = labels[vertex]
        for column in range(5):
            profiles[r, column] += network.profiles[vertex, column]
        for channel in range(network.channels):
            row = vertex * network.channels + channel
            for entry in range(network.starts[row], network.starts[row + 1]):
                links[channel, r, labels[network.neighbours[entry]]] += network.counts[entry]
    for r in range(len(profiles)):
        for channel in range(network.channels):
            # An edge inside a block stands in the lists of both its ends.
            profiles[r, INSIDE] += links[channel, r, r] / 2
            links[channel, r, r] = 0.0


@compiled
def move_vertices(
    network: Network,
    blocks: Blocks,
    costs: Costs,
    vertices: Array,
    targets: Array,
    affinity: Array,
    fits: Array,
    n_tries: int,
    may_empty: bool,
) -> float:
    """Visit the vertices in turn, and return the total rise in score.

    With `n_tries` 0, each goes to its entry in `targets`. With −1, each goes to the other of the two
    `targets` if that gains. Otherwise each tries the `n_tries` blocks that `affinity` ranks best.
    """
    total, mode = 0.0, network.mode
    for place in range(len(vertices)):
        vertex = vertices[place]
        r, part = np.int64(blocks.labels[vertex]), profile_of(network.profiles, vertex)
        if not may_empty and blocks.profiles[r, SIZE] < 1.5:
            continue
        n_reached = tally_vertex(network, blocks, vertex)
        best, best_gain, floor = r, costs.tolerance if n_tries else -np.inf, -np.inf
        if n_tries > 0:
            flattery = _screen(blocks, affinity, fits, n_reached, r)
            floor, fits[r] = fits[r] - flattery, -np.inf
            for t in range(len(fits) if network.two_mode else 0):
                if is_other_side(network, blocks, part, t):
                    fits[t] = -np.inf
        for _ in range(n_tries if n_tries > 0 else 1):
            if n_tries > 0:
                s = 0
                for t in range(len(fits)):
                    if fits[t] > fits[s]:
                        s = t
                if fits[s] <= floor:
                    break
                fits[s] = -np.inf
            else:
                s = targets[place] if n_tries == 0 else targets[0] + targets[1] - r
            if s != r:
                gain = _gain(blocks, part, n_reached, r, s, mode, costs)
                # The flow term is dear and mostly small, so a move that is far from gaining goes without it.
                if gain > best_gain - 1 - (part[OUT] + part[IN]) * (
                    _FLOW_BOUND * part[SIZE] / blocks.profiles[r, SIZE]
                ):
                    gain += _flow_gain(blocks, part, r, s, mode)
                    if gain > best_gain:
                        best, best_gain = np.int64(s), gain
        if best != r:
            apply(blocks, part, n_reached, r, -1.0)
            apply(blocks, part, n_reached, best, 1.0)
            blocks.labels[vertex] = best
            total += best_gain
        clear(blocks, n_reached)
    return total


@compiled
def merge_gains(blocks: Blocks, mode: int, costs: Costs, pairs: Array, gains: Array) -> None:
    """The rise in score from merging each pair of blocks: a move of the whole of the first."""
    for place in range(len(pairs)):
        r, s, n_reached = pairs[place, 0], pairs[place, 1], np.int64(0)
        for t in range(len(blocks.profiles)):
            if blocks.links[0, r, t] + blocks.links[-1, r, t] > 0:
                blocks.tally[0, t], blocks.tally[-1, t] = blocks.links[0, r, t], blocks.links[-1, r, t]
                blocks.reached[n_reached] = t
                n_reached += 1
        part = profile_of(blocks.profiles, r)
        gains[place] = _gain(blocks, part, n_reached, r, s, mode, costs) + _flow_gain(
            blocks, part, r, s, mode
        )
        clear(blocks, n_reached)


@compiled
def list_neighbours(
    network: Network, members: Array, numbers: Array, ends: Array, slots: Array, counts: Array
) -> int:
    """Copy the members' lists, with their neighbours numbered anew from 1 so that they fit the cache.

    A neighbour of a single member says nothing about who is alike, and is left out. `numbers` is zeroed
    scratch space, and is left so. Returns how many numbers were given out.
    """
    channels, n_slots, size = network.channels, 0, 0
    for stage in range(3):
        for place in range(len(members)):
            for channel in range(channels):
                row = members[place] * channels + channel
                for entry in range(network.starts[row], network.starts[row + 1]):
                    key = network.neighbours[entry] * channels + channel
                    if stage == 0:
                        numbers[key] -= 1
                    elif stage == 2:
                        numbers[key] = 0
                    elif numbers[key] != -1:
                        if numbers[key] < 0:
                            n_slots += 1
                            numbers[key] = n_slots
                        slots[size], counts[size] = numbers[key], network.counts[entry]
                        size += 1
            if stage == 1:
                ends[place + 1] = size
    return n_slots


@compiled
def power_iterate(
    ends: Array, slots: Array, counts: Array, degrees: Array, x: Array, echo: Array, n_steps: int
) -> None:
    """Turn `x` towards the direction in which the members differ most in their choice of neighbours.

    Each step averages x over walks of two edges that do not return, so that it finds vertices that link
    alike, whether or not they link to each other. `echo` is zeroed, with two columns for each neighbour.
    """
    for entry in range(ends[-1]):
        echo[slots[entry], 1] += counts[entry]
    for slot in range(len(echo)):
        echo[slot, 1] = 1 / (1 + echo[slot, 1])
    for step in range(n_steps + 1):
        weight, mean, norm = 1e-300, 0.0, 1e-300
        for place in range(len(x)):
            weight, mean = weight + degrees[place], mean + degrees[place] * x[place]
            norm += degrees[place] * x[place] * x[place]
        for place in range(len(x)):
            x[place] = (x[place] - mean / weight) * sqrt(weight / norm)
        if step == n_steps:
            break
        for slot in range(len(echo)):
            echo[slot, 0] = 0
        for place in range(len(x)):
            own = np.float32(x[place])
            for entry in range(ends[place], ends[place + 1]):
                echo[slots[entry], 0] += counts[entry] * own
        for place in range(len(x)):
            total, own = np.float32(0), np.float32(x[place])
            for entry in range(ends[place], ends[place + 1]):
                total += counts[entry] * (echo[slots[entry], 0] - counts[entry] * own) * echo[slots[entry], 1]
            x[place] = total / (1 + degrees[place])
