"""`detect`, and the search by description length, AIC and BIC."""

import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import KIND_IDS, KINDS, graph_of, labelled_graphs, planted

import bccm
from bccm.detection.search import mdl_search
from bccm.detection.search.mdl_state import MdlState
from bccm.detection.search.problem import Problem
from bccm.estimation.agreement import normalised_mutual_information as nmi
from bccm.options import CRITERIA

pytestmark = pytest.mark.filterwarnings("ignore:The counts vary")
BY_PENALTY = ["mdl", "aic", "bic"]
criteria = st.sampled_from(BY_PENALTY)


def refitted_score(graph, labels, blocks, criterion):
    """The search's score from a full fit: the exact criterion, with the large-urn likelihood in its place."""
    model = bccm.fit(graph, labels.copy(), blocks)
    table = model.class_table()
    cost = getattr(model, CRITERIA[criterion]) / (1 if criterion == "mdl" else 2) + model.log_likelihood
    return (table.edges * np.log(table.edges / table.balls)).sum() - cost


@st.composite
def states(draw):
    graph, labels, blocks = draw(labelled_graphs())
    assume((graph.out_degrees + graph.in_degrees).all())
    blocks, criterion = (
        "directed" if blocks != "symmetric" and graph.directed else "symmetric",
        draw(criteria),
    )
    state = MdlState(Problem(graph, blocks, criterion), np.array(labels), spare=1)
    return state, lambda labels: refitted_score(graph, labels, blocks, criterion)


@given(states(), st.data())
def test_each_move_changes_the_score_as_a_refit_does(case, data):
    state, refit = case
    n, size = len(state.labels), len(state.blocks.profiles)
    for _ in range(6):
        before, score_before = refit(state.labels), state.score()
        vertex, block = data.draw(st.integers(0, n - 1)), data.draw(st.integers(0, size - 1))
        gain = state.move(np.array([vertex]), block)
        assert state.labels[vertex] == block
        assert gain == pytest.approx(refit(state.labels) - before, abs=1e-9)
        assert gain == pytest.approx(state.score() - score_before, abs=1e-5)


@given(states())
def test_each_merge_changes_the_score_as_a_refit_does(case):
    state, refit = case
    for (first, second), gain in zip(*state.merge_candidates(), strict=True):
        merged = np.where(state.labels == first, second, state.labels)
        assert gain == pytest.approx(refit(merged) - refit(state.labels), abs=1e-9)


@given(states())
def test_splits_and_sweeps_change_the_score_as_a_refit_does(case):
    state, refit = case
    members, empty, before = state.members()[0], state.n_blocks, refit(state.labels)
    gain = state.move(members[::2], empty) + state.exchange(members, 0, empty)
    step = state.sweep(np.arange(len(state.labels)), state.problem.costs, 3, True)
    assert step >= 0
    assert gain + step == pytest.approx(refit(state.labels) - before, abs=1e-9)


def test_the_search_score_is_near_the_exact_one():
    graph, labels = planted(60, 1500, 3)
    state = MdlState(Problem(graph, "symmetric", "mdl"), labels)
    before = bccm.fit(graph, labels).description_length
    gain = state.move(np.array([0]), 1)
    assert gain == pytest.approx(before - bccm.fit(graph, state.labels).description_length, rel=0.01)


def test_description_length():
    model = bccm.fit(graph_of({(0, 1): 2, (1, 2): 1, (3, 4): 2}, 6, False, False), [0, 0, 0, 1, 1, 2])
    assert model.description_length == pytest.approx(model.bic / 2 + math.log(5 * 4 * math.comb(5, 2)))


STRUCTURES = {
    "communities": 1 + 9 * np.eye(4),
    "two modes": [[0, 1], [1, 0]],
    "core and periphery": [[1, 0.5], [0.5, 0.005]],
}


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize("omega", STRUCTURES.values(), ids=STRUCTURES)
@pytest.mark.parametrize("criterion", [pytest.param("evidence", marks=pytest.mark.slow), "mdl"])
def test_planted_structures_are_found(directed, loops, omega, criterion):
    graph, labels = planted(120, 5000, len(omega), directed=directed, loops=loops, omega=omega)
    model = bccm.detect(graph, criterion, seed=0)
    assert model.n_blocks == len(omega)
    assert nmi(labels, model.labels) > 0.9
    assert model.log_likelihood == bccm.fit(graph, model.labels).log_likelihood


