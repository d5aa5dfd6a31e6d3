"""`predict_links`, and the paths and the search for the top pairs under it."""

import tracemalloc
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import bursty, planted, with_gaps

import bccm
from bccm.prediction import paths as paths_module
from bccm.prediction import top_pairs
from bccm.prediction.paths import Paths
from benchmarks.graphs import heavy_tailed
from benchmarks.hidden_ties import auc, hide_ties, link_scores, resource_allocation


def two_mode(names=None):
    rng, labels = np.random.default_rng(0), np.arange(70) % 3
    counts = rng.poisson(np.where(labels[:40, None] == labels[40:], 0.7, 0.03))
    left, right = np.nonzero(counts)
    return bccm.Multigraph.from_edges(
        left, right + 40, counts[left, right], sides=np.arange(70) >= 40, names=names
    )


def some_gaps(lists_gaps):
    return with_gaps(planted(50, 500, 3, loops=False)[0], lambda i, j: (7 * i + j) % 5 == 0, lists_gaps)


KINDS = {
    "directed with loops": lambda: planted(50, 400, 3)[0],
    "heavy tails": lambda: bursty(60, 300, 4, directed=False, law="zipf")[0],
    "hubs and isolated vertices": lambda: heavy_tailed(150, 400, 3)[0],
    "triangles": lambda: bccm.as_graph(nx.watts_strogatz_graph(80, 6, 0.2, seed=0)),
    "noise": lambda: bccm.as_graph(nx.gnm_random_graph(80, 200, seed=0)),
    "two-mode": two_mode,
    "listed gaps": lambda: some_gaps(True),
    "listed observations": lambda: some_gaps(False),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_top_pairs_are_the_best_of_all_empty_pairs(kind, monkeypatch):
    monkeypatch.setattr(paths_module, "_PATHS_PER_CHUNK", 500)
    graph = KINDS[kind]()
    source, target = np.array([(i, j) for i, j in product(range(graph.n_vertices), repeat=2) if i != j]).T
    is_empty = (graph.counts_at(source, target) + graph.counts_at(target, source) == 0) & graph.are_observed(
        source, target
    )
    everything = pd.DataFrame({"source": source, "target": target})[is_empty]
    scored = bccm.predict_links(graph, everything, seed=1)
    assert scored[["source", "target"]].equals(everything)
    assert scored.score.between(0, 1, inclusive="neither").all()
    by_pair = scored.groupby(
        [scored[["source", "target"]].min(axis=1), scored[["source", "target"]].max(axis=1)]
    )
    for size in (3, 10**4):
        top = bccm.predict_links(graph, top=size, seed=1, cores=1)
        assert top.score.tolist() == pytest.approx(by_pair.score.max().nlargest(size).tolist())
        assert top.merge(scored, on=["source", "target"]).score_y.tolist() == pytest.approx(
            top.score.tolist()
        )
        assert top.attrs["notes"] == []


@given(st.lists(st.lists(st.integers(1, 9), max_size=9), min_size=1, max_size=6), st.integers(1, 12))
def test_the_largest_entries_of_falling_lists(lists, size):
    matrix = np.array([sorted(each, reverse=True) + [0] * (9 - len(each)) for each in lists], float)
    which, ranks, bound = top_pairs._largest(np.array(list(map(len, lists))), lambda i, k: matrix[i, k], size)
    ordered = sorted(matrix[matrix > 0], reverse=True)
    assert sorted(matrix[which, ranks], reverse=True) == ordered[:size]
    assert bound == (ordered[size - 1] if ordered[size:] else 0)


def test_without_counts_the_paths_are_networkx_resource_allocation():
    graph = nx.gnm_random_graph(30, 90, seed=0)
    source, target, expected = map(np.array, zip(*nx.resource_allocation_index(graph), strict=True))
    assert Paths(bccm.as_graph(graph)).at(source, target) == pytest.approx(expected)


def test_two_mode_paths_have_three_steps():
    graph = two_mode()
    counts = graph.to_numpy()
    ties = np.log(counts.clip(1)) + (counts > 0)
    expected = np.einsum("ia,ba,bj,a,b->ij", ties, ties, ties, 1 / ties.sum(axis=0), 1 / ties.sum(axis=1))
    left, right = np.indices(counts.shape).reshape(2, -1)
    assert Paths(graph).at(left, right + 40) == pytest.approx(expected.ravel())


def test_hubs_are_left_out_of_too_many_paths_and_that_is_said(monkeypatch, caplog):
    monkeypatch.setattr(paths_module, "MAX_PATHS", 1000)
    wheel = bccm.as_graph(nx.wheel_graph(41))
    assert Paths(wheel).at(np.array([1, 1]), np.array([3, 9])).tolist() == pytest.approx([1 / 3, 0])
    notes = bccm.predict_links(wheel, top=5, seed=0).attrs["notes"]
    assert notes == ["Shared neighbours do not count if they have 40 ties or more."] == caplog.messages


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(top_pairs, "_MAX_LISTED", 0)
    monkeypatch.setattr(top_pairs, "_GROWTH", 1)
    monkeypatch.setattr(paths_module, "MAX_PATHS", 0)
    _, note = bccm.predict_links(planted(50, 900, 2)[0], top=2, seed=0).attrs["notes"]
    assert "Some that are not listed may score up to" in note


def test_the_weights_follow_the_graph():
    shares = {
        kind: bccm.predict_links(KINDS[kind](), seed=0).attrs["shares"] for kind in ("triangles", "noise")
    }
    assert shares["triangles"]["paths"] > 3 * shares["noise"]["paths"]


def test_the_scores_are_probabilities_if_a_tenth_is_missing():
    scores, is_missing = [], []
    for seed in range(3):
        whole = nx.powerlaw_cluster_graph(150, 5, 0.8, seed=seed)
        graph = nx.restricted_view(whole, [], [e for e in whole.edges if hash((seed, *e)) % 10 == 0])
        empty = list(nx.non_edges(graph))
        scores += bccm.predict_links(nx.Graph(graph), empty, seed=0).score.tolist()
        is_missing += [whole.has_edge(*pair) for pair in empty]
    table = pd.DataFrame({"score": scores, "is_missing": is_missing})
    sums = table.groupby(table.score > 0.03).sum()
    assert sums.score.tolist() == pytest.approx(sums.is_missing.tolist(), rel=0.3)


def test_the_direction_of_flows_is_predicted():
    graph, labels = planted(60, 600, 3, omega=np.roll(np.eye(3), 1, axis=1) * 30 + 1)
    top = bccm.predict_links(graph, top=30, seed=0)
    assert ((labels[top.source] + 1) % 3 == labels[top.target]).mean() > 0.9


def test_two_mode_pairs_go_by_name_in_either_order():
    graph = two_mode([f"left {k}" for k in range(40)] + [f"right {k}" for k in range(30)])
    top = bccm.predict_links(graph, top=20, seed=0)
    assert top.source.str.startswith("left").all()
    labels = [top[end].str.split().str[1].astype(int) for end in ("source", "target")]
    assert (labels[0] % 3 == (labels[1] + 40) % 3).all()
    table = bccm.predict_links(graph, [("left 1", "right 2"), ("right 2", "left 1"), (1, 2)], seed=0)
    assert (table.source.tolist(), table.score.nunique()) == (["left 1", "right 2", "left 1"], 1)


def test_pairs_that_have_a_tie_are_pointed_out():
    [note] = bccm.predict_links(nx.cycle_graph(12, nx.DiGraph), [(0, 1), (1, 0), (0, 2)], seed=0).attrs[
        "notes"
    ]
    assert note.startswith("2 of the pairs have a tie already")


def test_a_complete_graph_has_no_missing_ties():
    graph = bccm.Multigraph.from_edges(*zip(*combinations(range(8), 2), strict=True))
    assert bccm.predict_links(graph).shape == (0, 3)
    with pytest.raises(bccm.InputError, match="every observed pair has a tie"):
        bccm.predict_links(graph, [(1, 0)])


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(0, 40), (0, "Zed")], "pairs: row 2, column 2: the graph has no vertex 'Zed'"),
        ([(0, 1)], "row 1: 0 and 1 lie on one side"),
        ([(3, 3)], "row 1: 3 is paired with itself"),
        ([(0, 40, 1)], "row 1: .* is not a pair"),
        ([([0], 40)], "row 1: .* is not a pair"),
        ([("person", "event")], "if this row holds titles"),
        (7, "must be a table of source and target"),
        (
            pd.DataFrame({"a": [0], "b": [40], "c": [41]}),
            "two columns, or two titled source and target",
        ),
        (pd.DataFrame({"source": [0], "target": [None]}), "row 0, 'target': the graph has no vertex"),
    ],
)
def test_pairs_that_cannot_be_scored(pairs, message):
    with pytest.raises(bccm.InputError, match=message):
        bccm.predict_links(two_mode(), pairs)


