"""Awkward names and missing values survive every format that bccm writes."""

import csv
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from oracles import named_counts

import bccm

FILES = Path(__file__).parent.parent / "files"
PIECES = [*"ab1 ,;|\t\r\n\"'\\=-@#%<&é", "\r\n", '\\"', "'=", "//", "```"]
# The readers drop the blanks around a name.
names = (
    st.lists(st.sampled_from(PIECES), min_size=1, max_size=4)
    .map("".join)
    .filter(lambda name: name == name.strip())
)


def over_awkward_names(test):
    test = example(["x\r=1+1", 'a\\"b', "'=a", "a\r\nb"])(test)
    test = example(["}\n;", ";-", "a\n#", "@{\r:"])(test)
    test = example(["```a", "//a", "%a b", "# a"])(test)
    test = given(st.lists(names, min_size=4, max_size=4, unique=True))(test)
    return settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)(test)


def ring(names):
    return bccm.Multigraph.from_edges([0, 1, 2, 3], [1, 2, 3, 0], [1, 2, 3, 4], names=names)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "graphml", "gexf"])
@over_awkward_names
def test_graphs(tmp_path, suffix, names):
    bccm.write_graph(graph := ring(names), path := tmp_path / f"g.{suffix}")
    assert named_counts(bccm.read_graph(path)) == named_counts(graph)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "graphml", "gexf", "json"])
@over_awkward_names
def test_labels_and_saved_models(tmp_path, suffix, names):
    blocks = [names[0], names[0], names[1], names[1]]
    model, path = bccm.fit(ring(names), blocks), tmp_path / f"labels.{suffix}"
    if suffix == "json":
        model.save(path)
        loaded = bccm.load_model(path)
        found = dict(zip(loaded.names, loaded.labels, strict=True))
    else:
        bccm.write_labels(model, path)
        if suffix in ("csv", "tsv"):
            found = bccm.read_labels(path)
        else:
            graph = bccm.read_graph(path)
            found = dict(zip(graph.names, graph.attributes["block"], strict=True))
    assert found == dict(zip(names, blocks, strict=True))


def test_a_carriage_return_does_not_split_a_row(tmp_path):
    graph = bccm.read_graph(FILES / "carriage_return.gexf")
    bccm.write_graph(graph, path := tmp_path / "g.csv")
    with path.open(newline="") as stream:
        assert list(csv.reader(stream))[1:] == [["x\r=1+1", "b", "1", "Undirected"]]
    assert named_counts(bccm.read_graph(path)) == {("b", "x\r=1+1"): 1}
    bccm.write_graph(graph, tmp_path / "g.graphml")
    assert nx.read_graphml(tmp_path / "g.graphml").nodes["x\r=1+1"]["name"] == "x\r=1+1"


def test_line_ends_of_windows_within_a_cell_are_line_feeds(tmp_path):
    (tmp_path / "g.csv").write_bytes(b'from,to\r\n"a\r\nb",c\r\n')
    assert named_counts(bccm.read_graph(tmp_path / "g.csv", True)) == {("a\nb", "c"): 1}


@pytest.mark.parametrize(
    "values", [[7, pd.NA, None, np.nan], pd.array([7, None, None, None], "Int64")], ids=["list", "Int64"]
)
def test_missing_edge_attributes_are_written_as_empty(tmp_path, values):
    for suffix in ("csv", "graphml", "gexf"):
        bccm.write_graph(ring(list("abcd")), tmp_path / f"g.{suffix}", edge_attributes={"km": values})
    assert pd.read_csv(tmp_path / "g.csv", dtype=str, na_filter=False).km.tolist() == ["7", "", "", ""]
    for graph in (nx.read_graphml(tmp_path / "g.graphml"), nx.read_gexf(tmp_path / "g.gexf")):
        assert [km for *_, km in graph.edges(data="km")] == [7, None, None, None]
