"""Every random result takes a seed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bccm.errors import InputError

Seed = int | Sequence[int] | np.random.Generator | np.random.SeedSequence | None


def make_rng(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}") from None


def spawn_seeds(seed: Seed, count: int) -> list[np.random.SeedSequence]:
    """Independent seeds, one for each piece of work, whichever core takes it."""
    return np.random.SeedSequence(make_rng(seed).integers(2**63, size=2).tolist()).spawn(count)
