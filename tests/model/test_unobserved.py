"""Unobserved dyads get no ball: against enumeration, dense sums and a general optimiser, for both ways to list them."""

from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import (
    ball_by_ball,
    chi_square_p,
    class_of,
    counts_of,
    dyads,
    graph_of,
    planted,
    urn_of,
    with_gaps,
)
from scipy.optimize import minimize
from scipy.stats import dirichlet_multinomial

import bccm
from bccm.core.rectangles import cover
from bccm.model.families import covariate_sampling

KINDS = pytest.mark.parametrize(("directed", "loops"), list(product([True, False], repeat=2)))
LISTS = pytest.mark.parametrize("lists_gaps", [True, False])


def tiny(directed, loops, lists_gaps):
    """Four vertices, and their observed dyads."""
    counts = {(0, 1): 1, (1, 2): 1, (2, 3): 1} | ({(3, 0): 1} if directed else {})
    gaps = {(0, 2), (1, 1), (3, 1) if directed else (1, 3)}
    observed = [dyad for dyad in dyads(4, directed, loops) if dyad not in gaps]
    return listing(graph_of(counts, 4, directed, loops), observed, lists_gaps), observed


def listing(graph, observed, lists_gaps):
    gaps = sorted(set(dyads(graph.n_vertices, graph.directed, graph.self_loops)) - set(observed))
    listed = np.array(gaps if lists_gaps else observed, int).reshape(-1, 2)
    return graph.with_unobserved(*listed.T, all_others=not lists_gaps)


def outcomes(model, observed):
    """The probability of each graph, by following the draws one by one."""
    source, target = np.array(observed).T
    balls = urn_of(model.graph)
    return ball_by_ball(
        [balls[dyad] for dyad in observed], model.parameters.of_dyads(source, target), model.n_edges
    )


@KINDS
@LISTS
def test_wallenius_probabilities_match_enumeration(directed, loops, lists_gaps):
    graph, observed = tiny(directed, loops, lists_gaps)
    model = bccm.fit(graph, [0, 0, 1, 1])
    for counts, chance in list(outcomes(model, observed).items())[::7]:
        other = graph_of({d: a for d, a in zip(observed, counts, strict=True) if a}, 4, directed, loops)
        assert np.exp(model.log_probability(other)) == pytest.approx(chance)
    assert (
        model.log_probability(graph_of({(0, 2): 1, (0, 1): graph.n_edges - 1}, 4, directed, loops)) == -np.inf
    )
    assert model.expected_counts([0], [2]) == 0


@pytest.mark.slow
@pytest.mark.parametrize(("directed", "loops"), [(True, True), (False, False)])
@LISTS
def test_wallenius_samples_match_enumeration(directed, loops, lists_gaps):
    graph, observed = tiny(directed, loops, lists_gaps)
    model, rng = bccm.fit(graph, [0, 0, 1, 1]).with_edges(2), np.random.default_rng(0)
    model.graph = graph
    samples = (counts_of(model.sample(rng)) for _ in range(1200))
    seen = Counter(tuple(sample.get(dyad, 0) for dyad in observed) for sample in samples)
    assert chi_square_p(seen, outcomes(model, observed)) > 1e-3


@given(
    st.integers(0, 10**6),
    st.booleans(),
    st.booleans(),
    st.booleans(),
    st.sampled_from(["symmetric", "directed", "homophily", "in_block"]),
)
def test_balls_parameters_and_rectangles_match_dense_sums(seed, directed, loops, lists_gaps, blocks):
    rng, every = np.random.default_rng(seed), dyads(7, directed, loops)
    observed = [dyad for dyad in every if rng.random() < 0.6]
    counts = {dyad: int(rng.integers(1, 4)) for dyad in observed if rng.random() < 0.5}
    assume(counts and (directed or blocks != "directed"))
    graph, labels = (
        listing(graph_of(counts, 7, directed, loops), observed, lists_gaps),
        rng.integers(4, size=7),
    )
    model, balls, by_class = bccm.fit(graph, labels, blocks), urn_of(graph), defaultdict(int)
    for i, j in observed:
        by_class[class_of(labels[i], labels[j], blocks)] += balls[i, j]
    occupied = {class_of(labels[i], labels[j], blocks) for i, j in counts}
    assert sorted(model.class_balls) == sorted(by_class[each] for each in occupied)
    assert model.n_parameters == 7 * (1 + directed) + np.count_nonzero(list(by_class.values())) - 1
    assert graph.n_dyads == len(observed)
    order, rectangles = cover(model.urn, model.propensities)
    covered = [
        (i, j) if directed else (min(i, j), max(i, j))
        for i, j in zip(*rectangles.dyads(order)[:2], strict=True)
    ]
    assert sorted(covered) == [
        (i, j) for i, j in observed if class_of(labels[i], labels[j], blocks) in occupied
    ]


