"""Covariates against reference values, statsmodels, dense sums and enumeration."""

import csv
import json
from collections import Counter
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import KIND_IDS, KINDS, counts_of, dyads, urn_of
from scipy import optimize, sparse, stats

import bccm
from bccm import InputError, InputWarning
from bccm.core.graph.multigraph import changed
from bccm.estimation import coefficients
from bccm.model.families import covariate_sampling, with_covariates

pytestmark = pytest.mark.filterwarnings("ignore::bccm.errors.FitWarning")
FAMILIES = pytest.mark.parametrize("family", ["wallenius", "polya"])
ALL_KINDS = pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
REFERENCE = list(
    csv.DictReader((Path(__file__).parent.parent / "reference/covariates.csv").read_text().splitlines())
)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: " ".join(list(row.values())[:3]))
def test_reference_values(network, row):
    terms = {
        each["covariate"]: bccm.same(each["covariate"][5:])
        if "same" in each["covariate"]
        else bccm.reciprocity()
        for each in REFERENCE
        if each["graph"] == row["graph"]
    }
    options = {"family": "polya"} if row["likelihood"] == "polya" else {"likelihood": "multinomial"}
    model = bccm.fit(network(row["graph"]), covariates=terms, **options)
    digits = len(row["coefficient"].partition(".")[2])
    assert round(model.coefficients.estimate[row["covariate"]], digits) == float(row["coefficient"])
    assert model.log_likelihood == pytest.approx(float(row["log_likelihood"]), abs=6e-4)


def graph_with_covariates(directed, loops, n=14, seed=0, scale=2.0, overdispersed=False, levels=2):
    """A graph, its labels, terms of every given kind, and their dense values; drawn without bccm."""
    rng = np.random.default_rng(seed)
    site, floor, age = rng.integers(0, levels, n), rng.integers(0, levels + 1, n), rng.integers(0, 6, n) / 2
    layer = rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.2)
    layer = layer if directed else np.triu(layer) + np.triu(layer, 1).T
    dense = np.array([site[:, None] == site, floor[:, None] == floor, abs(age[:, None] - age), layer], float)
    means = (
        scale
        * np.outer(*[rng.lognormal(0, 0.3, n)] * 2)
        * np.exp(np.tensordot([0.8, -0.6, -0.3, 0.5], dense, 1))
    )
    means *= 1 - np.eye(n) / 2 * (not directed)
    counts = rng.poisson(rng.gamma(means / 2, 6) if overdispersed else means)
    source, target = np.array(dyads(n, directed, loops)).T
    graph = bccm.Multigraph.from_edges(source, target, counts[source, target], n, directed, loops)
    terms = {"site": bccm.same(site), "floor": bccm.same(floor), "age": bccm.difference(age), "layer": layer}
    return graph, np.arange(n) % 2, terms, dense


def as_rows(graph, labels, dense):
    source, target = np.array(dyads(graph.n_vertices, graph.directed, graph.self_loops)).T
    classes = np.eye(3)[labels[source] + labels[target]]
    return (
        source,
        target,
        graph.counts_at(source, target),
        np.column_stack([dense[:, source, target].T, classes]),
    )


@ALL_KINDS
@pytest.mark.parametrize(("n", "levels"), [(14, 2), (150, 8)], ids=["cells", "subsets"])
def test_wallenius_agrees_with_a_poisson_glm(directed, loops, n, levels):
    from statsmodels.api import GLM, families

    graph, labels, terms, dense = graph_with_covariates(directed, loops, n, levels=levels)
    _, _, counts, design = as_rows(graph, labels, dense)
    glm = GLM(counts, design, families.Poisson(), exposure=list(urn_of(graph).values())).fit(tol=1e-12)
    model = bccm.fit(graph, labels, covariates=terms, likelihood="multinomial")
    assert bool(model.parameters.dyad_sums.expanded_terms) == (n > 14)
    assert model.coefficients.estimate.values == pytest.approx(glm.params[:4], abs=1e-5)
    assert model.log_likelihood == pytest.approx(
        stats.multinomial.logpmf(counts, counts.sum(), glm.mu / glm.mu.sum())
    )
    assert model.coefficients.std_error.values == pytest.approx(glm.bse[:4], rel=0.4 if n == 14 else 0.15)
    assert model.n_parameters == bccm.fit(graph, labels).n_parameters + 4


