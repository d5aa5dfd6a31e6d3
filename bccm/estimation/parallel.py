"""How many cores to work on, and a progress bar."""

from __future__ import annotations

from typing import Any

from bccm.errors import check_positive


def count_cores(cores: int | None) -> int:
    """The number of cores asked for, or all that are available if that is None."""
    if cores is None:
        import joblib

        return int(joblib.cpu_count())
    check_positive("cores", cores)
    return cores


def progress_bar(total: int | None, title: str, unit: str, progress: bool | None) -> Any:
    """A tqdm bar. With `progress=None`, it appears only on a terminal, and only after a second."""
    from tqdm import tqdm

    hidden = None if progress is None else not progress
    return tqdm(total=total, desc=title, unit=unit, disable=hidden, delay=0 if progress else 1, leave=False)
