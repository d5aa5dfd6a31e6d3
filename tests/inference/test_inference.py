"""The bootstrap tests, the intervals and link significance, on graphs that follow Wallenius' urn."""

from itertools import product

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import KIND_IDS, KINDS, class_of, counts_of, dyads, graph_of, planted, urn_of
from scipy import optimize, stats

import bccm
from bccm import InputError
from bccm.core.graph.partition import Partition
from bccm.errors import advising
from bccm.inference.goodness import deviance
from bccm.inference.hypergeometric import tails
from bccm.inference.links import adjusted
from bccm.inference.rewiring import degree_misfit, rewirings

# Models that miss blocks are warned of, and many are tried here on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:The counts vary")
GRAPH, LABELS = planted(24, 500, 4)
QUICK = {"n_samples": 19, "cores": 1}


def null_p_values(test, n_graphs=60, **shape):
    graphs = (planted(**shape, seed=seed) for seed in range(n_graphs))
    return np.array([test(graph, labels, 1000 + seed).p_value for seed, (graph, labels) in enumerate(graphs)])


def assert_uniform(p_values):
    # With 19 samples a p-value is uniform on 0.05, 0.1, ..., 1: mean 0.525, standard deviation 0.29.
    assert p_values.mean() == pytest.approx(0.525, abs=3.3 * 0.29 / len(p_values) ** 0.5)
    assert (p_values <= 0.05).mean() <= 0.15


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.slow
def test_lr_test_holds_its_level_on_sparse_graphs(directed, loops):
    def test(graph, labels, seed):
        return bccm.lr_test(bccm.fit(graph), bccm.fit(graph, labels), seed, **QUICK)

    assert_uniform(null_p_values(test, n=80, m=240, n_blocks=3, inside=1, directed=directed, loops=loops))


@pytest.mark.parametrize(
    ("n", "m", "directed", "loops"),
    [(80, 240, True, True), (80, 240, False, False), (12, 2500, False, False), (10, 10**5, True, False)],
)
@pytest.mark.slow
def test_gof_test_holds_its_level(n, m, directed, loops):
    def test(graph, labels, seed):
        return bccm.gof_test(bccm.fit(graph, labels, "directed" if directed else "symmetric"), seed, **QUICK)

    assert_uniform(null_p_values(test, 40, n=n, m=m, n_blocks=2, inside=4, directed=directed, loops=loops))


def test_tests_find_what_is_there():
    regular, plain = bccm.fit(GRAPH, degrees="regular"), bccm.fit(GRAPH)
    coarse, fine = bccm.fit(GRAPH, LABELS % 2), bccm.fit(GRAPH, LABELS)
    for null, alternative in ((regular, plain), (plain, coarse), (coarse, fine)):
        result = bccm.lr_test(null, alternative, 0, **QUICK)
        assert result.p_value == 0.05
        assert result.statistic == pytest.approx(2 * (alternative.log_likelihood - null.log_likelihood))
    for wrong in (regular, plain, coarse):
        assert bccm.gof_test(wrong, 0, **QUICK).p_value == 0.05
    flow, labels = planted(30, 600, 3, omega=1 + 4 * np.roll(np.eye(3), 1, axis=1))
    assert bccm.gof_test(bccm.fit(flow, labels), 0, **QUICK).p_value == 0.05


@pytest.mark.slow
def test_the_answer_does_not_depend_on_the_cores(capsys):
    null, alternative = bccm.fit(GRAPH), bccm.fit(GRAPH, LABELS)
    one, three, other = (
        bccm.lr_test(null, alternative, seed, n_samples=30, cores=cores).null_statistics
        for seed, cores in ((4, 1), (4, 3), (5, 1))
    )
    assert one.tolist() == three.tolist() != other.tolist()
    assert capsys.readouterr().err == ""
    bccm.gof_test(null, 0, progress=True, **QUICK)
    assert "bootstrap" in capsys.readouterr().err


