"""The evidence, the search by it, and what is built on its result."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import product

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import bursty, class_of, counts_of, labelled_graphs, planted, urn_of
from scipy import optimize, stats

import bccm
from bccm.detection.search import mdl_state
from bccm.detection.search.evidence_search import EvidenceSearch
from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.mdl_search import MdlSearch
from bccm.detection.search.problem import Problem
from bccm.estimation.agreement import normalised_mutual_information as nmi
from bccm.estimation.configuration import urn_of_counts
from bccm.estimation.events import RANKS, REPLIES, Ties
from bccm.estimation.evidence import block_gain
from workflow.reproduction.generate import rings

pytestmark = pytest.mark.filterwarnings("error")


def dense_score(graph, labels, blocks, priors=None):
    """The log Bayes factor of the labels, from scipy's negative binomial; with `priors`, those held fixed."""
    urn, counts, m = urn_of(graph), counts_of(graph), graph.n_edges
    groups = [defaultdict(lambda: [0, 0.0]) for _ in range(2)]
    for (i, j), balls in urn.items():
        sums = groups[int(labels[i] != labels[j])][class_of(labels[i], labels[j], blocks)]
        sums[:] = sums[0] + counts.get((i, j), 0), sums[1] + m * balls / sum(urn.values())
    total = 0.0
    for place, group in enumerate(groups):
        edges, expected = np.array([each for each in group.values() if each[1]]).reshape(-1, 2).T
        mean = (edges.sum() + 0.5) / (expected.sum() + 0.5)
        choices = (
            [priors[2 * place : 2 * place + 2]]
            if priors
            else [(a, a / mean) for a in 2.0 ** np.arange(-6, 15)]
        )
        total += max(stats.nbinom.logpmf(edges, a, b / (b + expected)).sum() for a, b in choices)
        total -= stats.poisson.logpmf(edges, expected).sum()
    return total


def labels_cost(labels):
    sizes, n = np.unique(labels, return_counts=True)[1], len(labels)
    return math.log(
        n * math.comb(n - 1, len(sizes) - 1) * math.factorial(n) / math.prod(map(math.factorial, sizes))
    )


@given(labelled_graphs())
def test_the_gain_against_scipy(case):
    graph, _, blocks = case
    model, counts = bccm.fit(*case), graph.edges()[2].astype(float)
    assume(model.block_urn.count_classes(blocks) > 1)
    found = block_gain(
        urn_of_counts(graph, counts), model.classes, model.propensities.keys, model.class_edges * 1.0
    )
    assert found == pytest.approx(dense_score(*case) - math.log(21 * graph.n_edges**0.5), abs=1e-7)


def test_the_evidence_of_one_block_is_its_likelihood_less_its_weights():
    graph, _ = planted(10, 200, 1, directed=False, loops=False)
    model = bccm.fit(graph, degrees="fitted")
    assert model.log_evidence == pytest.approx(
        model.log_likelihood - 5 * math.log(200) - math.log(10), abs=0.05
    )


@st.composite
def states(draw):
    graph, labels, blocks = draw(labelled_graphs())
    assume((graph.out_degrees + graph.in_degrees).all())
    blocks = "directed" if blocks != "symmetric" and graph.directed else "symmetric"
    state = EvidenceState(Problem(graph, blocks, "mdl"), np.array(labels), spare=1)
    return (
        state,
        lambda labels, priors=state.priors: dense_score(graph, labels, blocks, priors) - labels_cost(labels),
    )


@given(states(), st.data())
def test_each_move_changes_the_score_as_a_refit_does(case, data):
    state, refit = case
    for _ in range(4):
        before = refit(state.labels)
        vertex, block = (
            data.draw(st.integers(0, len(each) - 1)) for each in (state.labels, state.blocks.profiles)
        )
        assert state.move(np.array([vertex]), block) == pytest.approx(refit(state.labels) - before, abs=1e-7)
    before = refit(state.labels)
    gain = state.sweep(np.arange(len(state.labels)), 3, True, True)
    assert 0 <= gain == pytest.approx(refit(state.labels) - before, abs=1e-7)


