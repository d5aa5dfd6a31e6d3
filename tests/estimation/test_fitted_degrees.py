"""Fitted degrees give the Poisson regression with sender and receiver effects."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from oracles import dyads

import bccm


def gravity(directed, lists_gaps, n=40, seed=0):
    """Flows that fall with distance and have lognormal noise, of which a fifth are unobserved."""
    rng = np.random.default_rng(seed)
    place, size = rng.standard_exponential((n, 2)), rng.normal(size=n)
    source, target = np.array(dyads(n, directed, False)).T
    table = pd.DataFrame({"source": source, "target": target})
    table["weight"] = np.log(np.linalg.norm(place[source] - place[target], axis=1))
    means = np.exp(3 + size[source] + size[target] - table.weight + rng.normal(0, 0.5, len(table)))
    table["count"], is_gap = rng.poisson(means), rng.random(len(table)) < 0.2
    seen, listed = table[~is_gap], table[is_gap == lists_gaps]
    graph = bccm.Multigraph.from_edges(seen.source, seen.target, seen["count"], n, directed)
    distances = np.zeros((n, n))
    distances[source, target] = table.weight
    terms = {
        "distance": distances if directed else distances + distances.T,
        "coast": bccm.same(np.arange(n) % 2),
    }
    return graph.with_unobserved(listed.source, listed.target, all_others=not lists_gaps), terms, seen


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("lists_gaps", [True, False])
def test_estimates_and_errors_are_those_of_statsmodels(directed, lists_gaps):
    graph, terms, seen = gravity(directed, lists_gaps)
    senders, receivers = np.eye(40)[seen.source], np.eye(40)[seen.target]
    effects = np.hstack([senders, receivers[:, 1:]]) if directed else senders + receivers
    design = np.column_stack([seen.weight, (seen.source - seen.target) % 2 == 0, effects])
    pairs = pd.factorize(np.minimum(seen.source, seen.target) * 40 + np.maximum(seen.source, seen.target))[0]
    glm = sm.GLM(seen["count"].to_numpy(), design, sm.families.Poisson())
    expected = glm.fit(cov_type="cluster", cov_kwds={"groups": pairs})
    model = bccm.fit(graph, degrees="fitted", covariates=terms)
    assert model.coefficients.estimate.tolist() == pytest.approx(expected.params[:2], abs=1e-5)
    # Ours also make up for the residuals that fitting has shrunk, as HC2 does.
    assert (model.coefficients.std_error / expected.bse[:2]).between(0.95, 1.4).all()
    assert model.expected_counts(seen.source, seen.target) == pytest.approx(expected.fittedvalues, rel=1e-4)


def test_observed_degrees_warn_if_they_bias_an_estimate(recwarn):
    graph, terms, _ = gravity(True, False)
    with pytest.warns(
        bccm.FitWarning, match=r"moves 'distance' from -0\.\d+ to -[01]\.\d+; set degrees='fitted'"
    ):
        model = bccm.fit(graph, covariates=terms)
    assert "biases these estimates" in " ".join(repr(model).split())
    bccm.fit(graph, covariates={"coast": terms["coast"]})
    bccm.fit(graph, covariates=terms, family="polya")
    assert not recwarn


def test_fitted_degrees_keep_the_degrees_and_serve_everywhere(tmp_path):
    graph, terms, _ = gravity(True, True, n=15)
    labels = np.arange(15) % 3
    plain, model = bccm.fit(graph, degrees="fitted"), bccm.fit(graph, labels, degrees="fitted")
    expected = model.expected_counts(*np.divmod(np.arange(225), 15)).reshape(15, 15)
    assert expected.sum(axis=1) == pytest.approx(graph.out_degrees, rel=1e-4)
    assert (model.family, model.likelihood, model.n_parameters) == ("wallenius", "multinomial", 35)
    with pytest.warns(bccm.FitWarning, match="The counts vary"):
        assert bccm.lr_test(plain, model, 0, n_samples=3).statistic > 0
        assert len(bccm.confidence_intervals(model, seed=0, n_samples=3)) == 6
        assert bccm.link_significance(model).attrs["distribution"].startswith("binomial")
    assert model.reestimate(model.sample(0)).family == "wallenius"
    assert (
        bccm.fit(graph, labels, degrees="fitted", family="polya").aic
        == bccm.fit(graph, labels, family="polya").aic
    )
    regression = bccm.fit(graph, degrees="fitted", covariates=terms)
    regression.save(tmp_path / "model.json")
    assert repr(bccm.load_model(tmp_path / "model.json")) == repr(regression)
    with pytest.raises(bccm.InputError, match="only the multinomial likelihood"):
        bccm.fit(graph, degrees="fitted", likelihood="exact")
