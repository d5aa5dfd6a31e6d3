"""The permutation test, the model check, and the warnings, on counts that follow neither urn."""

import warnings
from collections import Counter
from itertools import permutations

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from oracles import KIND_IDS, KINDS, bursty, chi_square_p, labelled_graphs, planted

import bccm
from bccm.options import FAMILIES
from bccm.plotting.style import save

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.FitWarning")
GRAPH, LABELS = bursty(40, 300, 4, loops=False)
QUICK = {"n_samples": 19, "cores": 1}


def large_urn_ratio(graph, labels, blocks):
    tables = [bccm.fit(graph, each, blocks).class_table() for each in (labels, None)]
    scores = [(table.edges * np.log(table.edges / table.balls)).sum() for table in tables]
    return 2 * (scores[0] - scores[1])


@given(labelled_graphs())
def test_the_statistic_is_that_of_two_fits(case):
    graph, labels, blocks = case
    assume(len(set(np.array(labels)[graph.has_edges])) > 1)
    result = bccm.permutation_test(bccm.fit(graph), bccm.fit(*case), 1, 0, by_degree=False)
    assert result.statistic == pytest.approx(large_urn_ratio(graph, labels, blocks), abs=1e-9)


@pytest.mark.parametrize("blocks", ["symmetric", "homophily"])
def test_shuffles_are_uniform_within_the_nulls_blocks(blocks):
    graph, coarse, fine = bursty(6, 25, 1)[0], [0, 1, 0, 1, 0, 1], [0, 2, 1, 2, 1, 3]
    orders = (np.ravel([a, b], "F") for a in permutations([0, 1, 1]) for b in permutations([2, 2, 3]))
    base = large_urn_ratio(graph, coarse, "symmetric")
    exact = Counter(round(large_urn_ratio(graph, labels, blocks) - base, 6) for labels in orders)
    result = bccm.permutation_test(
        bccm.fit(graph, coarse), bccm.fit(graph, fine, blocks), 2000, 0, by_degree=False
    )
    seen = Counter(round(value, 6) for value in result.null_statistics.tolist())
    assert chi_square_p(seen, {value: count / 36 for value, count in exact.items()}) > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("labelling", ["coin flips", "degrees", "planted"])
def test_level_and_power(family, labelling):
    rejected = []
    for seed in range(80):
        graph, labels = bursty(80, 500, 2, inside=4 if labelling == "planted" else 1, seed=seed)
        degrees = graph.out_degrees + graph.in_degrees
        labels = degrees > np.quantile(degrees, 0.85) if labelling == "degrees" else labels
        models = (bccm.fit(graph, each, family=family) for each in (None, labels))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The labels are so tied")
            rejected.append(bccm.permutation_test(*models, 39, seed).p_value <= 0.05)
    assert np.mean(rejected) > 0.9 if labelling == "planted" else np.mean(rejected) <= 0.125


@pytest.mark.slow
def test_coin_flips_on_enron(network):
    graph, rng = network("enron"), np.random.default_rng(0)
    flips = [bccm.fit(graph, rng.integers(2, size=graph.n_vertices)) for _ in range(100)]
    p_values = np.array([bccm.permutation_test(bccm.fit(graph), each, 99, rng).p_value for each in flips])
    assert (p_values <= 0.05).mean() <= 0.11
    assert p_values.mean() == pytest.approx(0.5, abs=0.1)


