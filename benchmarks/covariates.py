"""Covariates: whether their p-values and intervals hold, and the speed of the fit beside two Poisson regressions."""

import warnings
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import bccm
from benchmarks.graphs import heavy_tailed, real_networks
from benchmarks.measure import best_time, in_new_process, peak_gib, timed

_TRUE_COEFFICIENT = 0.7
_FITS: dict[str, dict[str, Any]] = {
    "observed degrees": {},
    "fitted degrees": {"degrees": "fitted"},
    "Pólya's urn": {"family": "polya"},
}


def _level(graph: bccm.Multigraph, options: dict[str, Any], rounds: int) -> float:
    """How often a covariate that is drawn by coin flips is significant at 5%."""
    rng = np.random.default_rng(0)
    p_values = []
    for _ in range(rounds):
        terms = {"coin": bccm.same(rng.integers(0, 2, graph.n_vertices))}
        p_values.append(bccm.fit(graph, covariates=terms, **options).coefficients.p_value.item())
    return float(np.mean(np.array(p_values) < 0.05))


def _covers(law: str, n: int, options: dict[str, Any], seed: int) -> bool:
    """Whether the 95% interval holds the true coefficient, on one simulated graph.

    Events are more frequent within a site. Each brings a number of edges that follows `law`, and under the lognormal
    law half are answered with as many edges.
    """
    rng = np.random.default_rng(seed)
    site, weights = rng.integers(0, 3, n), rng.lognormal(0, 0.5, n)
    means = np.outer(weights, weights) * np.exp(_TRUE_COEFFICIENT * (site[:, None] == site)) * (1 - np.eye(n))
    source, target = np.divmod(
        np.repeat(np.arange(n * n), rng.poisson(means.ravel() * 8 * n / means.sum())), n
    )
    # Drawn whatever the law, so that one seed gives every law the same stream of random numbers.
    counts: Any = rng.logseries(0.9, len(source))
    reply_share = 0.0
    if law == "none":
        counts = np.ones(len(source))
    elif law == "lognormal":
        counts, reply_share = np.ceil(rng.lognormal(1, 1.2, len(source))), 0.5
    replied = rng.random(len(source)) < reply_share
    edges = (
        np.append(source, target[replied]),
        np.append(target, source[replied]),
        np.append(counts, counts[replied]),
    )
    model = bccm.fit(bccm.Multigraph.from_edges(*edges, n), covariates={"site": bccm.same(site)}, **options)
    return bool(model.coefficients.low.item() < _TRUE_COEFFICIENT < model.coefficients.high.item())


def _large(n: int, m: int, with_layer: bool, family: str) -> dict[str, Any]:
    """The time and memory of a fit with five terms. A pass is one `bincount` of the edges."""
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
    """The same regression by bccm and by packages that need a row for every dyad."""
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

    def bccm_estimate(family: str) -> float:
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

    peers = [("wallenius", "statsmodels' GLM", glm)]
    if find_spec("pyfixest"):
        peers.append(("polya", "pyfixest's fepois", fepois))
    for family, name, peer in peers:
        seconds, estimate = timed(partial(bccm_estimate, family))
        peer_seconds, peer_estimate = timed(peer)
        yield {
            "family": family,
            "peer": name,
            "bccm, s": seconds,
            "peer, s": peer_seconds,
            "peer / bccm": peer_seconds / seconds,
            "estimates differ by": abs(estimate - peer_estimate),
        }


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    warnings.simplefilter("ignore", bccm.FitWarning)
    rounds, rows = 2 if quick else 200, []
    for name, graph in real_networks(["karate", "rfid", "UKfaculty", "enron", "USairports"]).items():
        rows.append(
            {
                "case": f"level: coin flips, {name}",
                **{title: _level(graph, options, rounds) for title, options in _FITS.items()},
            }
        )
    for law, description in (
        ("none", "no overdispersion"),
        ("logarithmic", "Pólya's overdispersion"),
        ("lognormal", "lognormal counts, replies"),
    ):
        for n in (30, 200):
            coverage = {
                title: float(np.mean([_covers(law, n, options, seed) for seed in range(rounds)]))
                for title, options in _FITS.items()
            }
            rows.append({"case": f"coverage: {description}, n = {n}", **coverage})
    yield "covariate errors", pd.DataFrame(rows)
    n, m = (2000, 20_000) if quick else (10**6, 10**7)
    cases = [(False, "wallenius"), (True, "wallenius"), (False, "polya")]
    yield "covariate speed", pd.DataFrame([in_new_process(_large, n, m, *case) for case in cases])
    yield "covariate peers", pd.DataFrame(_peers(60 if quick else 2000))
