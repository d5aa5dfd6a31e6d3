"""Seeded work on several cores, with a progress bar. The answer never depends on the number of cores."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np

from bccm.errors import InputError
from bccm.model import Seed, make_rng


def check_positive(argument: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{argument} must be a whole number, 1 or more, not {value!r}")


def count_cores(cores: int | None) -> int:
    if cores is None:
        import joblib

        return int(joblib.cpu_count())
    check_positive("cores", cores)
    return cores


def spawn_seeds(seed: Seed, count: int) -> list[np.random.SeedSequence]:
    """Independent seeds, one for each piece of work, whichever core takes it."""
    return np.random.SeedSequence(make_rng(seed).integers(2**63, size=2).tolist()).spawn(count)


def progress_bar(total: int | None, title: str, unit: str, progress: bool | None) -> Any:
    """With `progress=None`, the bar appears only on a terminal, and only after a second."""
    from tqdm import tqdm

    hidden = None if progress is None else not progress
    return tqdm(total=total, desc=title, unit=unit, disable=hidden, delay=0 if progress else 1, leave=False)
