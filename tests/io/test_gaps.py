"""Pairs that were not observed: reading them, combining them with the other options, and writing them."""

import io
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.InputWarning")
UNOBSERVED = Path(__file__).parent.parent / "files" / "unobserved.csv"
NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def read(text, directed=True, **options):
        (tmp_path / "g.csv").write_text(text)
        return bccm.read_graph(tmp_path / "g.csv", directed, **options)

    return read


def rows(text, titles="from,to,count"):
    return "\n".join([titles, *text.split(), ""])


def gaps(graph):
    """The unobserved pairs, each as its two names joined."""
    names, sides = np.array(list(map(str, graph.vertex_names))), graph.sides
    left, right = (names, names) if sides is None else (names[~sides], names[sides])
    places = np.argwhere(np.isnan(graph.to_numpy()))
    found = {left[i] + right[j] for i, j in places if graph.directed or i <= j}
    assert len(found) == graph.n_unobserved
    return found


@pytest.mark.parametrize("mark", ["NA", "nan", "N/A", "#N/A", "-", "?", "NULL"])
def test_a_matrix_with_gaps(read, mark):
    graph = read(UNOBSERVED.read_text().replace("NA", mark), False)
    assert (graph.n_vertices, graph.n_edges, gaps(graph)) == (6, 30, {"GorraKipp", "IlseLurra"})


@pytest.mark.parametrize("has_rows", [False, True])
@pytest.mark.parametrize("has_titles", [False, True])
def test_a_matrix_that_is_mostly_gaps(read, has_rows, has_titles):
    matrix = np.where(np.add.outer(range(6), range(6)) % 3 == 0, 2.0, NAN)
    np.fill_diagonal(matrix, 0)
    frame = pd.DataFrame(matrix, list("fedcba"), list("fedcba"))
    options = {"format": "matrix"} if has_rows and not has_titles else {}
    if options:
        options["header"] = False
    graph = read(frame.to_csv(na_rep="NA", index=has_rows, header=has_titles), False, **options)
    np.testing.assert_array_equal(graph.to_numpy(), matrix[::-1, ::-1] if has_rows or has_titles else matrix)


def test_nan_in_python():
    matrix = np.array([[0, NAN, 1], [NAN, 0, 2], [1, 2, 0]])
    for data in (matrix, pd.DataFrame(matrix), nx.from_numpy_array(matrix)):
        graph = bccm.as_graph(data)
        assert (graph.directed, graph.n_edges, gaps(graph)) == (False, 3, {"01"})
    matrix[1, 0] = 0
    assert (bccm.as_graph(matrix).directed, gaps(bccm.as_graph(matrix))) == (True, {"01"})
    with pytest.raises(InputError, match="row 0, column 1 differs from its mirror image"):
        bccm.as_graph(matrix, False)


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,,1,NA\nb,,,2\nc,,,\n",
        ",a,b,c\na,0,NA,NA\nb,1,0,NA\nc,NA,2,0\n",
        ",a,b,c\na,0,1,NA\nb,0,0,2\nc,0,0,0\n",
    ],
)
def test_half_a_matrix(read, text):
    graph = read(text, False, format="matrix")
    assert (named_counts(graph), gaps(graph)) == ({("a", "b"): 1, ("b", "c"): 2}, {"ac"})


@pytest.mark.parametrize(
    ("text", "options", "n_edges", "expected"),
    [
        ("a,b,2 b,c,NA c,a,0", {}, 2, "bc"),
        ("a,b,2 b,c,NA c,a,0", {"unlisted": "unobserved"}, 2, "ac ba bc cb"),
        ("a,b,2 b,c,NA c,a,0", {"unlisted": "unobserved", "directed": False}, 2, "bc"),
        ("a,b,2 b,c,NA c,b,NA", {"directed": False}, 2, "bc"),
        ("a,b,2.5 b,c,NA", {"binary": True}, 1, "bc"),
        ("a,b,2.5 b,c,NA", {"unit": 0.5}, 5, "bc"),
        ("a,b,2 b,a,-1 b,c,NA", {"sign": "positive", "unlisted": "unobserved"}, 2, "ac ca bc cb"),
        ("a,b,2 b,a,NA b,c,0 c,b,NA a,c,0", {"directed": None, "pairs_once": True}, 2, "bc"),
        (
            "a,b,2 b,a,NA b,c,0 c,b,NA",
            {"directed": None, "pairs_once": True, "unlisted": "unobserved"},
            2,
            "bc ac",
        ),
        ("a,b,2 a,a,NA a,a,0", {}, 2, ""),
        ("a,b,2 a,a,NA b,b,1", {}, 3, "aa"),
        ("a,b,2 b,a,0 a,a,0", {"unlisted": "unobserved", "self_loops": True}, 2, "bb"),
        ("a,x,2 b,y,NA b,x,0", {"two_mode": True}, 2, "by"),
        ("a,x,2 b,y,1 b,x,0", {"two_mode": True, "unlisted": "unobserved"}, 3, "ay"),
        ("a,b,2 b,c,NA", {"count": "none"}, 2, ""),
    ],
)
def test_gaps_with_the_other_options(read, text, options, n_edges, expected):
    graph = read(rows(text), **options)
    assert (graph.n_edges, gaps(graph)) == (n_edges, set(expected.split()))


