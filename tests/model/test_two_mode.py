"""Graphs whose edges all run between two kinds of vertex."""

import json
from collections import Counter
from itertools import product

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import counts_of, dense_fit, graph_of, named_counts
from scipy import stats

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main

FAMILIES = pytest.mark.parametrize("family", ["wallenius", "polya"])
VISITS = pd.DataFrame([[2, 1, 0], [0, 3, 1]], index=["bee", "fly"], columns=["rose", "ivy", "yew"])
COUNTS = {("bee", "rose"): 2, ("bee", "ivy"): 1, ("fly", "ivy"): 3, ("fly", "yew"): 1}
ROWS = "".join(f"{left},{right},{count}\n" for (left, right), count in COUNTS.items())
PAJEK = "*Vertices 5 2\n1 bee\n2 fly\n3 rose\n4 ivy\n5 yew\n"
DL = "dl nr=2, nc=3 {}\nrow labels:\nbee fly\ncolumn labels:\nrose ivy yew\ndata:\n"


def planted(seed, strength=6.0, size=60, rate=0.4, overdispersed=False):
    """Two blocks on the left and three on the right, drawn without bccm."""
    rng = np.random.default_rng(seed)
    left, right = np.arange(size) % 2, np.arange(size) % 3
    means = np.where([[1, 0, 0], [0, 1, 0]], strength, 1.0)[left][:, right] * rate
    means = means * np.outer(*rng.lognormal(0, 0.4, (2, size)))
    matrix = rng.poisson(rng.gamma(means, 20) if overdispersed else means)
    return bccm.as_graph(matrix, two_mode=True), np.append(left, right + 2)


@pytest.mark.parametrize(
    ("name", "text", "two_mode"),
    [
        ("g.csv", "insect,plant,count\n" + ROWS, True),
        ("g.csv", VISITS.to_csv(), True),
        ("g.txt", '"rose" "ivy" "yew"\n"bee" 2 1 0\n"fly" 0 3 1\n', True),
        ("g.net", PAJEK + "*Edges\n1 3 2\n4 1\n2 4 3\n2 5\n", None),
        ("g.net", PAJEK + "*Matrix\n2 1 0\n0 3 1\n", None),
        ("g.dl", DL.format("") + "2 1 0\n0 3 1\n", None),
        ("g.dl", DL.format("format=edgelist2") + "1 1 2\n1 2\n2 2 3\n2 3\n", None),
    ],
)
def test_files(tmp_path, name, text, two_mode):
    (tmp_path / name).write_text(text)
    graph = bccm.read_graph(tmp_path / name, two_mode=two_mode)
    assert (named_counts(graph), graph.n_dyads, graph.sides.sum()) == (COUNTS, 6, 3)


def test_objects_and_back(tmp_path):
    women = nx.davis_southern_women_graph()
    graph = bccm.as_graph(women)
    assert graph.describe() == "18 + 14 vertices, 89 edges, two-mode"
    assert not bccm.as_graph(women, two_mode=False).two_mode
    for other in (graph.to_networkx(), graph.to_igraph()):
        assert bccm.as_graph(other).same_as(graph)
    for name in ("g.graphml", "g.gexf"):
        bccm.write_graph(graph, tmp_path / name)
        assert bccm.read_graph(tmp_path / name).same_as(graph)
    assert (
        bccm.as_graph(igraph.Graph.Biadjacency(VISITS.values, multiple=True)).to_scipy() == VISITS.values
    ).all()
    assert named_counts(bccm.as_graph(VISITS, two_mode=True)) == COUNTS


def test_one_name_on_both_sides_is_two_vertices(tmp_path):
    (tmp_path / "out.g").write_text("% bip unweighted\n1 1\n1 2\n2 1\n")
    graph = bccm.read_graph(tmp_path / "out.g")
    assert (graph.two_mode, graph.names.tolist()) == (True, ["left 1", "left 2", "right 1", "right 2"])
    assert not bccm.read_graph(tmp_path / "out.g", two_mode=False).two_mode
    assert bccm.as_graph(pd.DataFrame({"source": [1, 2], "target": [1, 1]}), two_mode=True).n_vertices == 3