def test_what_cannot_be_shuffled():
    coarse, fine = bccm.fit(GRAPH, LABELS % 2), bccm.fit(GRAPH, LABELS)
    for models, message in [
        ((fine, coarse), "simpler model goes first"),
        ((coarse, bccm.fit(GRAPH, LABELS // 2)), "must lie inside"),
        ((fine, bccm.fit(GRAPH, LABELS, "directed")), "nothing to shuffle"),
    ]:
        with pytest.raises(bccm.InputError, match=message):
            bccm.permutation_test(*models)


def test_the_checked_statistics_against_other_libraries():
    table = bccm.check(
        bccm.fit(GRAPH, LABELS), 0, n_samples=3, level=0.5, statistics={"edges": lambda graph: graph.n_edges}
    )
    directed = GRAPH.to_networkx()
    simple = directed.to_undirected()
    expected = {
        "occupied dyads": directed.number_of_edges(),
        "variance of degrees": np.var([degree for _, degree in directed.degree(weight="weight")]),
        "reciprocity": nx.reciprocity(directed),
        "clustering": nx.transitivity(simple),
        "assortativity": igraph.Graph.from_networkx(simple).assortativity_degree(),
        "edges": GRAPH.n_edges,
    }
    assert table.observed[list(expected)].to_dict() == pytest.approx(expected)
    assert table.verdict["edges"] == "fits"


def test_check_tells_the_families_apart(tmp_path):
    club = nx.karate_club_graph()
    tables = {
        family: bccm.check(bccm.fit(club, "club", family=family), 0, n_samples=39) for family in FAMILIES
    }
    assert [table.verdict["occupied dyads"] for table in tables.values()] == ["graph has less", "fits"]
    assert "reciprocity" not in tables["polya"].index
    figure = bccm.plot_check(tables, title="$x^{$")
    assert [axes.get_title() for axes in figure.axes] == tables["polya"].index.tolist()
    save(figure, tmp_path / "check.png")
    with pytest.raises(bccm.InputError, match="'pair' must return one number"):
        bccm.check(bccm.fit(club), statistics={"pair": lambda graph: (1, 2)})


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_a_true_sparse_model_passes_its_check(family):
    truth = bccm.BCCM(
        [4] * 300, None, [0] * 300, [[1]], 600, False, family=family, dispersion=1 + (family == "polya")
    )
    tables = [
        bccm.check(bccm.fit(truth.sample(seed), family=family), seed, n_samples=39) for seed in range(6)
    ]
    assert np.mean([table.verdict != "fits" for table in tables]) < 0.1


CALLS = {
    "lr_test": lambda model: bccm.lr_test(bccm.fit(model.graph, family=model.family), model, 0, **QUICK),
    "intervals": lambda model: bccm.confidence_intervals(model, seed=0, **QUICK),
    "cross_ratios": bccm.cross_ratios,
    "links": bccm.link_significance,
    "compare": lambda model: bccm.compare(model.graph, {"a": model.labels, "b": None}, family=model.family),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_overdispersed_counts_give_one_warning_with_advice(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(bccm.fit(GRAPH, LABELS))
    assert [(each.category, "family='polya'" in str(each.message)) for each in caught] == [
        (bccm.FitWarning, True)
    ]
    call(bccm.fit(GRAPH, LABELS, family="polya"))
    call(bccm.fit(*planted(40, 3000, 4)))


def test_the_summary_says_so():
    model = bccm.fit(GRAPH, LABELS)
    assert all("times as much as Wallenius" in text for text in (repr(model), model._repr_html_()))
    assert "Note" not in repr(bccm.fit(GRAPH, LABELS, family="polya"))


@pytest.mark.slow
@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize(("n", "m"), [(8, 30), (100, 300), (24, 3000), (12, 10**5)])
def test_the_models_own_graphs_are_not_called_overdispersed(directed, loops, n, m):
    model = bccm.fit(*planted(n, m, 2, inside=4, directed=directed, loops=loops))
    assert not any(model.refit(model.sample(seed)).burstiness for seed in range(25))


def test_the_very_dense_case_warns_and_fitted_weights_cure_it():
    degrees = np.repeat(np.geomspace(1000, 12_000, 12).round(), 2)
    truth = bccm.BCCM(degrees, degrees, np.arange(24) % 2, [[4, 1], [1, 4]], 10**6, self_loops=False)
    graph = truth.sample(0)
    with pytest.warns(bccm.FitWarning, match="biased urn"):
        biased = bccm.cross_ratios(bccm.fit(graph, truth.labels)).iloc[0]
    cured = bccm.cross_ratios(bccm.fit(graph, truth.labels, family="polya")).iloc[0]
    assert (biased.lower <= 16 <= biased.upper, cured.lower <= 16 <= cured.upper) == (False, True)


@pytest.mark.slow
def test_intervals_and_tests_under_polyas_urn_hold_on_lognormal_counts():
    covered, rejected = [], []
    for seed in range(60):
        graph, labels = bursty(200, 700, 2, inside=3, seed=seed)
        model = bccm.fit(graph, labels, family="polya")
        ratio = bccm.cross_ratios(model, 0.8).iloc[0]
        omega = bccm.confidence_intervals(model, 0.8, seed, reference=(0, 0), **QUICK).iloc[1]
        covered.append([ratio.lower <= 9 <= ratio.upper, omega.lower <= 1 / 3 <= omega.upper])
        finer = bccm.fit(graph, np.arange(200) % 4, family="polya")
        rejected.append(bccm.lr_test(model, finer, seed, **QUICK).p_value <= 0.05)
    assert np.mean(covered, axis=0) == pytest.approx([0.8, 0.8], abs=0.17)
    assert np.mean(rejected) <= 0.15


@pytest.mark.slow
def test_gof_test_under_polyas_urn():
    graph, labels = bursty(200, 3000, 2, law="zipf")
    model = bccm.fit(graph, labels, family="polya")
    assert bccm.gof_test(model, 0, **QUICK).p_value == 0.05
    p_values = [bccm.gof_test(model.refit(model.sample(seed)), seed, **QUICK).p_value for seed in range(8)]
    assert 0.2 < np.mean(p_values) < 0.85


def test_labels_that_the_degrees_give_away_are_not_called_meaningless():
    graph = nx.disjoint_union(nx.complete_graph(10), nx.complete_graph(15))
    null, model = bccm.fit(graph), bccm.fit(graph, [0] * 10 + [1] * 15)
    with pytest.warns(bccm.FitWarning, match="no evidence against"):
        assert not bccm.permutation_test(null, model, 99, 0).is_conclusive
    assert bccm.permutation_test(null, model, 99, 0, by_degree=False).p_value == 0.01


@pytest.mark.filterwarnings("ignore::bccm.errors.FitWarning")
def test_a_hub_alone_in_its_block_is_no_finding():
    rejected = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        weights = rng.lognormal(0, 1, 100)
        counts = np.triu(rng.poisson(np.outer(weights, weights) / 2), 1)
        graph = bccm.as_graph(counts + counts.T)
        rejected += (
            bccm.permutation_test(
                bccm.fit(graph), bccm.fit(graph, weights == weights.max()), 39, seed
            ).p_value
            <= 0.05
        )
    assert rejected <= 3


def test_few_samples_cannot_give_wide_intervals():
    with pytest.warns(bccm.FitWarning, match=r"67% intervals at most.*95% needs 39"):
        table = bccm.check(bccm.fit(nx.path_graph(9)), 0, n_samples=5, cores=1)
    assert table.attrs["level"] == pytest.approx(2 / 3)