def test_each_relation_has_its_own_gaps(read):
    text = rows("a,b,2,lends a,b,NA,visits b,a,1,visits", "from,to,count,relation")
    assert (gaps(read(text, relation="lends")), gaps(read(text, relation="visits"))) == (set(), {"ab"})
    assert gaps(read(text, relation="lends", unlisted="unobserved")) == {"ba"}
    with pytest.raises(InputError, match=r"line 3: .*\('a', 'b'\) is missing, but line 2 gives it one"):
        read(text)


def test_an_undirected_gap_among_arcs_holds_both_ways(read):
    text = rows("a,b,1,Directed b,c,NA,Undirected", "source,target,weight,type")
    assert gaps(read(text)) == {"bc", "cb"}


def test_new_options_for_a_graph_that_has_gaps(read):
    graph = read(rows("a,b,2 b,c,NA c,a,1"))
    assert gaps(bccm.as_graph(graph, False)) == gaps(bccm.as_graph(graph, binary=True)) == {"bc"}
    assert gaps(bccm.as_graph(graph, two_mode=True)) == {"left bright c"}
    listed = read(rows("a,b,2 b,c,0"), unlisted="unobserved")
    assert gaps(bccm.as_graph(listed, False)) == {"ac"}
    with pytest.raises(InputError, match="pairs_once=True"):
        bccm.as_graph(read(rows("a,b,2 b,a,NA")), False)


def test_unlisted_pairs_take_no_memory():
    n = 200_000
    graph = bccm.as_graph(
        pd.DataFrame({"from": range(n), "to": range(1, n + 1)}), True, unlisted="unobserved"
    )
    assert (graph.n_dyads, graph.n_unobserved, len(graph.observed.source)) == (n, n * n, n)


@pytest.mark.parametrize("unlisted", ["zero", "unobserved"])
@pytest.mark.parametrize("options", [{"directed": True}, {"directed": False}, {"two_mode": True}])
def test_edge_lists_keep_the_gaps(read, tmp_path, unlisted, options):
    graph = read(rows("a,x,2 b,x,NA b,y,0 c,y,1 c,x,4"), unlisted=unlisted, **options)
    bccm.write_graph(graph, tmp_path / "out.csv", edge_attributes={"share": [0.5, 0.25, 0.25]})
    assert bccm.read_graph(tmp_path / "out.csv", **options).same_as(graph)
    assert bccm.as_graph(graph.to_pandas(), **options).same_as(graph)
    assert bccm.as_graph(graph.to_numpy(), **options).same_as(graph)


@pytest.mark.parametrize("form", ["to_scipy", "to_igraph", "to_networkx", "graphml", "gexf"])
def test_other_forms_warn_that_they_lose_the_gaps(tmp_path, form):
    graph = bccm.read_graph(UNOBSERVED, False)
    with pytest.warns(InputWarning, match="the 2 unobserved pairs become pairs without an edge"):
        getattr(graph, form)() if "_" in form else bccm.write_graph(graph, tmp_path / f"g.{form}")


@pytest.mark.filterwarnings("ignore::bccm.errors.FitWarning")
def test_the_commands_keep_the_gaps(tmp_path, capsys):
    model, sample = str(tmp_path / "model.json"), tmp_path / "sample.csv"
    assert main(["fit", str(UNOBSERVED), "--undirected", "--save", model]) == 0
    assert main(["plot", model, "--output", str(tmp_path / "g.svg")]) == 0
    assert "unobserved pairs become" not in capsys.readouterr().err
    assert main(["sample", model, "--seed", "1"]) == 0
    sample.write_text(text := capsys.readouterr().out)
    assert gaps(bccm.as_graph(pd.read_csv(io.StringIO(text)))) == {"GorraKipp", "IlseLurra"}
    assert main(["score", model, str(sample), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["possible"]
