"""`score_graph`."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import bursty, planted

import bccm
from bccm.core.graph.multigraph import changed


def named(graph, order=None):
    """The same graph with names, and with its vertices in another order."""
    order = np.arange(graph.n_vertices) if order is None else order
    source, target, count = graph.edges()
    place, names = np.argsort(order), [f"v{vertex}" for vertex in order]
    return bccm.Multigraph.from_edges(
        place[source], place[target], count, directed=graph.directed, names=names
    )


def test_a_graph_that_the_fit_rules_out_gets_a_finite_score():
    monday, labels = planted(40, 400, 2, omega=np.eye(2))
    model, tuesday = bccm.fit(monday, labels), planted(40, 300, 2, inside=30, seed=1)[0]
    assert model.with_edges(300).log_probability(tuesday) == -np.inf
    score = bccm.score_graph(model, tuesday)
    assert np.isfinite(score.log_likelihood)
    assert (score.gain > 3 * score.std_error, score.auc > 0.7) == (True, True)
    assert "predict this graph better than no blocks" in str(score)


@pytest.mark.parametrize("make", [planted, bursty])
@pytest.mark.parametrize("n_edges", [150, 20_000])
def test_blocks_gain_at_any_number_of_edges_but_only_if_they_last(make, n_edges):
    monday, labels = make(60, 600, 3)
    model = bccm.fit(monday, labels)
    lasting, gone = (bccm.score_graph(model, make(60, n_edges, blocks, seed=1)[0]) for blocks in (3, 1))
    assert lasting.gain > 2 * lasting.std_error
    assert gone.gain < -2 * gone.std_error
    assert "worse than no blocks" in str(gone)
    assert bccm.score_graph(bccm.fit(monday), make(60, n_edges, 3, seed=1)[0]).gain == 0


def test_vertices_are_matched_by_name_and_new_ones_reported():
    (monday, labels), tuesday = planted(40, 400, 2), planted(40, 300, 2, loops=False, seed=1)[0]
    model = bccm.fit(named(monday), labels)
    plain = bccm.score_graph(model, named(tuesday))
    changed = named(tuesday, np.random.default_rng(0).permutation(40)).to_networkx()
    changed.add_edge("Zed", "v1", weight=4)
    score = bccm.score_graph(model, changed)
    assert (score.gain, score.auc) == pytest.approx((plain.gain, plain.auc))
    assert (score.new_vertices, score.scored_edges, score.unscored_edges) == (["Zed"], 300, 4)
    changed.remove_node("v7")
    assert "Absent vertices, which are not scored: 1 (v7)." in str(bccm.score_graph(model, changed))


def test_vertices_without_ties_in_the_fit_are_new_whether_or_not_it_lists_them(tmp_path):
    (monday, labels), tuesday = planted(40, 400, 2, loops=False), named(planted(40, 300, 2, seed=1)[0])
    source, target, count = monday.edges()
    monday = named(monday).with_counts(count * (np.maximum(source, target) < 35))
    bccm.detect(monday, seed=0).save(tmp_path / "model.json")
    models = (
        bccm.load_model(tmp_path / "model.json"),
        bccm.fit(monday.subgraph(monday.has_edges), labels[:35]),
    )
    listed, unlisted = (bccm.score_graph(model, tuesday) for model in models)
    assert listed.gain == pytest.approx(unlisted.gain, abs=0.01)
    assert listed.new_vertices == unlisted.new_vertices == [f"v{vertex}" for vertex in range(35, 40)]


def test_a_graph_without_names_goes_by_numbers_that_are_names_and_else_by_position():
    (monday, labels), tuesday = planted(40, 400, 2), planted(40, 300, 2, seed=1)[0]
    order = np.random.default_rng(0).permutation(40)
    shuffled = named(monday, order)
    shuffled = changed(shuffled, names=order.astype(object))
    models = bccm.fit(monday, labels), bccm.fit(shuffled, labels[order]), bccm.fit(named(monday), labels)
    gains = [bccm.score_graph(model, tuesday).gain for model in models]
    assert gains == pytest.approx([gains[0]] * 3, abs=0.01)


def test_two_mode_names_match_whether_or_not_they_start_with_their_side():
    def window(seed, extra):
        rng = np.random.default_rng(seed)
        people = rng.integers(20, size=150)
        events = 100 + 2 * rng.integers(8, size=150) + (people + (rng.random(150) < 0.1)) % 2
        table = pd.DataFrame([*zip(people, events, strict=True), *extra], columns=["source", "target"])
        return bccm.as_graph(table, two_mode=True)

    plain, prefixed = window(0, []), window(1, [(500, 500)])
    forward = bccm.score_graph(bccm.detect(plain, seed=0), prefixed)
    backward = bccm.score_graph(bccm.detect(prefixed, seed=0), plain)
    assert forward.new_vertices == backward.absent_vertices == ["left 500", "right 500"]
    assert min(forward.gain, backward.gain) > 20


def test_refusals():
    graph, labels = planted(20, 100, 2, loops=False)
    model = bccm.fit(named(graph), labels)
    with pytest.raises(bccm.InputError, match="no edge joins two vertices of the model, such as 'v0'"):
        bccm.score_graph(model, nx.DiGraph([("a", "b")]))
    with pytest.raises(bccm.InputError, match=r"fitted to .* directed.*, not .* undirected"):
        bccm.score_graph(model, planted(20, 100, 2, directed=False)[0])
    with pytest.raises(bccm.InputError, match="was not fitted to a graph"):
        bccm.score_graph(model.with_edges(50), graph)
    with_term = bccm.fit(graph, degrees="fitted", covariates={"team": bccm.same(labels)})
    with pytest.raises(bccm.InputError, match="not for a model with covariates"):
        bccm.score_graph(with_term, graph)


@pytest.mark.slow
def test_one_day_of_a_conference_predicts_the_next(further_networks):
    path = further_networks / "f2f_hypertext.rda"
    first, second = (
        bccm.read_graph(path, time="timestamp", start=start, end=start + 86_400)
        for start in (1_246_233_600, 1_246_320_000)
    )
    score = bccm.score_graph(bccm.detect(first, seed=0), second)
    assert np.isfinite([score.log_likelihood, score.gain]).all()
    assert score.auc > 0.55