@ALL_KINDS
def test_the_values_of_the_ends_under_regular_degrees(directed, loops):
    from statsmodels.api import GLM, families

    graph, year = graph_with_covariates(directed, loops)[0], 1990.0 + np.arange(14) % 5
    source, target = np.array(dyads(14, directed, loops)).T
    terms = (
        {"sends": bccm.sender(year), "gets": bccm.receiver(year)} if directed else {"both": bccm.sender(year)}
    )
    columns = [year[source], year[target]] if directed else [year[source] + year[target]]
    glm = GLM(
        graph.counts_at(source, target), np.column_stack([*columns, source * 0 + 1]), families.Poisson()
    ).fit()
    model = bccm.fit(graph, degrees="regular", covariates=terms)
    assert model.coefficients.estimate.values == pytest.approx(glm.params[:-1], abs=1e-5)


@ALL_KINDS
def test_polya_agrees_with_a_dense_optimiser(directed, loops):
    graph, labels, terms, dense = graph_with_covariates(directed, loops, 10, overdispersed=True)
    source, target, counts, design = as_rows(graph, labels, dense)
    outs, ins = np.eye(10)[source], np.eye(10)[target]
    design = np.column_stack([design, *([outs, ins] if directed else [outs + ins])])
    halves = np.where((source == target) & (not directed), 0.5, 1)

    def loss(point):
        return -stats.dirichlet_multinomial.logpmf(counts, halves * np.exp(design @ point), counts.sum())

    best = optimize.minimize(loss, np.zeros(design.shape[1]))
    model = bccm.fit(graph, labels, family="polya", covariates=terms)
    assert model.log_likelihood == pytest.approx(-best.fun, abs=1e-4)
    assert model.coefficients.estimate.values == pytest.approx(best.x[:4], abs=2e-3)
    assert model.class_table().expected.sum() == pytest.approx(graph.n_edges)


def test_two_modes_agree_with_a_glm_that_fits_each_vertex():
    from statsmodels.api import GLM, families

    rng = np.random.default_rng(1)
    distance = rng.random((8, 11))
    counts = rng.binomial(6, 0.6 * np.exp(-distance))
    row, column = np.indices(counts.shape).reshape(2, -1)
    design = np.column_stack([distance.ravel(), np.eye(8)[row], np.eye(11)[column, 1:]])
    model = bccm.fit(counts, two_mode=True, family="polya", covariates={"distance": distance})
    assert model.dispersion == 1
    wanted = GLM(counts.ravel(), design, families.Poisson()).fit().params[0]
    assert model.coefficients.estimate.item() == pytest.approx(wanted, abs=1e-5)
    assert model.sample(1).two_mode


@FAMILIES
@ALL_KINDS
@pytest.mark.parametrize("listed", [0, 10**6], ids=["thinned", "listed"])
@pytest.mark.slow
def test_probabilities_and_samples_agree_with_enumeration(monkeypatch, family, directed, loops, listed):
    from itertools import combinations_with_replacement

    monkeypatch.setattr(covariate_sampling, "_FEW_DYADS", listed)
    graph, labels, terms, _ = graph_with_covariates(directed, loops, 6, 3, overdispersed=True)
    model = bccm.fit(graph, labels, "homophily", "regular", family=family, covariates=terms).with_edges(2)
    graphs = [
        bccm.Multigraph.from_edges(*zip(*pair, strict=True), None, 6, directed, loops)
        for pair in combinations_with_replacement(dyads(6, directed, loops), 2)
    ]
    chances = np.exp([model.log_probability(each) for each in graphs])
    assert chances.sum() == pytest.approx(1)
    rng = np.random.default_rng(0)
    drawn = Counter(tuple(counts_of(model.sample(rng)).items()) for _ in range(800))
    seen = np.array([drawn[tuple(counts_of(each).items())] for each in graphs])
    order = np.argsort(chances)
    groups = (np.cumsum(chances[order]) * 7.99).astype(int)
    observed, expected = (
        np.bincount(groups, each[order])[np.unique(groups)] for each in (seen, 800 * chances)
    )
    assert stats.chisquare(observed, expected).pvalue > 0.001


@pytest.mark.slow
@FAMILIES
@ALL_KINDS
def test_a_large_sample_has_the_expected_terms(monkeypatch, family, directed, loops):
    graph, labels, terms, dense = graph_with_covariates(directed, loops, 260, scale=0.3, levels=8)
    model = bccm.fit(graph, labels, family=family, covariates=terms)
    source, target, _, design = as_rows(graph, labels, dense)
    means = model.expected_counts(source, target)
    drawn = np.mean([model.sample(seed).counts_at(source, target) for seed in range(8)], axis=0)
    assert (np.abs((drawn - means) @ design) < 4 * np.sqrt(means @ design**2 / 8)).all()
    # The ways that large graphs take give the same.
    monkeypatch.setattr(with_covariates, "_LISTED_DYADS", 0)
    monkeypatch.setattr(coefficients, "CORE_VERTICES", 20)
    again = bccm.fit(graph, labels, family=family, covariates=terms)
    assert again.expected_counts(source, target) == pytest.approx(means, rel=1e-9)
    assert again.coefficients.std_error.values == pytest.approx(model.coefficients.std_error.values, rel=0.1)


