"""`agree`, and a fitted model's blocks in other libraries."""

import networkx as nx
import numpy as np
import pytest
from oracles import planted

import bccm


def test_agree_gives_igraphs_numbers():
    import igraph

    first, second = np.random.default_rng(0).integers(4, size=(2, 50)).tolist()
    result = bccm.agree(first, second)
    expected = [igraph.compare_communities(first, second, method) for method in ("adjusted_rand", "nmi")]
    assert [result.adjusted_rand, result.nmi] == pytest.approx(expected)


def test_agree_matches_vertices_by_name():
    model = bccm.fit(nx.path_graph("abcd"), [0, 0, 1, 1])
    assert bccm.agree(model, {"d": "x", "a": "y", "c": "x", "b": "y"}).adjusted_rand == 1
    assert bccm.agree([5, 5, 7, 7], model).adjusted_rand == 1
    assert bccm.agree({"a": 1, "b": 1, "c": 2}, {"b": 1, "c": 2, "d": 2}).only_in_second == ["d"]
    with pytest.raises(bccm.InputError, match="3 and 2 labels"):
        bccm.agree([0, 0, 1], [0, 1])


def test_a_fitted_model_exports_its_graph_with_its_blocks():
    graph, labels = planted(20, 80, 2, loops=False)
    model = bccm.fit(graph, labels)
    assert [block for _, block in model.to_networkx().nodes(data="block")] == labels.tolist()
    assert model.to_igraph().vs["block"] == labels.tolist()
    assert bccm.fit(model.to_networkx(), "block").aic == pytest.approx(model.aic)


def test_evidence_whose_fit_has_not_converged_says_so(monkeypatch):
    monkeypatch.setattr("bccm.estimation.events.Ties.has_settled", lambda *_: False)
    model = bccm.fit(*planted(20, 80, 2, loops=False))
    with pytest.warns(bccm.FitWarning, match="has not converged"):
        _ = model.log_evidence
