"""Covariates from the columns of the graph's own table, and the warning of pairs that a covariate leaves out."""

import json
import pickle
from itertools import permutations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main
from bccm.core.comparison import LoadedGraph
from bccm.estimation.covariates import parse_covariates
from workflow.reproduction.jobs.files import load_graph, save_graphs

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.InputWarning", "ignore::bccm.errors.FitWarning")
OPTIONS = {"directed": True, "unit": 0.5, "unlisted": "unobserved"}


@pytest.fixture(scope="module")
def trade():
    """A made-up table of 120 of the 132 pairs of 12 countries, some with no trade."""
    rng = np.random.default_rng(0)
    pairs = list(permutations("abcdefghijkl", 2))
    frame = pd.DataFrame([pairs[k] for k in rng.permutation(132)[:120]], columns=["from", "to"])
    frame["km"] = rng.uniform(100, 900, 120).round(1)
    frame["treaty"] = rng.random(120) < 0.3
    frame["weight"] = 0.5 * rng.poisson(800 / frame.km * (1 + frame.treaty))
    assert (frame.weight == 0).any()
    return frame


def estimates(graph, covariates=("log:km", "column:treaty"), **options):
    return bccm.fit(graph, degrees="fitted", covariates=covariates, **options).coefficients.estimate


def poisson_regression(frame):
    """The coefficients of log km and treaty beside an effect for each sender and receiver, by Newton's method."""
    ends = pd.get_dummies(frame[["from", "to"]]).to_numpy(float)
    design, counts = np.column_stack([np.log(frame.km), frame.treaty, ends]), 2 * frame.weight.to_numpy()
    means = counts + 0.5
    for _ in range(30):
        working = np.log(means) + counts / means - 1
        beta = np.linalg.lstsq(design * np.sqrt(means)[:, None], working * np.sqrt(means))[0]
        means = np.exp(design @ beta)
    return pytest.approx(beta[:2], abs=1e-4)


@pytest.mark.parametrize("form", ["frame", "csv", "xlsx", "networkx", "igraph", "graphml", "gexf"])
def test_columns_give_the_poisson_regression(tmp_path, trade, form):
    network = nx.from_pandas_edgelist(trade, "from", "to", True, nx.DiGraph)
    writers = {
        "csv": lambda path: trade.to_csv(path, sep=";", decimal=","),
        "xlsx": trade.to_excel,
        "graphml": lambda path: nx.write_graphml(network, path),
        "gexf": lambda path: nx.write_gexf(network, path),
    }
    data = {"frame": trade, "networkx": network, "igraph": igraph.Graph.from_networkx(network)}.get(form)
    if data is None:
        writers[form](data := tmp_path / f"g.{form}")
    found = estimates(bccm.as_graph(data, **OPTIONS))
    assert (list(found.index), found.to_numpy()) == (["log km", "treaty"], poisson_regression(trade))


@pytest.mark.parametrize("form", ["frame", "csv"])
def test_the_columns_follow_the_graph(tmp_path, trade, form):
    # The values of the vertex that is dropped do not matter.
    data = trade.assign(km=trade.km.where(trade["from"] != "c"), day=pd.Timestamp("2024-01-01"))
    data.index = [f"r{k}" for k in data.index]
    if form == "csv":
        data.to_csv(tmp_path / "g.csv", index=False)
    graph = bccm.as_graph(data if form == "frame" else tmp_path / "g.csv", **OPTIONS)
    expected = poisson_regression(trade[(trade["from"] != "c") & (trade["to"] != "c")])
    labels = {name: None if name == "c" else 0 for name in graph.names}
    assert estimates(graph, labels=labels, missing="drop").to_numpy() == expected
    part = graph.subgraph(graph.names != "c")
    save_graphs(str(tmp_path / "g.npz"), LoadedGraph("trade", "", part))
    stored = load_graph(str(tmp_path / "g.npz")).graph
    assert (stored.unit, stored.amounts.tolist()) == (0.5, part.amounts.tolist())
    for other in (
        stored,
        pickle.loads(pickle.dumps(part)),
        bccm.as_graph(part, unit=0.25).with_isolated(["z"]),
    ):
        assert estimates(other).to_numpy() == expected
        with pytest.raises(InputError, match=r"(row r|line )\d+ .*'2024-01-01.*' is not a plain number"):
            estimates(other, ["column:day"])


