"""Covariates: the level and the coverage of their errors, and their speed beside a pass over the edges and two GLMs."""

import warnings
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import bccm
from bccm.options import FAMILIES
from benchmarks.graphs import heavy_tailed, real_networks
from benchmarks.measure import best_time, in_new_process, peak_gib, timed

_TRUE = 0.7


def _level(graph: bccm.Multigraph, family: str, rounds: int) -> float:
    rng = np.random.default_rng(0)
    flips = ({"coin": bccm.same(rng.integers(0, 2, graph.n_vertices))} for _ in range(rounds))
    return float(
        np.mean(
            [
                bccm.fit(graph, family=family, covariates=each).coefficients.p_value.item() < 0.05
                for each in flips
            ]
        )
    )


def _covers(law: str, n: int, family: str, seed: int) -> bool:
    """Ties start more often within a site. Their lengths follow the law, and half are answered in kind."""
    rng = np.random.default_rng(seed)
    site, weights = rng.integers(0, 3, n), rng.lognormal(0, 0.5, n)
    means = np.outer(weights, weights) * np.exp(_TRUE * (site[:, None] == site)) * (1 - np.eye(n))
    source, target = np.divmod(
        np.repeat(np.arange(n * n), rng.poisson(means.ravel() * 8 * n / means.sum())), n
    )
    lengths = {"none": np.ones(len(source)), "logarithmic": rng.logseries(0.9, len(source))}.get(law)
    counts = np.ceil(rng.lognormal(1, 1.2, len(source))) if lengths is None else lengths
    back = rng.random(len(source)) < 0.5 * (lengths is None)
    edges = np.append(source, target[back]), np.append(target, source[back]), np.append(counts, counts[back])
    model = bccm.fit(
        bccm.Multigraph.from_edges(*edges, n), family=family, covariates={"site": bccm.same(site)}
    )
    return bool(model.coefficients.low.item() < _TRUE < model.coefficients.high.item())


def _large(n: int, m: int, with_layer: bool, family: str) -> dict[str, Any]:
    graph, rng = heavy_tailed(n, m, 100)[0], np.random.default_rng(0)
    source, target, count = graph.edges()
    terms: dict[str, Any] = {str(k): bccm.same(rng.integers(0, k, n)) for k in (2, 3, 5, 10, 100)}
    if with_layer:
        some = rng.integers(0, len(count), n // 10)
        ends = (np.append(each[some], rng.integers(0, n, n)) for each in (source, target))
        terms["100"] = sparse.csr_array((np.ones(n + len(some)), tuple(ends)), (n, n))
    one_pass = best_time(partial(np.bincount, np.repeat(target, count)[rng.permutation(m)], minlength=n))
    seconds = timed(partial(bccm.fit, graph, family=family, covariates=terms))[0]
    kinds = "four categories and a sparse layer" if with_layer else "five categories"
    return {
        "terms": kinds,
        "family": family,
        "seconds": seconds,
        "passes": round(seconds / one_pass),
        "peak, GiB": peak_gib(),
    }


def _peers(n: int) -> Iterator[dict[str, Any]]:
    from statsmodels.api import GLM, families

    rng = np.random.default_rng(0)
    site, age = rng.integers(0, 4, n), rng.random(n)
    source, target = np.nonzero(1 - np.eye(n))
    rows = pd.DataFrame(
        {
            "i": source,
            "j": target,
            "site": 1.0 * (site[source] == site[target]),
            "age": abs(age[source] - age[target]),
        }
    )
    rows["y"] = rng.poisson(np.exp(rows.site - rows.age) * 20 / n)
    graph = bccm.Multigraph.from_edges(source, target, rows.y, n)
    balls = graph.out_degrees[source] * graph.in_degrees[target]
    terms = {"site": bccm.same(site), "age": bccm.difference(age)}

    def ours(family: str) -> float:
        return float(bccm.fit(graph, family=family, covariates=terms).coefficients.estimate["site"])

    def glm() -> float:
        return float(
            GLM(rows.y, rows[["site", "age"]].assign(one=1), families.Poisson(), exposure=balls)
            .fit()
            .params["site"]
        )

    def fepois() -> float:
        import pyfixest

        return float(pyfixest.fepois("y ~ site + age | i + j", rows, vcov="hetero").coef()["site"])

    pairs = [
        ("wallenius", "statsmodels' GLM", glm),
        *[("polya", "pyfixest's fepois", fepois)] * bool(find_spec("pyfixest")),
    ]
    for family, name, peer in pairs:
        (own, estimate), (other, theirs) = timed(partial(ours, family)), timed(peer)
        yield {
            "family": family,
            "peer": name,
            "bccm, s": own,
            "peer, s": other,
            "peer / bccm": other / own,
            "estimates differ by": abs(estimate - theirs),
        }


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    warnings.simplefilter("ignore", bccm.FitWarning)
    rounds, rows = 2 if quick else 200, []
    for name, graph in real_networks(["karate", "rfid", "UKfaculty", "enron", "USairports"]).items():
        rows.append(
            {
                "case": f"level: coin flips, {name}",
                **{title: _level(graph, family, rounds) for family, title in FAMILIES.items()},
            }
        )
    for law, about in (
        ("none", "no bursts"),
        ("logarithmic", "Pólya's bursts"),
        ("lognormal", "lognormal bursts, replies"),
    ):
        for n in (30, 200):
            found = {
                title: float(np.mean([_covers(law, n, family, seed) for seed in range(rounds)]))
                for family, title in FAMILIES.items()
            }
            rows.append({"case": f"coverage: {about}, n = {n}", **found})
    yield "covariate errors", pd.DataFrame(rows)
    n, m = (2000, 20_000) if quick else (10**6, 10**7)
    cases = [(False, "wallenius"), (True, "wallenius"), (False, "polya")]
    yield "covariate speed", pd.DataFrame([in_new_process(_large, n, m, *case) for case in cases])
    yield "covariate peers", pd.DataFrame(_peers(60 if quick else 2000))
