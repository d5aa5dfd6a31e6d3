"""igraph's algorithms."""

import math
import random
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import igraph
import numpy as np
import pytest
from oracles import counts_of, graph_of, planted

import bccm
from bccm.cli import main
from bccm.core import igraph_worker
from bccm.core.algorithms import NotApplicable, Runner, TimedOut
from bccm.estimation.agreement import normalised_mutual_information as nmi
from bccm.options import ALGORITHMS, RANDOM_DETECTORS

STALLS = Path(__file__).parent.parent / "files/label_prop_stalls.csv.gz"
NOISE = planted(100, 400, 1)[0]


@pytest.mark.parametrize("name", ALGORITHMS)
def test_igraphs_algorithms_find_clear_blocks(name):
    graph, labels = planted(30, 1500, 3, inside=60)
    assert nmi(labels, bccm.run_algorithm(graph, name, seed=1)) == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ALGORITHMS)
def test_an_algorithm_is_listed_as_random_if_its_seed_matters(name):
    runner = Runner(bccm.as_graph(igraph.Graph.Ring(23)))
    runs = {tuple(runner.run(name, seed, math.inf)) for seed in range(1, 9)}
    assert (len(runs) > 1) == (name in RANDOM_DETECTORS)


def test_louvain_takes_the_vertices_in_order_only_for_seed_0():
    runs = [bccm.run_algorithm(NOISE, "louvain", seed).tolist() for seed in (0, 1, 0, np.int64(1))]
    assert runs[0] == runs[2] != runs[1] == runs[3]


def test_igraph_draws_from_pythons_generator_again_afterwards():
    def seeded_graph():
        random.seed(5)
        return igraph.Graph.Erdos_Renyi(30, m=30).get_edgelist()

    igraph.set_random_number_generator(random)
    before = seeded_graph()
    bccm.run_algorithm(NOISE, "louvain", 3, time_limit=math.inf)
    assert seeded_graph() == before


@pytest.mark.parametrize("time_limit", [None, math.inf])
@pytest.mark.slow
def test_threads_and_time_limits_change_no_result(time_limit):
    def run(seed, time_limit=time_limit):
        return bccm.run_algorithm(NOISE, "louvain", seed, time_limit=time_limit).tolist()

    # Seed 0 draws through Python code, in which another thread can take over.
    seeds = [0, 1, 2] * 40
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, seeds)) == [run(seed, math.inf) for seed in seeds]


@pytest.mark.slow
def test_a_run_that_stalls_is_stopped(capsys):
    with pytest.raises(TimedOut, match=r"had not ended after 0\.3 s"):
        bccm.run_algorithm(bccm.read_graph(STALLS, True), "label_prop", time_limit=0.3)
    flags = "--directed --algorithm label_prop leiden --seed 0 --time-limit 1.5"
    assert main(["compare", str(STALLS), *flags.split()]) == 0
    shown = capsys.readouterr().out
    assert "label_prop: NA, label_prop had not ended after 1.5 s" in shown
    assert "leiden: NA" not in shown


def test_a_process_that_dies_is_an_error_and_no_result(monkeypatch):
    monkeypatch.setattr(igraph_worker, "_IDLE_WORKERS", {})
    monkeypatch.setattr(sys, "executable", shutil.which("false"))
    with pytest.raises(bccm.InputError, match="died") as caught:
        bccm.run_algorithm(NOISE, "louvain", time_limit=np.float32(50))
    assert not isinstance(caught.value, NotApplicable)


def test_direction_is_dropped_by_the_larger_count():
    runner = Runner(graph_of({(0, 1): 2, (1, 0): 5, (2, 0): 1, (1, 1): 3}, 3, True, True))
    assert counts_of(runner.undirected) == {(0, 1): 5, (0, 2): 1, (1, 1): 3}


def test_algorithms_that_do_not_apply():
    with pytest.raises(NotApplicable, match="disconnected"):
        bccm.run_algorithm(graph_of({(0, 1): 1, (2, 3): 1}, 4, False, False), "spinglass")
    with pytest.raises(NotApplicable, match="too slow"):
        bccm.run_algorithm(graph_of({(0, 1): 1}, 10**5, False, False), "walktrap")
    with pytest.raises(bccm.InputError, match="time_limit must be"):
        bccm.run_algorithm(NOISE, "louvain", time_limit=0)


@pytest.mark.slow
def test_a_worker_starts_whatever_is_on_the_path_or_is_printed(monkeypatch, tmp_path):
    # More than a pipe holds, then text that waits in a buffer, and then text while igraph is imported.
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\nprint('x' * 200_000, flush=True)\nprint('hello', end='')\n"
        "sys.addaudithook(lambda event, _: event == 'import' and print(event, flush=True))\n"
    )
    monkeypatch.setattr(igraph_worker, "_IDLE_WORKERS", {})
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path, tmp_path])
    try:
        for seed in (1, 2):
            here = bccm.run_algorithm(NOISE, "louvain", seed, time_limit=math.inf)
            assert bccm.run_algorithm(NOISE, "louvain", seed, time_limit=50).tolist() == here.tolist()
    finally:
        igraph_worker._stop_idle()
