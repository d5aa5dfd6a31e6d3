"""Effects over steps that the data have, and their figure."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bccm
from bccm.estimation.effects import DOUBLING, TWO_VALUES, TYPICAL_RANGE, effects_of


@pytest.fixture(scope="module")
def fitted():
    rng = np.random.default_rng(0)
    source, target = np.triu_indices(40, 1)
    table = pd.DataFrame({"source": source, "target": target})
    table["coded"], table["kin"] = rng.choice([0.1, 1], len(table)), rng.integers(2, size=len(table))
    table["km"], table["warmth"] = rng.uniform(1, 9, len(table)), rng.normal(size=len(table))
    table["count"] = rng.poisson(30 * np.where(table.coded == 1, 3, 1) / table.km)
    graph = bccm.as_graph(table, directed=False, count="count")
    terms = ["column:coded", "column:kin", "log:km", "column:warmth"]
    return table, bccm.fit(graph, degrees="fitted", covariates=terms)


def test_each_kind_of_term_has_its_step(fitted):
    table, model = fitted
    effects = effects_of(model)
    assert [each.step for each in effects.values()] == [TWO_VALUES, TWO_VALUES, DOUBLING, TYPICAL_RANGE]
    assert [each.factor for each in effects.values()] == pytest.approx([3, 1, 0.5, 1], rel=0.06)
    assert effects["warmth"][-2:] == pytest.approx(
        table.query("count > 0").warmth.quantile([0.1, 0.9]), abs=0.03
    )


def test_terms_of_one_kind_share_an_axis(fitted):
    panels = bccm.plot_coefficients(fitted[1]).axes
    assert [[text.get_text() for text in each.get_yticklabels()] for each in panels] == [
        ["coded", "kin"],
        ["log km"],
        ["warmth"],
    ]


@pytest.mark.parametrize("plot", ["plot_network", "plot_omega", "plot_adjacency", "plot_coefficients"])
def test_a_plot_of_one_panel_draws_on_given_axes(fitted, plot):
    model = bccm.fit(fitted[1].graph, np.arange(40) % 2, degrees="fitted", covariates=["column:kin"])
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert getattr(bccm, plot)(model, ax=right) is figure
    assert (left.has_data(), right.has_data()) == (False, True)


def test_given_axes_are_refused_for_several_panels(fitted):
    with pytest.raises(bccm.InputError, match="one panel"):
        bccm.plot_coefficients(fitted[1], ax=Figure().subplots())