@KINDS
@LISTS
def test_polyas_fit_is_the_maximum_over_the_observed_dyads(directed, loops, lists_gaps):
    rng, labels = np.random.default_rng(1), np.arange(9) % 2
    observed = [dyad for dyad in dyads(9, directed, loops) if rng.random() < 0.75]
    counts = rng.negative_binomial(1, 0.15, len(observed))
    graph = graph_of({d: int(a) for d, a in zip(observed, counts, strict=True) if a}, 9, directed, loops)
    source, target = np.array(observed).T

    def loss(x):
        logs = x[source] + x[target + 9 * directed] + x[18 + labels[source] + labels[target]]
        alpha = np.exp(logs) * np.where((source == target) & (not directed), 0.5, 1)
        return -dirichlet_multinomial.logpmf(counts, alpha, counts.sum())

    model = bccm.fit(listing(graph, observed, lists_gaps), labels, family="polya")
    assert model.log_likelihood == pytest.approx(
        -minimize(loss, np.zeros(21), method="L-BFGS-B").fun, abs=1e-3
    )
    assert model.expected_counts(source, target).sum() == pytest.approx(graph.n_edges)


@pytest.mark.parametrize("family", ["wallenius", "polya"])
@pytest.mark.parametrize("with_terms", [False, True])
@LISTS
def test_large_samples_avoid_the_gaps_and_have_the_expected_counts(
    monkeypatch, family, with_terms, lists_gaps
):
    monkeypatch.setattr(covariate_sampling, "_FEW_DYADS", 0)
    graph, labels = planted(80, 3000, 2)
    graph = with_gaps(graph, lambda i, j: (i + 2 * j) % 3 == 0, lists_gaps)
    terms = {"half": bccm.same(np.arange(80) // 40)} if with_terms else None
    model = bccm.fit(
        graph, labels, family=family, covariates=terms, degrees="fitted" if with_terms else "observed"
    )
    samples = [model.sample(seed) for seed in range(20)]
    assert all(((sample.edges()[0] + 2 * sample.edges()[1]) % 3).all() for sample in samples)
    assert samples[0].n_unobserved == graph.n_unobserved
    expected = model.expected_counts(*np.divmod(np.arange(6400), 80)).reshape(80, 80).sum(axis=1)
    scores = (np.mean([sample.out_degrees for sample in samples], axis=0) - expected) / np.sqrt(expected / 20)
    assert 0.7 < scores.std() < 1.3


@pytest.mark.parametrize("options", [{}, {"family": "polya"}, {"degrees": "fitted"}, {"degrees": "regular"}])
def test_both_ways_to_list_them_agree_and_are_saved(tmp_path, options):
    graph, labels = planted(30, 600, 3, loops=False)
    first, second = (
        bccm.fit(with_gaps(graph, lambda i, j: (i * j) % 4 == 1, lists_gaps), labels, **options)
        for lists_gaps in (True, False)
    )
    assert first.graph.same_as(second.graph)
    assert (first.aic, first.log_evidence) == pytest.approx((second.aic, second.log_evidence))
    assert first.expected_block_counts().to_numpy().sum() == pytest.approx(first.n_edges)
    for model in (first, second):
        model.save(tmp_path / "model.json")
        loaded = bccm.load_model(tmp_path / "model.json")
        assert (repr(loaded), loaded.graph.same_as(model.graph)) == (repr(model), True)
        assert loaded.sample(1).same_as(model.sample(1))


def test_a_few_listed_pairs_among_a_million_vertices():
    source, target = np.random.default_rng(0).integers(10**6, size=(2, 3000))
    graph = bccm.Multigraph.from_edges(source[:2000], target[:2000], n=10**6)
    for each in (
        graph.with_unobserved(source[2000:], target[2000:]),
        graph.with_unobserved(source, target, all_others=True),
    ):
        assert bccm.fit(each, np.arange(10**6) % 2).sample(0).n_edges == 2000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda graph: graph.with_unobserved([0], [1]), r"\(0, 1\) has edges"),
        (lambda graph: bccm.fit(graph, convention="paper"), "no unobserved pairs"),
        (lambda graph: bccm.run_algorithm(graph, "louvain"), "louvain cannot tell unobserved"),
        (lambda graph: bccm.detect(graph, "bic"), "criterion='bic' cannot tell unobserved"),
        (lambda graph: bccm.link_significance(bccm.fit(graph), [(0, 2)]), r"\(0, 2\) is unobserved"),
        (lambda graph: bccm.fit(graph.with_observed(None)).log_probability(graph), "other unobserved pairs"),
        (
            lambda graph: bccm.lr_test(bccm.fit(graph.with_observed(None)), bccm.fit(graph)),
            "different graphs",
        ),
    ],
)
def test_what_cannot_honour_them_refuses(call, message):
    with pytest.raises(bccm.InputError, match=message):
        call(tiny(False, False, True)[0])
