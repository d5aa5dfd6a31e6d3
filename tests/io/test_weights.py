"""Signed weights, relations, blank diagonals and sparse attributes; and where the advice about them leads."""

import json
import shlex
from itertools import combinations
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.loading import load

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.InputWarning")
FILES = Path(__file__).parent.parent / "files"
CAMPS = ("Mabo", "Nyx", "Orro"), ("Pell", "Quin", "Rudo")
DIAGONAL = (FILES / "diagonal.csv").read_text()


@pytest.fixture
def fit(capsys):
    """`bccm fit`: the numbers of vertices and edges, or else the error."""

    def fit(path, flags=""):
        status = main(["fit", str(path), "--json", *shlex.split(flags)])
        out, err = capsys.readouterr()
        return (json.loads(out)["vertices"], json.loads(out)["edges"]) if status == 0 else err

    return fit


@pytest.mark.parametrize("binary", [None, True])
def test_negative_weights_advise_a_sign(binary):
    with pytest.raises(InputError, match=r"'Mabo' to 'Pell'.* sign='positive'.* sign='negative'") as refusal:
        bccm.read_graph(FILES / "signed.net", binary=binary)
    assert "none" not in str(refusal.value)
    friends, enemies = (
        named_counts(bccm.read_graph(FILES / "signed.net", sign=sign, binary=binary))
        for sign in ("positive", "negative")
    )
    assert friends == {pair: 1 if binary else 2 for camp in CAMPS for pair in combinations(camp, 2)}
    assert enemies == {(a, b): 1 for a in CAMPS[0] for b in CAMPS[1]}


def test_the_sign_as_a_flag(fit):
    message = fit(FILES / "signed.net")
    assert ("--sign positive" in message, "--sign negative" in message, "--count" in message) == (
        True,
        True,
        False,
    )
    assert fit(FILES / "signed.net", "--sign positive") == (6, 12)
    assert fit(FILES / "signed.net", "--sign negative") == (6, 9)


def test_the_sign_as_a_key_of_the_config():
    dataset = Dataset.from_entry("camps", {"path": str(FILES / "signed.net"), "sign": "negative"}, 0)
    assert load(dataset).graph.n_edges == 9


@pytest.mark.parametrize("first", ["0.5", "many"])
@pytest.mark.parametrize("minus", ["-", "\N{MINUS SIGN}"])
def test_no_other_fault_advises_to_count_enemies_as_ties(tmp_path, first, minus):
    (path := tmp_path / "g.csv").write_text(f"from,to,weight\na,b,{first}\nb,c,{minus}1\n")
    for sign in (None, "positive"):
        with pytest.raises(InputError) as refusal:
            bccm.read_graph(path, True, sign=sign)
        assert "none" not in str(refusal.value)


def test_signed_fractions_lead_to_sign_and_then_to_binary(tmp_path, fit):
    (path := tmp_path / "g.csv").write_text("from,to,weight\na,b,0.5\nb,c,-0.5\nc,a,2\n")
    assert "--sign positive" in fit(path, "--directed")
    assert "--binary" in fit(path, "--directed --sign positive")
    assert fit(path, "--directed --sign positive --binary") == (3, 2)
    assert named_counts(bccm.read_graph(path, True, sign="negative", binary=True)) == {("b", "c"): 1}


def test_signs_in_another_attribute(tmp_path, fit):
    nx.write_gml(nx.Graph([("a", "b", {"mood": 1}), ("b", "c", {"mood": -1})]), path := tmp_path / "g.gml")
    assert "set --count" in fit(path, "--sign positive")
    assert fit(path, "--sign positive --count mood") == (3, 1)
    assert named_counts(bccm.read_graph(path, sign="negative", count="mood")) == {("b", "c"): 1}


def test_signs_beside_the_weights(tmp_path, fit):
    (path := tmp_path / "g.csv").write_text("from,to,weight,sign\na,b,2,1\nb,c,3,-1\n")
    assert "set --count sign" in fit(path, "--directed --sign positive")
    assert fit(path, "--directed --sign positive --count sign") == (3, 1)
    graph = nx.from_pandas_edgelist(pd.read_csv(path), "from", "to", edge_attr=True)
    with pytest.raises(InputError, match="set count='sign'"):
        bccm.as_graph(graph, sign="negative")
    assert named_counts(bccm.as_graph(graph, sign="negative", count="sign")) == {("b", "c"): 1}


def test_the_ratings_of_a_signed_network_of_konect(tmp_path, fit):
    (path := tmp_path / "out.g").write_text("% asym signed\n1 2 2\n2 3 -1\n3 1 1\n")
    assert "--count 3 with --sign positive" in fit(path)
    assert fit(path, "--count 3 --sign positive") == (3, 3)
    with pytest.raises(InputError, match="count=3 with sign='positive' or sign='negative'"):
        bccm.read_graph(path, binary=True)
    assert named_counts(bccm.read_graph(path, count=3, sign="negative")) == {("2", "3"): 1}


def test_the_total_of_a_signed_matrix_is_left_out(tmp_path):
    (path := tmp_path / "g.csv").write_text(
        ",a,b,c,Total\na,0,2,-1,1\nb,2,0,3,5\nc,-1,3,0,2\nTotal,1,5,2,8\n"
    )
    with pytest.warns(InputWarning, match="sum of the others"):
        assert named_counts(bccm.read_graph(path, False, sign="negative", format="matrix")) == {("a", "c"): 1}


