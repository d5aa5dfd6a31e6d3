"""The paper's six examples: five blocks of ten vertices, joined in a ring."""

import numpy as np
from scipy.special import zeta

from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.propensities import Propensities
from bccm.core.urn import Urn
from bccm.model.bccm import BCCM
from workflow.reproduction.data.r_random import RStream

N_VERTICES, N_EDGES, N_BLOCKS = 50, 500, 5
LABELS = np.repeat(np.arange(1, N_BLOCKS + 1), N_VERTICES // N_BLOCKS)
_EXPONENT = 1.8


def power_law_degrees(seed: int, size: int, total: int) -> Ints:
    """Invert k^−1.8 / ζ(1.8) on R's uniforms, then raise the first 1s to 2 until the sum is `total`."""
    cumulative = np.cumsum(np.arange(1, total + 1) ** -_EXPONENT) / zeta(_EXPONENT)
    degrees = np.searchsorted(cumulative, RStream(seed).uniforms(size)) + 1
    degrees[np.flatnonzero(degrees == 1)[: total - degrees.sum()]] = 2
    return degrees


def ring_matrix(changes: dict[tuple[int, int], float] | None = None, between: float = 0.1) -> Floats:
    omega = np.eye(N_BLOCKS) + between * np.roll(np.eye(N_BLOCKS), 1, axis=1)
    for (row, column), value in (changes or {}).items():
        omega[row - 1, column - 1] = value
    return omega


def _model(out_degrees: Ints, omega: Floats) -> BCCM:
    return BCCM(
        out_degrees, np.full(N_VERTICES, N_EDGES // N_VERTICES), LABELS, omega, N_EDGES, self_loops=False
    )


def _repeated_degrees() -> Ints:
    return np.tile(power_law_degrees(125, N_VERTICES // N_BLOCKS, N_EDGES // N_BLOCKS), N_BLOCKS)


def varying_degrees() -> dict[str, BCCM]:
    urn = Urn.uniform(
        N_VERTICES, N_EDGES**2 // (N_VERTICES * (N_VERTICES - 1)), directed=True, self_loops=False
    )
    ring = Propensities.from_matrix(ring_matrix(), Partition.from_labels(LABELS, N_VERTICES), directed=True)
    return {
        "uniform degrees": BCCM.from_urn(urn, ring, N_EDGES),
        "one power law in each block": _model(_repeated_degrees(), ring_matrix()),
        "a power law over all vertices": _model(power_law_degrees(143, N_VERTICES, N_EDGES), ring_matrix()),
    }


def varying_blocks() -> dict[str, BCCM]:
    matrices = {
        "ω = 1 along the ring": ring_matrix(between=1),
        "ω = 10 inside block 1": ring_matrix({(1, 1): 10}),
        "two groups: blocks 1–2 and 3–5": ring_matrix(dict.fromkeys([(1, 2), (3, 4), (4, 5)], 0.8)),
    }
    return {title: _model(_repeated_degrees(), omega) for title, omega in matrices.items()}