def test_a_name_of_both_sides_needs_its_side():
    graph = bccm.as_graph(pd.DataFrame({"source": [1, 2], "target": [1, 1]}), two_mode=True)
    with pytest.raises(InputError, match="call it 'left 1' or 'right 1'"):
        bccm.fit(graph, {"1": "a", "2": "b"}, missing="block")


def test_the_numbers_that_pandas_puts_over_a_matrix(tmp_path):
    counts = np.array([[0, 2, 0, 1, 0], [1, 0, 0, 3, 1], [0, 0, 0, 1, 3], [1, 1, 0, 0, 0], [0, 0, 2, 0, 0]])
    pd.DataFrame(counts).to_csv(tmp_path / "g.csv", index=False)
    assert (bccm.read_graph(tmp_path / "g.csv", True).to_scipy() == counts).all()
    pd.DataFrame(counts[:3]).to_csv(tmp_path / "g.csv", index=False)
    with pytest.warns(InputWarning, match="read as names"):
        assert (bccm.read_graph(tmp_path / "g.csv", two_mode=True).to_scipy() == counts[:3]).all()


def test_a_narrow_frame_of_numbers_is_not_guessed_at():
    matrix = pd.DataFrame([[1, 0, 2], [0, 3, 1]])
    edges = pd.DataFrame({"who": [1, 2, 2], "what": [7, 7, 8]}, index=["t1", "t2", "t3"])
    for frame, form, n_edges in ((matrix, "matrix", 7), (edges, "edgelist", 3)):
        with pytest.raises(InputError, match="a matrix or an edge list"):
            bccm.as_graph(frame, two_mode=True)
        assert bccm.as_graph(frame, two_mode=True, format=form).n_edges == n_edges
    ratings = pd.DataFrame({"userId": [1, 2], "movieId": [7, 7], "rating": [4, 5], "timestamp": [900, 901]})
    with pytest.raises(InputError, match="set count to the column"):
        bccm.as_graph(ratings, two_mode=True)


def test_the_totals_of_a_cross_table_are_no_vertices(tmp_path):
    pairs = pd.DataFrame(list(Counter(COUNTS).elements()))
    pd.crosstab(pairs[0], pairs[1], margins=True, margins_name="Total").to_csv(tmp_path / "g.csv")
    with pytest.warns(InputWarning, match="'Total' is the sum of the others"):
        assert named_counts(bccm.read_graph(tmp_path / "g.csv", two_mode=True)) == COUNTS
    assert bccm.as_graph(VISITS.rename({"fly": "Total"}), two_mode=True).n_edges == 7


def test_sides_that_are_not_marked():
    assert bccm.as_graph(nx.cycle_graph(6), two_mode=True).sides.tolist() == [False, True] * 3
    with pytest.warns(InputWarning, match="each of the 2 components"):
        bccm.as_graph(nx.disjoint_union(nx.path_graph(3), nx.path_graph(4)), two_mode=True)
    with pytest.raises(InputError, match="odd length"):
        bccm.as_graph(nx.cycle_graph(5), two_mode=True)


def test_a_mark_that_the_edges_contradict():
    women = nx.davis_southern_women_graph()
    women.add_edge("E1", "E2")
    with pytest.warns(InputWarning, match="read as one-mode"):
        assert not bccm.as_graph(women).two_mode
    with pytest.raises(InputError, match="one side"):
        bccm.as_graph(women, two_mode=True)


def test_it_is_the_directed_model_from_left_to_right():
    graph, labels = planted(1, size=6)
    model = bccm.fit(graph, labels)
    directed = graph_of(counts_of(graph), graph.n_vertices, True, False)
    omega, n_classes, exact, _ = dense_fit(directed, labels, "directed")
    assert (model.omega.shape, n_classes) == ((2, 3), 6)
    assert model.omega.values == pytest.approx(
        np.array([[omega[r, 6 + s] for s in range(3)] for r in range(2)])
    )
    assert model.log_likelihood == pytest.approx(exact)
    assert model.n_parameters - bccm.fit(graph).n_parameters == 5


def all_graphs(like):
    pairs = list(product(np.flatnonzero(~like.sides), np.flatnonzero(like.sides)))
    for counts in product(range(like.n_edges + 1), repeat=len(pairs)):
        if sum(counts) == like.n_edges:
            yield bccm.Multigraph.from_edges(*zip(*pairs, strict=True), counts, sides=like.sides)


