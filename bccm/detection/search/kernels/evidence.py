"""Moves and merges, scored by the evidence. `evidence_state.py` builds the arguments.

A *gain* is the rise in the evidence, in nats, when a vertex moves from block r to block s. It has two parts. The
*edge gain* comes from the few classes whose edges change. The *degree gain* arises because the degrees of r and s
change, and with them the expected edges of all their classes. Its exact value takes a pass over all blocks, so most
moves are first judged by a second-order expansion, whose coefficients are kept for each block in `expansions`.

To choose which blocks to try, a vertex's edges *vote*: an edge to block t votes for t's *partners*, the blocks that
have the largest surplus of edges with t.
"""

from math import lgamma, log, log1p
from typing import NamedTuple

import numpy as np

from bccm.detection.search.kernels.blocks import (
    DIAGONAL,
    DIRECTED,
    IN,
    INSIDE,
    OUT,
    SIZE,
    TO_TARGETS,
    USED,
    Array,
    Blocks,
    Network,
    Profile,
    clear_tally,
    listed_between,
    listed_with,
    profile_after,
    profile_of,
    tally_vertex,
    update_sums,
)
from bccm.detection.search.kernels.compiling import compiled, helper

# `expansions[block, side]` holds, for the out-degree and for the in-degree: that degree when the expansion was
# computed, and the coefficients of first and second order.
_TAKEN_AT, _FIRST, _SECOND = range(3)
# An expansion is computed again once the block's degree has changed by this share.
_MAX_DRIFT = 0.15
# It is used only for a vertex that has at most this share of the block's degree.
_MAX_SHARE = 0.3
# Its error is well below this many nats, so a move that it puts further from gaining needs no exact score.
_MARGIN = 1.0
# A rising factorial that starts this many times higher than it is long is a power of its midpoint, to a percent.
_MIDPOINT = 2
# A quick visit tries a block only if that gets at least half the votes of the vertex's present block, less this.
_SLACK = 1.0


class Priors(NamedTuple):
    """The gamma priors of ω: one for the classes inside blocks, and one (`shape`, `rate`) for those between.

    `scale` turns a product of degrees into expected edges, and `labels` is the weight of the labels' code length. A
    gain below `tolerance` is rounding error. `unlisted` is 1 if the dyads that no list names are observed, else 0.
    """

    inside_shape: float
    inside_rate: float
    shape: float
    rate: float
    scale: float
    labels: float
    tolerance: float
    unlisted: float


class Partners(NamedTuple):
    """For each channel and block: its partners, strongest first, and the weight of a vote for each."""

    blocks: Array
    weights: Array


@helper
def _expected(
    outs: float, ins: float, other: Profile, listed: float, channel: int, symmetry: int, priors: Priors
) -> float:
    """The edges that the degrees alone predict between a block of degrees `outs`, `ins` and another."""
    if symmetry != DIRECTED:
        product = outs * other[IN] + ins * other[OUT]
    else:
        product = ins * other[OUT] if channel else outs * other[IN]
    return priors.scale * max(priors.unlisted * product + listed, 0.0)


@helper
def _class_score(edges: float, expected: float, shape: float, rate: float) -> float:
    """What one class adds to the evidence, with its ω integrated out. docs/detection.md has the formula."""
    score = -shape * log1p(expected / rate)
    if edges > 0:
        score += lgamma(shape + edges) - lgamma(shape) - edges * log(rate + expected)
    return score


@helper
def _expected_inside(block: Profile, priors: Priors) -> float:
    return priors.scale * max(priors.unlisted * block[OUT] * block[IN] - block[DIAGONAL], 0.0)


@helper
def _block_score(block: Profile, priors: Priors) -> float:
    """The terms of the evidence that depend on one block alone: its inner class, and its size."""
    score = _class_score(
        block[INSIDE], _expected_inside(block, priors), priors.inside_shape, priors.inside_rate
    )
    return score + priors.labels * lgamma(block[SIZE] + 1)