def test_a_ball_is_drawn_once(monkeypatch):
    monkeypatch.setattr(covariate_sampling, "_FEW_DYADS", 0)
    graph = nx.gnm_random_graph(30, 10, seed=1)
    model = bccm.fit(graph, degrees="regular", covariates={"side": bccm.same(np.arange(30) % 2)})
    assert model.urn.pair_scale == 1
    assert model.with_edges(300).sample(0).edges()[2].tolist() == [1] * 300


@FAMILIES
@pytest.mark.parametrize("name", ["karate", "rfid", "UKfaculty", "enron", "USairports"])
@pytest.mark.slow
def test_coin_flips_are_rarely_significant(network, family, name):
    graph, rng = network(name), np.random.default_rng(0)
    flips = ({"coin": bccm.same(rng.integers(0, 2, graph.n_vertices))} for _ in range(40))
    assert (
        sum(
            bccm.fit(graph, family=family, covariates=each).coefficients.p_value.item() < 0.05
            for each in flips
        )
        <= 6
    )


@FAMILIES
def test_terms_that_cannot_be_estimated_are_named(family):
    graph, labels, terms, dense = graph_with_covariates(False, False)
    additive = np.add.outer(*[np.arange(14.0)] * 2)
    empty = (graph.to_numpy() == 0) * 1.0
    for message, term, blocks in (
        ("is constant", bccm.same([1] * 14), None),
        ("is constant", np.zeros((14, 14)), None),
        ("is absorbed by the blocks", bccm.same(labels), labels),
        ("is absorbed by the degrees", additive, None),
        ("is absorbed by the degrees", bccm.sender(range(14)), None),
        ("is collinear with 'site'", 2 - 3 * dense[0], None),
        ("separates", empty, None),
        ("separates", 1 - empty, None),
    ):
        with pytest.raises(InputError, match=f"the term 'odd' {message}"):
            bccm.fit(graph, blocks, family=family, covariates={"site": terms["site"], "odd": term})


@pytest.mark.filterwarnings("ignore:the term .x. has no value")
def test_every_form_of_a_layer_gives_the_same_fit(tmp_path):
    graph, _, _, dense = graph_with_covariates(False, False)
    names = np.array([f"v{k}" for k in range(14)], object)
    graph = changed(graph, names=names)
    layer = dense[3] * (1 - np.eye(14))
    frame = pd.DataFrame(layer, names, names)
    network = nx.from_pandas_adjacency(frame)
    table = nx.to_pandas_edgelist(network)
    table.to_csv(tmp_path / "pairs.csv", index=False)
    frame.to_csv(tmp_path / "matrix.csv")
    forms = [sparse.csr_array(layer), frame.iloc[::-1], network, igraph.Graph.from_networkx(network), table]
    wanted = bccm.fit(graph, covariates={"x": layer}).coefficients.values
    for form in (*forms, tmp_path / "pairs.csv", f"network:{tmp_path / 'matrix.csv'}"):
        assert bccm.fit(graph, covariates={"x": form}).coefficients.values == pytest.approx(wanted, rel=1e-5)
    with pytest.warns(InputWarning, match="1 entry for vertices that the graph lacks"):
        bccm.fit(graph, covariates={"x": pd.concat([table, table[:1].assign(source="who")])})
    for message, form in (
        ("has the value .* here, but", layer * np.arange(1, 15)),
        ("the shape", layer[1:]),
        ("missing", layer * np.nan),
    ):
        with pytest.raises(InputError, match=f"the term 'x'.*{message}"):
            bccm.fit(graph, covariates={"x": form})


def test_terms_from_the_graph_itself_refuse_what_would_be_wrong():
    graph = graph_with_covariates(True, True, scale=0.3)[0]
    counts = graph.to_numpy() * (1 - np.eye(14))
    ties = (counts + counts.T > 0) * 1.0
    for term, matrix in (
        (bccm.reciprocity(), counts.T),
        (bccm.shared_partners(), ties @ ties * (1 - np.eye(14))),
    ):
        model, given = (bccm.fit(graph, covariates={"x": each}) for each in (term, np.log1p(matrix)))
        assert model.coefficients.values == pytest.approx(given.coefficients.values)
        assert "computed from the graph itself" in repr(model)
        for use in (
            lambda m: m.sample(1),
            lambda m: bccm.check(m, 1, cores=1),
            lambda m: bccm.lr_test(bccm.fit(graph), m, cores=1),
            lambda m: m.log_probability(graph),
        ):
            with pytest.raises(InputError, match="computed from the graph itself"):
                use(model)


