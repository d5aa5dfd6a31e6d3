"""The graph and a partition as plain arrays, and how a move updates them. Both scores build on these.

A *profile* is the five sums that describe a vertex or a block. A *channel* is a direction of edges: directed blocks
have two, outgoing and incoming, and all others one. To move a vertex, a kernel first *tallies* its edges by the block
at their other end, then scores the move from the tally, updates the sums, and clears the tally.

Where some dyads are unobserved, the balls between two blocks are their product of degrees less the *listed* balls,
those of the gaps; or the listed balls alone, if the observed dyads are the listed ones. Listed balls are kept and
tallied just as edges are, with a minus sign for gaps. Their arrays are empty if every dyad is observed.

Counts are floats, because events are fractions. They are multiples of `STEP`, so their sums are exact.
"""

from typing import Any, NamedTuple

from bccm.detection.search.kernels.compiling import compiled, helper

# The values of `symmetry`: an undirected graph, a directed graph with directed blocks, and one with symmetric blocks.
UNDIRECTED, DIRECTED, SYMMETRISED = 0, 1, 2
# The columns of a profile: out-degree, in-degree, edges inside (for a vertex, its loops), the balls by which the
# inside falls short of the product of degrees (for loops that are not allowed, and for gaps), and the vertices.
OUT, IN, INSIDE, DIAGONAL, SIZE = range(5)
# The entries of `Blocks.census`: how many blocks have vertices, send edges, receive edges, and do both.
USED, SENDING, RECEIVING, BOTH = range(4)
# Two special values of `n_tries`, the number of blocks that a visited vertex tries. With the first, each vertex goes
# to its entry in `targets`, whatever that costs. With the second, it goes to the other of two `targets` if that gains.
TO_TARGETS, BETWEEN_TWO = 0, -1
# Counts and vertex weights are rounded to multiples of this. Their last bits differ between processors, and would
# otherwise break ties between blocks.
STEP = 2.0**-10

Array = Any
Profile = tuple[float, float, float, float, float]


class Network(NamedTuple):
    """The graph as adjacency lists without loops, and each vertex's profile.

    The list of vertex v on channel c is `neighbours[starts[v * channels + c] : starts[v * channels + c + 1]]`, and
    `counts` holds the edges to each of those neighbours.
    """

    starts: Array
    neighbours: Array
    counts: Array
    profiles: Array
    channels: int
    symmetry: int
    two_mode: bool
    # The listed balls, as lists of the same form.
    listed_starts: Array
    listed_neighbours: Array
    listed_balls: Array


class Blocks(NamedTuple):
    """A partition and its sums. `links[c, r, s]` counts the edges of block r to block s ≠ r on channel c."""

    labels: Array
    links: Array
    profiles: Array
    census: Array
    # Scratch space: the edges of the vertex or block about to move, by channel and block, and the blocks they reach.
    tally: Array
    reached: Array
    # As `links` and `tally`, for the listed balls.
    listed: Array
    listed_tally: Array


@helper
def profile_of(profiles: Array, row: int) -> Profile:
    """One row as a tuple, which compiled code can pass around without allocating."""
    return (
        profiles[row, OUT],
        profiles[row, IN],
        profiles[row, INSIDE],
        profiles[row, DIAGONAL],
        profiles[row, SIZE],
    )


@helper
def _joined(block: Profile, part: Profile, sign: float, shared: float, listed: float) -> Profile:
    """A block's profile with `part` added (sign 1) or taken away (−1). `shared` edges and `listed` balls join them."""
    inside = block[INSIDE] + sign * (part[INSIDE] + shared)
    diagonal = block[DIAGONAL] + sign * (part[DIAGONAL] - listed)
    return (
        block[OUT] + sign * part[OUT],
        block[IN] + sign * part[IN],
        inside,
        diagonal,
        block[SIZE] + sign * part[SIZE],
    )


@helper
def census_of(block: Profile) -> tuple[float, float, float, float]:
    """What one block adds to each entry of the census: 1 or 0."""
    sends, receives = 1.0 * (block[OUT] > 0), 1.0 * (block[IN] > 0)
    return 1.0 * (block[SIZE] > 0.5), sends, receives, sends * receives


