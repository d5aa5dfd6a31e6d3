"""The probabilities, samples and expected counts of Wallenius' urn, against enumeration and scipy."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from oracles import (
    KIND_IDS,
    KINDS,
    ball_by_ball,
    chi_square_p,
    counts_of,
    graph_of,
    labelled_graphs,
    planted,
    urn_from_degrees,
    urn_of,
)
from scipy import stats

import bccm
from bccm.core.numerics import wallenius
from bccm.core.sampling import uniform_subsets


def outcomes(model, pairs, n_samples):
    rng = np.random.default_rng(5)
    samples = (counts_of(model.sample(rng)) for _ in range(n_samples))
    return Counter(tuple(counts.get(pair, 0) for pair in pairs) for counts in samples)


def tiny_model(directed, loops, n_edges):
    """The model, its dyads, and the probability of each graph by ball-by-ball enumeration."""
    outs, ins = ([2, 1, 2], [1, 3, 2]) if directed else ([2, 1, 2], None)
    labels, omega = [1, 0, 1], [[0.6, 0.15], [0.4 if directed else 0.15, 1]]
    urn = urn_from_degrees(outs, ins, loops)
    weights = [omega[labels[i]][labels[j]] for i, j in urn]
    model = bccm.BCCM(outs, ins, labels, omega, n_edges, loops)
    return model, list(urn), ball_by_ball(list(urn.values()), weights, n_edges)


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize("n_edges", [1, 4, 15])
@pytest.mark.slow
def test_probabilities_match_enumeration_and_sum_to_one(directed, loops, n_edges):
    model, pairs, expected = tiny_model(
        directed, loops, 28 if n_edges == 15 and directed and loops else n_edges
    )
    graphs = (graph_of(dict(zip(pairs, state, strict=True)), 3, directed, loops) for state in expected)
    computed = np.exp([model.log_probability(graph) for graph in graphs])
    np.testing.assert_allclose(computed, list(expected.values()), rtol=1e-9)
    assert computed.sum() == pytest.approx(1, abs=1e-11)


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize("n_edges", [2, 11])
@pytest.mark.slow
def test_sampler_matches_enumeration(directed, loops, n_edges):
    model, pairs, expected = tiny_model(directed, loops, n_edges)
    assert chi_square_p(outcomes(model, pairs, 3000), expected) > 1e-3


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize("blocks", ["symmetric", "in_block"])
@pytest.mark.slow
def test_sampler_of_fitted_models_matches_enumeration(directed, loops, blocks):
    graph = graph_of({(0, 2): 2, (1, 3): 1, (2, 3): 1}, 4, directed, loops)
    labels = [0, 1, 0, 2]
    model, urn = bccm.fit(graph, labels, blocks).with_edges(3), urn_of(graph)
    weights = [model.omega.loc[labels[i], labels[j]] for i, j in urn]
    expected = ball_by_ball(list(urn.values()), weights, 3)
    assert chi_square_p(outcomes(model, list(urn), 2000), expected) > 1e-3


def test_two_colours_against_scipy():
    balls, weights = np.array([40.0, 25.0]), np.array([0.07, 1.0])
    pmf = stats.nchypergeom_wallenius(65, 40, 30, 0.07).pmf
    expected = {k: pmf(k) for k in range(5, 31)}
    rng = np.random.default_rng(0)
    drawn = Counter(int(wallenius.sample(balls, weights, 30, rng)[0]) for _ in range(4000))
    assert chi_square_p(drawn, expected) > 1e-3
    for k in range(5, 16):
        state = np.array([k, 30.0 - k])
        assert np.exp(wallenius.log_pmf(state, balls - state, weights)) == pytest.approx(pmf(k), rel=1e-6)


def test_weights_far_apart():
    balls, weights = np.array([300.0, 4.0, 3.0]), np.array([1, 1e-9, 1e-12])
    for state, chance in ball_by_ball([300, 4, 3], weights, 302).items():
        drawn = np.array(state, float)
        assert wallenius.log_pmf(drawn, balls - drawn, weights) == pytest.approx(np.log(chance), abs=1e-9)
    assert wallenius.sample(balls, weights, 302, np.random.default_rng(0)).tolist() == [300, 2, 0]


@pytest.mark.parametrize("n_draws", [5, 10**12])
def test_sampler_with_more_balls_than_int64_holds(n_draws):
    # So few of the balls are drawn that the distribution is binomial to 12 digits.
    balls, weights, rng = np.array([1e24, 3e24]), np.array([1.0, 0.5]), np.random.default_rng(1)
    first = np.array([wallenius.sample(balls, weights, n_draws, rng)[0] for _ in range(500)])
    binomial = stats.binom(n_draws, 0.4)
    spread = binomial.cdf(first - 1) + rng.random(500) * binomial.pmf(first)
    assert stats.kstest(spread, "uniform").pvalue > 1e-3


def test_subsets_are_uniform_whether_sparse_or_dense():
    rng = np.random.default_rng(0)
    draws = uniform_subsets(np.tile([5, 4], 6000), np.tile([2, 3], 6000), rng).reshape(-1, 5)
    seen = Counter(map(tuple, draws))
    assert all(a < b < 5 and c < d < e < 4 for a, b, c, d, e in seen)
    assert len(seen) == 10 * 4
    assert stats.chisquare(list(seen.values())).pvalue > 1e-3


@given(labelled_graphs(max_count=4))
def test_samples_are_possible_and_repeatable(case):
    model = bccm.fit(*case)
    sample = model.sample(seed=3)
    assert sample.n_edges == model.n_edges
    assert np.isfinite(model.log_probability(sample))
    assert sample.same_as(model.sample(seed=3))


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.slow
def test_a_sample_of_several_batches_has_the_expected_degrees(directed, loops):
    graph, labels = planted(800, 200_000, 5, directed=directed, loops=loops)
    model = bccm.fit(graph, labels)
    source, target = np.divmod(np.arange(800**2), 800)
    means = model.expected_counts(source, target).reshape(800, 800)
    expected = means.sum(axis=0) + (0 if directed else means.diagonal())
    z = (model.sample(seed=1).in_degrees - expected) / np.sqrt(expected)
    assert abs(z).max() < 4.5
    assert z.std() == pytest.approx(1, abs=0.1)


def test_a_trillion_edges_on_few_dyads_can_be_sampled():
    graph = graph_of({(0, 1): 6 * 10**11, (1, 2): 10**11, (2, 0): 3 * 10**11}, 3, True, False)
    sample = bccm.fit(graph, [0, 1, 1]).sample(seed=0)
    assert sample.n_edges == 10**12


def test_a_sample_past_the_limit_is_refused():
    model = bccm.BCCM([10**6] * 10**5, None, [0] * 10**5, [[1]], 10**11)
    with pytest.raises(bccm.InputError, match="past the limit"):
        model.sample(seed=0)


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
def test_expected_counts_of_a_fit_are_the_observed_class_totals(directed, loops):
    graph, labels = planted(12, 200, 3, directed=directed, loops=loops)
    model = bccm.fit(graph, labels, "directed" if directed else "symmetric")
    observed = np.zeros((3, 3))
    for (i, j), count in counts_of(graph).items():
        observed[labels[i], labels[j]] += count
    if not directed:
        observed += observed.T - np.diag(observed.diagonal())
    np.testing.assert_allclose(model.expected_block_counts(), observed, rtol=1e-10)
    table = model.class_table()
    np.testing.assert_allclose(table.expected, table.edges, rtol=1e-10)


def test_expected_counts_are_near_the_true_mean_even_in_a_tiny_urn():
    model, pairs, chances = tiny_model(True, True, 5)
    mean = np.array(list(chances.values())) @ np.array(list(chances))
    np.testing.assert_allclose(model.expected_counts(*zip(*pairs, strict=True)), mean, rtol=0.03)
