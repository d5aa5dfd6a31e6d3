"""Gibbs sampling of partitions under the evidence: ω given the labels, then each vertex given ω and the others."""

from __future__ import annotations

from collections.abc import Callable
from math import exp, log
from typing import Any

import numpy as np

from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.kernel import (
    DIAGONAL,
    IN,
    INSIDE,
    OUT,
    SIZE,
    Array,
    Blocks,
    Network,
    apply,
    clear,
    compiled,
    is_other_side,
    profile_of,
    tally_vertex,
)
from bccm.detection.search.state import Problem
from bccm.numerics.arrays import Floats, Ints

# A block this many nats below the likeliest has no chance that a float would show.
_NEGLIGIBLE = 30.0
# Blocks that swap numbers are matched back to the found ones. Among more than this, too many would have to.
_MAX_MATCHED = 300


@compiled
def _sweep(
    network: Network,
    blocks: Blocks,
    omega: Array,
    logs: Array,
    uniforms: Array,
    columns: Array,
    totals: Array,
) -> None:
    """`omega[r, s]` has the scale in it, and `logs[c, t, s]` is log ω of an edge on channel c from block s to t.

    Each vertex's chances are added to its row of `totals`: all of them, or that of its entry in `columns`.
    """
    sums, size = blocks.profiles, len(blocks.profiles)
    fits, chances = np.zeros(size, np.float32), np.zeros(size)
    reach, reached_by = np.zeros(size), np.zeros(size)
    for r in range(size):
        for s in range(size):
            reach[r] += omega[r, s] * sums[s, IN]
            reached_by[s] += omega[r, s] * sums[r, OUT]
    flipped, inside, sizes = omega.T.copy(), np.diag(omega).copy(), np.log(sums[:, SIZE] + 1)
    for vertex in range(len(uniforms)):
        r, part = int(blocks.labels[vertex]), profile_of(network.profiles, vertex)
        n_reached = tally_vertex(network, blocks, vertex)
        fits[:] = 0
        for channel in range(network.channels):
            for t in blocks.reached[:n_reached]:
                edges, row = np.float32(blocks.tally[channel, t]), logs[channel, t]
                for s in range(size):
                    fits[s] += edges * row[s]
        own = part[OUT] * part[IN]
        for s in range(size):
            expected = part[OUT] * reach[s] + part[IN] * reached_by[s] - own * (flipped[r, s] + omega[r, s])
            chances[s] = fits[s] - expected - (own - part[DIAGONAL]) * inside[s] + sizes[s]
        for s in range(size if part[INSIDE] > 0 else 0):
            chances[s] += part[INSIDE] * logs[0, s, s]
        chances[r] += log(sums[r, SIZE]) - sizes[r]
        for s in range(size if network.two_mode else 0):
            if is_other_side(network, blocks, part, s):
                chances[s] = -np.inf
        top, whole = chances.max(), 0.0
        for s in range(size):
            chances[s] = exp(chances[s] - top) if chances[s] > top - _NEGLIGIBLE else 0.0
            whole += chances[s]
        if len(columns):
            totals[vertex, 0] += chances[columns[vertex]] / whole
        else:
            for s in range(size):
                totals[vertex, s] += chances[s] / whole
        s, left = 0, uniforms[vertex] * whole - chances[0]
        while left > 0 and s + 1 < size:
            s += 1
            left -= chances[s]
        # The last vertex of a block stays, so that the block does; its chances above still say how loosely.
        if s != r and sums[r, SIZE] > 1.5:
            apply(blocks, part, n_reached, r, -1.0)
            apply(blocks, part, n_reached, s, 1.0)
            blocks.labels[vertex] = s
            sizes[r], sizes[s] = log(sums[r, SIZE] + 1), log(sums[s, SIZE] + 1)
            for t in range(size):
                reach[t] += part[IN] * (flipped[s, t] - flipped[r, t])
                reached_by[t] += part[OUT] * (omega[s, t] - omega[r, t])
        clear(blocks, n_reached)


def _draw_omega(state: EvidenceState, rng: np.random.Generator) -> Floats:
    priors, sums, is_directed = state.priors, state.blocks.profiles, state.network.channels == 2
    expected = priors.scale * np.outer(sums[:, OUT], sums[:, IN])
    inside = np.maximum(expected.diagonal() - priors.scale * sums[:, DIAGONAL], 0)
    omega = rng.standard_gamma(priors.shape + np.maximum(state.blocks.links[0], 0))
    if is_directed:
        omega /= priors.rate + expected
    else:
        omega = np.triu(omega / (priors.rate + expected + expected.T), 1)
        omega += omega.T
    counts = np.maximum(sums[:, INSIDE], 0)
    np.fill_diagonal(omega, rng.standard_gamma(priors.inside_shape + counts) / (priors.inside_rate + inside))
    return np.maximum(omega, 1e-300)


def sample_chances(
    problem: Problem,
    found: Ints,
    n_sweeps: int,
    only_own: bool,
    rng: np.random.Generator,
    report: Callable[[], Any],
) -> Floats:
    """The mean chance of each block for each vertex; or one column, the chance of the block in `found`."""
    from scipy.optimize import linear_sum_assignment

    state = EvidenceState(problem, found)
    size, columns = state.n_blocks, found if only_own else found[:0]
    totals = np.zeros((len(found), 1 if only_own else size))
    # The first sweeps are still too close to the best partition, and so too sure of it.
    warm_up = max(n_sweeps // 5, 1)
    for sweep in range(warm_up + n_sweeps):
        if sweep == warm_up:
            totals[:] = 0
        omega = _draw_omega(state, rng)
        logs = np.array([omega.T, omega][: problem.network.channels])
        logs = np.log(logs, out=logs).astype(np.float32, order="C")
        _sweep(
            problem.network,
            state.blocks,
            omega * problem.scale,
            logs,
            rng.random(len(found)),
            columns,
            totals,
        )
        if size <= _MAX_MATCHED:
            overlaps = np.bincount(state.labels * size + found, minlength=size * size).reshape(size, size)
            matched = linear_sum_assignment(overlaps + np.eye(size) / 2, maximize=True)[1]
            if (matched != np.arange(size)).any():
                state = EvidenceState(problem, matched[state.labels], like=state)
        # The found partition makes its blocks look sharper than they are, and so do the priors chosen on it.
        if sweep < warm_up or size <= _MAX_MATCHED:
            state.score()
        report()
    return totals / n_sweeps
