"""Gibbs sampling of partitions by their evidence: draw ω given the labels, then each label given ω and the others."""

from __future__ import annotations

import numpy as np

from bccm.core.numerics.arrays import Floats, Ints
from bccm.detection.restarts import Report
from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.kernels.blocks import DIAGONAL, IN, INSIDE, OUT
from bccm.detection.search.kernels.gibbs import draw_labels
from bccm.detection.search.problem import Problem

# Blocks can swap their numbers during sampling, so each sample is matched to the starting partition. With more
# blocks than this, matching is slow, and is left out.
_MAX_MATCHED = 300


def _draw_omega(state: EvidenceState, rng: np.random.Generator) -> Floats:
    """Draw the block matrix from its gamma posterior, given the state's labels."""
    priors, sums, is_directed = state.priors, state.blocks.profiles, state.network.channels == 2
    expected = priors.scale * priors.unlisted * np.outer(sums[:, OUT], sums[:, IN])
    inside = np.maximum(expected.diagonal() - priors.scale * sums[:, DIAGONAL], 0)
    omega = rng.standard_gamma(priors.shape + np.maximum(state.blocks.links[0], 0))
    listed = priors.scale * state.blocks.listed[0] if len(state.blocks.listed) else 0.0
    if is_directed:
        omega /= priors.rate + np.maximum(expected + listed, 0)
    else:
        omega = np.triu(omega / np.maximum(priors.rate + expected + expected.T + listed, priors.rate), 1)
        omega += omega.T
    counts = np.maximum(sums[:, INSIDE], 0)
    np.fill_diagonal(omega, rng.standard_gamma(priors.inside_shape + counts) / (priors.inside_rate + inside))
    return np.maximum(omega, 1e-300)


def counterparts_of(labels: Ints, reference: Ints) -> Ints:
    """For each block of `labels`, the block of `reference` that it is matched to, one to one, or else −1."""
    from scipy.optimize import linear_sum_assignment

    size, n_reference = int(labels.max()) + 1, int(reference.max()) + 1
    overlaps = np.bincount(labels * n_reference + reference, minlength=size * n_reference).reshape(size, -1)
    rows, columns = linear_sum_assignment(overlaps, maximize=True)
    counterparts = np.full(size, -1)
    counterparts[rows] = np.where(overlaps[rows, columns] > 0, columns, -1)
    return counterparts


def sample_membership(
    problem: Problem,
    labels: Ints,
    reference: Ints,
    n_sweeps: int,
    only_own: bool,
    rng: np.random.Generator,
    report: Report,
) -> Floats:
    """Each vertex's probability of each block of `reference`, over `n_sweeps` sweeps that start from `labels`.

    With `only_own` there is one such column, for the vertex's own block. A further, last column has the probability of
    blocks that have no counterpart.
    """
    from scipy.optimize import linear_sum_assignment

    state = EvidenceState(problem, labels)
    size, labels = state.n_blocks, state.labels.astype(np.int64)
    counterparts = (
        np.arange(size) if np.array_equal(labels, reference) else counterparts_of(labels, reference)
    )
    totals = np.zeros((len(labels), 2 if only_own else int(reference.max()) + 2))
    # The first sweeps are still too close to the best partition, and so too sure of it.
    warm_up = max(n_sweeps // 5, 1)
    for sweep in range(warm_up + n_sweeps):
        if sweep == warm_up:
            totals[:] = 0
        omega = _draw_omega(state, rng)
        log_omega = np.array([omega.T, omega][: problem.network.channels])
        log_omega = np.log(log_omega, out=log_omega).astype(np.float32, order="C")
        draw_labels(
            problem.network,
            state.blocks,
            omega * problem.scale,
            problem.unlisted,
            log_omega,
            rng.random(len(labels)),
            counterparts,
            reference if only_own else reference[:0],
            totals,
        )
        if size <= _MAX_MATCHED:
            overlaps = np.bincount(state.labels * size + labels, minlength=size * size).reshape(size, size)
            matched = linear_sum_assignment(overlaps + np.eye(size) / 2, maximize=True)[1]
            if (matched != np.arange(size)).any():
                state = EvidenceState(problem, matched[state.labels], like=state)
        # Priors chosen on the best partition make the blocks look sharper than they are, so choose them again.
        if sweep < warm_up or size <= _MAX_MATCHED:
            state.score()
        report(size)
    return totals / n_sweeps
