"""The parametric bootstrap, and the result of a test that it calibrates."""

from __future__ import annotations

import time
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bccm.errors import InputError, check_positive
from bccm.estimation.fitted import FittedBCCM
from bccm.graph import Multigraph
from bccm.model import BCCM
from bccm.model.summary import as_note
from bccm.numerics.arrays import Floats
from bccm.numerics.parallel import count_cores, progress_bar
from bccm.numerics.seeds import Seed, spawn_seeds

Statistic = Callable[[Multigraph, np.random.Generator], Any]

# Starting worker processes takes a second or two, so by default shorter work stays in this one.
_SECONDS_WORTH_SHARING = 5.0
_SECONDS_A_BATCH = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class TestResult:
    """The outcome of `lr_test`, `gof_test` or `permutation_test`.

    Attributes
    ----------
    statistic
        Its value on the observed graph.
    null_statistics
        Its values on the graphs drawn from the null model, or under the shuffled labels.
    p_value
        The share of all these values, the observed one included, that are at least the observed one.
    is_conclusive
        False if the test had next to no power; its notes say why.
    """

    __test__ = False  # Not a class of tests, whatever pytest makes of its name.

    name: str
    statistic: float
    null_statistics: Floats
    unit: str = "bootstrap samples"
    notes: tuple[str, ...] = ()
    is_conclusive: bool = True

    @property
    def n_samples(self) -> int:
        return len(self.null_statistics)

    @property
    def p_value(self) -> float:
        # Small graphs tie often, and rounding must not break a tie.
        floor = self.statistic - 1e-9 * max(1.0, abs(self.statistic))
        return (1 + int((self.null_statistics >= floor).sum())) / (1 + self.n_samples)

    def __repr__(self) -> str:
        is_smallest = self.p_value == 1 / (1 + self.n_samples)
        return (
            f"{self.name}\n"
            f"  statistic   {self.statistic:,.3f}\n"
            f"  under null  mean {self.null_statistics.mean():,.3f}, largest {self.null_statistics.max():,.3f}"
            f" in {self.n_samples:,} {self.unit}\n"
            f"  p-value     {self.p_value:.4g}{' (the smallest that so many samples can give)' * is_smallest}"
        ) + "".join(f"\n{as_note(note)}" for note in self.notes)


def check_fitted(model: object, argument: str = "model") -> None:
    if not isinstance(model, FittedBCCM):
        raise InputError(f"{argument} must be a model fitted to a graph, not a {type(model).__name__}")


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}")


def _run(
    model: BCCM, statistic: Statistic, seeds: Sequence[np.random.SeedSequence]
) -> list[tuple[Any, list[Any]]]:
    """Each sample's statistic, and its warnings, which another process could not show."""
    results = []
    for rng in map(np.random.default_rng, seeds):
        with warnings.catch_warnings(record=True, action="always") as caught:
            value = statistic(model.sample(rng), rng)
        results.append((value, [(each.category, str(each.message)) for each in caught]))
    return results


def bootstrap(
    model: BCCM, statistic: Statistic, n_samples: int, seed: Seed, cores: int | None, progress: bool | None
) -> Floats:
    """The statistic of each of `n_samples` graphs drawn from the model."""
    check_positive("n_samples", n_samples)
    n_workers, seeds = count_cores(cores), spawn_seeds(seed, n_samples)
    with progress_bar(n_samples, "bootstrap", "sample", progress) as bar:
        started = time.perf_counter()
        values = _run(model, statistic, seeds[:2])
        each = (time.perf_counter() - started) / len(values)
        bar.update(len(values))
        size = max(1, min(int(_SECONDS_A_BATCH / each), n_samples // n_workers))
        batches = [seeds[start : start + size] for start in range(2, n_samples, size)]
        if n_workers == 1 or (cores is None and each * n_samples < _SECONDS_WORTH_SHARING):
            results = (_run(model, statistic, batch) for batch in batches)
        else:
            from joblib import Parallel, delayed

            results = Parallel(n_workers, return_as="generator")(
                delayed(_run)(model, statistic, b) for b in batches
            )
        for result in results:
            values += result
            bar.update(len(result))
    for (category, message), count in Counter(each for _, caught in values for each in set(caught)).items():
        warnings.warn(f"In {count:,} of {n_samples:,} samples: {message}", category, stacklevel=3)
    return np.array([value for value, _ in values])