@FAMILIES
def test_probabilities_means_and_samples_agree_with_enumeration(family):
    graph = bccm.as_graph(np.array([[3, 0, 0], [0, 1, 1]]), two_mode=True)
    model = bccm.fit(graph, list("aabbb"), family=family)
    graphs = list(all_graphs(graph))
    chances = np.exp([model.log_probability(each) for each in graphs])
    assert chances.sum() == pytest.approx(1)
    rng = np.random.default_rng(3)
    drawn = Counter(tuple(counts_of(model.sample(rng)).items()) for _ in range(3000))
    seen = np.array([drawn[tuple(counts_of(each).items())] for each in graphs])
    assert seen.sum() == 3000
    groups = np.argsort(np.argsort(chances)) * 12 // len(graphs)
    is_used = np.bincount(groups, chances) > 0
    assert (
        stats.chisquare(*(np.bincount(groups, each)[is_used] for each in (seen, 3000 * chances))).pvalue
        > 0.001
    )


@FAMILIES
def test_saving_sampling_and_links(tmp_path, family):
    graph, labels = planted(2, size=12)
    model = bccm.fit(graph, labels, family=family)
    model.save(tmp_path / "m.json")
    loaded = bccm.load_model(tmp_path / "m.json")
    assert loaded.sample(1).same_as(model.sample(1))
    assert loaded.omega.shape == (2, 3)
    assert (loaded.sample(1).sides == graph.sides).all()
    assert bccm.link_significance(model).attrs["family_size"] == 144
    with pytest.raises(InputError, match="one side"):
        bccm.link_significance(model, [(0, 1)])


@pytest.mark.slow
@pytest.mark.parametrize(("family", "overdispersed"), [("wallenius", False), ("polya", True)])
def test_the_tests_find_blocks_and_keep_their_level(family, overdispersed):
    def models(seed, strength):
        graph, labels = planted(seed, strength, size=30, overdispersed=overdispersed)
        return bccm.fit(graph, family=family), bccm.fit(graph, labels, family=family)

    for test, options in ((bccm.permutation_test, {}), (bccm.lr_test, {"cores": 1})):
        assert test(*models(0, 6), n_samples=39, seed=0, **options).p_value <= 0.05
        assert (
            sum(
                test(*models(seed, 1), n_samples=19, seed=seed, **options).p_value <= 0.05
                for seed in range(30)
            )
            <= 5
        )
    model = models(0, 6)[1]
    ratio = bccm.cross_ratios(model, 0.99).iloc[0]
    assert ratio.lower < 36 < ratio.upper
    assert len(bccm.confidence_intervals(model, seed=1, n_samples=39, cores=1)) == 6
    assert (bccm.check(model, 1, n_samples=39, cores=1).verdict == "fits").sum() >= 3


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"family": "wallenius"}, {"family": "polya"}, {"criterion": "mdl"}])
def test_the_search_finds_the_blocks_of_each_side(options):
    graph, labels = planted(4)
    found = bccm.detect(graph, seed=1, **options)
    assert set(found.labels[graph.sides]).isdisjoint(found.labels[~graph.sides])
    assert igraph.compare_communities(found.labels.tolist(), labels.tolist(), "nmi") > 0.9
    assert bccm.detect(planted(4, strength=1)[0], seed=1, **options).omega.shape == (1, 1)


@pytest.mark.slow
def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bccm.write_graph(planted(5, size=30)[0], "g.csv")
    given = "g.csv --two-mode"
    for command in (
        f"detect {given} --seed 1 -o blocks.csv --save m.json",
        f"test {given} --labels blocks.csv --samples 9 --cores 1",
        f"test {given} --labels blocks.csv --kind links --backbone backbone.gexf",
        f"plot {given} --labels blocks.csv -o network.png",
        "check m.json --samples 39 --cores 1",
        "sample m.json -o sample.graphml",
        f"fit {given} --labels blocks.csv --json",
    ):
        capsys.readouterr()
        assert main(command.split()) == 0, capsys.readouterr().err
    assert json.loads(capsys.readouterr().out)["vertices"] == 60
    assert all(bccm.read_graph(name).two_mode for name in ("sample.graphml", "backbone.gexf"))
