"""A coefficient is refused as infinite exactly if the design and the zeros make it so."""

from pathlib import Path

import numpy as np
import pytest
from statsmodels.api import GLM, families

import bccm
from bccm.estimation import separation

FILES = Path(__file__).parents[1] / "files"


def test_the_treaty_that_is_minus_infinity():
    graph = bccm.read_graph(FILES / "separated.csv", directed=True)
    with pytest.raises(bccm.InputError, match=r"'treaty' separates .* infinite \(−∞\)"):
        bccm.fit(graph, FILES / "separated.labels.csv", degrees="fitted", covariates=["column:treaty"])


def hidden_in_blocks(seed, scale):
    """Counts, three blocks, and a term that is 1 inside the blocks and on ten empty pairs between them."""
    rng, labels = np.random.default_rng(seed), np.arange(30) % 3
    is_inside, is_dyad = labels[:, None] == labels, ~np.eye(30, dtype=bool)
    counts = rng.poisson(np.where(is_inside, 2, 0.7)) * is_dyad * rng.integers(1, scale + 1, (30, 30))
    term = is_inside * is_dyad * 1.0
    term[tuple(rng.permutation(np.argwhere(~is_inside & (counts == 0)))[:10].T)] = 1
    return counts, labels, term


@pytest.mark.parametrize("options", [{}, {"degrees": "fitted"}, {"family": "polya"}], ids=str)
@pytest.mark.parametrize("scale", [1, 10**6])
@pytest.mark.parametrize("seed", range(3))
def test_a_term_that_differs_from_the_blocks_only_on_empty_pairs_is_refused(seed, scale, options):
    counts, labels, term = hidden_in_blocks(seed, scale)
    with pytest.raises(bccm.InputError, match="infinite"):
        bccm.fit(counts, labels, covariates={"x": term}, **options)


@pytest.mark.parametrize("first_dyads", [30_000, 20])
def test_empty_pairs_on_both_sides_make_it_finite(monkeypatch, first_dyads):
    monkeypatch.setattr(separation, "_FIRST_DYADS", first_dyads)
    counts, labels, term = hidden_in_blocks(0, 1)
    with pytest.raises(bccm.InputError, match="infinite"):
        bccm.fit(counts, labels, degrees="fitted", covariates={"x": term})
    term[tuple(np.argwhere((term == 1) & (counts == 0) & (labels[:, None] == labels))[:3].T)] = 0
    model = bccm.fit(counts, labels, "directed", "fitted", covariates={"x": term})
    source, target = np.nonzero(~np.eye(30, dtype=bool))
    classes = np.eye(9)[3 * labels[source] + labels[target]]
    design = np.column_stack([term[source, target], classes, np.eye(30)[source], np.eye(30)[target]])
    expected = GLM(counts[source, target], design, families.Poisson()).fit().params[0]
    assert model.coefficients.estimate["x"] == pytest.approx(expected, abs=1e-3)


def test_a_huge_graph_is_judged_on_the_listed_pairs_and_a_sample(monkeypatch):
    monkeypatch.setattr(separation, "_MAX_PAIRS", 100)
    counts, labels, term = hidden_in_blocks(0, 1)
    with pytest.raises(bccm.InputError, match="infinite"):
        bccm.fit(counts, labels, covariates={"x": term})


@pytest.mark.slow
def test_a_common_currency_has_a_finite_effect_on_trade(further_networks):
    columns = {"source": "iso_o", "target": "iso_d", "count": "flow"}
    graph = bccm.read_graph(
        further_networks / "gravity_zeros.rdata", True, unit="auto", unlisted="unobserved", **columns
    )
    terms = ["log:distw", *(f"column:{name}" for name in ("rta", "contig", "comlang_off", "comcur"))]
    # With blocks, the term keeps very little of its information.
    model = bccm.fit(graph, bccm.detect(graph, seed=0).labels, degrees="fitted", covariates=terms)
    assert np.isfinite(model.coefficients.to_numpy()).all()
