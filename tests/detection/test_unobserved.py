"""The search, the evidence and the tests take no gap for an empty pair."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import bursty, planted, with_gaps

import bccm
from bccm.detection.search.evidence_state import EvidenceState
from bccm.detection.search.problem import Problem
from bccm.estimation.agreement import normalised_mutual_information as nmi
from bccm.estimation.configuration import urn_of_counts

LISTS = pytest.mark.parametrize("lists_gaps", [True, False])


def across_halves(source, target):
    """Nine in ten of the pairs between the first 40 vertices and the others."""
    return ((source < 40) != (target < 40)) & ((source + target) % 11 > 0)


@LISTS
@pytest.mark.parametrize(
    ("directed", "blocks"), [(False, "symmetric"), (True, "symmetric"), (True, "directed")]
)
@pytest.mark.parametrize("loops", [True, False])
def test_moves_and_merges_gain_what_a_new_score_says(lists_gaps, directed, blocks, loops):
    graph = with_gaps(
        planted(30, 900, 3, directed=directed, loops=loops)[0], lambda i, j: (i + 3 * j) % 4 == 0, lists_gaps
    )
    problem, rng = Problem(graph, blocks, "mdl"), np.random.default_rng(0)
    state, weights = EvidenceState(problem, rng.integers(4, size=30)), problem.network.profiles
    urn = replace(urn_of_counts(graph, problem.counts), out_stubs=weights[:, 0], in_stubs=weights[:, 1])

    def with_fixed_priors(labels):
        """The score by dense sums, without the terms that are the same for all labels."""
        from scipy.special import gammaln

        from bccm.estimation.evidence import label_cost

        source, target = np.divmod(np.arange(900), 30)
        source, target = (each[directed | (source <= target)] for each in (source, target))
        row, column = labels[source], labels[target]
        keys = (
            row * 4 + column
            if blocks == "directed"
            else np.minimum(row, column) * 4 + np.maximum(row, column)
        )
        balls = urn.dyad_balls(source, target)
        edges, expected = (
            np.bincount(keys, each, 16) for each in (graph.counts_at(source, target), balls * problem.scale)
        )
        priors, is_inside = state.priors, np.arange(16) % 5 == 0
        shape, rate = np.where(
            is_inside, [[priors.inside_shape], [priors.inside_rate]], [[priors.shape], [priors.rate]]
        )
        scores = (
            gammaln(shape + edges)
            - gammaln(shape)
            + shape * np.log(rate)
            - (shape + edges) * np.log(rate + expected)
        )
        return scores.sum() - label_cost(np.bincount(labels))

    for vertex in range(12):
        before = with_fixed_priors(state.labels)
        gain = state.move(np.array([vertex]), int(rng.integers(4)))
        assert gain == pytest.approx(with_fixed_priors(state.labels) - before, abs=1e-6)
    merged = with_fixed_priors(np.where(state.labels == 1, 0, state.labels)) - with_fixed_priors(state.labels)
    assert state.merge_gains(np.array([[0, 1]]))[0] == pytest.approx(merged, abs=1e-6)


@pytest.mark.slow
@LISTS
@pytest.mark.parametrize("make", [planted, bursty])
def test_gaps_make_no_blocks_and_hide_none(make, lists_gaps):
    noise = with_gaps(make(80, 4000, 1, directed=False, loops=False)[0], across_halves, lists_gaps)
    assert bccm.detect(noise.with_observed(None), seed=0, restarts=1).n_blocks > 1
    assert bccm.detect(noise, seed=0, restarts=1).n_blocks == 1
    graph, labels = make(80, 4000, 3, loops=False)
    model = bccm.detect(with_gaps(graph, across_halves, lists_gaps), seed=0, restarts=1)
    assert nmi(model.labels, labels) > 0.95
    assert bccm.certainty(model, 0, n_sweeps=10).mean() > 0.9
    assert bccm.hierarchy(model)[-1].n_blocks == 1


@pytest.mark.slow
@LISTS
@pytest.mark.parametrize("blocks", ["symmetric", "homophily"])
def test_labels_that_follow_the_gaps_do_not_matter(lists_gaps, blocks):
    halves, rejections = np.arange(80) < 40, []
    for seed in range(10):
        graph = with_gaps(planted(80, 4000, 1, loops=False, seed=seed)[0], across_halves, lists_gaps)
        null, split = (bccm.fit(graph, labels, blocks, family="polya") for labels in (None, halves))
        rejections.append(bccm.permutation_test(null, split, 39, seed).p_value <= 0.05)
    assert sum(rejections) <= 2
    assert bccm.link_significance(null).attrs["family_size"] == graph.n_dyads
    assert (bccm.check(null, 0, n_samples=39).verdict == "fits").mean() > 0.7
    assert bccm.gof_test(bccm.fit(graph), 0, n_samples=19).p_value > 0.05


def test_observed_degrees_warn_where_the_gaps_are_uneven():
    graph = with_gaps(planted(80, 20_000, 1, loops=False)[0], lambda i, j: (i < 30) & (j < 60))
    with pytest.warns(bccm.FitWarning, match="take the gaps for structure"):
        bccm.compare(graph, {"none": None})
    assert bccm.fit(graph, degrees="fitted").notes() == []
