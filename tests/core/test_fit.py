"""The estimate and its scores under both conventions, against reference values and dense arithmetic."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from oracles import (
    KIND_IDS,
    KINDS,
    class_of,
    counts_of,
    dense_fit,
    dyads,
    graph_of,
    labelled_graphs,
    planted,
    urn_of,
)
from scipy import stats

import bccm

SMALL_GRAPHS = (Path(__file__).parent.parent / "reference/small_graphs.jsonl").read_text().splitlines()


@pytest.mark.parametrize("case", [json.loads(line) for line in SMALL_GRAPHS])
def test_reference_small_graphs(case):
    graph = bccm.Multigraph.from_edges(*np.transpose(case["edges"]), 5, case["directed"], case["self_loops"])
    model = bccm.fit(graph, case["labels"])
    assert model.log_likelihood == pytest.approx(case["exact_log_likelihood"], abs=1e-9)
    np.testing.assert_allclose(model.omega, case["omega"], atol=1e-12)


@pytest.mark.parametrize("degrees", ["observed", "regular"])
@given(labelled_graphs())
@pytest.mark.slow
def test_against_a_dense_fit_in_mpmath(degrees, case):
    graph, labels, blocks = case
    urn = urn_of(graph, degrees)
    assume(all(a <= urn[dyad] for dyad, a in counts_of(graph).items()))
    omega, n_classes, exact, multinomial = dense_fit(graph, labels, blocks, degrees)
    model = bccm.fit(graph, labels, blocks, degrees)
    matrix = model.omega
    for (i, j), value in omega.items():
        assert matrix.loc[labels[i], labels[j]] == pytest.approx(value, abs=1e-12)
    for_urn = 1 if degrees == "regular" else graph.n_vertices * (1 + graph.directed)
    assert model.n_parameters == for_urn + n_classes - 1
    assert model.log_likelihood == pytest.approx(exact, abs=1e-7)
    assert model.log_probability(graph) == pytest.approx(exact, abs=1e-7)
    assert model.log_probability(graph, "multinomial") == pytest.approx(multinomial, abs=1e-9)
    assert model.aic == pytest.approx(2 * model.n_parameters - 2 * exact, abs=1e-6)
    assert model.bic == pytest.approx(np.log(graph.n_edges) * model.n_parameters - 2 * exact, abs=1e-6)


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize("m", [10**4, 10**7, 3 * 10**9, 10**12, 10**15])
@pytest.mark.parametrize("degrees", ["observed", "regular"])
@pytest.mark.slow
def test_large_counts_keep_their_digits(directed, loops, m, degrees):
    # A graph that the model fits well: its log-likelihood is small, and what cancels is huge.
    labels, pairs = [0, 0, 1, 1], dyads(4, directed, loops)
    halved = degrees == "observed" and not directed
    weights = np.array([(3 if labels[i] == labels[j] else 1) / (1 + (halved and i == j)) for i, j in pairs])
    counts = np.random.default_rng(1).multinomial(m, weights / weights.sum())
    graph = graph_of(dict(zip(pairs, counts, strict=True)), 4, directed, loops)
    _, _, exact, multinomial = dense_fit(graph, labels, degrees=degrees)
    assert abs(exact) < 400
    tolerance = 1e-8 if m <= 10**12 else 1e-6
    assert bccm.fit(graph, labels, degrees=degrees).log_likelihood == pytest.approx(exact, abs=tolerance)
    approximate = bccm.fit(graph, labels, degrees=degrees, likelihood="multinomial")
    assert approximate.log_likelihood == pytest.approx(multinomial, abs=tolerance)


def test_a_light_vertex_beside_huge_counts():
    graph = graph_of({(0, 1): 10**12, (1, 0): 10**12 + 7, (1, 2): 1, (3, 3): 1, (4, 0): 2}, 6, True, True)
    labels = [0, 1, 1, 2, 0, 3]
    exact = dense_fit(graph, labels, "directed")[2]
    assert bccm.fit(graph, labels, "directed").log_likelihood == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
def test_one_block_is_the_hypergeometric_distribution(directed, loops):
    graph, _ = planted(12, 80, 2, directed=directed, loops=loops)
    urn, counts = urn_of(graph), counts_of(graph)
    expected = stats.multivariate_hypergeom.logpmf([counts.get(d, 0) for d in urn], list(urn.values()), 80)
    assert bccm.fit(graph).log_likelihood == pytest.approx(expected, abs=1e-8)


def test_paper_convention_shares_the_diagonal_evenly():
    graph, labels = planted(9, 70, 3, loops=False)
    pairs, counts = dyads(9, True, False), counts_of(graph)
    outs, ins = graph.out_degrees, graph.in_degrees
    balls = np.array([outs[i] * ins[j] + outs[i] * ins[i] / 8 for i, j in pairs])
    edges = np.array([counts.get(pair, 0) for pair in pairs])
    inside = np.array([labels[i] == labels[j] for i, j in pairs])
    omega = [-np.log(1 - edges[part].sum() / balls[part].sum()) for part in (inside, ~inside)]
    weights = balls * np.where(inside, *omega)
    model = bccm.fit(graph, labels, "homophily", convention="paper")
    assert model.log_likelihood == pytest.approx(stats.multinomial.logpmf(edges, 70, weights / weights.sum()))
    assert model.n_parameters == 72 + 1
    with pytest.raises(bccm.InputError, match="fractions of balls"):
        model.sample(seed=0)


@pytest.mark.parametrize(
    ("labels", "standard", "paper"), [([0] * 5, 5, 10), ([0, 0, 1, 1, 1], 6, 12), ([0, 0, 1, 2, 2], 6, 14)]
)
def test_paper_convention_counts_classes_without_balls(labels, standard, paper):
    """The example of docs/model.md."""
    graph = graph_of({(0, 1): 2, (1, 2): 1}, 5, False, False)
    assert bccm.fit(graph, labels).n_parameters == standard
    assert bccm.fit(graph, labels, convention="paper").n_parameters == paper


@given(labelled_graphs())
def test_the_gap_between_the_conventions_parameter_counts(case):
    graph, labels, blocks = case
    urn = urn_of(graph)
    with_dyads = {class_of(labels[i], labels[j], blocks) for i, j in urn}
    with_balls = {class_of(labels[i], labels[j], blocks) for (i, j), balls in urn.items() if balls}
    n_degrees = graph.n_vertices * (2 if graph.directed else 1)
    gap = bccm.fit(*case, convention="paper").n_parameters - bccm.fit(*case).n_parameters
    assert gap == len(urn) - n_degrees + len(with_dyads - with_balls)


def test_a_saturated_class_takes_the_largest_finite_propensity():
    graph = graph_of({(0, 0): 1, (1, 2): 3, (2, 1): 2, (2, 3): 1}, 4, True, True)
    omega = bccm.fit(graph, ["alone", "a", "a", "b"]).omega
    assert omega.loc["alone", "alone"] == omega.loc["a", "a"] == 1
    assert omega.loc["alone", "a"] == 0


def test_an_urn_that_is_emptied_has_probability_one():
    assert bccm.fit(graph_of({(0, 1): 1}, 2, True, False)).log_likelihood == 0


@pytest.mark.slow
def test_many_blocks_need_no_dense_matrix():
    n = 60_000
    rng = np.random.default_rng(0)
    graph = bccm.Multigraph.from_edges(rng.integers(n, size=n), rng.integers(n, size=n), n=n)
    tracemalloc.start()
    for blocks in ("symmetric", "directed", "homophily", "in_block"):
        model = bccm.fit(graph, np.arange(n) // 2, blocks)
        assert np.isfinite(model.log_probability(model.sample(seed=0)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
    with pytest.raises(bccm.InputError, match="class_table"):
        _ = model.omega


def test_sbm_densities():
    path = bccm.Multigraph.from_edges([0, 1, 2], [1, 2, 3], [4, 1, 4], directed=False)
    np.testing.assert_allclose(bccm.sbm_densities(path, [0, 0, 1, 1]), [[1, 1 / 16], [1 / 16, 1]])