@helper
def _log_rising(start: float, steps: float) -> float:
    """The log of the rising factorial, Γ(start + steps) / Γ(start)."""
    return log(start) if steps == 1.0 else lgamma(start + steps) - lgamma(start)


@helper
def _edge_gain(
    blocks: Blocks,
    part: Profile,
    n_reached: int,
    r: int,
    s: int,
    symmetry: int,
    priors: Priors,
    is_exact: bool,
) -> float:
    """The edge gain if the tallied `part` moves from r to s, with the change in the cost of the labels."""
    links, tally, sums, shape, rate = blocks.links, blocks.tally, blocks.profiles, priors.shape, priors.rate
    old_r, old_s = profile_of(sums, r), profile_of(sums, s)
    new_r, new_s = profile_after(blocks, part, r, -1.0), profile_after(blocks, part, s, 1.0)
    gain = (
        _block_score(new_r, priors)
        + _block_score(new_s, priors)
        - _block_score(old_r, priors)
        - _block_score(old_s, priors)
    )
    for channel in range(len(tally)):
        for place in range(n_reached):
            t = blocks.reached[place]
            moved = tally[channel, t]
            if t != r and t != s and moved > 0:
                other = profile_of(sums, t)
                listed = listed_with(blocks, channel, t)
                leaving = rate + _expected(
                    new_r[OUT],
                    new_r[IN],
                    other,
                    listed_between(blocks, channel, r, t) - listed,
                    channel,
                    symmetry,
                    priors,
                )
                joining = rate + _expected(
                    new_s[OUT],
                    new_s[IN],
                    other,
                    listed_between(blocks, channel, s, t) + listed,
                    channel,
                    symmetry,
                    priors,
                )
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
        old_listed = listed_between(blocks, channel, r, s)
        new_listed = (
            old_listed - listed_with(blocks, channel, s) + listed_with(blocks, len(tally) - 1 - channel, r)
        )
        gain += _class_score(
            new, _expected(new_r[OUT], new_r[IN], new_s, new_listed, channel, symmetry, priors), shape, rate
        )
        gain -= _class_score(
            old, _expected(old_r[OUT], old_r[IN], old_s, old_listed, channel, symmetry, priors), shape, rate
        )
    n, used = len(blocks.labels), blocks.census[USED]
    now = used + (old_s[SIZE] < 0.5) - (new_r[SIZE] < 0.5)
    if now != used:
        gain += priors.labels * (lgamma(now) + lgamma(n - now + 1) - lgamma(used) - lgamma(n - used + 1))
    return gain


@helper
def _degree_gain(
    blocks: Blocks, part: Profile, sign: float, r: int, skipped: int, symmetry: int, priors: Priors
) -> float:
    """The degree gain of block r as `part` joins (sign 1) or leaves (−1), but for its class with `skipped`."""
    gain, own = 0.0, profile_of(blocks.profiles, r)
    for channel in range(len(blocks.tally)):
        for t in range(len(blocks.profiles)):
            if t != r and t != skipped:
                other = profile_of(blocks.profiles, t)
                change = sign * _expected(
                    part[OUT], part[IN], other, listed_with(blocks, channel, t), channel, symmetry, priors
                )
                before = priors.rate + _expected(
                    own[OUT], own[IN], other, listed_between(blocks, channel, r, t), channel, symmetry, priors
                )
                gain -= (priors.shape + blocks.links[channel, r, t]) * log1p(change / before)
    return gain


@helper
def _share(blocks: Blocks, r: int, t: int, side: int, symmetry: int, priors: Priors) -> tuple[float, float]:
    """For the class of blocks r and t: its posterior shape, and the share of its rate due to one degree of r."""
    own, other = profile_of(blocks.profiles, r), profile_of(blocks.profiles, t)
    channel = side if symmetry == DIRECTED else 0
    before = priors.rate + _expected(
        own[OUT], own[IN], other, listed_between(blocks, channel, r, t), channel, symmetry, priors
    )
    return priors.shape + blocks.links[channel, r, t], priors.scale * own[side] * other[1 - side] / before


