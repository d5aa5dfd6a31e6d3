"""The page on tables of pairs, with amounts, gaps and covariate columns."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bccm
from bccm.cli import main

pytestmark = pytest.mark.slow

TRADE = Path(__file__).parents[2] / "docs" / "example" / "trade.csv"


@pytest.fixture
def report(tmp_path, capsys):
    def report(table, flags):
        page = tmp_path / "page.html"
        assert main(["report", str(table), "--json", "--cores", "1", "-o", str(page), *flags.split()]) == 0
        return json.loads(capsys.readouterr().out)["answers"], page.read_text()

    return report


def factors(answer):
    """The estimate and the interval that the answer first gives for each term."""
    found = re.findall(r"“([^”]+)” × (\S+) \((\S+) to (\S+)\)", answer)
    return {term: list(map(float, numbers)) for term, *numbers in reversed(found)}


def test_the_tutorials_table_in_tonnes_and_in_grams(report, tmp_path):
    flags = "--directed --count tonnes --unit auto --unlisted unobserved --covariate column:treaty log:km"
    answers, page = report(TRADE, flags)
    effects = factors(answers["covariates"])
    assert effects["log km"][1] < np.exp(-1) < effects["log km"][2]
    assert effects["treaty"][1] < np.exp(0.5) < effects["treaty"][2]
    assert answers["covariates"].index("log km") < answers["covariates"].index("treaty")
    assert "the effects on how much flows" in answers["unit"].split("hold:")[1]
    assert "no blocks, and “treaty” and “log km”" in page
    assert not re.search(r"p(-value)? = 0(?![.\d])|>0(\.0+)?</td>\s*</tr>", page.split('id="covariates"')[1])

    table = pd.read_csv(TRADE)
    table.assign(tonnes=table.tonnes * 1e6).to_csv(tmp_path / "grams.csv", index=False)
    in_grams, _ = report(tmp_path / "grams.csv", flags)
    assert in_grams | {"unit": ""} == answers | {"unit": ""}


def test_a_term_that_makes_ties_heavy_more_than_frequent_is_flagged(report, tmp_path):
    rng = np.random.default_rng(0)
    source, target = np.triu_indices(60, 1)
    kin = rng.random(len(source)) < 0.3
    counts = rng.poisson(0.3 * np.exp(0.4 * kin)) * rng.geometric(np.where(kin, 0.05, 0.4))
    table = pd.DataFrame({"source": source, "target": target, "count": counts, "kin": kin.astype(int)})
    table.to_csv(tmp_path / "g.csv", index=False)
    answers, _ = report(tmp_path / "g.csv", "--undirected --count count --covariate column:kin")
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
