"""Independent restarts of a search, on threads."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from bccm.core.numerics.seeds import Seed, make_rng, spawn_seeds
from bccm.errors import counted
from bccm.estimation.parallel import count_cores, progress_bar

Result = TypeVar("Result")
# Shows progress. It takes the present number of blocks, and may raise an exception to stop the search.
Report = Callable[[int], None]


@dataclass(frozen=True)
class Restarts:
    """How many restarts to run, and how. `title` names their progress bar."""

    count: int
    seed: Seed
    cores: int | None
    progress: bool | None
    title: str

    def run(self, search: Callable[[np.random.Generator, Report], Result]) -> list[Result]:
        """Each restart's result. On an error or on Ctrl-C, those that are still running stop at their next report."""
        return self.run_numbered(lambda _, rng, report: search(rng, report))

    def run_numbered(self, search: Callable[[int, np.random.Generator, Report], Result]) -> list[Result]:
        """As `run`, for a search that is also told its number, from 0."""
        is_cancelled = threading.Event()
        generators = map(np.random.default_rng, spawn_seeds(make_rng(self.seed), self.count))
        with (
            progress_bar(None, self.title, " steps", self.progress) as bar,
            ThreadPoolExecutor(count_cores(self.cores)) as pool,
        ):

            def report(number: int, n_blocks: int) -> None:
                if is_cancelled.is_set():
                    raise KeyboardInterrupt
                bar.set_postfix_str(
                    f"restart {number} of {self.count}, {counted(n_blocks, 'block')}", refresh=False
                )
                bar.update()

            try:
                reports = [partial(report, k + 1) for k in range(self.count)]
                return list(pool.map(search, range(self.count), generators, reports))
            finally:
                is_cancelled.set()