@helper
def _quick_degree_gain(
    blocks: Blocks,
    expansions: Array,
    part: Profile,
    sign: float,
    r: int,
    skipped: int,
    symmetry: int,
    priors: Priors,
) -> float:
    """`_degree_gain` to second order, in a form that is exact if the prior is flat or if it is a point.

    With listed balls the expansion does not hold, and the gain is computed in full.
    """
    own = profile_of(blocks.profiles, r)
    if len(blocks.listed) or part[OUT] > _MAX_SHARE * own[OUT] or part[IN] > _MAX_SHARE * own[IN]:
        return _degree_gain(blocks, part, sign, r, skipped, symmetry, priors)
    gain = 0.0
    for side in range(2):
        if part[side] > 0:
            if abs(own[side] - expansions[r, side, _TAKEN_AT]) > _MAX_DRIFT * own[side]:
                first, second = 0.0, 0.0
                for t in range(len(blocks.profiles)):
                    if t != r:
                        weight, share = _share(blocks, r, t, side, symmetry, priors)
                        first, second = first + weight * share, second + weight * share * share
                expansions[r, side, _TAKEN_AT] = own[side]
                expansions[r, side, _FIRST] = first
                expansions[r, side, _SECOND] = second
            weight, share = _share(blocks, r, skipped, side, symmetry, priors)
            first = expansions[r, side, _FIRST] * own[side] / expansions[r, side, _TAKEN_AT] - weight * share
            curvature = max(expansions[r, side, _SECOND] / (expansions[r, side, _FIRST] + 1e-300), 1e-9)
            if symmetry != DIRECTED:
                curvature *= 2
            gain -= first * log1p(curvature * sign * part[side] / own[side]) / curvature
    return gain


@helper
def _gain(
    blocks: Blocks,
    expansions: Array,
    part: Profile,
    n_reached: int,
    r: int,
    s: int,
    symmetry: int,
    priors: Priors,
    to_beat: float,
) -> float:
    """The gain if the tallied `part` moves from r to s. It is exact if it comes near `to_beat` or above."""
    if to_beat > -np.inf:
        quick = _edge_gain(blocks, part, n_reached, r, s, symmetry, priors, False)
        quick += _quick_degree_gain(blocks, expansions, part, -1.0, r, s, symmetry, priors)
        quick += _quick_degree_gain(blocks, expansions, part, 1.0, s, r, symmetry, priors)
        if quick < to_beat - _MARGIN:
            return quick
    gain = _edge_gain(blocks, part, n_reached, r, s, symmetry, priors, True)
    return (
        gain
        + _degree_gain(blocks, part, -1.0, r, s, symmetry, priors)
        + _degree_gain(blocks, part, 1.0, s, r, symmetry, priors)
    )


