"""The compiled inner loops of the search by evidence. `evidence_state.py` builds their arguments.

A move changes the edges of a few classes, which is its *near* gain. It also changes what every class of its two
blocks expects, which is its *far* gain: exact in one pass over the blocks, or from four sums kept for each block.
"""

from math import lgamma, log, log1p
from typing import NamedTuple

import numpy as np

from bccm.detection.search.kernel import (
    DIAGONAL,
    DIRECTED,
    IN,
    INSIDE,
    OUT,
    SIZE,
    USED,
    Array,
    Blocks,
    Network,
    Profile,
    after,
    apply,
    clear,
    compiled,
    helper,
    profile_of,
    tally_vertex,
)

# The columns of `far`, for the outgoing side and then the incoming: the degree when the sums were taken, and the sums.
_TAKEN_AT, _FIRST, _SECOND = range(3)
# The sums are taken again once a block's degree has changed by this share.
_MAX_DRIFT = 0.15
# They serve for a vertex that has at most this share of a block's degree.
_MAX_SHARE = 0.3
# They are good to well within this many nats, so a move that they put further from gaining needs no exact score.
_MARGIN = 1.0
# A rising factorial that starts this many times higher than it is long is the power of its midpoint, to a percent.
_MIDPOINT = 2
# A block is tried only if the vertex's edges point to it at least half as much as to their own, less these nats.
_SLACK = 1.0


class Priors(NamedTuple):
    """`scale` turns a product of degrees into expected edges, and `labels` weighs the cost of the labels."""

    inside_shape: float
    inside_rate: float
    shape: float
    rate: float
    scale: float
    labels: float
    tolerance: float


class Partners(NamedTuple):
    """For each channel and block, the blocks that send it most surplus edges, and the log of their propensity."""

    blocks: Array
    weights: Array


@helper
def _expected(outs: float, ins: float, other: Profile, channel: int, mode: int, priors: Priors) -> float:
    """The edges that a block of these degrees expects with another, on one channel."""
    if mode != DIRECTED:
        return priors.scale * (outs * other[IN] + ins * other[OUT])
    return priors.scale * (ins * other[OUT] if channel else outs * other[IN])


@helper
def _class_score(edges: float, expected: float, shape: float, rate: float) -> float:
    score = -shape * log1p(expected / rate)
    if edges > 0.25:
        score += lgamma(shape + edges) - lgamma(shape) - edges * log(rate + expected)
    return score


@helper
def _expected_inside(block: Profile, priors: Priors) -> float:
    return priors.scale * max(block[OUT] * block[IN] - block[DIAGONAL], 0.0)


@helper
def _own_score(block: Profile, priors: Priors) -> float:
    score = _class_score(
        block[INSIDE], _expected_inside(block, priors), priors.inside_shape, priors.inside_rate
    )
    return score + priors.labels * lgamma(block[SIZE] + 1)


@helper
def _log_rising(start: float, steps: float) -> float:
    return log(start) if steps == 1.0 else lgamma(start + steps) - lgamma(start)


@helper
def _near_gain(
    blocks: Blocks, part: Profile, n_reached: int, r: int, s: int, mode: int, priors: Priors, is_exact: bool
) -> float:
    links, tally, sums, shape, rate = blocks.links, blocks.tally, blocks.profiles, priors.shape, priors.rate
    old_r, old_s = profile_of(sums, r), profile_of(sums, s)
    new_r, new_s = after(blocks, part, r, -1.0), after(blocks, part, s, 1.0)
    gain = (
        _own_score(new_r, priors)
        + _own_score(new_s, priors)
        - _own_score(old_r, priors)
        - _own_score(old_s, priors)
    )
    for channel in range(len(tally)):
        for place in range(n_reached):
            t = blocks.reached[place]
            moved = tally[channel, t]
            if t != r and t != s and moved > 0:
                other = profile_of(sums, t)
                leaving = rate + _expected(new_r[OUT], new_r[IN], other, channel, mode, priors)
                joining = rate + _expected(new_s[OUT], new_s[IN], other, channel, mode, priors)
                stays, there = shape + max(links[channel, r, t] - moved, 0.0), shape + links[channel, s, t]
                if moved == 1.0 or (not is_exact and min(there, stays) > _MIDPOINT * (moved - 1)):
                    middle = (moved - 1) / 2
                    gain += moved * log((there + middle) * leaving / ((stays + middle) * joining))
                else:
                    gain += (
                        _log_rising(there, moved) - _log_rising(stays, moved) + moved * log(leaving / joining)
                    )
        old = links[channel, r, s]
        new = old - tally[channel, s] + tally[len(tally) - 1 - channel, r]
        gain += _class_score(new, _expected(new_r[OUT], new_r[IN], new_s, channel, mode, priors), shape, rate)
        gain -= _class_score(old, _expected(old_r[OUT], old_r[IN], old_s, channel, mode, priors), shape, rate)
    n, used = len(blocks.labels), blocks.census[USED]
    now = used + (old_s[SIZE] < 0.5) - (new_r[SIZE] < 0.5)
    if now != used:
        gain += priors.labels * (lgamma(now) + lgamma(n - now + 1) - lgamma(used) - lgamma(n - used + 1))
    return gain


