"""The page on tables of pairs, with amounts, gaps and covariate columns."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bccm

pytestmark = pytest.mark.slow

TRADE = Path(__file__).parents[2] / "docs" / "example" / "trade.csv"


def factors(answer):
    """The estimate and the interval that the answer first gives for each term."""
    found = re.findall(r"“([^”]+)” × (\S+) \((\S+) to (\S+)\)", answer)
    return {term: list(map(float, numbers)) for term, *numbers in reversed(found)}


def test_the_tutorials_table_in_tonnes_and_in_grams(page_of, tmp_path):
    flags = "--directed --count tonnes --unit auto --unlisted unobserved --covariate column:treaty log:km"
    answers, page = page_of(TRADE, flags)
    effects = factors(answers["covariates"])
    assert effects["log km"][1] < 0.5 < effects["log km"][2]
    assert effects["treaty"][1] < np.exp(0.5) < effects["treaty"][2]
    assert re.match(
        "More flow goes with “treaty” .* Less flow goes with “log km” .* for each doubling",
        answers["covariates"],
    )
    assert "the effects on how much flows" in answers["unit"].split("hold:")[1]
    assert "no blocks, and “treaty” and “log km”" in page
    assert not re.search(
        r"p(-value)? = 0(?![.\d])|>0(\.0+)?</td>\s*</tr>",
        page.split('id="covariates"')[1].split("</table>")[0],
    )

    table = pd.read_csv(TRADE)
    table.assign(tonnes=table.tonnes * 1e6).to_csv(tmp_path / "grams.csv", index=False)
    in_grams, _ = page_of(tmp_path / "grams.csv", flags)
    for key in ("given", "covariates", "found"):
        assert in_grams[key] == answers[key]
    weights = (re.search(r"a weight of ([\d,.]+\d)", each["ties"])[1] for each in (answers, in_grams))
    tonnes, grams = (float(each.replace(",", "")) for each in weights)
    assert grams == pytest.approx(1e6 * tonnes, rel=0.005)


def test_a_term_that_makes_ties_heavy_more_than_frequent_is_flagged(page_of, tmp_path):
    rng = np.random.default_rng(0)
    source, target = np.triu_indices(60, 1)
    kin = rng.random(len(source)) < 0.3
    counts = rng.poisson(0.3 * np.exp(0.4 * kin)) * rng.geometric(np.where(kin, 0.05, 0.4))
    table = pd.DataFrame({"source": source, "target": target, "count": counts, "kin": kin.astype(int)})
    table.to_csv(tmp_path / "g.csv", index=False)
    answers, _ = page_of(tmp_path / "g.csv", "--undirected --count count --covariate column:kin")
    assert "clearly differs in size: “kin”" in answers["covariates"]
    assert "unit" not in answers


def test_distance_in_world_trade_agrees_with_statsmodels(further_networks):
    from statsmodels.api import GLM, families

    path = further_networks / "gravity_zeros.rdata"
    columns = {"source": "iso_o", "target": "iso_d", "count": "flow"}
    graph = bccm.read_graph(path, True, unit="auto", unlisted="unobserved", **columns)
    model = bccm.fit(graph, degrees="fitted", covariates=["log:distw", "column:rta"])
    source, target = graph.observed.source, graph.observed.target
    one_hot = np.eye(graph.n_vertices)
    design = np.hstack([model.terms.at(source, target).T, one_hot[source], one_hot[target][:, 1:]])
    expected = GLM(graph.counts_at(source, target), design, families.Poisson()).fit().params[:2]
    assert model.parameters.beta == pytest.approx(expected, abs=1e-4)