@helper
def _vote(
    partners: Partners, channel: int, t: int, edges: float, votes: Array, voted: Array, n_voted: int
) -> int:
    """Let `edges` to block t vote for t's partners. `voted` lists the blocks with votes; return its new length."""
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
    """Return the block with most votes above `floor`, and strike its votes. Return −1 if there is none."""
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
    expansions: Array,
    partners: Partners,
    vertices: Array,
    targets: Array,
    needs_visit: Array,
    n_tries: int,
    is_careful: bool,
    may_empty: bool,
) -> float:
    """Visit the vertices in turn, move each where it gains most, and return the total gain.

    Each vertex tries the `n_tries` blocks with most votes; `blocks.py` has two special values of `n_tries`. Only a
    careful visit tries blocks that get few votes, and scores exactly each move that it makes. `needs_visit` marks the
    vertices whose neighbours have moved since their last visit. Unless `may_empty`, the last vertex of a block stays.
    """
    total, symmetry, size = 0.0, network.symmetry, len(blocks.profiles)
    votes, voted = np.zeros(size), np.zeros(size, np.int64)
    for place in range(len(vertices)):
        vertex = vertices[place]
        r, part = np.int64(blocks.labels[vertex]), profile_of(network.profiles, vertex)
        needs_visit[vertex] = False
        if not may_empty and blocks.profiles[r, SIZE] < 1.5:
            continue
        n_reached, n_voted, floor = tally_vertex(network, blocks, vertex), np.int64(0), 0.0
        if n_tries > 0:
            for channel in range(network.channels):
                for entry in range(n_reached):
                    t = blocks.reached[entry]
                    if blocks.tally[channel, t] > 0:
                        n_voted = _vote(partners, channel, t, blocks.tally[channel, t], votes, voted, n_voted)
            if not is_careful:
                floor = max(votes[r] / 2 - _SLACK, 0.0)
            votes[r] = 0.0
        best = r
        best_gain = -np.inf if n_tries == TO_TARGETS else priors.tolerance
        for _ in range(max(n_tries, 1)):
            if n_tries > 0:
                s = np.int64(_take_best(votes, voted, n_voted, floor))
            else:
                s = np.int64(targets[place] if n_tries == TO_TARGETS else targets[0] + targets[1] - r)
            if s < 0:
                break
            if s != r and (n_tries == TO_TARGETS or blocks.profiles[s, SIZE] > 0.5):
                gain = _gain(
                    blocks,
                    expansions,
                    part,
                    n_reached,
                    r,
                    s,
                    symmetry,
                    priors,
                    best_gain if is_careful else np.inf,
                )
                if gain > best_gain:
                    best, best_gain = s, gain
        for entry in range(n_voted):
            votes[voted[entry]] = 0.0
        if best != r:
            update_sums(blocks, part, n_reached, r, -1.0)
            update_sums(blocks, part, n_reached, best, 1.0)
            blocks.labels[vertex] = best
            total += best_gain
            row = vertex * network.channels
            for entry in range(network.starts[row], network.starts[row + network.channels]):
                needs_visit[network.neighbours[entry]] = True
        clear_tally(blocks, n_reached)
    return total


@compiled
def relabel(network: Network, blocks: Blocks, vertices: Array, block: int) -> None:
    """Put the vertices into a block, without scoring the moves."""
    for vertex in vertices:
        r, part = np.int64(blocks.labels[vertex]), profile_of(network.profiles, vertex)
        if r != block:
            n_reached = tally_vertex(network, blocks, vertex)
            update_sums(blocks, part, n_reached, r, -1.0)
            update_sums(blocks, part, n_reached, block, 1.0)
            blocks.labels[vertex] = block
            clear_tally(blocks, n_reached)


@compiled
def merge_gains_by_evidence(
    blocks: Blocks, symmetry: int, priors: Priors, pairs: Array, gains: Array
) -> None:
    """Fill `gains` with the exact gain from merging each pair of blocks."""
    shape, rate, links = priors.shape, priors.rate, blocks.links
    n, used = len(blocks.labels), blocks.census[USED]
    for place in range(len(pairs)):
        r, s = pairs[place, 0], pairs[place, 1]
        first, second = profile_of(blocks.profiles, r), profile_of(blocks.profiles, s)
        inside, gain, product = first[INSIDE] + second[INSIDE], 0.0, 1.0
        lacking = first[DIAGONAL] + second[DIAGONAL]
        for channel in range(len(links)):
            inside += links[channel, r, s]
            lacking -= listed_between(blocks, channel, r, s)
            between = _expected(
                first[OUT],
                first[IN],
                second,
                listed_between(blocks, channel, r, s),
                channel,
                symmetry,
                priors,
            )
            gain -= _class_score(links[channel, r, s], between, shape, rate)
            for t in range(len(blocks.profiles)):
                if t != r and t != s:
                    other, a, b = profile_of(blocks.profiles, t), links[channel, r, t], links[channel, s, t]
                    x = _expected(
                        first[OUT],
                        first[IN],
                        other,
                        listed_between(blocks, channel, r, t),
                        channel,
                        symmetry,
                        priors,
                    )
                    y = _expected(
                        second[OUT],
                        second[IN],
                        other,
                        listed_between(blocks, channel, s, t),
                        channel,
                        symmetry,
                        priors,
                    )
                    # These factors lie close to 1, so many can be multiplied before one logarithm is taken.
                    product *= 1 + x * y / (rate * (rate + x + y))
                    if product > 1e100:
                        gain, product = gain + shape * log(product), 1.0
                    if a > 0:
                        gain -= a * log1p(y / (rate + x))
                    if b > 0:
                        gain -= b * log1p(x / (rate + y))
                        if a > 0:
                            gain += _log_rising(shape + a, b) - _log_rising(shape, b)
        both = (
            first[OUT] + second[OUT],
            first[IN] + second[IN],
            inside,
            lacking,
            first[SIZE] + second[SIZE],
        )
        gain += (
            shape * log(product)
            + _block_score(both, priors)
            - _block_score(first, priors)
            - _block_score(second, priors)
        )
        gains[place] = gain + priors.labels * log((n - used + 1) / (used - 1))