def test_one_relation_of_graphml(fit):
    path = FILES / "relation.graphml"
    for data in (path, nx.read_graphml(path)):
        graph = bccm.as_graph(data, relation="lends")
        assert graph.n_vertices == 4
        assert named_counts(graph) == {("Arlo", "Bixa"): 1, ("Bixa", "Cobb"): 1, ("Cobb", "Arlo"): 1}
    assert bccm.as_graph(igraph.Graph.Read_GraphML(str(path)), relation="lends").n_edges == 3
    assert (fit(path, "--relation lends"), fit(path)) == ((4, 3), (4, 7))


@pytest.mark.parametrize("mark", ["NA", "-", ""])
@pytest.mark.parametrize("size", [3, 6])
@pytest.mark.parametrize("layout", ["names", "no corner", "only titles", "no names", "numbered", "workbook"])
def test_a_blank_diagonal_means_no_loops(tmp_path, mark, size, layout):
    frame = pd.read_csv(FILES / "diagonal.csv", index_col=0).iloc[:size, :size].astype("Int64")
    path = tmp_path / ("g.xlsx" if layout == "workbook" else "g.csv")
    written = pd.DataFrame(frame.to_numpy()) if layout == "numbered" else frame
    (written.to_excel if layout == "workbook" else written.to_csv)(
        path,
        na_rep=mark,
        index=layout not in ("only titles", "no names"),
        header=layout != "no names",
        **({"index_label": False} if layout == "no corner" else {}),
    )
    options = {"format": "matrix"} if size == 3 and layout in ("only titles", "no names") else {}
    if (layout, mark, size) == ("no names", "", 3):
        with pytest.raises(InputError, match="header=False"):
            bccm.read_graph(path, False, **options)
        options["header"] = False
    graph = bccm.read_graph(path, False, **options)
    assert not graph.self_loops
    assert (graph.to_scipy() != bccm.as_graph(frame.fillna(0)).to_scipy()).nnz == 0
    assert graph.n_edges == frame.sum().sum() / 2


def test_the_blank_diagonal_in_a_command(tmp_path, fit):
    assert fit(FILES / "diagonal.csv", "--undirected") == (6, 30)
    (path := tmp_path / "g.csv").write_text(",7,8,9\n7,,1,2\n8,1,,3\n9,2,3,\n")
    assert "set --header if they are names, or --no-header" in fit(path, "--undirected")
    assert (fit(path, "--undirected --header"), fit(path, "--undirected --no-header")) == ((3, 6), (4, 30))


@pytest.mark.parametrize(
    ("text", "options", "n_unobserved"),
    [
        (DIAGONAL, {"self_loops": True}, 6),
        (DIAGONAL, {"two_mode": True}, 6),
        (DIAGONAL.replace("Fyn,2,2,1,1,1,NA", "Fyn,2,2,1,1,1,4"), {}, 5),
    ],
)
def test_a_blank_is_unobserved_where_the_diagonal_counts(tmp_path, text, options, n_unobserved):
    (tmp_path / "g.csv").write_text(text)
    graph = bccm.read_graph(tmp_path / "g.csv", False, **options)
    assert graph.n_unobserved == np.isnan(graph.to_numpy().diagonal()).sum() == n_unobserved


def test_nan_on_the_diagonal_of_an_array():
    graph = bccm.as_graph(np.array([[np.nan, 2], [2, np.nan]]))
    assert (graph.n_edges, graph.directed, graph.self_loops) == (2, False, False)


def test_a_key_for_each_vertex_is_refused_before_the_table_is_made(tmp_path):
    def write(n_keys, n=30_000):
        nodes = "".join(f'<node id="{k}"><data key="k{k % n_keys}">1</data></node>' for k in range(n))
        edges = '<edge source="0" target="1"/><edge source="1" target="2"/>'
        path.write_text(f'<graphml><graph edgedefault="directed">{nodes}{edges}</graph></graphml>')

    path = tmp_path / "g.graphml"
    write(30_000)
    with pytest.raises(InputError, match=r"g\.graphml: .*30,001 different attributes.*limit of 10,000,000"):
        bccm.read_graph(path)
    write(300, n=300)
    assert len(bccm.read_graph(path).attributes) == 301


def test_flags_that_are_meant_for_the_labels(tmp_path, fit):
    pd.DataFrame({"from": ["Łódź", "Brno"], "to": ["Brno", "Wien"]}).to_excel(
        graph := tmp_path / "g.xlsx", index=False
    )
    (labels := tmp_path / "labels.csv").write_text("block,town\nx,Łódź\nx,Brno\ny,Wien\n", "cp1250")
    assert fit(graph, f"--directed --labels {labels} --encoding cp1250 --vertex-column town") == (3, 2)
    assert "--encoding does not apply to a workbook" in fit(graph, "--directed --encoding cp1250")
    assert "--vertex-column names a column of --vertices" in fit(graph, "--directed --vertex-column town")


@pytest.mark.parametrize("flag", ["--no-header", "--no-self-loops", "--sign positive", "--vertex-column 1"])
def test_a_saved_model_takes_no_flag_for_reading(tmp_path, fit, flag):
    bccm.fit(nx.path_graph(4)).save(tmp_path / "model.json")
    assert "is a saved model, to which --" in fit(tmp_path / "model.json", flag)
