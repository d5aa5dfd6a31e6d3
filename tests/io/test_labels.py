"""Label files, and the forms in which Python code may give graphs and labels."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import KIND_IDS, KINDS, planted
from scipy import sparse

import bccm
from bccm import InputError, InputWarning

GRAPH = bccm.Multigraph.from_edges(
    [0, 1, 2], [1, 2, 3], [4, 1, 4], directed=False, names=["007", "7", "NA", "z"]
)
BLOCKS = {"007": "x", "7": "x", "NA": "y", "z": "y"}
KARATE = nx.karate_club_graph()
CLUBS = nx.get_node_attributes(KARATE, "club")


@pytest.fixture
def labels(tmp_path):
    def labels(text, **options):
        (tmp_path / "labels.csv").write_text(text, "utf-8")
        return bccm.read_labels(tmp_path / "labels.csv", GRAPH, **options)

    return labels


@pytest.mark.parametrize(
    "text",
    [
        "z,y\n7,x\nNA,y\n007,x\n",
        "Our teams\n\nperson;team\nz;y\n7;x\nNA;y\n007;x\nz;y\n",
        "# teams\nz y\n7 x\nNA y\n007 x\n",
        "community,node\ny,z\nx,7\ny,NA\nx,007\n",
        ",0\nz,y\n7,x\nNA,y\n007,x\n",
        '"","name","team"\n"1","z","y"\n"2","7","x"\n"3","NA","y"\n"4","007","x"\n',
        "Id,Label,timeset,modularity_class\nz,Z,,y\n7,Seven,,x\nNA,N,,y\n007,O,,x\n",
    ],
)
def test_label_files_join_by_name(labels, text):
    assert labels(text) == BLOCKS
    assert bccm.fit(GRAPH, labels(text)).labels.tolist() == ["x", "x", "y", "y"]


def test_label_files_add_isolated_vertices(labels):
    model = bccm.fit(GRAPH, labels("alone,x\nz,y\n7,x\nNA,y\n007,x\n"))
    plain = bccm.fit(GRAPH, BLOCKS)
    assert model.names.tolist() == ["007", "7", "NA", "z", "alone"]
    assert (model.log_likelihood, model.n_parameters) == (plain.log_likelihood, plain.n_parameters + 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("z,y\n7,x\nNA,y\n", "vertex '007' has no label"),
        ("z,y\n7,\nNA,y\n007,x\n", "line 2: vertex '7' has no label"),
        ("z,y\n7,x\nNA,y\n007,x\n7,y\n", "line 5: vertex '7' has two labels, 'x' and 'y'"),
        ("x\nx\ny\n", "3 labels, one a line, for 4 vertices"),
        ("name,team,floor\nz,y,1\n", "holds the blocks; set column"),
    ],
)
def test_bad_label_files(labels, text, message):
    with pytest.raises(InputError, match=rf"labels\.csv: .*{message}"):
        bccm.fit(GRAPH, labels(text))


def test_label_column_and_empty_labels(labels):
    assert labels("name,team,floor\nz,y,1\n", column="floor") == {"z": "1"}
    with pytest.raises(InputError, match="line 2: vertex 'z' has no label"):
        labels("name,team\nz,\n7,EU\n")


def test_every_kind_of_graph_and_labels_gives_the_same_fit():
    matrix, codes = nx.to_numpy_array(KARATE), [int(CLUBS[v] == "Officer") for v in KARATE]
    source, target = np.triu(matrix).nonzero()
    expected = bccm.fit(
        bccm.Multigraph.from_edges(source, target, matrix[source, target], directed=False), codes
    ).aic
    as_igraph = igraph.Graph.from_networkx(KARATE)
    repeated = nx.MultiGraph([(u, v) for u, v, w in KARATE.edges(data="weight") for _ in range(w)])
    groups = [{v for v in KARATE if codes[v] == block} for block in (0, 1)]
    shuffled = pd.Series(CLUBS).sample(frac=1, random_state=0)
    cases = [
        *(
            (graph, codes)
            for graph in (KARATE, as_igraph, matrix, sparse.csr_matrix(matrix), sparse.coo_array(matrix))
        ),
        *(
            (KARATE, each)
            for each in ("club", CLUBS, shuffled, shuffled.astype("category"), groups, iter(groups))
        ),
        (KARATE, {str(vertex): club for vertex, club in CLUBS.items()}),
        (repeated, groups),
        (as_igraph, "club"),
        (as_igraph, igraph.VertexClustering(as_igraph, codes)),
        (nx.to_pandas_adjacency(KARATE), CLUBS),
    ]
    for graph, each in cases:
        assert bccm.fit(graph, each).aic == pytest.approx(expected, abs=1e-9)
    edge_list = nx.to_pandas_edgelist(KARATE)
    assert bccm.compare(edge_list, {"clubs": shuffled}, directed=False).aic.item() == pytest.approx(expected)
    with pytest.warns(InputWarning, match="taken as directed"):
        assert bccm.fit(edge_list, CLUBS).directed


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize("library", ["igraph", "networkx", "scipy", "numpy", "pandas"])
def test_samples_convert_out_and_back(directed, loops, library):
    model = bccm.fit(*planted(9, 200, 3, directed=directed, loops=loops))
    sample = model.sample(seed=0)
    converted = getattr(sample, f"to_{library}")()
    assert bccm.as_graph(converted).same_as(sample)
    assert model.log_probability(converted) == pytest.approx(model.log_probability(sample))


def test_tuples_as_vertex_names():
    grid = nx.grid_2d_graph(3, 3)
    sample = bccm.fit(grid, {node: node[0] for node in grid}).sample(seed=0)
    assert set(sample.to_networkx()) == set(grid)


@pytest.mark.parametrize(
    ("graph", "each", "message"),
    [
        (KARATE, "team", "no vertex attribute 'team'"),
        (KARATE, [{0, 1}, {1, 2}], "vertex 1 has two labels"),
        (KARATE, {0: "a"}, "vertex 1 has no label, nor have 32 more"),
        (np.ones((2, 3)), None, "must be square"),
        (np.array([[0, 0.5], [1, 0]]), None, "row 0, column 1: the count 0.5 is fractional"),
        (nx.Graph([("a", "b", {"weight": -1})]), None, "'a' to 'b'.*negative"),
        (
            pd.DataFrame({"from": ["a", None], "to": ["b", "a"], "type": "directed"}),
            None,
            "row 1.*source is missing",
        ),
        ({"a": "b"}, None, "cannot take a dict"),
    ],
)
def test_bad_objects(graph, each, message):
    with pytest.raises(InputError, match=message):
        bccm.fit(graph, each)


def test_models_print_well_and_keep_names_as_text():
    model = bccm.fit(GRAPH, ["<script>", "<script>", "y", "y"])
    assert f"{model.aic:,.3f}" in repr(model)
    assert "<script>" in repr(model)
    assert "&lt;script&gt;" in model._repr_html_()
    assert "<script>" not in model._repr_html_()
    assert len(repr(bccm.fit(KARATE, range(34))).splitlines()) < 15