@compiled
def between_score(blocks: Blocks, symmetry: int, priors: Priors) -> float:
    """The sum of `_class_score` over all classes between blocks."""
    score, shape, rate = 0.0, priors.shape, priors.rate
    for r in range(len(blocks.profiles)):
        own, product = profile_of(blocks.profiles, r), 1.0
        for t in range(0 if symmetry == DIRECTED else r + 1, len(blocks.profiles)):
            if t != r:
                expected = _expected(
                    own[OUT],
                    own[IN],
                    profile_of(blocks.profiles, t),
                    listed_between(blocks, 0, r, t),
                    0,
                    symmetry,
                    priors,
                )
                edges = blocks.links[0, r, t]
                product *= 1 + expected / rate
                if product > 1e100:
                    score, product = score - shape * log(product), 1.0
                if edges == 1.0:
                    score += log(shape / (rate + expected))
                elif edges > 0:
                    score += _log_rising(shape, edges) - edges * log(rate + expected)
        score -= shape * log(product)
    return score


@compiled
def find_partners(blocks: Blocks, symmetry: int, priors: Priors, partners: Partners) -> None:
    """Fill `partners`, whose blocks must all be −1 at first, with each block's strongest partners."""
    background = max(min(priors.shape / priors.rate, priors.inside_shape / priors.inside_rate), 0.02)
    length, last = partners.blocks.shape[2], len(blocks.links) - 1
    surpluses = np.zeros(length)
    for channel in range(last + 1):
        for t in range(len(blocks.profiles)):
            own = profile_of(blocks.profiles, t)
            surpluses[:] = 0.0
            for s in range(len(blocks.profiles)):
                edges = own[INSIDE] if s == t else blocks.links[last - channel, t, s]
                if edges <= 0:
                    continue
                if s == t:
                    expected = _expected_inside(own, priors)
                    omega = (priors.inside_shape + edges) / (priors.inside_rate + expected)
                else:
                    expected = _expected(
                        own[OUT],
                        own[IN],
                        profile_of(blocks.profiles, s),
                        listed_between(blocks, last - channel, t, s),
                        last - channel,
                        symmetry,
                        priors,
                    )
                    omega = (priors.shape + edges) / (priors.rate + expected)
                # Even a class that is no denser than the rest gets a place, if there is room.
                omega = max(omega, 1.01 * background)
                surplus, place = (omega - background) * expected, length - 1
                if surplus > surpluses[place]:
                    while place > 0 and surpluses[place - 1] < surplus:
                        surpluses[place] = surpluses[place - 1]
                        partners.blocks[channel, t, place] = partners.blocks[channel, t, place - 1]
                        partners.weights[channel, t, place] = partners.weights[channel, t, place - 1]
                        place -= 1
                    surpluses[place], partners.blocks[channel, t, place] = surplus, s
                    partners.weights[channel, t, place] = log(omega / background)


@compiled
def find_alike(blocks: Blocks, partners: Partners, alike: Array) -> None:
    """Fill `alike`, all −1 at first, with the blocks for which each block's edges would vote, as a vertex's do."""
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