@given(states())
def test_each_merge_and_the_whole_score_against_a_refit(case):
    state, refit = case
    assume(state.n_blocks > 1)
    for (first, second), gain in zip(*state.merge_candidates(), strict=True):
        merged = np.where(state.labels == first, second, state.labels)
        assert gain == pytest.approx(refit(merged) - refit(state.labels), abs=1e-7)
    costs = math.log(21 * state.problem.total**0.5) - math.log(len(state.labels))
    assert state.last_score == pytest.approx(refit(state.labels, None) - costs, abs=1e-5)


@pytest.mark.parametrize(
    ("directed", "blocks"), [(False, "symmetric"), (True, "symmetric"), (True, "directed")]
)
def test_the_quick_score_is_near_the_exact_one_on_fractional_counts(directed, blocks):
    graph, labels = planted(300, 3000, 10, directed=directed)
    labels[:60] = np.random.default_rng(0).integers(10, size=60)
    state = EvidenceState(Problem(graph, blocks, "mdl", graph.edges()[2] * 1.13), labels)
    exact, before = EvidenceState(state.problem, labels), state.labels.copy()
    quick = state.sweep(np.arange(300), 2, False, True)
    moved = np.flatnonzero(before != state.labels)
    assert quick == pytest.approx(sum(exact.move(np.array([v]), state.labels[v]) for v in moved), rel=0.01)


def test_moves_leave_no_residue_of_fractional_counts():
    """One below zero would make the score NaN, and the search would split on to single vertices."""
    graph, _ = planted(300, 3000, 10)
    counts = np.random.default_rng(0).uniform(1, 3, len(graph.edges()[0]))
    problem = Problem(graph, "symmetric", "mdl", counts)
    state = mdl_state.MdlState(problem, np.arange(300) % 60)
    state.sweep(np.arange(300), problem.costs, 3, False)
    assert state.score() == mdl_state.MdlState(problem, state.labels).score()
    assert state.blocks.links.min() == 0


def test_replies_are_no_blocks():
    graph, _ = planted(300, 1500, 1, loops=False)
    source, target, count = graph.edges()
    answered = bccm.Multigraph.from_edges([*source, *target], [*target, *source], [*count, *count], 300)
    assert bccm.detect(answered, seed=0, restarts=1).n_blocks == 1