@helper
def tally_vertex(network: Network, blocks: Blocks, vertex: int) -> int:
    """Tally the vertex's edges by the block at their other end, and return how many blocks they reach."""
    tally, n_reached, last = blocks.tally, 0, network.channels - 1
    for channel in range(network.channels):
        row = vertex * network.channels + channel
        for entry in range(network.starts[row], network.starts[row + 1]):
            block = blocks.labels[network.neighbours[entry]]
            if tally[0, block] + tally[last, block] == 0:
                blocks.reached[n_reached] = block
                n_reached += 1
            tally[channel, block] += network.counts[entry]
    for channel in range(len(blocks.listed_tally)):
        row = vertex * network.channels + channel
        for entry in range(network.listed_starts[row], network.listed_starts[row + 1]):
            blocks.listed_tally[channel, blocks.labels[network.listed_neighbours[entry]]] += (
                network.listed_balls[entry]
            )
    return n_reached


@helper
def is_other_side(network: Network, blocks: Blocks, part: Profile, block: int) -> bool:
    """Whether `part` may not join the block, because they lie on different sides. The left side only sends."""
    return network.two_mode and blocks.profiles[block, IN if part[OUT] > 0 else OUT] > 0


@helper
def clear_tally(blocks: Blocks, n_reached: int) -> None:
    for place in range(n_reached):
        blocks.tally[0, blocks.reached[place]] = blocks.tally[-1, blocks.reached[place]] = 0.0
    for channel in range(len(blocks.listed_tally)):
        for t in range(len(blocks.profiles)):
            blocks.listed_tally[channel, t] = 0.0


@helper
def listed_between(blocks: Blocks, channel: int, r: int, t: int) -> float:
    return float(blocks.listed[channel, r, t]) if len(blocks.listed) else 0.0


@helper
def listed_with(blocks: Blocks, channel: int, t: int) -> float:
    """The listed balls between the tallied part and block t."""
    return float(blocks.listed_tally[channel, t]) if len(blocks.listed) else 0.0


@helper
def profile_after(blocks: Blocks, part: Profile, block: int, sign: float) -> Profile:
    """The profile that a block would have with the tallied `part` added (sign 1) or taken away (−1)."""
    shared = blocks.tally[0, block] + (blocks.tally[1, block] if len(blocks.tally) > 1 else 0.0)
    listed = 0.0
    for channel in range(len(blocks.listed_tally)):
        listed += blocks.listed_tally[channel, block]
    return _joined(profile_of(blocks.profiles, block), part, sign, shared, listed)


@helper
def update_sums(blocks: Blocks, part: Profile, n_reached: int, block: int, sign: float) -> None:
    """Add the tallied `part` to the sums of a block (sign 1), or take it away (−1)."""
    was, later = census_of(profile_of(blocks.profiles, block)), profile_after(blocks, part, block, sign)
    now = census_of(later)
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
    for channel in range(len(blocks.listed)):
        for t in range(len(blocks.profiles)):
            if t != block:
                blocks.listed[channel, block, t] += sign * blocks.listed_tally[channel, t]
                blocks.listed[len(blocks.listed) - 1 - channel, t, block] += (
                    sign * blocks.listed_tally[channel, t]
                )


@compiled
def add_up(network: Network, labels: Array, links: Array, listed: Array, profiles: Array) -> None:
    """Compute the `links`, `listed` balls and `profiles` of a partition, into arrays of zeros."""
    for vertex in range(len(labels)):
        r = labels[vertex]
        for column in range(5):
            profiles[r, column] += network.profiles[vertex, column]
        for channel in range(network.channels):
            row = vertex * network.channels + channel
            for entry in range(network.starts[row], network.starts[row + 1]):
                links[channel, r, labels[network.neighbours[entry]]] += network.counts[entry]
        for channel in range(len(listed)):
            row = vertex * network.channels + channel
            for entry in range(network.listed_starts[row], network.listed_starts[row + 1]):
                listed[channel, r, labels[network.listed_neighbours[entry]]] += network.listed_balls[entry]
    for r in range(len(profiles)):
        for channel in range(len(listed)):
            profiles[r, DIAGONAL] -= listed[channel, r, r] / 2
            listed[channel, r, r] = 0.0
        for channel in range(network.channels):
            # An edge inside a block stands in the lists of both its ends.
            profiles[r, INSIDE] += links[channel, r, r] / 2
            links[channel, r, r] = 0.0
