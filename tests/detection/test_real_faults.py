"""Loops, limits, urns and hubs: where real data showed the algorithms and the search to mislead."""

from math import inf
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bccm
from bccm.core.algorithms import Runner
from bccm.inference.rewiring import without_blocks

FILES = Path(__file__).parents[1] / "files"


def modularity(graph, labels):
    groups = [set(np.flatnonzero(labels == each)) for each in set(labels)]
    return nx.community.modularity(
        nx.Graph([(s, t, {"weight": c}) for s, t, c in zip(*graph.edges(), strict=True)]), groups
    )


@pytest.mark.parametrize("name", ["walktrap", "leiden", "louvain", "fast_greedy"])
def test_cliques_with_loops(name):
    graph = bccm.read_graph(FILES / "cliques_with_loops.csv", False)
    labels = bccm.run_algorithm(graph, name)
    assert (len(set(labels)), round(modularity(graph, labels), 3)) == (12, 0.897)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_walktrap_is_cut_at_the_highest_modularity(seed):
    rng = np.random.default_rng(seed)
    source, target = np.append(rng.integers(15, size=(2, 20)), [range(15)] * 2, axis=1)
    graph = bccm.Multigraph.from_edges(source, target, rng.integers(1, 9, 35), 15, False)
    tree = Runner(graph).converted(False).community_walktrap("weight")
    cuts = (np.array(tree.as_clustering(15 - k).membership) for k in range(len(tree.merges) + 1))
    best = max(modularity(graph, each) for each in cuts)
    assert modularity(graph, bccm.run_algorithm(graph, "walktrap", time_limit=inf)) == pytest.approx(best)


def test_leiden_counts_loops_in_the_degrees():
    """Heavy loops make it best to leave each vertex alone. Without them in the degrees, the cliques are merged."""
    graph = nx.ring_of_cliques(3, 4)
    graph.add_edges_from(((v, v) for v in list(graph)), weight=100)
    assert (
        len(set(bccm.run_algorithm(graph, "leiden"))) == len(set(bccm.run_algorithm(graph, "louvain"))) == 12
    )


def test_leiden_is_as_good_as_louvain_on_enron(network):
    graph = Runner(network("enron")).undirected
    assert round(modularity(graph, bccm.run_algorithm(graph, "leiden")), 3) == 0.677


def test_spinglass_says_when_it_has_reached_its_limit():
    graph = igraph.Graph.from_networkx(nx.ring_of_cliques(60, 4))
    with pytest.warns(bccm.FitWarning, match="at most 25 blocks"):
        assert len(set(bccm.run_algorithm(graph, "spinglass"))) == 25


def test_detect_takes_the_urn_with_the_higher_evidence():
    model = bccm.detect(bccm.read_graph(FILES / "two_heavy_ties.csv", False), seed=0)
    assert (model.family, round(model.log_evidence, 1)) == ("polya", -58.7)


def test_detect_warns_of_blocks_that_only_the_hubs_make():
    rng = np.random.default_rng(0)
    graph = nx.gnp_random_graph(400, 0.005, seed=0)
    graph.add_edges_from((hub, v) for hub in range(8) for v in range(hub + 1, 400) if rng.random() < 0.7)
    noise = without_blocks(bccm.as_graph(graph), rng)
    with pytest.warns(bccm.FitWarning, match="may reflect only the degrees"):
        assert bccm.detect(noise, seed=0, restarts=1).n_blocks > 1


def test_detect_is_quiet_on_real_blocks_with_hubs():
    assert bccm.detect(nx.les_miserables_graph(), seed=0, restarts=1).n_blocks > 3
