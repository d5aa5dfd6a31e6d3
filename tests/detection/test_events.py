"""The events behind the counts, and what the evidence then makes of replies and of dense weighted graphs."""

from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from oracles import labelled_graphs, planted
from scipy import stats

import bccm
from bccm.estimation.agreement import normalised_mutual_information as nmi
from bccm.estimation.events import EDGES, Ties
from bccm.estimation.ranked_counts import RankedCounts

pytestmark = pytest.mark.filterwarnings("error")


def complete(n, seed, spread=1.0, median=3, n_blocks=1, inside=1.0):
    """A complete graph whose weights are lognormal around a product of activities, and its labels."""
    rng, (source, target), labels = (
        np.random.default_rng(seed),
        np.triu_indices(n, 1),
        np.arange(n) % n_blocks,
    )
    activity = rng.lognormal(0, 0.4, n)
    weights = activity[source] * activity[target] * rng.lognormal(0, spread, len(source))
    weights *= np.where(labels[source] == labels[target], inside, 1)
    counts = np.maximum(np.rint(weights / np.median(weights) * median), 1)
    return bccm.Multigraph.from_edges(source, target, counts, n, False), labels


@given(labelled_graphs())
def test_the_law_of_single_edges_is_poissons(case):
    graph = case[0].without_loops()
    assume(graph.n_edges)
    model = bccm.fit(graph, *case[1:])
    events = Ties.of(graph).fit(model.classes, EDGES)
    source, target = np.array(
        [(i, j) for i, j in product(range(graph.n_vertices), repeat=2) if i < j or (graph.directed and i > j)]
    ).T
    weights, counts = events.urn.dyad_balls(source, target), graph.counts_at(source, target)
    classes = np.unique(model.classes.of_dyads(source, target), return_inverse=True)[1]
    means = (
        weights * (np.bincount(classes, counts) / np.maximum(np.bincount(classes, weights), 1e-300))[classes]
    )
    assert events.log_likelihood == pytest.approx(stats.poisson.logpmf(counts, means).sum())


@pytest.mark.parametrize("scale", [0.1, 2, 60])
def test_the_law_of_the_ranks_against_a_direct_sum(scale):
    rng = np.random.default_rng(0)
    means = scale * rng.lognormal(0, 0.7, 300)
    counts = np.maximum(rng.poisson(means), 1) * rng.geometric(0.4, 300).astype(float)
    law = RankedCounts(counts)
    fit = law.fit(means, 0.3)
    numbers = np.arange(1.0, law.lowest[-1])
    poisson = stats.poisson.pmf(numbers, means[:, None])
    ordered, others = law._lifts((poisson / poisson.sum(axis=1, keepdims=True)).mean(axis=0), numbers)
    lift = (1 - fit.uninformative) * ordered + fit.uninformative * others
    # Each number of events has a distribution over the counts.
    assert np.diff(law.rank_bounds) @ lift == pytest.approx(1, abs=1e-6)
    joint = poisson * lift[np.searchsorted(law.lowest, counts, "right") - 1]
    expected = np.log(joint.sum(axis=1)).sum() + means.sum() + law.log_of_sizes
    assert fit.log_likelihood == pytest.approx(expected, abs=0.2 if scale < 10 else 5)
    assert np.median(np.abs(fit.events / (joint @ numbers / joint.sum(axis=1)) - 1)) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_blocks_are_not_taken_for_replies(seed):
    blocks = np.arange(8)
    omega = np.where(blocks[:, None] == blocks, 63, np.where(blocks[:, None] // 2 == blocks // 2, 30, 1))
    model = bccm.detect(planted(96, 3000, 8, omega=omega, loops=False, seed=seed)[0], seed=0)
    assert (model.n_blocks >= 7, model.family) == (True, "wallenius")


@pytest.mark.slow
@pytest.mark.parametrize("family", ["wallenius", "polya"])
def test_the_evidence_does_not_jump_as_replies_are_added(family):
    graph, labels = planted(150, 1500, 2, inside=3, loops=False)
    source, target, count = graph.edges()
    order, values = np.random.default_rng(0).permutation(len(count)), []
    for n_replies in range(0, 120, 2):
        back = order[:n_replies]
        edges = [*source, *target[back]], [*target, *source[back]], [*count, *[1] * n_replies]
        values.append(bccm.fit(bccm.Multigraph.from_edges(*edges, 150), labels, family=family).log_evidence)
    assert np.abs(np.diff(values)).max() < 20


@pytest.mark.slow
@pytest.mark.parametrize("name", ["karate", "UKfaculty", "rfid", "USairports", "enron"])
def test_the_evidence_stays_below_the_likelihood(network, name):
    graph = network(name)
    for labels, family in product(
        (None, bccm.detect(graph, seed=0, restarts=1).labels), ("wallenius", "polya")
    ):
        model = bccm.fit(graph, labels, degrees="fitted", family=family)
        assert model.log_evidence < model.log_likelihood


@pytest.mark.slow
@pytest.mark.parametrize(("spread", "median"), [(2, 3), (1, 1), (0.3, 10), (1, 10)])
def test_dense_noise_is_one_block(spread, median):
    assert [bccm.detect(complete(60, seed, spread, median)[0], seed=0).n_blocks for seed in range(4)] == [
        1
    ] * 4


@pytest.mark.slow
def test_a_heavy_tail_on_all_pairs_is_one_block():
    for seed in range(4):
        counts = np.random.default_rng(seed).zipf(2.5, 4950)
        assert (
            bccm.detect(
                bccm.Multigraph.from_edges(*np.triu_indices(100, 1), counts, 100, False), seed=0
            ).n_blocks
            == 1
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_blocks_that_show_only_in_dense_weights_are_found(seed):
    graph, labels = complete(60, seed, n_blocks=3, inside=2.2)
    model = bccm.detect(graph, seed=0)
    assert (model.n_blocks, nmi(model.labels, labels) > 0.7) == (3, True)