@pytest.mark.slow
@FAMILIES
def test_the_rest_of_the_package_takes_covariates(tmp_path, family):
    graph, labels, terms, _ = graph_with_covariates(True, False, overdispersed=family == "polya")
    model = bccm.fit(graph, labels, family=family, covariates=terms)
    model.save(tmp_path / "m.json")
    loaded = bccm.load_model(tmp_path / "m.json")
    assert loaded.coefficients.values == pytest.approx(model.coefficients.values, rel=1e-4)
    assert loaded.sample(1).same_as(model.sample(1))
    record = json.loads((tmp_path / "m.json").read_text())
    record["covariates"][0]["coefficient"] += 1
    (tmp_path / "m.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match="not what the stored edges give"):
        bccm.load_model(tmp_path / "m.json")

    null, few = (
        bccm.fit(graph, labels, family=family, covariates={"age": terms["age"]}),
        {"n_samples": 19, "cores": 1},
    )
    assert bccm.lr_test(null, model, 0, **few).p_value == 0.05
    with pytest.raises(InputError, match="lacks the null model's term 'site'"):
        bccm.lr_test(model, null)
    assert bccm.gof_test(model, 0, **few).p_value > 0.05
    assert (bccm.check(model, 0, level=0.9, **few).verdict == "fits").sum() >= 5
    assert len(bccm.confidence_intervals(model, 0.9, 0, **few)) == 3
    links = bccm.link_significance(model)
    assert links.expected.values == pytest.approx(model.expected_counts(*graph.edges()[:2]))
    assert links.p_over_adjusted.min() > 0.05
    ranked = bccm.compare(graph, {"two": labels, "one": None}, family=family, covariates=terms)
    assert ranked.aic["two"] == pytest.approx(model.aic)
    assert all(draw(model).axes for draw in (bccm.plot_coefficients, bccm.plot_omega, bccm.plot_network))
    for use in (bccm.cross_ratios, bccm.hierarchy, bccm.membership, lambda m: bccm.permutation_test(null, m)):
        with pytest.raises(InputError, match="not for a model with covariates"):
            use(model)


def test_forward_selection():
    graph, _, terms, _ = graph_with_covariates(True, False, 40)
    more = {"noise": bccm.same(np.arange(40) % 3), **terms, "again": terms["site"]}
    table = bccm.select_covariates(graph, covariates=more)
    alone = {name: bccm.fit(graph, covariates={name: term}).log_likelihood for name, term in more.items()}
    assert table.index[[0, 1, -2, -1]].tolist() == ["(none)", max(alone, key=alone.get), "noise", "again"]
    assert table.log_likelihood.iloc[4] == pytest.approx(bccm.fit(graph, covariates=terms).log_likelihood)
    assert "collinear" in table.note["again"]


@FAMILIES
@ALL_KINDS
def test_a_constant_on_every_dyad_changes_nothing(family, directed, loops):
    graph, _, _, dense = graph_with_covariates(directed, loops, overdispersed=True)
    wanted = bccm.fit(graph, family=family, covariates={"x": dense[0]}).coefficients.values[0, :2]
    for offset in (-12, 2000):
        model = bccm.fit(graph, family=family, covariates={"x": dense[0] + offset})
        assert model.coefficients.values[0, :2] == pytest.approx(wanted, rel=1e-3)


def test_a_term_that_the_degrees_nearly_absorb():
    graph = graph_with_covariates(True, False, 40)[0]
    with pytest.raises(InputError, match="all but a trace"):
        bccm.fit(graph, covariates={"age": bccm.difference([9999, *range(39)])})
    with pytest.warns(bccm.FitWarning, match="take up most of the term 'rare'"):
        bccm.fit(graph, covariates={"rare": bccm.same(np.arange(40) < 3)})


def test_values_that_only_one_side_has_or_no_vertex():
    graph = bccm.as_graph(np.array([[1, 0, 2], [3, 4, 2]]), two_mode=True)
    model = bccm.fit(graph, degrees="regular", covariates={"age": bccm.sender({0: 30, 1: 31})})
    assert model.coefficients.estimate.item() == pytest.approx(np.log(3))
    with pytest.raises(InputError, match="matched to vertices by name"):
        bccm.fit(graph, covariates={"age": bccm.same({"who": 1})})