@helper
def _far_gain(
    blocks: Blocks, part: Profile, sign: float, r: int, skipped: int, mode: int, priors: Priors
) -> float:
    gain, own = 0.0, profile_of(blocks.profiles, r)
    for channel in range(len(blocks.tally)):
        for t in range(len(blocks.profiles)):
            if t != r and t != skipped:
                other = profile_of(blocks.profiles, t)
                change = sign * _expected(part[OUT], part[IN], other, channel, mode, priors)
                before = priors.rate + _expected(own[OUT], own[IN], other, channel, mode, priors)
                gain -= (priors.shape + blocks.links[channel, r, t]) * log1p(change / before)
    return gain


@helper
def _share(blocks: Blocks, r: int, t: int, side: int, mode: int, priors: Priors) -> tuple[float, float]:
    """Of the class that one side of block r has with block t: the shape's weight, and that side's share of its rate."""
    own, other, channel = (
        profile_of(blocks.profiles, r),
        profile_of(blocks.profiles, t),
        side * (mode == DIRECTED),
    )
    before = priors.rate + _expected(own[OUT], own[IN], other, channel, mode, priors)
    return priors.shape + blocks.links[channel, r, t], priors.scale * own[side] * other[1 - side] / before


@helper
def _rough_far_gain(
    blocks: Blocks, far: Array, part: Profile, sign: float, r: int, skipped: int, mode: int, priors: Priors
) -> float:
    """`_far_gain` to second order, in a form that is exact if the prior is flat or if it is a point."""
    own = profile_of(blocks.profiles, r)
    if part[OUT] > _MAX_SHARE * own[OUT] or part[IN] > _MAX_SHARE * own[IN]:
        return _far_gain(blocks, part, sign, r, skipped, mode, priors)
    gain = 0.0
    for side in range(2):
        if part[side] > 0:
            if abs(own[side] - far[r, side, _TAKEN_AT]) > _MAX_DRIFT * own[side]:
                first, second = 0.0, 0.0
                for t in range(len(blocks.profiles)):
                    if t != r:
                        weight, share = _share(blocks, r, t, side, mode, priors)
                        first, second = first + weight * share, second + weight * share * share
                far[r, side, _TAKEN_AT], far[r, side, _FIRST], far[r, side, _SECOND] = (
                    own[side],
                    first,
                    second,
                )
            weight, share = _share(blocks, r, skipped, side, mode, priors)
            first = far[r, side, _FIRST] * own[side] / far[r, side, _TAKEN_AT] - weight * share
            bend = max(far[r, side, _SECOND] / (far[r, side, _FIRST] + 1e-300), 1e-9) * (
                1 if mode == DIRECTED else 2
            )
            gain -= first * log1p(bend * sign * part[side] / own[side]) / bend
    return gain


@helper
def _gain(
    blocks: Blocks,
    far: Array,
    part: Profile,
    n_reached: int,
    r: int,
    s: int,
    mode: int,
    priors: Priors,
    to_beat: float,
) -> float:
    """The rise in score if the tallied `part` moves from r to s. Exact if it comes near `to_beat`."""
    if to_beat > -np.inf:
        rough = _near_gain(blocks, part, n_reached, r, s, mode, priors, False)
        rough += _rough_far_gain(blocks, far, part, -1.0, r, s, mode, priors)
        rough += _rough_far_gain(blocks, far, part, 1.0, s, r, mode, priors)
        if rough < to_beat - _MARGIN:
            return rough
    gain = _near_gain(blocks, part, n_reached, r, s, mode, priors, True)
    return (
        gain
        + _far_gain(blocks, part, -1.0, r, s, mode, priors)
        + _far_gain(blocks, part, 1.0, s, r, mode, priors)
    )


@helper
def _vote(
    partners: Partners, channel: int, t: int, edges: float, votes: Array, voted: Array, n_voted: int
) -> int:
    for place in range(partners.blocks.shape[2]):
        s = partners.blocks[channel, t, place]
        if s < 0:
            break
        if votes[s] == 0:
            voted[n_voted] = s
            n_voted += 1
        votes[s] += edges * partners.weights[channel, t, place]
    return n_voted