def test_two_modes(trade):
    for graph in (
        bccm.as_graph(trade, two_mode=True, **OPTIONS),
        bccm.as_graph(bccm.as_graph(trade, **OPTIONS), two_mode=True),
    ):
        assert estimates(graph).to_numpy() == poisson_regression(trade)


def test_a_command_and_its_saved_model(tmp_path, trade, capsys):
    trade.to_csv(path := tmp_path / "g.csv")
    flags = (
        "--directed --unit 0.5 --unlisted unobserved --degrees fitted --covariate log:km column:treaty --json"
    )
    assert main(["fit", str(path), *flags.split(), "--save", str(tmp_path / "model.json")]) == 0
    printed = [each["estimate"] for each in json.loads(capsys.readouterr().out)["coefficients"]]
    for found in (printed, bccm.load_model(tmp_path / "model.json").coefficients.estimate.to_numpy()):
        assert found == poisson_regression(trade)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("c,a,0,far", r"line 4 \('c' to 'a'\), column 'km': the value 'far' is not a plain number"),
        ("\n# note\n,,,\nc,a,0,0", "line 7 .*0 has no logarithm"),
        ('"x\ny",a,1,4\nc,a,1,NA', "line 6 .*the value is missing"),
        ("b,a,1,6", "line 4 .*the value 6 here, but 5 on line 2; both directions"),
    ],
)
def test_a_bad_value_names_its_row(tmp_path, row, message):
    (tmp_path / "g.csv").write_text(f"from,to,count,km\na,b,2,5\nb,c,1,7\n{row}\na,a,0,0\nc,d,NA,none\n")
    graph = bccm.read_graph(tmp_path / "g.csv", False)
    with pytest.raises(InputError, match=f"the term 'km': {message}"):
        bccm.fit(graph, covariates={"km": bccm.pair_column("km", log=True)})


def test_a_column_that_is_not_there(trade):
    with pytest.raises(InputError, match=r"no column 'miles'.*has 'km', 'treaty'"):
        estimates(bccm.as_graph(trade, **OPTIONS), [bccm.pair_column("miles")])
    with pytest.raises(InputError, match="no column 'km': the graph was not read from"):
        estimates(np.ones((3, 3)))


def test_default_names():
    terms = ["network:data/logdist.csv", "network:school.rda#friends", "network:a/x.csv", "network:b/x.csv"]
    assert list(parse_covariates([*terms, bccm.pair_column("km", log=True), "column:km"])) == [
        *("logdist", "friends", "network a/x.csv", "network b/x.csv", "log km", "km")
    ]


def test_only_measurements_warn_of_the_pairs_that_they_leave_out(trade):
    graph, ends = bccm.as_graph(trade, True, unit=0.5), trade[["from", "to"]]
    distances = ends.assign(km=trade.km)
    network = nx.from_pandas_edgelist(ends.assign(weight=trade.km), "from", "to", True, nx.DiGraph)
    for term in (bccm.pair_column("treaty"), distances, distances.round(), network):
        with pytest.warns(InputWarning, match="no value for 12 of the 132 pairs.*unlisted='unobserved'"):
            estimates(graph, {"x": term})
    matrix = nx.to_pandas_adjacency(network)
    for term in (ends[trade.treaty], ends.assign(clubs=trade.km // 300 + 1)[:40], matrix):
        assert np.isfinite(estimates(graph, {"x": term})).all()
    # A covariate needs no value on a pair that was not observed.
    listed = bccm.as_graph(trade, **OPTIONS)
    for term in (distances, matrix.replace(0, np.nan)):
        assert estimates(listed, {"x": term}).item() == pytest.approx(estimates(listed, ["column:km"]).item())
