"""`cross_validate`, and the folds, rates and forecasts under it."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from oracles import bursty, counts_of, labelled_graphs, planted, with_gaps
from scipy import stats

import bccm
from bccm.core.classes import Classes
from bccm.core.graph.partition import Partition
from bccm.detection.detectors import DETECTOR_OF
from bccm.prediction import pairs as pairs_module
from bccm.prediction.forecast import OUTLIERS, Forecast, auc
from bccm.prediction.pairs import Pairs, hiding
from bccm.prediction.rates import Rates


def two_mode(seed=0):
    rng, labels = np.random.default_rng(seed), np.arange(90) % 3
    counts = rng.poisson(np.where(labels[:50, None] == labels[50:], 0.6, 0.04))
    left, right = np.nonzero(counts)
    return bccm.Multigraph.from_edges(
        left, right + 50, counts[left, right], sides=np.arange(90) >= 50
    ), labels


def some_gaps(lists_gaps):
    graph, labels = planted(60, 900, 3, loops=False)
    return with_gaps(graph, lambda i, j: (7 * i + j) % 5 == 0, lists_gaps), labels


KINDS = {
    "directed with loops": lambda: planted(60, 700, 3),
    "undirected": lambda: planted(60, 500, 3, directed=False, loops=False),
    "heavy tails": lambda: bursty(60, 700, 3, law="zipf"),
    "two-mode": two_mode,
    "listed gaps": lambda: some_gaps(True),
    "listed observations": lambda: some_gaps(False),
}


def z_scores(table):
    return table.gain / table.std_error.clip(1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_planted_blocks_gain_and_coin_flips_do_not(kind):
    graph, labels = KINDS[kind]()
    flips = {seed: np.random.default_rng(seed).integers(3, size=len(labels)) for seed in range(5)}
    table = bccm.cross_validate(graph, {"planted": labels, "none": None, **flips}, ["bccm"], seed=0)
    assert set(table.index[:2]) == {"planted", "bccm"}
    assert z_scores(table).iloc[:2].min() > 3
    assert not ((z_scores(table) > 2) & (table.gain > 3)).iloc[2:].any()
    assert table.loc["none", ["gain", "std_error"]].tolist() == pytest.approx([0, 0], abs=1e-9)
    assert table.auc["planted"] > table.auc["none"] + 0.1
    assert (table.dispersion["planted"] > 2) == (kind == "heavy tails")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("make", [planted, bursty])
def test_blocks_found_in_noise_gain_nothing_unless_they_have_seen_the_pairs(make, seed):
    graph = make(150, 600, 1, directed=False, loops=False, seed=seed)[0]
    leaked = {"found in the whole graph": bccm.run_algorithm(graph, "louvain")}
    table = bccm.cross_validate(graph, leaked, ["louvain", "infomap", "bccm"], seed=seed)
    assert table.gain.drop(list(leaked)).max() < 1
    assert z_scores(table)["found in the whole graph"] > 2


def test_blocks_that_show_only_in_the_counts_of_a_complete_graph():
    source, target = np.triu_indices(40, 1)
    counts = 1 + np.random.default_rng(0).poisson(np.where(source % 2 == target % 2, 12, 6))
    table = bccm.cross_validate(bccm.Multigraph.from_edges(source, target, counts, directed=False), seed=0)
    assert (table.index.tolist(), table.blocks.iloc[0], np.isnan(table.auc.iloc[0])) == (["bccm"], 2, True)
    assert z_scores(table).iloc[0] > 5


def test_the_gain_is_near_that_of_the_true_model():
    rng, labels = np.random.default_rng(0), np.arange(200) % 4
    source, target = np.triu_indices(200, 1)
    means = np.where(labels[source] == labels[target], 0.5, 0.05)
    counts = rng.poisson(means)
    truth = (stats.poisson.logpmf(counts, means) - stats.poisson.logpmf(counts, means.mean())).sum()
    graph = bccm.Multigraph.from_edges(source, target, counts, directed=False)
    assert bccm.cross_validate(graph, {"true": labels}, seed=0, family="wallenius").gain.iloc[
        0
    ] == pytest.approx(truth, rel=0.02)


def test_the_error_covers_the_spread_between_graphs():
    rows = []
    for seed in range(30):
        graph, labels = planted(40, 250, 2, inside=3, loops=False, seed=seed)
        rows.append(bccm.cross_validate(graph, {"true": labels}, seed=seed).iloc[0])
    table = pd.DataFrame(rows)
    assert 1 < table.std_error.mean() / table.gain.std() < 2


def test_a_tie_in_an_empty_class_and_at_an_untied_vertex_costs_a_finite_amount():
    cliques = [*combinations(range(8), 2), *combinations(range(8, 16), 2), (0, 8), (3, 16)]
    graph = bccm.Multigraph.from_edges(*zip(*cliques, strict=True), directed=False)
    table = bccm.cross_validate(graph, {"cliques": [0] * 8 + [1] * 8 + [2], "alone": range(17)}, seed=0)
    assert np.isfinite(table.to_numpy()).all()
    assert table.gain["cliques"] > 10


@given(labelled_graphs())
def test_every_small_graph_gets_finite_gains_or_a_refusal(case):
    graph, labels, blocks = case
    try:
        table = bccm.cross_validate(graph, {"x": labels}, folds=2, seed=0, blocks=blocks)
    except bccm.InputError as error:
        n_ties = len({frozenset(dyad) for dyad in counts_of(graph) if dyad[0] != dyad[1]})
        assert ("each of 2 folds needs a tied pair" if n_ties < 2 else "too sparse") in str(error)
    else:
        assert np.isfinite(table[["gain", "std_error"]].to_numpy()).all()


@pytest.mark.parametrize("count", [100, 10**4, 10**7])
def test_one_heavy_tie_does_not_decide(count):
    graph, labels = planted(30, 600, 4, loops=False)
    heavy = graph.with_counts(np.append(count, graph.edges()[2][1:]))
    table = bccm.cross_validate(heavy, {"planted": labels, "halves": np.arange(30) // 15}, seed=0)
    assert z_scores(table)["planted"] > 4
    assert z_scores(table)["halves"] < 2


@pytest.mark.parametrize(("n", "m"), [(3000, 600), (400, 200), (400, 400)])
def test_an_edge_list_of_very_sparse_noise_shows_no_gain(n, m):
    edge_list = nx.Graph(list(nx.gnm_random_graph(n, m, seed=1).edges))
    table = bccm.cross_validate(edge_list, algorithms=["louvain"], seed=0)
    assert (z_scores(table).iloc[0] < 2, table.auc.iloc[0] < 0.55) == (True, True)
    assert "of the ties were not scored" in table.attrs["notes"][-1]


def test_a_matching_is_too_sparse():
    with pytest.raises(bccm.InputError, match="too sparse to cross-validate"):
        bccm.cross_validate(nx.Graph([(k, -k) for k in range(1, 50)]))


@pytest.mark.parametrize("kind", KINDS)
def test_the_folds_hide_each_pair_once_with_both_its_directions(kind):
    graph, rng = KINDS[kind]()[0].without_loops(), np.random.default_rng(0)
    pairs, hidden = Pairs.of(graph, rng), []
    folds = pairs.draw_folds(3, rng)
    for number in range(3):
        visible = hiding(graph, pairs.taking(folds == number))
        source, target, counts, _ = pairs.taking(folds == number).dyads(graph)
        assert not (visible.are_observed(source, target) | visible.are_observed(target, source)).any()
        assert visible.n_edges + counts.sum() == graph.n_edges
        assert visible.n_dyads + len(source) == graph.n_dyads
        hidden += zip(source, target, strict=True)
    assert len(hidden) == len(set(hidden)) == graph.n_dyads


@pytest.mark.parametrize("listed", [100_000, 0])
def test_what_an_algorithm_sees_does_not_tell_hidden_ties_from_hidden_empty_pairs(monkeypatch, listed):
    graph, seen = planted(80, 300, 2, directed=False, loops=False)[0], []
    monkeypatch.setattr(pairs_module, "_LISTED", listed)

    def spy(visible, _):
        seen.append(visible)
        return lambda _: np.zeros(visible.n_vertices, int)

    monkeypatch.setitem(DETECTOR_OF, "bccm", spy)
    bccm.cross_validate(graph, folds=4, seed=0)
    assert sum(each.n_edges for each in seen) == 3 * graph.n_edges
    shares_of_gaps = [each.n_unobserved / (each.n_unobserved + each.n_dyads) for each in seen]
    assert shares_of_gaps == pytest.approx([0.25 if listed else 0] * 4, abs=0.01)


@pytest.mark.parametrize("kind", ["directed with loops", "two-mode", "listed gaps"])
def test_a_sample_of_the_empty_pairs_is_announced_and_gives_the_same_answer(kind, monkeypatch, caplog):
    graph, labels = KINDS[kind]()
    whole = bccm.cross_validate(graph, {"planted": labels}, seed=0)
    assert (whole.attrs["notes"], caplog.messages) == ([], [])
    monkeypatch.setattr(pairs_module, "_LISTED", 1200)
    monkeypatch.setattr(pairs_module, "_LISTED_PER_TIE", 0)
    tables = [bccm.cross_validate(graph, {"planted": labels}, seed=seed) for seed in range(8)]
    assert "empty pairs stands for them all" in tables[0].attrs["notes"][0] in caplog.messages
    sampled = pd.concat(tables)
    assert sampled.gain.mean() == pytest.approx(whole.gain.iloc[0], rel=0.12)
    assert sampled.auc.mean() == pytest.approx(whole.auc.iloc[0], abs=0.02)
    assert sampled.std_error.min() > whole.std_error.iloc[0]


def test_the_weights_of_a_sample_add_up_to_all_pairs():
    graph = planted(900, 4000, 3, loops=False)[0]
    assert Pairs.of(graph, np.random.default_rng(0), 30_000).weights.sum() == pytest.approx(
        900 * 899 / 2, rel=0.01
    )


@pytest.mark.parametrize("dispersion", [1, 1.001, 30])
def test_the_probabilities_are_those_of_scipy(dispersion):
    counts, rates = np.array([0, 1, 2, 50, 0]), np.array([0.1, 0.01, 3, 2, 7])
    law = (
        stats.poisson(rates) if dispersion == 1 else stats.nbinom(rates / np.log(dispersion), 1 / dispersion)
    )
    outlier = np.where(counts == 0, 1, rates / (counts * (counts + 1)).clip(1)) / (1 + rates)
    expected = np.log((1 - OUTLIERS) * law.pmf(counts) + OUTLIERS * outlier)
    assert Forecast(rates, np.log(dispersion)).log_probabilities(counts) == pytest.approx(expected)
    of_all_counts = Forecast(np.full(10**5, 2.0), np.log(dispersion)).log_probabilities(np.arange(10**5))
    assert np.exp(of_all_counts).sum() == pytest.approx(1)


@pytest.mark.parametrize(("factor", "dispersion"), [(0.2, 20), (3, 2), (2000, 1.01)])
def test_the_rate_and_the_dispersion_of_new_counts_are_recovered(factor, dispersion):
    rng = np.random.default_rng(0)
    rates = rng.uniform(0.1, 1, 20_000)
    counts = rng.negative_binomial(rates * factor / np.log(dispersion), 1 / dispersion)
    fitted = Forecast(rates, 1.0).scaled_to(counts, np.ones(len(rates)), fits_dispersion=True)
    assert (fitted.rates[0] / rates[0], fitted.dispersion) == pytest.approx((factor, dispersion), rel=0.1)


def test_the_auc_is_that_of_mann_and_whitney():
    rng = np.random.default_rng(0)
    scores, is_tied, weights = rng.integers(6, size=80), rng.random(80) < 0.3, rng.integers(1, 4, 80)
    pairs = Pairs(scores, scores, is_tied, np.where(is_tied, 1, weights), True)
    empty = np.repeat(scores[~is_tied], weights[~is_tied])
    expected = stats.mannwhitneyu(scores[is_tied], empty).statistic / is_tied.sum() / len(empty)
    assert auc(pairs, scores) == pytest.approx(expected)


def test_with_many_edges_the_rates_are_the_fitted_means():
    graph, labels = planted(30, 200_000, 3, loops=False)
    source, target, counts = graph.edges()
    rates = Rates(
        graph, Classes(Partition.from_labels(labels, 30), "symmetric"), counts.astype(float), graph.has_edges
    )
    expected = bccm.fit(graph, labels, degrees="fitted").expected_counts(source, target)
    assert rates.at(source, target) == pytest.approx(expected, rel=0.01)


def test_partitions_come_as_compare_takes_them_and_the_seed_repeats_the_result():
    graph, labels = planted(40, 400, 2)
    graph = graph.with_attributes({"team": labels, "site": np.arange(40) // 20})
    table = bccm.cross_validate(graph, ["team", "site"], "leiden", seed=3)
    assert set(table.index) == {*bccm.compare(graph, ["team", "site"]).index, "leiden"}
    assert table.equals(bccm.cross_validate(graph, ["team", "site"], "leiden", seed=3))
    assert not table.equals(bccm.cross_validate(graph, ["team", "site"], "leiden", seed=4))


def test_the_options_of_the_model_are_used():
    flows = np.roll(np.eye(3), 1, axis=1) * 20 + 1
    graph, labels = planted(60, 900, 3, omega=flows)
    symmetric, directed = (
        bccm.cross_validate(graph, {"x": labels}, seed=0, blocks=blocks).gain.iloc[0]
        for blocks in ("symmetric", "directed")
    )
    assert directed > symmetric + 200
    graph, labels = bursty(60, 700, 3)
    assert bccm.cross_validate(graph, {"x": labels}, seed=0, family="wallenius").dispersion.iloc[0] == 1
    assert bccm.cross_validate(graph, {"x": None}, seed=0, degrees="regular").auc.iloc[0] == 0.5


def test_an_algorithm_that_cannot_run_gets_nan_and_a_reason():
    graph = planted(40, 300, 2, omega=np.eye(2))[0]
    table = bccm.cross_validate(graph, algorithms=["spinglass", "louvain"], seed=0)
    assert table.gain.isna().to_dict() == {"louvain": False, "spinglass": True}
    assert table.attrs["notes"] == [
        "No result of spinglass: in fold 1, spinglass is not defined on a disconnected graph."
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"folds": 4}, "each of 4 folds needs a tied pair .* has 3; set folds=3 at most"),
        ({"folds": 1}, "folds must be a whole number, 2 or more, not 1"),
        ({"folds": 2.5}, "folds must be a whole number"),
        ({"algorithms": ["luvain"]}, "algorithms must be one of .* not 'luvain'"),
        (
            {"partitions": {"louvain": None}, "algorithms": ["louvain"]},
            "names both a partition and an algorithm",
        ),
        ({"partitions": ["team"]}, "team"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(bccm.InputError, match=message):
        bccm.cross_validate(bccm.Multigraph.from_edges([0, 1, 1, 2, 3], [1, 0, 2, 3, 3]), **arguments)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["karate", "UKfaculty", "rfid", "USairports", "enron"])
def test_on_real_networks_coin_flips_show_no_gain_and_louvain_does(network, name):
    graph = network(name)
    flips = {seed: np.random.default_rng(seed).integers(2 + seed, size=graph.n_vertices) for seed in range(8)}
    table = bccm.cross_validate(graph, flips, ["louvain"], seed=0)
    assert z_scores(table).drop("louvain").max() < 2
    assert table.index[0] == "louvain"
