"""Weights that are not counts: `unit`, and what keeps it."""

import json
import pickle
from fractions import Fraction
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.loading import load

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.InputWarning", "ignore::bccm.errors.FitWarning")
HERDS = Path(__file__).parent.parent / "files" / "fractional.graphml"


def table(*rows):
    return pd.DataFrame(rows, columns=["from", "to", "weight"])


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(1, 40)), min_size=1, max_size=25),
    st.sampled_from([1e-6, 1e-3, 0.1, 1 / 3, 0.45359237, 7, 1e9]),
)
def test_auto_gives_the_exact_counts_at_any_scale(rows, scale):
    sums = table(*rows).groupby(["from", "to"]).weight.sum().to_dict()
    unit = median(map(Fraction, sums.values())) / 10
    expected = {pair: max(1, int(grams / unit + Fraction(1, 2))) for pair, grams in sums.items()}
    graph = bccm.as_graph(table(*((a, b, grams * scale) for a, b, grams in rows)), True, unit="auto")
    assert named_counts(graph) == expected
    assert graph.unit == pytest.approx(float(unit) * scale)


def test_a_long_sum_still_rounds_its_half_upwards():
    rows = [("a", "b", 0.1)] * 250_000
    assert bccm.as_graph(table(*rows), True, unit=10_000).n_edges == 3


def test_weights_are_added_before_they_are_rounded():
    rows = table(("a", "b", 1.4), ("b", "a", 1.4), ("b", "a", 0.3), ("b", "c", 0.001), ("c", "a", 0))
    graph = bccm.as_graph(rows, False, unit=1, pairs_once=True)
    assert (named_counts(graph), graph.amounts.tolist()) == ({("a", "b"): 2, ("b", "c"): 1}, [1.7, 0.001])
    directed = bccm.as_graph(rows, True, unit=1)
    for each in (bccm.as_graph(rows, False, unit=1), bccm.as_graph(directed, False)):
        assert named_counts(each) == {("a", "b"): 3, ("b", "c"): 1}
        assert each.amounts == pytest.approx([3.1, 0.001])


def test_signed_amounts():
    rows = table(("a", "b", 0.5), ("b", "c", -0.25))
    with pytest.raises(InputError, match=r"row 1.*-0\.25 is negative\. Set sign"):
        bccm.as_graph(rows, True, unit="auto")
    assert named_counts(bccm.as_graph(rows, True, unit=0.05, sign="negative")) == {("b", "c"): 5}


def test_the_amounts_follow_the_graph(tmp_path):
    (tmp_path / "g.csv").write_text(",c,b,a\nc,0,0.5,2.5\nb,0.5,0,7.25\na,2.5,7.25,0\n")
    graph = bccm.read_graph(tmp_path / "g.csv", False, unit=0.5)
    assert (graph.amounts.tolist(), graph.edges()[2].tolist()) == ([7.25, 2.5, 0.5], [15, 5, 1])
    assert "a unit of 0.5" in graph.origin
    people = pd.DataFrame({"name": list("abcd"), "team": list("xxyy")})
    for other in (bccm.as_graph(graph, vertices=people, self_loops=True), pickle.loads(pickle.dumps(graph))):
        assert (other.unit, other.with_unit(2).edges()[2].tolist()) == (0.5, [4, 1, 1])
    assert graph.subgraph(np.array([True, False, True])).with_unit(0.1).n_edges == 25
    assert bccm.as_graph(graph, unit=0.25).n_edges == 41
    assert (bccm.as_graph(graph, binary=True).unit, bccm.as_graph(graph, binary=True).amounts) == (1, None)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["0,5", "1,250"], [0.5, 1.25]),
        (["1.250", "3.500"], [1.25, 3.5]),
        (["1.125", "2"], [1.125, 2]),
        (["1e-3", " 2 "], [0.001, 2]),
        (["1,250", "3"], "line 2.*could be a decimal mark"),
        (["850", "1.200"], "line 3.*could be a decimal mark"),
        (["0,5", "1.250"], "line 3.*could be a decimal mark"),
        (["1.5", "2 kg"], "line 3.*'2 kg' is not a plain number"),
        (["1.5", "inf"], "line 3.*not finite"),
        (["1.5", "1e300"], "choose a larger unit"),
    ],
)
def test_amounts_as_text(tmp_path, cells, expected):
    (path := tmp_path / "g.csv").write_text("from;to;weight\na;b;{}\nb;c;{}\n".format(*cells))
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            bccm.read_graph(path, True, unit=1)
    else:
        assert bccm.read_graph(path, True, unit=1).amounts.tolist() == expected


@pytest.mark.parametrize("unit", [0, -1, np.nan, np.inf, True, "kg", [1]])
def test_a_bad_unit(unit):
    with pytest.raises(InputError, match="unit must be a number above 0"):
        bccm.as_graph(np.eye(2), unit=unit)


def test_binary_takes_no_unit():
    with pytest.raises(InputError, match="leave out unit"):
        bccm.as_graph(np.eye(2), unit=2, binary=True)


def test_association_indices_give_the_two_herds():
    with pytest.raises(InputError, match=r"fractional[^.]*\. Set unit='auto'"):
        bccm.read_graph(HERDS)
    graph = load(Dataset.from_entry("herds", {"path": str(HERDS), "unit": "auto"}, 0)).graph
    assert (graph.n_vertices, len(graph.amounts)) == (24, 276)
    found = bccm.detect(graph, seed=0)
    assert found.n_blocks == len(set(zip(found.labels, graph.attributes["herd"], strict=True))) == 2


def test_only_large_weights_look_like_amounts():
    heavy_tail = np.ones((8, 8), int) + np.diag([10**6] * 8)
    assert bccm.as_graph(heavy_tail).unit == 1
    with pytest.warns(InputWarning, match="median of 150 .*unit='auto'"):
        bccm.as_graph(150 * heavy_tail)


def test_a_saved_model_scores_in_its_own_unit(tmp_path, capsys):
    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    model, sample = tmp_path / "model.json", tmp_path / "sample.csv"
    fitted = run("fit", HERDS, "--unit", "0.02", "--attribute", "herd", "--save", model)
    assert bccm.load_model(model).graph.unit == 0.02
    assert run("score", model, HERDS)["log_probability"] == pytest.approx(fitted["log_likelihood"])
    assert run("score", model, HERDS, "--unit", "0.04")["edges"] < 0.6 * fitted["edges"]
    run("sample", model, "--seed", "1", "--output", sample)
    assert run("score", model, sample)["edges"] == fitted["edges"]
