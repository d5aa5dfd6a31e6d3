"""No sentence of a page contradicts the numbers beside it."""

import re
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bccm
from bccm.report.analysis import partition_scores
from bccm.report.tables.table import score_text

FILES = Path(__file__).parents[1] / "files"
SIGNATURES = f"--two-mode --header --vertices {FILES / 'signatures.members.csv'} --attribute party"
pytestmark = pytest.mark.slow


def test_circles_add_to_the_towns_that_hold_them(page_of):
    answers, page = page_of(
        FILES / "towns.csv", f"--undirected --vertices {FILES / 'towns.people.csv'} --attribute town"
    )
    assert re.search("16 blocks.*They add to “town”.*subdivide it", answers["found"])
    assert "In “town”, the edges most exceed what the degrees would give within “" in page


@pytest.mark.parametrize("missing", ["", "--missing block", "--missing drop"])
def test_an_attribute_of_one_side(page_of, missing):
    answers, page = page_of(FILES / "signatures.csv", f"{SIGNATURES} {missing}")
    assert answers["given"] == "“party” matters."
    assert re.search(r"71% have the same label, against 4[89]%", page)
    assert "(missing) (" not in page


def test_coin_flips_on_one_side_keep_the_level():
    graph = bccm.read_graph(FILES / "signatures.csv", two_mode=True, header=True)
    members, null, rng = graph.names[~graph.sides], bccm.fit(graph), np.random.default_rng(0)
    models = (
        bccm.fit(graph, dict(zip(members, rng.integers(3, size=len(members)), strict=True)))
        for _ in range(100)
    )
    assert sum(bccm.permutation_test(null, each, 19, rng).p_value <= 0.05 for each in models) <= 10


def test_replies_are_judged_by_their_counts(page_of):
    answers, _ = page_of(FILES / "returned_flows.csv", "--directed")
    assert re.search(r"correlation between a tie's count and its reply's is 0\.9[78]", answers["misfit"])


def test_a_significant_tie_is_not_put_down_to_chance(page_of):
    answers, _ = page_of(FILES / "heavy_tie.csv", "--undirected")
    assert answers["ties"].endswith("That is significant, but under 3 times its expectation.")


def test_the_dispersion_does_not_rest_on_rejected_blocks(page_of):
    answers, page = page_of(FILES / "hubs.csv", "--undirected")
    assert answers["found"].startswith("None that can be relied on")
    assert "14.6 times" in answers["bursts"]
    assert "Given no blocks, the dispersion is 14.6" in page


def test_a_binary_graph_is_not_told_to_become_one(page_of, tmp_path):
    nx.to_pandas_edgelist(nx.gnp_random_graph(40, 0.5, seed=0)).to_csv(tmp_path / "g.csv", index=False)
    answers, page = page_of(tmp_path / "g.csv", "--undirected")
    assert "this graph never does" in answers["misfit"]
    assert not re.search("as binary|has slightly", page)


@pytest.mark.parametrize("is_used", [False, True])
def test_a_warning_names_its_fit_and_leads_only_if_an_answer_rests_on_it(
    page_of, tmp_path, monkeypatch, is_used
):
    def fit(graph, labels, blocks, **options):
        if options.get("family") == "polya":
            warnings.warn("The fit has not converged.", bccm.FitWarning, stacklevel=2)
        return bccm.fit(graph, labels, blocks, **options)

    monkeypatch.setattr(partition_scores, "fit", fit)
    pd.DataFrame(nx.ring_of_cliques(4, 6).edges, columns=["from", "to"]).to_csv(
        tmp_path / "g.csv", index=False
    )
    _, page = page_of(tmp_path / "g.csv", "--undirected --algorithm leiden")
    name = "bccm" if is_used else "leiden"
    [start] = re.findall(
        f"(<p[^>]*>)The fit has not converged. This concerns the fit of “{name}” under", page
    )
    assert ("warning" in start) == is_used


def test_no_score_is_a_negative_zero():
    assert score_text("aic", -1e-9, 3) == "0.000"
