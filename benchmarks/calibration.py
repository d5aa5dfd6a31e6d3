"""Level and power of the tests, and coverage of the intervals, by simulation."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.stats import chi2

import bccm
from bccm.inference.bootstrap import TestResult, bootstrap
from bccm.inference.goodness import deviance
from bccm.numerics.arrays import Floats

N_SAMPLES = 99
# name: vertices, edges, directed, loops
SETTINGS = {
    "sparse, directed, loops": (120, 400, True, True),
    "sparse, directed": (120, 400, True, False),
    "sparse, undirected, loops": (120, 400, False, True),
    "sparse, undirected": (120, 400, False, False),
    "dense, directed, loops": (24, 3000, True, True),
    "dense, undirected": (24, 3000, False, False),
    "very dense, directed": (24, 100_000, True, False),
}


def truth(setting: str, n_blocks: int, inside: float, regular: bool = False) -> bccm.BCCM:
    """Vertex v lies in block v mod `n_blocks`, and every block has the same degrees."""
    n, m, directed, loops = SETTINGS[setting]
    activity = np.ones(n) if regular else np.repeat(np.geomspace(1, 12, n // 4), 4)
    degrees = np.maximum(np.round(activity / activity.sum() * m * (2 - directed)), 1)
    omega = 1 + (inside - 1) * np.eye(n_blocks)
    return bccm.BCCM(degrees, degrees if directed else None, np.arange(n) % n_blocks, omega, m, loops)


def _fit(graph: bccm.Multigraph, n_blocks: int, **options: Any) -> bccm.FittedBCCM:
    return bccm.fit(graph, np.arange(graph.n_vertices) % n_blocks, **options)


def _p_values(setting: str, seed: int) -> dict[str, float]:
    options: dict[str, Any] = {"seed": [1, seed], "n_samples": N_SAMPLES, "cores": 1, "progress": False}
    lr: Callable[..., TestResult] = partial(bccm.lr_test, **options)
    gof: Callable[..., TestResult] = partial(bccm.gof_test, **options)
    flat, two = truth(setting, 1, 1).sample(seed), truth(setting, 2, 4).sample(seed)
    even, weak = truth(setting, 1, 1, regular=True).sample(seed), truth(setting, 2, 1.35).sample(seed)
    null, alternative = _fit(flat, 1), _fit(flat, 2)
    result = lr(null, alternative)
    deviances = bootstrap(null, lambda graph, _: deviance(null.refit(graph)), **options)
    p_values = {
        "level: lr_test, 1 against 2 blocks": result.p_value,
        "level: χ² instead of the bootstrap": chi2.sf(
            result.statistic, alternative.n_parameters - null.n_parameters
        ),
        "level: lr_test, 2 against 4 blocks": lr(_fit(two, 2), _fit(two, 4)).p_value,
        "level: gof_test, 1 block": gof(null).p_value,
        "level: gof_test, 2 blocks": gof(_fit(two, 2)).p_value,
        "level: deviance without centring": TestResult("", deviance(null), deviances).p_value,
        "power: lr_test, ω 1.35 times higher inside": lr(_fit(weak, 1), _fit(weak, 2)).p_value,
        "power: gof_test, 4 missed blocks, ω 10 times higher": gof(
            _fit(truth(setting, 4, 10).sample(seed), 1)
        ).p_value,
    }
    regular = _fit(even, 1, degrees="regular")
    return {
        **p_values,
        "level: lr_test, regular against observed degrees": lr(regular, _fit(even, 1)).p_value,
    }


def _covers(table: pd.DataFrame, true: Floats | float) -> float:
    return float(((table.lower <= true) & (true <= table.upper)).mean())


def _coverage(setting: str, seed: int) -> dict[str, float]:
    shares = {}
    for name, inside in (("ω, 4 times higher inside", 4), ("ω, 100 times higher inside", 100)):
        # Blocks of equal degrees keep their expected degrees, so the planted ω is what is estimated.
        model = _fit(truth(setting, 2, inside).sample(seed), 2)
        table = bccm.confidence_intervals(
            model, seed=seed, reference=(0, 0), n_samples=399, cores=1, progress=False
        )
        shares[f"coverage: {name}"] = _covers(table[1:], np.array([1 / inside, 1]))
    skewed = truth(setting, 2, 1)
    stubs = skewed.urn.out_stubs
    planted = bccm.BCCM(
        stubs,
        stubs if skewed.directed else None,
        skewed.labels,
        [[3, 0.5], [0.5, 1]],
        skewed.n_edges,
        skewed.self_loops,
    )
    ratios = bccm.cross_ratios(_fit(planted.sample(seed), 2))
    return {**shares, "coverage: cross-ratio of unequal blocks": _covers(ratios, 12.0)}


def _unwarned(trial: Callable[[str, int], dict[str, float]], setting: str, seed: int) -> dict[str, float]:
    # The very dense case warns of the bias that is measured here.
    with warnings.catch_warnings(action="ignore", category=bccm.FitWarning):
        return trial(setting, seed)


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    n_graphs = 2 if quick else 200

    def simulate(trial: Callable[[str, int], dict[str, float]], setting: str) -> pd.DataFrame:
        return pd.DataFrame(
            Parallel(-1)(delayed(_unwarned)(trial, setting, seed) for seed in range(n_graphs))
        )

    rejections = {setting: (simulate(_p_values, setting) <= 0.05).mean() for setting in SETTINGS}
    yield "tests", pd.DataFrame(rejections).sort_index().rename_axis("share rejected at 5%").reset_index()
    coverage = {setting: simulate(_coverage, setting).mean() for setting in SETTINGS}
    yield "intervals", pd.DataFrame(coverage).rename_axis("share covered at 95%").reset_index()
