"""Building a multigraph from arrays of edges."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import counts_of

from bccm import InputError, Multigraph

vertices = st.integers(0, 6)


@given(st.lists(st.tuples(vertices, vertices, st.integers(0, 10**13)), min_size=1), st.booleans())
def test_repeated_dyads_add_up(rows, directed):
    expected = Counter()
    for i, j, count in rows:
        expected[(i, j) if directed else (min(i, j), max(i, j))] += count
    graph = Multigraph.from_edges(*zip(*rows, strict=True), directed=directed)
    assert list(counts_of(graph).items()) == sorted((+expected).items())
    assert graph.n_edges == expected.total()
    assert graph.self_loops == any(i == j for i, j in +expected)


def test_large_ids_with_large_counts():
    graph = Multigraph.from_edges([10**7, 0, 10**7], [1, 2, 1], [10**12, 1, 5])
    assert counts_of(graph) == {(0, 2): 1, (10**7, 1): 10**12 + 5}


def test_a_loop_adds_two_to_an_undirected_degree():
    graph = Multigraph.from_edges([0, 0], [0, 1], [3, 1], n=3, directed=False)
    assert graph.out_degrees.tolist() == graph.in_degrees.tolist() == [7, 1, 0]


def test_the_graph_does_not_share_the_callers_arrays():
    source, target, count = np.array([0, 1]), np.array([1, 2]), np.array([2, 3])
    graph = Multigraph.from_edges(source, target, count)
    source[0], target[0], count[0] = 2, 0, 9
    assert counts_of(graph) == {(0, 1): 2, (1, 2): 3}
    with pytest.raises(ValueError, match="read-only"):
        graph.edges()[2][0] = 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": [0, -1]}, r"source\[1\] is -1, which is negative"),
        ({"source": ["a", "b"]}, "whole numbers"),
        ({"target": [1]}, "2 entries but target has 1"),
        ({"count": [1, 1.5]}, r"count\[1\] is 1.5, which is not a whole number"),
        ({"count": [np.nan, 1]}, "missing"),
        ({"count": [1, 10**30]}, "past the limit"),
        ({"count": [10**15, 10**15]}, "past the limit"),
        ({"source": [0, 10**12]}, "past the limit"),
        ({"n": 2}, "only 2 vertices"),
        ({"target": [0, 2], "self_loops": False}, "vertex 0 has a loop"),
        ({"directed": "no"}, "True or False"),
        ({"names": ["a", "b", "a"]}, "two vertices are named 'a'"),
    ],
)
def test_bad_edges(arguments, message):
    with pytest.raises(InputError, match=message):
        Multigraph.from_edges(**{"source": [0, 1], "target": [1, 2], **arguments})
