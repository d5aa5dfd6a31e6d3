"""Figures of many blocks: the sorted adjacency matrix, and colours by a coarser level."""

import networkx as nx
import numpy as np
import pytest
from oracles import planted

import bccm


def cells_of(figure):
    return figure.axes[0].images[0].get_array().filled(0)


def test_blocks_lie_on_the_diagonal_and_isolated_vertices_are_left_out():
    graph = bccm.Multigraph.from_edges([0, 2, 1, 3], [2, 4, 3, 5], [1, 2, 3, 4], 7, directed=False)
    cells = cells_of(bccm.plot_adjacency(bccm.fit(graph, np.arange(7) % 2)))
    assert (cells.shape, cells[:3, :3].sum(), cells[3:, 3:].sum(), cells.sum()) == ((6, 6), 6, 14, 20)


def test_large_and_two_mode_graphs_keep_all_their_edges():
    graph, labels = planted(1000, 8000, 2)
    cells = cells_of(bccm.plot_adjacency(bccm.fit(graph, labels)))
    assert (cells.shape, cells.sum()) == ((400, 400), 8000)
    cells = cells_of(bccm.plot_adjacency(bccm.fit(nx.davis_southern_women_graph())))
    assert (cells.shape, cells.sum()) == ((18, 14), 89)


@pytest.mark.slow
def test_many_blocks_are_coloured_by_group():
    graph = nx.ring_of_cliques(24, 4)
    graph.add_node(96)
    axes = bccm.plot_network(bccm.fit(graph, np.arange(97) // 4 % 24)).axes[0]
    fills = np.vstack([dots.get_facecolors() for dots in axes.collections[1:]])
    is_hollow = (fills == 1).all(axis=1)
    assert is_hollow.sum() == 1
    assert axes.get_title() == f"24 blocks, coloured in {len(np.unique(fills[~is_hollow], axis=0))} groups"
