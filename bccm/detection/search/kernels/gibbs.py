"""One sweep of the Gibbs sampler over the vertices, for `gibbs.py` in the folder above."""

from math import exp, log

import numpy as np

from bccm.detection.search.kernels.blocks import (
    DIAGONAL,
    IN,
    INSIDE,
    OUT,
    SIZE,
    Array,
    Blocks,
    Network,
    clear_tally,
    is_other_side,
    profile_of,
    tally_vertex,
    update_sums,
)
from bccm.detection.search.kernels.compiling import compiled

# A block this many nats below the likeliest is given probability 0.
_NEGLIGIBLE = 30.0


@compiled
def draw_labels(
    network: Network,
    blocks: Blocks,
    omega: Array,
    unlisted: float,
    log_omega: Array,
    uniforms: Array,
    counterparts: Array,
    own_blocks: Array,
    totals: Array,
) -> None:
    """Draw each vertex's block in turn, given ω and the other labels, with one of the `uniforms` each.

    `omega[r, s]` times a product of degrees is the expected edges. `log_omega[c, t, s]` is log ω of an edge on channel
    c from block s to block t. Each vertex's probabilities are added to its row of `totals`, each in the column of its
    block's counterpart, or in the last if that is −1. If `own_blocks` is not empty, the only other column is that
    of the vertex's own block. `unlisted` is as in `Priors`.
    """
    sums, size = blocks.profiles, len(blocks.profiles)
    edge_terms, weights = np.zeros(size, np.float32), np.zeros(size)
    # The edges that one outgoing stub, and one incoming stub, of each block is expected to have.
    reach, reached_by = np.zeros(size), np.zeros(size)
    for r in range(size):
        for s in range(size):
            reach[r] += omega[r, s] * sums[s, IN]
            reached_by[s] += omega[r, s] * sums[r, OUT]
    transposed, inside, log_sizes = omega.T.copy(), np.diag(omega).copy(), np.log(sums[:, SIZE] + 1)
    for vertex in range(len(uniforms)):
        r, part = int(blocks.labels[vertex]), profile_of(network.profiles, vertex)
        n_reached = tally_vertex(network, blocks, vertex)
        edge_terms[:] = 0
        for channel in range(network.channels):
            for t in blocks.reached[:n_reached]:
                edges, row = np.float32(blocks.tally[channel, t]), log_omega[channel, t]
                for s in range(size):
                    edge_terms[s] += edges * row[s]
        own = unlisted * part[OUT] * part[IN]
        for s in range(size):
            expected = unlisted * (part[OUT] * reach[s] + part[IN] * reached_by[s]) - own * (
                transposed[r, s] + omega[r, s]
            )
            weights[s] = edge_terms[s] - expected - (own - part[DIAGONAL]) * inside[s] + log_sizes[s]
        for channel in range(len(blocks.listed)):
            for t in range(size):
                balls = blocks.listed_tally[channel, t]
                for s in range(size if balls != 0 else 0):
                    weights[s] -= balls * (omega[t, s] if channel else transposed[t, s])
        for s in range(size if part[INSIDE] > 0 else 0):
            weights[s] += part[INSIDE] * log_omega[0, s, s]
        weights[r] += log(sums[r, SIZE]) - log_sizes[r]
        for s in range(size if network.two_mode else 0):
            if is_other_side(network, blocks, part, s):
                weights[s] = -np.inf
        top, weight_sum = weights.max(), 0.0
        for s in range(size):
            weights[s] = exp(weights[s] - top) if weights[s] > top - _NEGLIGIBLE else 0.0
            weight_sum += weights[s]
        for s in range(size):
            column = counterparts[s]
            if column < 0 or not len(own_blocks):
                totals[vertex, column] += weights[s] / weight_sum
            elif column == own_blocks[vertex]:
                totals[vertex, 0] += weights[s] / weight_sum
        s, remaining = 0, uniforms[vertex] * weight_sum - weights[0]
        while remaining > 0 and s + 1 < size:
            s += 1
            remaining -= weights[s]
        # The last vertex of a block stays, to keep the number of blocks. Its probabilities were counted all the same.
        if s != r and sums[r, SIZE] > 1.5:
            update_sums(blocks, part, n_reached, r, -1.0)
            update_sums(blocks, part, n_reached, s, 1.0)
            blocks.labels[vertex] = s
            log_sizes[r], log_sizes[s] = log(sums[r, SIZE] + 1), log(sums[s, SIZE] + 1)
            for t in range(size):
                reach[t] += part[IN] * (transposed[s, t] - transposed[r, t])
                reached_by[t] += part[OUT] * (omega[s, t] - omega[r, t])
        clear_tally(blocks, n_reached)
