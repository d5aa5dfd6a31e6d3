"""One definition of agreement, for one-mode and two-mode graphs."""

import igraph
import networkx as nx
import numpy as np
import pytest

import bccm
from bccm.estimation.agreement import agreement


def test_vertices_without_edges_do_not_count():
    graph = bccm.Multigraph.from_edges([0, 2], [1, 3], n=6)
    assert agreement(graph, [0, 0, 1, 1, 0, 1], ["b", "b", "a", "a", "a", "b"]) == (1, 1)


def test_sharing_a_side_is_no_agreement():
    women, rng = bccm.as_graph(nx.davis_southern_women_graph(), two_mode=True), np.random.default_rng(0)
    first, second = (rng.integers(2, size=32) + 2 * women.sides for _ in range(2))
    on_each = [
        igraph.compare_communities(first[side].tolist(), second[side].tolist(), "adjusted_rand")
        for side in (women.sides, ~women.sides)
    ]
    assert agreement(women, first, second).adjusted_rand == pytest.approx(np.mean(on_each))
    assert bccm.compare(women, {"a": first, "b": second}).adjusted_rand.iloc[1] == pytest.approx(
        np.mean(on_each)
    )
    # A side that neither divides says nothing.
    left_only = (np.where(women.sides, 9, labels) for labels in (first, second))
    assert agreement(women, *left_only).adjusted_rand == pytest.approx(on_each[1])