def test_only_nested_models_are_accepted():
    """A pair may be accepted only if each class of the alternative lies inside one class of the null."""
    partitions = [LABELS * 0, LABELS % 2, LABELS // 2, LABELS]
    models = list(product(partitions, ["homophily", "in_block", "symmetric", "directed"]))
    for (coarse, simple), (fine, general) in product(models, repeat=2):
        pairs = {
            (class_of(fine[i], fine[j], general), class_of(coarse[i], coarse[j], simple))
            for i, j in dyads(8, True, True)
        }
        is_nested = len({own for own, _ in pairs}) == len(pairs) > len({null for _, null in pairs})
        fits = bccm.fit(GRAPH, coarse, simple), bccm.fit(GRAPH, fine, general)
        if is_nested:
            assert bccm.lr_test(*fits, 0, n_samples=1).n_samples == 1
        else:
            with pytest.raises(InputError, match=r"not nested|the same"):
                bccm.lr_test(*fits, 0, n_samples=1)


def test_models_that_cannot_be_compared():
    plain = bccm.fit(GRAPH)
    for alternative, message in [
        (bccm.fit(plain.sample(0), LABELS), "different graphs"),
        (bccm.fit(GRAPH, LABELS, likelihood="multinomial"), "different likelihood"),
        (bccm.fit(GRAPH, LABELS, degrees="regular"), "not nested"),
        (plain.with_edges(5), "fitted to a graph"),
    ]:
        with pytest.raises(InputError, match=message):
            bccm.lr_test(plain, alternative)
    with pytest.raises(InputError, match="n_samples"):
        bccm.gof_test(plain, n_samples=0)


def test_deviance_is_the_g_statistic():
    model = bccm.fit(GRAPH, LABELS)
    source, target = np.divmod(np.arange(24 * 24), 24)
    observed, expected = GRAPH.to_numpy().ravel(), model.expected_counts(source, target)
    g = stats.power_divergence(observed[expected > 0], expected[expected > 0], lambda_="log-likelihood")
    assert deviance(model) == pytest.approx(g.statistic)


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
def test_rewiring_keeps_degrees_and_block_counts(directed, loops):
    graph, labels = planted(24, 400, 3, directed=directed, loops=loops)
    structure = "directed" if directed else "symmetric"
    for other in rewirings(graph, labels, 5, np.random.default_rng(0)):
        assert counts_of(other) != counts_of(graph)
        assert (other.out_degrees.tolist(), other.in_degrees.tolist()) == (
            graph.out_degrees.tolist(),
            graph.in_degrees.tolist(),
        )
        assert (
            bccm.fit(other, labels, structure).class_edges.tolist()
            == bccm.fit(graph, labels, structure).class_edges.tolist()
        )
        assert loops or all(i != j for i, j in counts_of(other))


def test_degree_misfit_against_an_optimiser():
    graph, labels = planted(6, 3000, 2, directed=False, loops=False)
    source, target = np.triu_indices(6, 1)
    counts, classes = graph.to_numpy()[source, target], labels[source] + labels[target]

    def loss(log_stubs):
        balls = np.exp(log_stubs[source] + log_stubs[target])
        return -(
            counts * np.log(balls * (np.bincount(classes, counts) / np.bincount(classes, balls))[classes])
        ).sum()

    start = np.log(graph.out_degrees)
    expected = loss(start) - optimize.minimize(loss, start).fun
    assert expected > 1
    assert degree_misfit(graph, Partition.from_labels(labels, 6)) == pytest.approx(expected, abs=0.01)


@given(st.tuples(*[st.integers(0, 60)] * 4).filter(sum))
def test_tails_against_scipy(table):
    a, b, c, d = table
    exact = stats.hypergeom(a + b + c + d, a + b, a + c)
    at_most, at_least = tails(*np.array(table, float)[:, None])
    assert (at_most[0], at_least[0]) == pytest.approx((exact.cdf(a), exact.sf(a - 1)), rel=1e-9)


def test_tails_in_a_huge_urn():
    own, balls, edges, seen = 3 * 10**12, 10**24, 10**12, 25

    def pmf(k):
        return (
            mpmath.binomial(own, k) * mpmath.binomial(balls - own, edges - k) / mpmath.binomial(balls, edges)
        )

    with mpmath.workdps(60):
        expected = float(sum(map(pmf, range(seen, 90))))
    table = np.array([[seen], [own - seen], [edges - seen], [float(balls - own - edges + seen)]])
    assert tails(*table)[1][0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
def test_link_significance_against_scipy(directed, loops):
    graph, labels = planted(8, 90, 2, directed=directed, loops=loops)
    urn, counts, model = urn_of(graph), counts_of(graph), bccm.fit(graph, labels)
    named = bccm.link_significance(model, list(urn), adjust="bh")
    for row in named.itertuples():
        same = [(i, j) for i, j in urn if labels[i] + labels[j] == labels[row.source] + labels[row.target]]
        exact = stats.hypergeom(
            sum(urn[d] for d in same), urn[row.source, row.target], sum(counts.get(d, 0) for d in same)
        )
        assert row.observed == counts.get((row.source, row.target), 0)
        assert (row.expected, row.p_over, row.p_under) == pytest.approx(
            (exact.mean(), exact.sf(row.observed - 1), exact.cdf(row.observed))
        )
    np.testing.assert_allclose(named.p_over_adjusted, stats.false_discovery_control(named.p_over))
    # Listing only the occupied dyads must not shrink the family.
    np.testing.assert_allclose(
        bccm.link_significance(model).p_over_adjusted, named.p_over_adjusted[named.observed > 0]
    )


def test_a_planted_link_stands_out():
    background, _ = planted(40, 2000, 1, loops=False)
    graph = graph_of({**counts_of(background), (3, 7): 25}, 40, True, False)
    table = bccm.link_significance(bccm.fit(graph), adjust="holm")
    assert table[table.p_over_adjusted < 0.05][["source", "target"]].to_numpy().tolist() == [[3, 7]]
    for pairs, message in (([(3, 3)], "loop"), ([(3, 99)], "no vertex"), (["ab"], "pairs")):
        with pytest.raises(InputError, match=message):
            bccm.link_significance(bccm.fit(graph), pairs)


def test_holm_and_bonferroni():
    p_values = np.array([0.04, 0.01, 0.03])
    assert adjusted(p_values, 3, "holm") == pytest.approx([0.06, 0.03, 0.06])
    assert adjusted(p_values, 30, "bonferroni") == pytest.approx([1, 0.3, 0.9])


@pytest.mark.slow
def test_intervals_cover_at_their_level():
    degrees = np.repeat(np.arange(5, 25), 2)
    even = bccm.BCCM(degrees, degrees, np.arange(40) % 2, [[1, 0.25], [0.25, 1]], 600)
    uneven = bccm.BCCM(degrees, degrees, np.arange(40) % 2, [[3, 0.5], [0.5, 1]], 600)
    covers = []
    for seed in range(100):
        model = bccm.fit(even.sample(seed), even.labels)
        omega = bccm.confidence_intervals(model, 0.8, seed, reference=(0, 0), n_samples=49, cores=1).iloc[1]
        ratio = bccm.cross_ratios(bccm.fit(uneven.sample(seed), even.labels), 0.8).iloc[0]
        covers.append([omega.lower <= 0.25 <= omega.upper, ratio.lower <= 12 <= ratio.upper])
    assert np.mean(covers, axis=0) == pytest.approx([0.8, 0.8], abs=0.12)


def test_an_empty_class_gets_an_upper_limit():
    model = bccm.fit(graph_of({(0, 1): 30, (2, 3): 30}, 4, False, False), list("aabb"))
    between = bccm.confidence_intervals(model, seed=0, **QUICK).iloc[1]
    limit = stats.binomtest(0, 30).proportion_ci().high
    assert (between.source_block, between.target_block, between.omega, between.lower) == ("a", "b", 0, 0)
    assert between.upper == pytest.approx(limit / (1 - limit) / 4)
    assert bccm.cross_ratios(model).empty


def test_omega_is_recovered_when_the_urn_is_known():
    truth = bccm.BCCM([10**4] * 6, None, [0, 1] * 3, [[1, 0.1], [0.1, 0.3]], 10**7)
    np.testing.assert_allclose(truth.reestimate(truth.sample(0)).omega, truth.omega, rtol=0.01)


def test_messages_name_the_options_of_the_command():
    plain, symmetric = bccm.fit(GRAPH), bccm.fit(GRAPH, LABELS)
    directed, pooled = (bccm.fit(GRAPH, LABELS, blocks) for blocks in ("directed", "homophily"))
    for call, message in [
        (lambda: bccm.gof_test(plain, n_samples=0), "^--samples must"),
        (lambda: bccm.check(plain, level=95), "^--level must"),
        (lambda: bccm.backbone(symmetric, alpha=5), "^--alpha must"),
        (lambda: bccm.permutation_test(symmetric, directed), "use --kind lr$"),
        (lambda: bccm.lr_test(directed, symmetric), "--blocks symmetric pools dyads that --blocks directed"),
        (lambda: bccm.cross_ratios(pooled), "--blocks symmetric or --blocks directed$"),
        (lambda: bccm.lr_test(plain, bccm.fit(planted(24, 400, 4)[0])), "different graphs$"),
    ]:
        with advising("command"), pytest.raises(InputError, match=message):
            call()
