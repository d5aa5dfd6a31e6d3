"""The parametric bootstrap, which computes a statistic on graphs drawn from a model; and the result of a test."""

from __future__ import annotations

import time
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats
from bccm.core.numerics.seeds import Seed, spawn_seeds
from bccm.errors import InputError, by_interface, check_positive, option
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.parallel import count_cores, progress_bar
from bccm.model.bccm import BCCM
from bccm.model.summary import as_note

# A function of a sampled graph, and of a random generator for any draws of its own.
Statistic = Callable[[Multigraph, np.random.Generator], Any]

# Starting worker processes takes a second or two, so by default shorter work stays in this one.
_SECONDS_WORTH_SHARING = 5.0
# The samples are handed to the workers in batches of about this much work.
_SECONDS_A_BATCH = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class TestResult:
    """The outcome of `lr_test`, `gof_test` or `permutation_test`. Print it for a summary.

    Parameters
    ----------
    name
        The name of the test.
    statistic
        The test statistic of the observed graph.
    null_statistics
        Its values on the graphs drawn from the null model, or under the shuffled labels.
    unit
        What the summary calls those draws, such as "shuffles".
    notes
        Sentences on how the test was made, and on how far it can be trusted.
    is_conclusive
        False if the test had next to no power; the notes say why.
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
        """The number of bootstrap samples or shuffles."""
        return len(self.null_statistics)

    @property
    def p_value(self) -> float:
        """The share of all the statistics, the observed one included, that are at least the observed one."""
        # Small graphs tie often, and rounding must not break a tie.
        floor = self.statistic - 1e-9 * max(1.0, abs(self.statistic))
        return (1 + int((self.null_statistics >= floor).sum())) / (1 + self.n_samples)

    def __repr__(self) -> str:
        is_smallest = self.p_value == 1 / (1 + self.n_samples)
        remark = " (the smallest that so many samples can give)" if is_smallest else ""
        return (
            f"{self.name}\n"
            f"  statistic   {self.statistic:z,.3f}\n"
            f"  under null  mean {self.null_statistics.mean():z,.3f}, largest {self.null_statistics.max():z,.3f}"
            f" in {self.n_samples:,} {self.unit}\n"
            f"  p-value     {self.p_value:.4g}{remark}"
        ) + "".join(f"\n{as_note(note)}" for note in self.notes)


def check_fitted(model: object, argument: str = "model") -> None:
    """Refuse anything but a fitted model. `argument` is its name in the message."""
    if not isinstance(model, FittedBCCM):
        raise InputError(f"{argument} must be a model fitted to a graph, not a {type(model).__name__}")


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"{option('level')} must lie between 0 and 1, such as 0.95, not {level!r}")


def check_n_samples(n_samples: int) -> None:
    """As `check_positive`, for an argument whose flag has another name."""
    check_positive(by_interface(python="n_samples", command="samples"), n_samples)


class _Sample(NamedTuple):
    """A sample's statistic, and the category and text of its warnings, which a worker process cannot show."""

    value: Any
    warned: list[tuple[type[Warning], str]]


def _draw_samples(
    model: BCCM, statistic: Statistic, seeds: Sequence[np.random.SeedSequence]
) -> list[_Sample]:
    results = []
    for rng in map(np.random.default_rng, seeds):
        with warnings.catch_warnings(record=True, action="always") as caught:
            value = statistic(model.sample(rng), rng)
        results.append(_Sample(value, [(each.category, str(each.message)) for each in caught]))
    return results


def bootstrap(
    model: BCCM, statistic: Statistic, n_samples: int, seed: Seed, cores: int | None, progress: bool | None
) -> Floats:
    """The statistic of each of `n_samples` graphs drawn from the model.

    Each sample has its own seed, so the result does not depend on `cores`. A warning that samples give is shown once,
    with the number of samples that gave it.
    """
    check_n_samples(n_samples)
    n_workers, seeds = count_cores(cores), spawn_seeds(seed, n_samples)
    with progress_bar(n_samples, "bootstrap", "sample", progress) as bar:
        # The first two samples show how long one takes.
        started = time.perf_counter()
        samples = _draw_samples(model, statistic, seeds[:2])
        seconds_each = (time.perf_counter() - started) / len(samples)
        bar.update(len(samples))
        batch_size = max(1, min(int(_SECONDS_A_BATCH / seconds_each), n_samples // n_workers))
        batches = [seeds[start : start + batch_size] for start in range(2, n_samples, batch_size)]
        if n_workers == 1 or (cores is None and seconds_each * n_samples < _SECONDS_WORTH_SHARING):
            results = (_draw_samples(model, statistic, batch) for batch in batches)
        else:
            from joblib import Parallel, delayed

            results = Parallel(n_workers, return_as="generator")(
                delayed(_draw_samples)(model, statistic, batch) for batch in batches
            )
        for result in results:
            samples += result
            bar.update(len(result))
    times_warned = Counter(warning for sample in samples for warning in set(sample.warned))
    for (category, message), count in times_warned.items():
        warnings.warn(f"In {count:,} of {n_samples:,} samples: {message}", category, stacklevel=3)
    return np.array([sample.value for sample in samples])
