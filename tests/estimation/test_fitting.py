import numpy as np
import pytest
from oracles import (
    graph_of,
    planted,
)

import bccm

PATH = bccm.Multigraph.from_edges([0, 1, 2], [1, 2, 3], [4, 1, 4], directed=False)


def test_labels_of_any_type():
    expected = bccm.fit(PATH, [0, 0, 1, 1]).aic
    for labels in (
        ["x", "x", "y", "y"],
        [-5, -5, 10**12, 10**12],
        [1, 1, "1", "1"],
        [(0, 1)] * 2 + [(1, 0)] * 2,
    ):
        model = bccm.fit(PATH, labels)
        assert (model.aic, list(model.labels)) == (expected, labels)


def test_compare_ranks_the_planted_partition_first():
    graph, labels = planted(30, 600, 3)
    table = bccm.compare(graph, {"one": [0] * 30, "planted": labels, "halves": np.arange(30) // 15})
    assert table.index[0] == "planted"
    assert table.aic.is_monotonic_increasing
    assert table.loc["one", "delta_bic"] == pytest.approx(bccm.fit(graph).bic - bccm.fit(graph, labels).bic)
    with pytest.raises(bccm.InputError, match="partition 'short': there are 2 labels"):
        bccm.compare(graph, {"short": [0, 1]})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"graph": bccm.Multigraph.from_edges([], [], n=4)}, "no edges"),
        ({"labels": [0, 1]}, "2 labels for 4 vertices"),
        ({"labels": [0, None, 1, 1]}, "vertex 1 has no label"),
        ({"labels": [0, 0, np.nan, 1]}, "vertex 2 has no label"),
        ({"blocks": "diagonal"}, "blocks must be one of"),
        ({"blocks": "directed"}, "needs a directed graph"),
        ({"degrees": "flat"}, "degrees must be one of"),
        ({"likelihood": "poisson"}, "likelihood must be one of"),
        ({"convention": "R"}, "convention must be one of"),
        ({"graph": graph_of({(0, 1): 2}, 4, True, True), "degrees": "regular"}, "more edges than the urn"),
    ],
)
def test_bad_fits(arguments, message):
    with pytest.raises(bccm.InputError, match=message):
        bccm.fit(**{"graph": PATH, "labels": [0, 0, 1, 1], **arguments})