def test_too_few_ties_and_a_bad_top_are_refused():
    with pytest.raises(bccm.InputError, match="has only 4 tied pairs"):
        bccm.predict_links(nx.path_graph(5))
    with pytest.raises(bccm.InputError, match="has only 0 tied pairs"):
        bccm.predict_links(bccm.Multigraph.from_edges([0], [0], n=1000))
    with pytest.raises(bccm.InputError, match="top must be a whole number, 1 or more"):
        bccm.predict_links(nx.path_graph(50), top=0)


@pytest.mark.parametrize(
    "text",
    [
        "source,target\n007,b\nb,10\n",
        "007 b\nb 10\n",
        '"","note","to","from"\n1,x,b,007\n2,y,10,b\n',
        "u;v\r\n007;b\r\nb;10",
    ],
)
def test_pairs_from_a_file(text, tmp_path):
    graph = nx.relabel_nodes(nx.cycle_graph(14), {0: "007", 5: "b"})
    (path := tmp_path / "pairs.txt").write_text(text)
    assert bccm.predict_links(graph, path, seed=0).to_numpy()[:, :2].tolist() == [["007", "b"], ["b", 10]]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_square_of_the_vertices():
    graph = heavy_tailed(20_000, 60_000, 5)[0]
    tracemalloc.start()
    top = bccm.predict_links(graph, top=50, seed=0, cores=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(top), peak < 20_000**2) == (50, True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["UKfaculty", "rfid", "enron"])
def test_on_real_networks_it_beats_resource_allocation(network, name):
    split = hide_ties(network(name), 0)
    assert auc(split, link_scores(split, 0)) > max(auc(split, resource_allocation(split)), 0.85)
