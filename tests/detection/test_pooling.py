"""The certainty allows for other optima, and vertices without edges have no block in files."""

import networkx as nx
import numpy as np
import pytest
from oracles import planted

import bccm
from bccm.cli import main
from bccm.detection.search.gibbs import counterparts_of

pytestmark = pytest.mark.slow


def test_blocks_are_matched_one_to_one():
    assert counterparts_of(np.array([2, 2, 0, 0, 1]), np.array([0, 0, 1, 1, 1])).tolist() == [1, -1, 0]


def test_a_ring_that_can_be_cut_anywhere_is_not_sure():
    model = bccm.detect(nx.circulant_graph(150, range(1, 11)), seed=0)
    alone, pooled = ((bccm.certainty(model, 0, n_runs=n_runs) >= 0.9).mean() for n_runs in (1, None))
    assert pooled < alone - 0.2


def test_clear_blocks_stay_sure_whatever_the_cores():
    model = bccm.detect(planted(120, 2400, 4, inside=20)[0], seed=0)
    one, two = (bccm.membership(model, 0, cores=cores) for cores in (1, 2))
    assert one.equals(two)
    assert (one.attrs["blocks_of_runs"], one.max(axis=1).min() > 0.9) == ([4] * 8, True)


def test_other_runs_keep_a_number_of_blocks_that_was_fixed():
    graph, labels = planted(120, 2400, 4, inside=20)
    for model in (bccm.detect(graph, seed=0, n_blocks=2), bccm.fit(graph, labels // 2)):
        assert bccm.membership(model, 0).attrs["blocks_of_runs"] == [2] * 8


def test_sure_vertices_stay_under_other_seeds(further_networks):
    stays = []
    for name in ("jazz", "f2f_hypertext", "miserables", "hall"):
        graph = bccm.read_graph(further_networks / f"{name}.rda")
        model = bccm.detect(graph, seed=0)
        is_sure = bccm.certainty(model, 0) >= 0.9
        for labels in (bccm.detect(graph, seed=seed).labels for seed in range(1, 5)):
            stays += [*(counterparts_of(labels, model.labels)[labels] == model.labels)[is_sure]]
    assert (len(stays) > 800, np.mean(stays) >= 0.95) == (True, True)


@pytest.mark.parametrize("suffix", [".csv", ".graphml"])
def test_a_vertex_without_edges_has_no_block_in_files(tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    graph = nx.ring_of_cliques(3, 8)
    graph.add_node("alone")
    nx.write_graphml(graph, "g.graphml")
    assert (
        main(f"detect g.graphml --seed 0 -o found{suffix} --membership m.csv --hierarchy h.csv".split()) == 0
    )
    assert [(tmp_path / name).read_text().splitlines()[-1].strip(",") for name in ("m.csv", "h.csv")] == [
        "alone"
    ] * 2
    if suffix == ".csv":
        assert "alone,,\n" in (tmp_path / "found.csv").read_text()
        read_back = bccm.fit(bccm.read_graph("g.graphml"), bccm.read_labels("found.csv"))
    else:
        assert "block" not in nx.read_graphml("found.graphml").nodes["alone"]
        read_back = bccm.fit(bccm.read_graph("found.graphml"), "block")
    assert (read_back.n_blocks, bccm.detect(graph, seed=0).labels.dtype.kind) == (3, "i")
    bccm.write_labels(bccm.fit(graph, dict.fromkeys(graph, "x")), "given.csv")
    assert "alone,x\n" in (tmp_path / "given.csv").read_text()