def test_many_small_blocks():
    model = bccm.detect(nx.ring_of_cliques(64, 10), seed=0, restarts=1)
    assert (model.n_blocks, nmi(model.labels, np.arange(640) // 10), model.family) == (64, 1, "wallenius")


@pytest.mark.slow
def test_more_than_five_thousand_blocks():
    assert bccm.detect(nx.ring_of_cliques(5100, 6), seed=0).n_blocks == 5100


@pytest.mark.slow
def test_an_lfr_graph():
    graph = nx.LFR_benchmark_graph(
        1000, 2.5, 1.5, 0.3, average_degree=16, max_degree=40, min_community=15, max_community=45, seed=3
    )
    labels = [min(graph.nodes[vertex]["community"]) for vertex in graph]
    model = bccm.detect(nx.Graph(graph.edges), seed=0)
    assert model.n_blocks == pytest.approx(len(set(labels)), rel=0.03)
    assert nmi(np.array(labels)[model.names.astype(int)], model.labels) > 0.985


@pytest.mark.slow
@pytest.mark.parametrize(("law", "replies"), [("lognormal", False), ("zipf", True)])
@pytest.mark.parametrize("n_blocks", [1, 6])
def test_overdispersion_is_not_taken_for_blocks(law, replies, n_blocks):
    graph, labels = bursty(600, 6000, n_blocks, inside=15, law=law, directed=replies, loops=False)
    if replies:
        source, target, count = graph.edges()
        back = np.random.default_rng(0).poisson(count)
        graph = bccm.Multigraph.from_edges([*source, *target], [*target, *source], [*count, *back], 600)
    model = bccm.detect(graph, seed=0, restarts=1)
    assert (model.n_blocks, model.family, nmi(labels, model.labels) > 0.95) == (n_blocks, "polya", True)


@pytest.mark.parametrize("n_blocks", [1, 2])
def test_hubs_that_cannot_link_to_themselves_are_no_block(n_blocks):
    degrees, labels = np.repeat(np.geomspace(500, 12_000, 12).round(), 2), np.arange(24) % n_blocks
    truth = bccm.BCCM(degrees, None, labels, 1 + 3 * np.eye(n_blocks), 10**5, self_loops=False)
    assert nmi(labels, bccm.detect(truth.sample(0), seed=0, restarts=1).labels) == 1


@pytest.mark.slow
@pytest.mark.parametrize("n_blocks", [1, 4])
@pytest.mark.parametrize("outliers", ["heavy ties", "loops"])
def test_outliers_are_not_blocks(outliers, n_blocks):
    graph, labels = planted(160, 1200, n_blocks, inside=15, directed=False, loops=False)
    source, target, count = graph.edges()
    if outliers == "loops":
        edges = [*source, *range(160)], [*target, *range(160)], [*count, *[5] * 160]
    else:
        edges = source, target, np.where(np.arange(len(count)) % 71 == 0, 1000, count)
    model = bccm.detect(bccm.Multigraph.from_edges(*edges, 160, False), seed=0, restarts=1)
    assert (model.n_blocks, nmi(labels, model.labels) > 0.9) == (n_blocks, True)
    assert model.set_aside == ("the loops" if outliers == "loops" else "")
    assert bccm.certainty(model, 0, n_sweeps=20).mean() > 0.9


@pytest.mark.slow
def test_heavy_triangles_are_blocks_all_the_same():
    source, target = np.triu_indices(90, 1)
    count = np.random.default_rng(0).poisson(np.where(source // 3 == target // 3, 20, 1))
    model = bccm.detect(bccm.Multigraph.from_edges(source, target, count, directed=False), seed=0, restarts=1)
    assert (nmi(model.labels, np.arange(90) // 3), model.set_aside) == (1, "")


@pytest.mark.slow
def test_a_long_ring_of_small_cliques():
    assert bccm.detect(nx.ring_of_cliques(300, 5), seed=0, restarts=1).n_blocks == 300


def test_compare_by_evidence_takes_the_better_urn():
    graph, labels = bursty(120, 900, 3, inside=15)
    table = bccm.compare(graph, {"fine": np.arange(120) % 60, "true": labels}, criterion="evidence")
    assert (table.index[0], set(table.family)) == ("true", {"polya"})


def test_a_family_can_be_fixed_and_wallenius_searches_warn_of_overdispersion():
    graph, _ = bursty(60, 400, 2)
    for options in ({"criterion": "mdl"}, {"family": "wallenius"}):
        with pytest.warns(bccm.FitWarning, match="^The counts vary.*default search"):
            assert bccm.detect(graph, seed=0, n_blocks=3, restarts=1, **options).family == "wallenius"
    assert bccm.detect(planted(40, 400, 2)[0], "evidence", 0, "polya").family == "polya"
    with pytest.raises(bccm.InputError, match="is for Wallenius' urn"):
        bccm.detect(graph, "bic", family="polya")


@pytest.mark.slow
@given(labelled_graphs(max_count=20), st.none() | st.integers(1, 3))
def test_odd_graphs_fixed_counts_and_starting_points(case, n_blocks):
    graph, labels, _ = case
    assume((n_blocks or 1) <= max(graph.without_loops().has_edges.sum(), 1))
    found = bccm.detect(graph, seed=0, n_blocks=n_blocks, initial=labels, restarts=1)
    if n_blocks:
        assert found.n_blocks == n_blocks
    else:
        assert found.log_evidence >= bccm.fit(graph, labels).log_evidence - 1e-3
    assert bccm.membership(found, 0, n_sweeps=2).sum(axis=1).to_numpy() == pytest.approx(1)
    assert bccm.hierarchy(bccm.fit(*case))[-1].n_blocks == 1


@pytest.mark.slow
def test_the_answer_does_not_depend_on_the_cores():
    graph, _ = bursty(150, 900, 5, inside=5)
    one, three = (bccm.detect(graph, seed=1, cores=cores) for cores in (1, 3))
    assert (one.labels.tolist(), one.log_evidence) == (three.labels.tolist(), three.log_evidence)


@pytest.mark.slow
def test_the_last_bits_of_a_fit_do_not_steer_the_search(network):
    """They differ between processors. The many small airports tie for places."""
    graph = network("USairports").without_loops()
    graph = graph.subgraph(graph.has_edges)
    events = Ties.of(graph).fit(bccm.fit(graph).classes, REPLIES if graph.directed else RANKS)

    def search(seed, noise):
        counts, outs = (
            x * (1 + noise * np.cos(np.arange(len(x)))) for x in (events.counts, events.urn.out_stubs)
        )
        problem = Problem(graph, "symmetric", "mdl", counts, replace(events.urn, out_stubs=outs))
        splitter = MdlSearch(
            problem.with_degrees_for_weights(), None, np.random.default_rng(seed), lambda _: None
        )
        return EvidenceSearch(problem, splitter, splitter.report).start(None).tolist()

    for seed in range(6):
        assert search(seed, 0) == search(seed, 1e-13)


def test_projected_distances_still_find_the_merges(monkeypatch):
    monkeypatch.setattr(mdl_state, "_MAX_EXACT_DISTANCES", 0)
    graph, _ = planted(600, 12_000, 30, inside=100)
    halves = mdl_state.MdlState(Problem(graph, "symmetric", "mdl"), np.arange(600) % 60)
    assert (np.diff(halves.merge_candidates()[0][:30]) == 30).all()


def test_compare_by_evidence_does_not_fall_for_found_noise():
    graph, _ = planted(200, 600, 1, directed=False)
    partitions = {"none": None, "found": (found := bccm.run_algorithm(graph, "louvain"))}
    assert bccm.compare(graph, partitions, criterion="bic").index[0] == "found"
    table = bccm.compare(graph, partitions, criterion="evidence")
    assert (table.index[0], table.delta_evidence["found"] > 0) == ("none", True)
    coarse = bccm.compare(graph, {"a": found, "b": found // 2}).iloc[1]
    linked = graph.out_degrees > 0
    for column, method in (("nmi", "nmi"), ("adjusted_rand", "adjusted_rand")):
        pair = (np.unique(each[linked], return_inverse=True)[1].tolist() for each in (found, found // 2))
        assert coarse[column] == pytest.approx(igraph.compare_communities(*pair, method=method))


@pytest.mark.slow
@pytest.mark.parametrize("make", [planted, bursty])
def test_membership_is_calibrated(make):
    chances, is_right = [], []
    for seed in range(6):
        graph, labels = make(400, 1500, 3, inside=7, directed=False, loops=False, seed=seed)
        model = bccm.detect(graph, seed=0, n_blocks=3, restarts=1)
        table = bccm.membership(model, 0, n_sweeps=100)
        assert table.to_numpy()[np.arange(400), model.labels] == pytest.approx(
            bccm.certainty(model, 0, n_sweeps=100)
        )
        matched = optimize.linear_sum_assignment(table.T @ np.eye(3)[labels], maximize=True)[1]
        chances += [*table.to_numpy().ravel()]
        is_right += [*(labels[:, None] == matched).ravel()]
    bins = np.digitize(chances, [0.1, 0.4, 0.6, 0.8, 0.95])
    gaps = np.bincount(bins, np.subtract(chances, is_right)) / np.bincount(bins)
    assert np.bincount(bins).min() > 100
    assert abs(gaps).max() < 0.08


@pytest.mark.parametrize(("blocks", "seed"), list(product(["symmetric", "directed"], range(3))))
def test_the_hierarchy_of_the_papers_ring(blocks, seed):
    urn, omega = rings.varying_blocks()["two groups: blocks 1–2 and 3–5"]
    graph = bccm.BCCM(urn.out_stubs, urn.in_stubs, rings.LABELS, omega, 5000, self_loops=False).sample(seed)
    levels = bccm.hierarchy(bccm.fit(graph, rings.LABELS, blocks))
    assert [level.labels[::10].tolist() for level in levels] == [[1, 2, 3, 4, 5], [1, 1, 0, 0, 0], [0] * 5]


def test_three_planted_levels_and_the_order_of_the_heat_map():
    blocks = np.arange(24)
    omega = np.array([1, 6, 40, 300])[sum(blocks[:, None] % k == blocks % k for k in (2, 6, 24))]
    graph, labels = planted(480, 9000, 24, directed=False, omega=omega)
    levels = bccm.hierarchy(model := bccm.fit(graph, labels))
    assert [level.n_blocks for level in levels] == [24, 6, 2, 1]
    assert [nmi(level.labels, labels % level.n_blocks) for level in levels] == [1] * 4
    shown = np.array([int(text.get_text()) for text in bccm.plot_omega(model).axes[0].get_xticklabels()])
    assert [np.count_nonzero(np.diff(shown % k)) for k in (2, 6)] == [1, 5]