@helper
def _take_best(votes: Array, voted: Array, n_voted: int, floor: float) -> int:
    """The block with most votes above the floor, which then has none; or −1."""
    best = -1
    for place in range(n_voted):
        if votes[voted[place]] > floor:
            best, floor = voted[place], votes[voted[place]]
    if best >= 0:
        votes[best] = 0.0
    return best


@compiled
def move_by_evidence(
    network: Network,
    blocks: Blocks,
    priors: Priors,
    far: Array,
    partners: Partners,
    vertices: Array,
    targets: Array,
    is_stirred: Array,
    n_tries: int,
    is_careful: bool,
    may_empty: bool,
) -> float:
    """Visit the vertices in turn, and return the total rise in score. `n_tries` is as for `move_vertices`.

    Only a careful visit tries blocks that get few votes, and scores exactly each move that it makes.
    `is_stirred` marks the vertices whose neighbours have moved since their own visit.
    """
    total, mode, size = 0.0, network.mode, len(blocks.profiles)
    votes, voted = np.zeros(size), np.zeros(size, np.int64)
    for place in range(len(vertices)):
        vertex = vertices[place]
        r, part = np.int64(blocks.labels[vertex]), profile_of(network.profiles, vertex)
        is_stirred[vertex] = False
        if not may_empty and blocks.profiles[r, SIZE] < 1.5:
            continue
        n_reached, n_voted, floor = tally_vertex(network, blocks, vertex), np.int64(0), 0.0
        if n_tries > 0:
            for channel in range(network.channels):
                for entry in range(n_reached):
                    t = blocks.reached[entry]
                    if blocks.tally[channel, t] > 0:
                        n_voted = _vote(partners, channel, t, blocks.tally[channel, t], votes, voted, n_voted)
            floor, votes[r] = 0.0 if is_careful else max(votes[r] / 2 - _SLACK, 0.0), 0.0
        best, best_gain = r, priors.tolerance if n_tries else -np.inf
        for _ in range(max(n_tries, 1)):
            if n_tries > 0:
                s = np.int64(_take_best(votes, voted, n_voted, floor))
            else:
                s = np.int64(targets[place] if n_tries == 0 else targets[0] + targets[1] - r)
            if s < 0:
                break
            if s != r and (n_tries == 0 or blocks.profiles[s, SIZE] > 0.5):
                gain = _gain(
                    blocks, far, part, n_reached, r, s, mode, priors, best_gain if is_careful else np.inf
                )
                if gain > best_gain:
                    best, best_gain = s, gain
        for entry in range(n_voted):
            votes[voted[entry]] = 0.0
        if best != r:
            apply(blocks, part, n_reached, r, -1.0)
            apply(blocks, part, n_reached, best, 1.0)
            blocks.labels[vertex] = best
            total += best_gain
            row = vertex * network.channels
            for entry in range(network.starts[row], network.starts[row + network.channels]):
                is_stirred[network.neighbours[entry]] = True
        clear(blocks, n_reached)
    return total


@compiled
def relabel(network: Network, blocks: Blocks, vertices: Array, block: int) -> None:
    """Put the vertices into a block, without scoring that."""
    for vertex in vertices:
        r, part = np.int64(blocks.labels[vertex]), profile_of(network.profiles, vertex)
        if r != block:
            n_reached = tally_vertex(network, blocks, vertex)
            apply(blocks, part, n_reached, r, -1.0)
            apply(blocks, part, n_reached, block, 1.0)
            blocks.labels[vertex] = block
            clear(blocks, n_reached)


