"""The tests' level and power, and the intervals' coverage, on samples from Wallenius' urn."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.stats import chi2

import bccm
from bccm.core.numerics.arrays import Floats
from bccm.inference.bootstrap import TestResult, bootstrap
from bccm.inference.goodness import deviance

N_SAMPLES = 99


class Setting(NamedTuple):
    n_vertices: int
    n_edges: int
    directed: bool
    self_loops: bool


SETTINGS = {
    "sparse, directed, loops": Setting(120, 400, True, True),
    "sparse, directed": Setting(120, 400, True, False),
    "sparse, undirected, loops": Setting(120, 400, False, True),
    "sparse, undirected": Setting(120, 400, False, False),
    "dense, directed, loops": Setting(24, 3000, True, True),
    "dense, undirected": Setting(24, 3000, False, False),
    "very dense, directed": Setting(24, 100_000, True, False),
}


def planted_model(setting: str, n_blocks: int, inside: float, regular: bool = False) -> bccm.BCCM:
    """A model whose ω is `inside` times higher inside blocks than between them.

    Vertex v lies in block v mod `n_blocks`, and every block has the same degrees. With `regular`, so has every vertex.
    """
    n, m, directed, loops = SETTINGS[setting]
    activity = np.ones(n) if regular else np.repeat(np.geomspace(1, 12, n // 4), 4)
    stubs_per_edge = 1 if directed else 2
    degrees = np.maximum(np.round(activity / activity.sum() * m * stubs_per_edge), 1)
    omega = 1 + (inside - 1) * np.eye(n_blocks)
    return bccm.BCCM(degrees, degrees if directed else None, np.arange(n) % n_blocks, omega, m, loops)


def _fit(graph: bccm.Multigraph, n_blocks: int, **options: Any) -> bccm.FittedBCCM:
    return bccm.fit(graph, np.arange(graph.n_vertices) % n_blocks, **options)


def _p_values(setting: str, seed: int) -> dict[str, float]:
    """One p-value of each test: under a true null model for its level, and under a false one for its power."""
    options: dict[str, Any] = {"seed": [1, seed], "n_samples": N_SAMPLES, "cores": 1, "progress": False}
    lr: Callable[..., TestResult] = partial(bccm.lr_test, **options)
    gof: Callable[..., TestResult] = partial(bccm.gof_test, **options)
    no_blocks, two_blocks = (
        planted_model(setting, 1, 1).sample(seed),
        planted_model(setting, 2, 4).sample(seed),
    )
    equal_degrees, weak_blocks = (
        planted_model(setting, 1, 1, regular=True).sample(seed),
        planted_model(setting, 2, 1.35).sample(seed),
    )
    null, alternative = _fit(no_blocks, 1), _fit(no_blocks, 2)
    result = lr(null, alternative)
    deviances = bootstrap(null, lambda graph, _: deviance(null.refit(graph)), **options)
    p_values = {
        "level: lr_test, 1 against 2 blocks": result.p_value,
        "level: χ² instead of the bootstrap": chi2.sf(
            result.statistic, alternative.n_parameters - null.n_parameters
        ),
        "level: lr_test, 2 against 4 blocks": lr(_fit(two_blocks, 2), _fit(two_blocks, 4)).p_value,
        "level: gof_test, 1 block": gof(null).p_value,
        "level: gof_test, 2 blocks": gof(_fit(two_blocks, 2)).p_value,
        "level: deviance without centring": TestResult("", deviance(null), deviances).p_value,
        "power: lr_test, ω 1.35 times higher inside": lr(_fit(weak_blocks, 1), _fit(weak_blocks, 2)).p_value,
        "power: gof_test, 4 missed blocks, ω 10 times higher": gof(
            _fit(planted_model(setting, 4, 10).sample(seed), 1)
        ).p_value,
    }
    regular = _fit(equal_degrees, 1, degrees="regular")
    return {
        **p_values,
        "level: lr_test, regular against observed degrees": lr(regular, _fit(equal_degrees, 1)).p_value,
    }


def _covers(table: pd.DataFrame, true: Floats | float) -> float:
    """The share of the table's intervals that hold the true value."""
    return float(((table.lower <= true) & (true <= table.upper)).mean())


def _coverage(setting: str, seed: int) -> dict[str, float]:
    """For one sample of each model, the share of the intervals that hold the planted value."""
    shares = {}
    for name, inside in (("ω, 4 times higher inside", 4), ("ω, 100 times higher inside", 100)):
        # Blocks of equal degrees keep their expected degrees, so the planted ω is what is estimated.
        model = _fit(planted_model(setting, 2, inside).sample(seed), 2)
        table = bccm.confidence_intervals(
            model, seed=seed, reference=(0, 0), n_samples=399, cores=1, progress=False
        )
        shares[f"coverage: {name}"] = _covers(table[1:], np.array([1 / inside, 1]))
    template = planted_model(setting, 2, 1)
    stubs = template.urn.out_stubs
    planted = bccm.BCCM(
        stubs,
        stubs if template.directed else None,
        template.labels,
        [[3, 0.5], [0.5, 1]],
        template.n_edges,
        template.self_loops,
    )
    ratios = bccm.cross_ratios(_fit(planted.sample(seed), 2))
    return {**shares, "coverage: cross-ratio of unequal blocks": _covers(ratios, 12.0)}


def _without_fit_warnings(
    trial: Callable[[str, int], dict[str, float]], setting: str, seed: int
) -> dict[str, float]:
    # The very dense setting warns of a bias, which is just what is measured here.
    with warnings.catch_warnings(action="ignore", category=bccm.FitWarning):
        return trial(setting, seed)


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    n_graphs = 2 if quick else 200

    def simulate(trial: Callable[[str, int], dict[str, float]], setting: str) -> pd.DataFrame:
        return pd.DataFrame(
            Parallel(-1)(delayed(_without_fit_warnings)(trial, setting, seed) for seed in range(n_graphs))
        )

    rejections = {setting: (simulate(_p_values, setting) <= 0.05).mean() for setting in SETTINGS}
    yield "tests", pd.DataFrame(rejections).sort_index().rename_axis("share rejected at 5%").reset_index()
    coverage = {setting: simulate(_coverage, setting).mean() for setting in SETTINGS}
    yield "intervals", pd.DataFrame(coverage).rename_axis("share covered at 95%").reset_index()
