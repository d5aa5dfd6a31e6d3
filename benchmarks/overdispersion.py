"""The tests' level and power, and the intervals' coverage, on overdispersed counts.

The counts are real ones, simulated ones that follow other laws than Pólya's, and samples from Pólya's urn.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import bccm
from bccm.options import FAMILIES
from benchmarks.calibration import planted_model
from benchmarks.graphs import heavy_tailed, real_networks, with_overdispersion
from workflow.reproduction.load.paper_networks import PAPER_NETWORKS

# 19 samples are the fewest with which a test can reject at exactly 5%.
_BOOTSTRAP: dict[str, Any] = {"n_samples": 19, "cores": 1, "progress": False}
_COUNT_LAWS = {"lognormal, with replies": ("lognormal", True), "Zipf, undirected": ("zipf", False)}


def _rejections(graph: bccm.Multigraph, labels: Any, seed: int) -> dict[str, bool]:
    """Whether each test, under each urn, finds these labels significant at 5%."""
    p_values = {}
    for family, title in FAMILIES.items():
        null, alternative = bccm.fit(graph, family=family), bccm.fit(graph, labels, family=family)
        shuffle = partial(bccm.permutation_test, null, alternative, 199, seed, progress=False)
        p_values[f"permutation, {title}"] = shuffle().p_value
        p_values[f"free shuffles, {title}"] = shuffle(by_degree=False).p_value
        # The test warns that overdispersion invalidates it, which is just what is measured here.
        with warnings.catch_warnings(action="ignore", category=bccm.FitWarning):
            p_values[f"lr_test, {title}"] = bccm.lr_test(null, alternative, seed, **_BOOTSTRAP).p_value
    return {name: p_value <= 0.05 for name, p_value in p_values.items()}


def _random_labels_trial(graph: bccm.Multigraph, seed: int) -> dict[str, bool]:
    """Test two blocks that are drawn by coin flips, and so mean nothing."""
    return _rejections(graph, np.random.default_rng([2, seed]).integers(2, size=graph.n_vertices), seed)


def _simulated_trial(law: str, directed: bool, case: str, seed: int) -> dict[str, bool]:
    """Test weak planted blocks, or labels that only reflect the degrees of a graph without blocks."""
    graph, planted = heavy_tailed(
        200, 1500, 2 if case.startswith("power") else 1, 0.85, directed, False, seed
    )
    graph = with_overdispersion(graph, law, 0.5, seed)
    degrees = graph.out_degrees + graph.in_degrees
    neighbours = np.bincount(np.concatenate(graph.edges()[:2]), minlength=graph.n_vertices)
    labels = {
        "level: upper half by degree": degrees > np.median(degrees),
        "level: top tenth by degree": degrees > np.quantile(degrees, 0.9),
        "level: upper half by neighbours": neighbours > np.median(neighbours),
    }
    return _rejections(graph, labels.get(case, planted), seed)


def _polya_trial(setting: str, dispersion: float, seed: int) -> dict[str, float]:
    """On a sample from Pólya's urn: whether each test rejects the true model, and each interval covers the truth."""

    def fitted(inside: float, n_blocks: int = 2) -> bccm.FittedBCCM:
        wallenius = planted_model(setting, 2, inside)
        stubs, m = wallenius.urn.out_stubs, round(wallenius.n_edges * dispersion**0.5)
        model = bccm.BCCM(
            stubs,
            stubs if wallenius.directed else None,
            wallenius.labels,
            wallenius.omega,
            m,
            wallenius.self_loops,
            family="polya",
            dispersion=dispersion,
        )
        return bccm.fit(model.sample(seed), np.arange(len(stubs)) % n_blocks, family="polya")

    model = fitted(4)
    intervals = bccm.confidence_intervals(
        model, seed=seed, reference=(0, 0), **{**_BOOTSTRAP, "n_samples": 79}
    )
    omega = intervals[1:]  # The first row is the reference itself.
    ratio = bccm.cross_ratios(model).iloc[0]
    lr_test = bccm.lr_test(model, fitted(4, 4), [1, seed], **_BOOTSTRAP)
    gof_test = bccm.gof_test(model, [1, seed], **_BOOTSTRAP)
    check = bccm.check(model, [1, seed], **{**_BOOTSTRAP, "n_samples": 39})
    return {
        "level: lr_test, 2 against 4 blocks": lr_test.p_value <= 0.05,
        "level: gof_test": gof_test.p_value <= 0.05,
        "level: a row of check": (check.p_value <= 0.05).mean(),
        "coverage: ω": ((omega.lower <= [0.25, 1]) & (omega.upper >= [0.25, 1])).mean(),
        "coverage: cross-ratio": ratio.lower <= 16 <= ratio.upper,
    }


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    def mean_over_seeds(trial: Callable[..., Any], *arguments: Any) -> pd.Series:
        return pd.DataFrame(
            Parallel(-1)(delayed(trial)(*arguments, seed) for seed in range(1 if quick else 100))
        ).mean()

    networks = real_networks(["karate"] if quick else PAPER_NETWORKS)
    rows = {
        f"level: coin flips, {name}": mean_over_seeds(_random_labels_trial, graph)
        for name, graph in networks.items()
    }
    cases = (
        "level: upper half by degree",
        "level: top tenth by degree",
        "level: upper half by neighbours",
        "power: weak blocks",
    )
    for case, (title, kind) in product(cases, _COUNT_LAWS.items()):
        rows[f"{case}; {title}"] = mean_over_seeds(_simulated_trial, *kind, case)
    yield (
        "permutation",
        pd.DataFrame(rows).T.sort_index(axis=1).rename_axis("share rejected at 5%").reset_index(),
    )
    settings = [("sparse, undirected", 5), ("dense, directed, loops", 20), ("very dense, directed", 1)]
    columns = {
        f"{setting}; dispersion {d}": mean_over_seeds(_polya_trial, setting, d) for setting, d in settings
    }
    yield "polya tests", pd.DataFrame(columns).rename_axis("Pólya's urn").reset_index()