@compiled
def merge_gains_by_evidence(blocks: Blocks, mode: int, priors: Priors, pairs: Array, gains: Array) -> None:
    """The exact rise in score from merging each pair of blocks."""
    shape, rate, links, n, used = (
        priors.shape,
        priors.rate,
        blocks.links,
        len(blocks.labels),
        blocks.census[USED],
    )
    for place in range(len(pairs)):
        r, s = pairs[place, 0], pairs[place, 1]
        first, second = profile_of(blocks.profiles, r), profile_of(blocks.profiles, s)
        inside, gain, empties = first[INSIDE] + second[INSIDE], 0.0, 1.0
        for channel in range(len(links)):
            inside += links[channel, r, s]
            between = _expected(first[OUT], first[IN], second, channel, mode, priors)
            gain -= _class_score(links[channel, r, s], between, shape, rate)
            for t in range(len(blocks.profiles)):
                if t != r and t != s:
                    other, a, b = profile_of(blocks.profiles, t), links[channel, r, t], links[channel, s, t]
                    x = _expected(first[OUT], first[IN], other, channel, mode, priors)
                    y = _expected(second[OUT], second[IN], other, channel, mode, priors)
                    # One logarithm for many classes: these factors lie close to 1.
                    empties *= 1 + x * y / (rate * (rate + x + y))
                    if empties > 1e100:
                        gain, empties = gain + shape * log(empties), 1.0
                    if a > 0.25:
                        gain -= a * log1p(y / (rate + x))
                    if b > 0.25:
                        gain -= b * log1p(x / (rate + y))
                        if a > 0.25:
                            gain += _log_rising(shape + a, b) - _log_rising(shape, b)
        both = (
            first[OUT] + second[OUT],
            first[IN] + second[IN],
            inside,
            first[DIAGONAL] + second[DIAGONAL],
            first[SIZE] + second[SIZE],
        )
        gain += (
            shape * log(empties)
            + _own_score(both, priors)
            - _own_score(first, priors)
            - _own_score(second, priors)
        )
        gains[place] = gain + priors.labels * log((n - used + 1) / (used - 1))


@compiled
def between_score(blocks: Blocks, mode: int, priors: Priors) -> float:
    """The score of all classes between blocks."""
    score, shape, rate = 0.0, priors.shape, priors.rate
    for r in range(len(blocks.profiles)):
        own, empties = profile_of(blocks.profiles, r), 1.0
        for t in range(0 if mode == DIRECTED else r + 1, len(blocks.profiles)):
            if t != r:
                expected = _expected(own[OUT], own[IN], profile_of(blocks.profiles, t), 0, mode, priors)
                edges = blocks.links[0, r, t]
                empties *= 1 + expected / rate
                if empties > 1e100:
                    score, empties = score - shape * log(empties), 1.0
                if edges == 1.0:
                    score += log(shape / (rate + expected))
                elif edges > 0.25:
                    score += _log_rising(shape, edges) - edges * log(rate + expected)
        score -= shape * log(empties)
    return score


@compiled
def find_partners(blocks: Blocks, mode: int, priors: Priors, partners: Partners) -> None:
    """Fill the lists, whose blocks are all −1 at first."""
    ground = max(min(priors.shape / priors.rate, priors.inside_shape / priors.inside_rate), 0.02)
    length, last = partners.blocks.shape[2], len(blocks.links) - 1
    surpluses = np.zeros(length)
    for channel in range(last + 1):
        for t in range(len(blocks.profiles)):
            own = profile_of(blocks.profiles, t)
            surpluses[:] = 0.0
            for s in range(len(blocks.profiles)):
                edges = own[INSIDE] if s == t else blocks.links[last - channel, t, s]
                if edges < 0.25:
                    continue
                if s == t:
                    expected = _expected_inside(own, priors)
                    omega = (priors.inside_shape + edges) / (priors.inside_rate + expected)
                else:
                    expected = _expected(
                        own[OUT], own[IN], profile_of(blocks.profiles, s), last - channel, mode, priors
                    )
                    omega = (priors.shape + edges) / (priors.rate + expected)
                # Even a class that is no denser than the rest gets a place, if there is room.
                omega = max(omega, 1.01 * ground)
                surplus, place = (omega - ground) * expected, length - 1
                if surplus > surpluses[place]:
                    while place > 0 and surpluses[place - 1] < surplus:
                        surpluses[place] = surpluses[place - 1]
                        partners.blocks[channel, t, place] = partners.blocks[channel, t, place - 1]
                        partners.weights[channel, t, place] = partners.weights[channel, t, place - 1]
                        place -= 1
                    surpluses[place], partners.blocks[channel, t, place] = surplus, s
                    partners.weights[channel, t, place] = log(omega / ground)


@compiled
def find_alike(blocks: Blocks, partners: Partners, alike: Array) -> None:
    """For each block, those for which its edges would vote if it were a vertex. `alike` is all −1 at first."""
    size, last = len(blocks.profiles), len(blocks.links) - 1
    votes, voted = np.zeros(size), np.zeros(size, np.int64)
    for r in range(size):
        n_voted = np.int64(0)
        for channel in range(last + 1):
            for t in partners.blocks[last - channel, r]:
                if t >= 0:
                    edges = blocks.profiles[r, INSIDE] * (2 - last) if t == r else blocks.links[channel, r, t]
                    n_voted = _vote(partners, channel, t, edges, votes, voted, n_voted)
        votes[r] = 0.0
        for place in range(alike.shape[1]):
            alike[r, place] = _take_best(votes, voted, n_voted, 0.0)
        for entry in range(n_voted):
            votes[voted[entry]] = 0.0
