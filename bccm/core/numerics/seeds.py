"""Random generators from a user's seed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bccm.errors import InputError

Seed = int | Sequence[int] | np.random.Generator | np.random.SeedSequence | None


def make_rng(seed: Seed) -> np.random.Generator:
    """A generator for the seed. A generator is passed through, and None gives an unpredictable one."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}") from None


def spawn_seeds(seed: Seed, count: int) -> list[np.random.SeedSequence]:
    """Independent seeds, one for each piece of work, so that results do not depend on the number of cores."""
    return np.random.SeedSequence(make_rng(seed).integers(2**63, size=2).tolist()).spawn(count)
