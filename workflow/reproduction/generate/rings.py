"""The paper's six examples: five blocks of ten vertices, joined in a ring."""

from typing import NamedTuple

import numpy as np
from scipy.special import zeta

from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.numerics.seeds import make_rng
from bccm.core.propensities import Propensities
from bccm.core.sampling import sample_edges
from bccm.core.urn import Urn
from workflow.reproduction.generate.r_random import RStream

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


class Ring(NamedTuple):
    """An urn, and a block matrix for the five blocks."""

    urn: Urn
    omega: Floats

    def sample(self, seed: int) -> tuple[Ints, Ints, Ints]:
        """The source, target and count of each occupied dyad of one exact sample."""
        propensities = Propensities.from_matrix(
            self.omega, Partition.from_labels(LABELS, N_VERTICES), directed=True
        )
        return sample_edges(self.urn, propensities, N_EDGES, make_rng(seed))


def _model(out_degrees: Ints, omega: Floats) -> Ring:
    in_degrees = np.full(N_VERTICES, N_EDGES // N_VERTICES)
    return Ring(Urn.from_degrees(out_degrees, in_degrees, self_loops=False), omega)


def _repeated_degrees() -> Ints:
    return np.tile(power_law_degrees(125, N_VERTICES // N_BLOCKS, N_EDGES // N_BLOCKS), N_BLOCKS)


def varying_degrees() -> dict[str, Ring]:
    urn = Urn.uniform(
        N_VERTICES, N_EDGES**2 // (N_VERTICES * (N_VERTICES - 1)), directed=True, self_loops=False
    )
    return {
        "uniform degrees": Ring(urn, ring_matrix()),
        "one power law in each block": _model(_repeated_degrees(), ring_matrix()),
        "a power law over all vertices": _model(power_law_degrees(143, N_VERTICES, N_EDGES), ring_matrix()),
    }


def varying_blocks() -> dict[str, Ring]:
    matrices = {
        "ω = 1 along the ring": ring_matrix(between=1),
        "ω = 10 inside block 1": ring_matrix({(1, 1): 10}),
        "two groups: blocks 1–2 and 3–5": ring_matrix(dict.fromkeys([(1, 2), (3, 4), (4, 5)], 0.8)),
    }
    return {title: _model(_repeated_degrees(), omega) for title, omega in matrices.items()}
