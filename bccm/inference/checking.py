"""`check`: features of the observed graph, compared with those of samples from its model."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats
from bccm.core.numerics.seeds import Seed
from bccm.errors import FitWarning, InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import bootstrap, check_fitted, check_level, check_n_samples
from bccm.inference.statistics import Statistics, describe_graph

if TYPE_CHECKING:
    import pandas as pd


def check(
    model: FittedBCCM,
    seed: Seed = None,
    *,
    statistics: Statistics | None = None,
    level: float = 0.95,
    n_samples: int = 199,
    cores: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Compare features of the observed graph with those of samples from the model. `plot_check` draws the result.

    A fit takes the noise in the degrees for real, and its samples add noise of their own. So even a true model's
    samples differ systematically from its graph. This *drift* is measured, by fitting each sample and sampling again,
    and is subtracted.

    Parameters
    ----------
    model
        A model fitted to a graph.
    seed
        The same seed gives the same result, on any number of cores.
    statistics
        Further features by name, each a function from a `Multigraph` to a number.
    level
        The share of the samples that each interval holds.
    n_samples
        The number of samples. Intervals of 95% need at least 39.
    cores
        How many processes to use; by default all cores, if the work is long enough to gain from them.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    DataFrame
        A row for each feature. The columns are observed; sample_mean; expected, which is that mean less the drift;
        lower and upper, the interval around it; a two-sided p_value; and a verdict: "fits", "graph has more",
        "graph has less" or "undefined".

    Examples
    --------
    >>> import bccm
    >>> labels = [0] * 10 + [1] * 10
    >>> graph = bccm.BCCM([40] * 20, None, labels, [[5, 1], [1, 5]], 400).sample(seed=0)
    >>> model = bccm.fit(graph, labels)
    >>> bccm.check(model, seed=0, n_samples=39).verdict["occupied dyads"]
    'fits'
    """
    import pandas as pd

    check_fitted(model)
    check_level(level)
    extra = {} if statistics is None else statistics
    if not isinstance(extra, Mapping) or not all(map(callable, extra.values())):
        raise InputError("statistics must map each name to a function of a graph")
    check_n_samples(n_samples)
    if (widest := (n_samples - 1) / (n_samples + 1)) < level - 1e-9:
        message = f"{n_samples} samples give {widest:.0%} intervals at most, and the verdicts go by those"
        needed = math.ceil(2 / (1 - level) - 1 - 1e-9)
        warnings.warn(f"{message}; {level:.0%} needs {needed}", FitWarning, stacklevel=2)
        level = widest
    observed = describe_graph(model.graph, extra)
    samples = bootstrap(
        model, partial(_describe_sample_and_resample, model, extra), n_samples, seed, cores, progress
    )
    rows = [
        _compare(value, samples[:, 0, column], samples[:, 1, column], level)
        for column, value in enumerate(observed.values())
    ]
    table = pd.DataFrame(rows, index=pd.Index(list(observed), name="statistic"))
    table.attrs.update(level=level, n_samples=n_samples, family=model.family)
    return table


def _describe_sample_and_resample(
    model: FittedBCCM, extra: Statistics, graph: Multigraph, rng: np.random.Generator
) -> list[list[float]]:
    """The features of a sample, and of a sample from the model refitted to it. They differ by the drift."""
    generations = graph, model.refit(graph).sample(rng)
    attributes = model.graph.attributes
    return [list(describe_graph(each.with_attributes(attributes), extra).values()) for each in generations]


class _CheckedStatistic(NamedTuple):
    """One row of the result of `check`."""

    observed: float
    sample_mean: float = np.nan
    expected: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    p_value: float = np.nan
    verdict: str = "undefined"


def _compare(observed: float, sampled: Floats, resampled: Floats, level: float) -> _CheckedStatistic:
    """Compare one feature of the graph with its values in the samples. It must be defined in most of them."""
    is_defined = np.isfinite(sampled) & np.isfinite(resampled)
    if not (np.isfinite(observed) and 2 * is_defined.sum() > len(sampled)):
        return _CheckedStatistic(observed)
    sampled, resampled = sampled[is_defined], resampled[is_defined]
    values = np.sort(_without_drift(sampled, resampled))
    # The interval ends at the same order statistics that the p-value rests on, so that the two agree.
    n_outside = max(int((1 - level) / 2 * (len(values) + 1) + 1e-9) - 1, 0)
    lower, upper = values[n_outside], values[-1 - n_outside]
    rounding = 1e-9 * abs(observed)
    n_beyond = min((values >= observed - rounding).sum(), (values <= observed + rounding).sum())
    p_value = min(2 * (n_beyond + 1) / (len(values) + 1), 1)
    if observed > upper + rounding:
        verdict = "graph has more"
    elif observed < lower - rounding:
        verdict = "graph has less"
    else:
        verdict = "fits"
    return _CheckedStatistic(observed, sampled.mean(), values.mean(), lower, upper, p_value, verdict)


def _without_drift(sampled: Floats, resampled: Floats) -> Floats:
    """The sampled values less the drift. Whole numbers stay whole, positive ones positive, and shares shares."""
    drifts = resampled - sampled
    # Only the drift beyond its standard error counts. Otherwise noise would move a constant off its value.
    drift = np.sign(drifts.mean()) * max(abs(drifts.mean()) - drifts.std() / len(drifts) ** 0.5, 0)
    if (sampled == sampled.round()).all():
        drift = np.round(drift)
    is_share = sampled.min() >= 0 and 0 < sampled.max() <= 1
    return np.clip(sampled - drift, 0 if sampled.min() >= 0 else -np.inf, 1 if is_share else np.inf)