@pytest.mark.slow
def test_a_flow_that_only_direction_shows():
    graph, labels = planted(150, 4000, 3, omega=[[5, 9, 1], [1, 5, 9], [9, 1, 5]])
    assert nmi(labels, bccm.detect(graph, seed=0, blocks="directed").labels) > 0.9
    assert bccm.detect(graph, seed=0).n_blocks == 1


@pytest.mark.parametrize(("directed", "loops"), KINDS, ids=KIND_IDS)
@pytest.mark.parametrize("m", [150, 600, 6000])
@pytest.mark.slow
def test_no_structure_gives_one_block(directed, loops, m):
    graph, _ = planted(200, m, 1, directed=directed, loops=loops)
    assert bccm.detect(graph, seed=0).n_blocks == 1


def test_bic_fits_noise():
    assert bccm.detect(planted(200, 600, 1)[0], "bic", seed=0).n_blocks > 1


@pytest.mark.parametrize("criterion", ["evidence", "mdl"])
def test_the_quicker_search_for_large_graphs(monkeypatch, criterion):
    monkeypatch.setattr(mdl_search, "SMALL_DYADS", 0)
    monkeypatch.setattr(mdl_search, "_HUGE_DYADS", 0)
    graph, labels = planted(1200, 24_000, 30, inside=60)
    model = bccm.detect(graph, criterion, seed=0)
    assert (model.n_blocks, nmi(labels, model.labels) > 0.97) == (30, True)


@pytest.mark.parametrize("criterion", BY_PENALTY)
@pytest.mark.slow
def test_the_optimum_of_a_tiny_graph(criterion):
    graph, _ = planted(7, 120, 2, directed=False)
    partitions = [[0]]
    for _ in range(6):
        partitions = [[*labels, block] for labels in partitions for block in range(max(labels) + 2)]
    best = min(getattr(bccm.fit(graph, labels), CRITERIA[criterion]) for labels in partitions)
    assert getattr(bccm.detect(graph, criterion, seed=0), CRITERIA[criterion]) == pytest.approx(best)


@pytest.mark.slow
@given(labelled_graphs(), criteria, st.integers(1, 6))
def test_odd_graphs_fixed_counts_and_starting_points(case, criterion, n_blocks):
    graph, labels, _ = case
    found = bccm.detect(graph, criterion, 0, initial=labels, restarts=1)
    assert getattr(found, CRITERIA[criterion]) <= getattr(bccm.fit(graph, labels), CRITERIA[criterion]) + 1e-6
    if n_blocks <= np.count_nonzero(graph.out_degrees + graph.in_degrees):
        assert bccm.detect(graph, criterion, 0, n_blocks=n_blocks, restarts=1).n_blocks == n_blocks
    else:
        with pytest.raises(bccm.InputError, match="n_blocks"):
            bccm.detect(graph, criterion, 0, n_blocks=n_blocks)


@pytest.mark.slow
def test_the_answer_does_not_depend_on_the_cores(capsys):
    graph, _ = planted(150, 700, 1)
    one, three, other = (
        bccm.detect(graph, "aic", s, cores=c).labels.tolist() for s, c in ((1, 1), (1, 3), (2, 1))
    )
    assert one == three != other
    bccm.detect(nx.karate_club_graph(), seed=0, progress=True)
    assert "detect" in capsys.readouterr().err


def test_heavy_libraries_are_imported_only_where_needed():
    program = """
import sys, bccm, bccm.cli
bccm.cli.make_parser()
assert not {"numpy", "pandas"} & set(sys.modules)
bccm.fit(bccm.Multigraph.from_edges([0, 1], [1, 2]), [0, 0, 1]).sample(0)
print(sorted({"numba", "matplotlib", "igraph", "snakemake", "workflow"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
