"""`check`: the observed graph beside samples of its model."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import FitWarning, InputError, check_positive
from bccm.estimation.fitted import FittedBCCM
from bccm.graph import Multigraph
from bccm.inference.bootstrap import bootstrap, check_fitted, check_level
from bccm.inference.statistics import Statistics, describe_graph
from bccm.numerics.arrays import Floats
from bccm.numerics.seeds import Seed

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
    """Set features of the observed graph beside those of samples from the model. `plot_check` draws the result.

    A fit takes the noise in the degrees for real, and its samples add noise of their own, so even a true model's
    samples differ from its graph. That drift is measured by fitting each sample and sampling again, and taken off.

    Parameters
    ----------
    statistics
        Further features by name, each a function from a `Multigraph` to a number.
    level
        The share of the samples that each interval holds.
    n_samples, cores, progress
        As for `lr_test`.

    Returns
    -------
    DataFrame
        By statistic: observed; sample_mean; expected, which is that mean less the drift; lower and upper around
        it; a two-sided p_value; and a verdict: "fits", "graph has more", "graph has less" or "undefined".
    """
    import pandas as pd

    check_fitted(model)
    check_level(level)
    more = {} if statistics is None else statistics
    if not isinstance(more, Mapping) or not all(map(callable, more.values())):
        raise InputError("statistics must map each name to a function of a graph")
    check_positive("n_samples", n_samples)
    if (widest := (n_samples - 1) / (n_samples + 1)) < level - 1e-9:
        message = f"{n_samples} samples give {widest:.0%} intervals at most, and the verdicts go by those"
        warnings.warn(
            f"{message}; {level:.0%} needs {math.ceil(2 / (1 - level) - 1 - 1e-9)}", FitWarning, stacklevel=2
        )
        level = widest
    observed = describe_graph(model.graph, more)
    samples = bootstrap(model, partial(_two_generations, model, more), n_samples, seed, cores, progress)
    rows = [
        _row(value, samples[:, 0, column], samples[:, 1, column], level)
        for column, value in enumerate(observed.values())
    ]
    table = pd.DataFrame(rows, index=pd.Index(list(observed), name="statistic"))
    table.attrs.update(level=level, n_samples=n_samples, family=model.family)
    return table


def _two_generations(
    model: FittedBCCM, more: Statistics, graph: Multigraph, rng: np.random.Generator
) -> list[list[float]]:
    generations = graph, model.refit(graph).sample(rng)
    for each in generations:
        each.attributes = model.graph.attributes
    return [list(describe_graph(each, more).values()) for each in generations]


def _row(observed: float, first: Floats, second: Floats, level: float) -> dict[str, Any]:
    is_defined = np.isfinite(first) & np.isfinite(second)
    if not (np.isfinite(observed) and 2 * is_defined.sum() > len(first)):
        blank = dict.fromkeys(("sample_mean", "expected", "lower", "upper", "p_value"), np.nan)
        return {"observed": observed, **blank, "verdict": "undefined"}
    first, drifts = first[is_defined], (second - first)[is_defined]
    # Only the drift that stands out from its own error, which would otherwise move a constant off its value.
    drift = np.sign(drifts.mean()) * max(abs(drifts.mean()) - drifts.std() / len(drifts) ** 0.5, 0)
    # Whole numbers stay whole, and shares stay shares.
    drift = np.round(drift) if (first == first.round()).all() else drift
    is_share = first.min() >= 0 and 0 < first.max() <= 1
    values = np.sort(np.clip(first - drift, 0 if first.min() >= 0 else -np.inf, 1 if is_share else np.inf))
    # The same order statistics that the p-value rests on.
    outside = max(int((1 - level) / 2 * (len(values) + 1) + 1e-9) - 1, 0)
    lower, upper, rounding = values[outside], values[-1 - outside], 1e-9 * abs(observed)
    beyond = min((values >= observed - rounding).sum(), (values <= observed + rounding).sum())
    verdict = (
        "graph has more"
        if observed > upper + rounding
        else "graph has less"
        if observed < lower - rounding
        else "fits"
    )
    return {
        "observed": observed,
        "sample_mean": first.mean(),
        "expected": values.mean(),
        "lower": lower,
        "upper": upper,
        "p_value": min(2 * (beyond + 1) / (len(values) + 1), 1),
        "verdict": verdict,
    }
