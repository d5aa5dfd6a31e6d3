"""Pólya's urn against scipy, mpmath, enumeration and a general optimiser."""

import csv
from collections import Counter, defaultdict
from pathlib import Path

import mpmath
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    KIND_IDS,
    KINDS,
    bursty,
    chi_square_p,
    class_of,
    counts_of,
    dyads,
    graph_of,
    labelled_graphs,
    planted,
)
from scipy import optimize, stats
from scipy.special import gammaln

import bccm
from bccm.inference import beta_binomial
from bccm.model.polya import maximum as polya_maximum
from bccm.options import STRUCTURES
from workflow.reproduction.load.paper_networks import KNOWN_GROUPS, PAPER_NETWORKS

pytestmark = pytest.mark.filterwarnings("error")
REFERENCE = list(
    csv.DictReader((Path(__file__).parent.parent / "reference/polya.csv").read_text().splitlines())
)


def polya(*arguments, **options):
    return bccm.fit(*arguments, family="polya", **options)


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['graph']}-{row['labels']}")
def test_reference_fits(row, network):
    model = polya(network(row["graph"]), row["labels"] or None)
    assert model.log_likelihood == pytest.approx(float(row["log_likelihood"]), abs=0.01)
    assert model.dispersion == pytest.approx(float(row["dispersion"]), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", PAPER_NETWORKS)
def test_samples_of_real_networks_occupy_as_many_dyads(name, network):
    graph = network(name)
    model = polya(graph, KNOWN_GROUPS.get(name) or bccm.run_algorithm(graph, "louvain"))
    occupied = np.mean([len(model.sample(seed).edges()[0]) for seed in range(50)])
    assert occupied == pytest.approx(len(graph.edges()[0]), rel=0.06)


@pytest.mark.parametrize("degrees", ["observed", "regular"])
@given(labelled_graphs(max_count=30))
def test_the_likelihood_against_scipy(degrees, case):
    graph, labels, blocks = case
    model = polya(graph, labels, blocks, degrees)
    pairs = dyads(graph.n_vertices, graph.directed, graph.self_loops)
    means, counts = (
        model.expected_counts(*zip(*pairs, strict=True)),
        [counts_of(graph).get(d, 0) for d in pairs],
    )
    counts, shares, m = np.array(counts)[means > 0], means[means > 0] / graph.n_edges, graph.n_edges
    assert shares.sum() == pytest.approx(1)
    if model.dispersion == 1:
        expected = stats.multinomial.logpmf(counts, m, shares / shares.sum())
    else:
        expected = stats.dirichlet_multinomial.logpmf(counts, shares * model.parameters.concentration, m)
    assert model.log_likelihood == pytest.approx(expected, abs=1e-5)
    assert model.log_probability(graph) == pytest.approx(model.log_likelihood)
    assert model.converged
    assert np.isfinite(model.log_probability(model.sample(0)))


def dense_maximum(graph, labels, blocks):
    n, pairs, m = graph.n_vertices, dyads(graph.n_vertices, graph.directed, graph.self_loops), graph.n_edges
    source, target = np.array(pairs).T
    counts = graph.counts_at(source, target)
    member = np.unique([str(class_of(labels[i], labels[j], blocks)) for i, j in pairs], return_inverse=True)[
        1
    ]
    halves = np.where((source == target) & (not graph.directed), 0.5, 1)

    def loss(x):
        alpha = halves * np.exp(x[source] + x[target + n * graph.directed] + x[2 * n + member])
        whole = gammaln(m + 1) + gammaln(alpha.sum()) - gammaln(alpha.sum() + m)
        return -whole - (gammaln(alpha + counts) - gammaln(alpha) - gammaln(counts + 1)).sum()

    size = 2 * n + member.max() + 1
    return -optimize.minimize(
        loss, np.zeros(size), method="L-BFGS-B", bounds=[(-15, 5)] * size, tol=1e-13
    ).fun


@pytest.mark.slow
@pytest.mark.parametrize(
    ("directed", "loops", "blocks"),
    [(*kind, blocks) for kind in KINDS for blocks in STRUCTURES if kind[0] or blocks != "directed"],
)
def test_the_maximum_against_an_optimiser(directed, loops, blocks):
    graph, labels = bursty(12, 70, 3, inside=3, directed=directed, loops=loops)
    model = polya(graph, labels, blocks)
    assert model.log_likelihood == pytest.approx(dense_maximum(graph, labels, blocks), abs=1e-3)
    assert model.n_parameters == bccm.fit(graph, labels, blocks).n_parameters + 1
    assert model.class_table().expected.sum() == pytest.approx(graph.n_edges)


def draw_by_draw(alpha, n_draws):
    states = {(0,) * len(alpha): 1.0}
    for done in range(n_draws):
        following = defaultdict(float)
        for state, chance in states.items():
            for k, weight in enumerate(alpha):
                following[(*state[:k], state[k] + 1, *state[k + 1 :])] += (
                    chance * (weight + state[k]) / (sum(alpha) + done)
                )
        states = following
    return dict(states)


# Fewer edges than dyads are drawn event by event, and more dyad by dyad.
@pytest.mark.slow
@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize(("n", "m"), [(4, 3), (2, 5)])
def test_probabilities_and_samples_match_enumeration(directed, loops, n, m):
    n += n == 2 and not (directed or loops)
    outs, ins, labels = [2, 0.7, 1.5, 1][:n], [1, 3, 2, 0.5][:n], [1, 0, 1, 1][:n]
    omega, pairs = [[0.6, 0.3], [0.5 if directed else 0.3, 1]], dyads(n, directed, loops)
    ends = ins if directed else outs
    weights = [
        outs[i] * ends[j] * omega[labels[i]][labels[j]] / (1 + (i == j and not directed)) for i, j in pairs
    ]
    expected = draw_by_draw(np.array(weights) / sum(weights) * (m - 1.6) / 0.6, m)
    model = bccm.BCCM(
        outs, ins if directed else None, labels, omega, m, loops, family="polya", dispersion=1.6
    )
    for state, chance in expected.items():
        graph = graph_of(dict(zip(pairs, state, strict=True)), n, directed, loops)
        assert model.log_probability(graph) == pytest.approx(np.log(chance), abs=1e-10)
    rng = np.random.default_rng(0)
    samples = (counts_of(model.sample(rng)) for _ in range(4000))
    assert chi_square_p(Counter(tuple(each.get(d, 0) for d in pairs) for each in samples), expected) > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("blocks", ["symmetric", "in_block"])
def test_a_large_sample_has_the_expected_degrees_and_dispersion(blocks):
    graph, labels = bursty(900, 60_000, 5, loops=False)
    model = polya(graph, labels, blocks)
    means = model.expected_counts(*np.divmod(np.arange(900**2), 900)).reshape(900, 900).sum(axis=0)
    sample = model.sample(1)
    assert ((sample.in_degrees - means) / np.sqrt(means * model.dispersion)).std() == pytest.approx(
        1, abs=0.1
    )
    assert model.reestimate(sample).dispersion == pytest.approx(model.dispersion, rel=0.03)


@pytest.mark.parametrize("m", [10**6, 10**12])
def test_huge_counts_keep_their_digits(m):
    truth = bccm.BCCM([1, 2, 3, 4, 2], None, [0] * 5, [[1]], m, family="polya", dispersion=m / 500)
    model = polya(graph := truth.sample(0))
    assert model.log_likelihood > truth.log_probability(graph)
    with mpmath.workdps(50):
        whole = mpmath.mpf(model.parameters.concentration)
        means = [mpmath.mpf(mean) for mean in model.expected_counts(*graph.edges()[:2])]
        lgamma, counts = mpmath.loggamma, graph.edges()[2].tolist()
        terms = [
            lgamma(whole * a / m + k) - lgamma(whole * a / m) - lgamma(k + 1)
            for a, k in zip(means, counts, strict=True)
        ]
        expected = lgamma(m + 1) + lgamma(whole) - lgamma(whole + m) + sum(terms)
    assert model.log_likelihood == pytest.approx(float(expected), abs=1e-7)


def test_a_graph_with_no_excess_gets_dispersion_one():
    even = graph_of({d: 5 + sum(d) % 2 for d in dyads(8, True, False)}, 8, True, False)
    for graph in (nx.les_miserables_graph().edges, nx.star_graph(9).edges, even):
        assert polya(graph if graph is even else nx.Graph(list(graph))).dispersion == 1
    assert polya(*planted(60, 5000, 3)).dispersion < 1.05


def test_a_fit_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(polya_maximum, "MAX_ROUNDS", 1)
    with pytest.warns(bccm.FitWarning, match="not converged"):
        model = polya(nx.karate_club_graph())
    assert (model.converged, "not converged" in repr(model)) == (False, True)


@given(
    st.integers(0, 60),
    st.floats(1e-6, 0.99),
    st.sampled_from([0.5, 30.0, 1e5, np.inf]),
    st.sampled_from([1, 30]),
)
def test_tails_against_scipy(count, share, concentration, scale):
    count, m = count * scale, 60 * scale
    if np.isinf(concentration):
        chances = stats.binom(m, share).pmf(np.arange(m + 1))
    else:
        chances = stats.betabinom(m, share * concentration, (1 - share) * concentration).pmf(np.arange(m + 1))
    found = np.ravel(beta_binomial.tails(np.array([count]), np.array([share]), concentration, m))
    assert found == pytest.approx([chances[: count + 1].sum(), chances[count:].sum()], rel=1e-5, abs=1e-200)


def test_link_significance_is_beta_binomial():
    model = polya(nx.karate_club_graph(), "club")
    table = bccm.link_significance(model, [(0, 1), (0, 33), (23, 25)])
    alpha = table.expected / model.n_edges * model.parameters.concentration
    exact = stats.betabinom(model.n_edges, alpha, model.parameters.concentration - alpha)
    np.testing.assert_allclose(
        [table.p_over, table.p_under], [exact.sf(table.observed - 1), exact.cdf(table.observed)]
    )
    assert table.attrs["distribution"] == "beta-binomial"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: polya(nx.path_graph(3), convention="paper"), "for the family 'wallenius'"),
        (lambda: bccm.fit(nx.path_graph(3), family="poisson"), "family must be one of"),
        (lambda: bccm.BCCM([1, 1], None, [0, 0], [[1]], 3, dispersion=2), "needs family='polya'"),
        (
            lambda: bccm.BCCM([1, 1], None, [0, 0], [[1]], 3, family="polya", dispersion=3),
            "between 1 and n_edges",
        ),
        (lambda: bccm.BCCM([1, -1], None, [0, 0], [[1]], 3, family="polya"), "0 or more"),
        (
            lambda: bccm.lr_test(bccm.fit(nx.path_graph(3)), polya(nx.path_graph(3), [0, 0, 1])),
            "different family",
        ),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(bccm.InputError, match=message):
        call()
