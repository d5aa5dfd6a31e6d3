import numpy as np
import pandas as pd
import pytest
from oracles import (
    graph_of,
)
from scipy import sparse

import bccm

# Two edges are drawn stub by stub, and eleven, which outnumber the dyads, dyad by dyad.


def test_impossible_graphs():
    model = bccm.BCCM([1, 1, 0, 2], [1, 1, 1, 1], [0, 0, 0, 1], [[1, 0], [1, 1]], 2, self_loops=False)
    for counts in ({(0, 1): 2}, {(0, 0): 1, (0, 1): 1}, {(2, 0): 1, (0, 1): 1}, {(0, 3): 1, (0, 1): 1}):
        assert model.log_probability(graph_of(counts, 4, True, None)) == -np.inf


def test_graphs_of_another_shape_are_refused():
    model = bccm.BCCM([2, 2], [2, 2], [0, 0], [[1]], 2)
    for count, n, directed, message in [
        (3, 2, True, "with_edges"),
        (2, 3, True, "vertices"),
        (2, 2, False, "dir"),
    ]:
        with pytest.raises(bccm.InputError, match=message):
            model.log_probability(graph_of({(0, 1): count}, n, directed, None))


def test_vertices_are_matched_by_name():
    graph = bccm.Multigraph.from_edges([0, 1], [1, 2], [3, 1], names=["a", "b", "c"])
    reordered = bccm.Multigraph.from_edges([2, 1], [1, 0], [3, 1], names=["c", "b", "a"])
    model = bccm.fit(graph, [0, 0, 1])
    assert model.log_probability(reordered) == pytest.approx(model.log_likelihood)


def test_omega_by_name_or_sparse():
    frame = pd.DataFrame([[4, 0], [1, 2]], index=["y", "x"], columns=["y", "x"])
    for omega in (frame, sparse.csr_array([[2, 1], [0, 4]])):
        model = bccm.BCCM([2, 2], [2, 2], ["y", "x"], omega, 3)
        assert model.omega.to_numpy().tolist() == [[0.5, 0.25], [0, 1]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"omega": [[1, -0.1], [-0.1, 1]]}, r"omega\[0, 1\] is negative"),
        ({"omega": [[1, np.nan], [0, 1]]}, "not a finite number"),
        ({"omega": [[1, 0.2], [0.1, 1]]}, "undirected"),
        ({"omega": [[0, 0], [0, 0]]}, "0 everywhere"),
        ({"omega": [[1]]}, "2 blocks"),
        ({"omega": np.eye(2), "n_edges": 6}, "more than the urn holds"),
        ({"n_edges": 0}, "at least one edge"),
        ({"in_degrees": [1]}, "2 out-degrees but 1"),
        ({"out_degrees": [1.5, 2]}, "not a whole number"),
        ({"labels": [0]}, "1 label for 2"),
    ],
)
def test_bad_models(arguments, message):
    good = {
        "out_degrees": [1, 2],
        "in_degrees": None,
        "labels": [0, 1],
        "omega": np.ones((2, 2)),
        "n_edges": 3,
    }
    with pytest.raises(bccm.InputError, match=message):
        bccm.BCCM(**{**good, **arguments})
