"""The second opinion on Tables 2 and 3 is independent, agrees with bccm, and can fail."""

import ast
import runpy
import sys

import numpy as np
import pytest
from checkouts import ROOT
from hypothesis import assume, given
from hypothesis import strategies as st

import bccm

SCRIPT = ROOT / "workflow/scripts/independent_check.py"
paper_score = runpy.run_path(str(SCRIPT))["paper_score"]


def test_it_imports_only_numpy_and_scipy():
    nodes = [
        node
        for node in ast.walk(ast.parse(SCRIPT.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    modules = {(getattr(node, "module", None) or node.names[0].name).split(".")[0] for node in nodes}
    assert modules - sys.stdlib_module_names == {"numpy", "scipy"}


@given(st.integers(0, 10**6), st.booleans(), st.booleans())
def test_it_agrees_on_small_graphs_with_isolated_vertices(seed, directed, loops):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(2, (7, 7)) * (rng.random((7, 7)) < 0.2) * (1 - np.eye(7, dtype=int) * (not loops))
    counts, labels = counts if directed else np.triu(counts), rng.integers(4, size=7)
    assume(counts.any())
    ends = np.nonzero(counts)
    graph = bccm.Multigraph.from_edges(*ends, counts[ends], 7, directed, self_loops=loops)
    expected = bccm.fit(graph, labels, convention="paper").scores()
    assert paper_score(counts.astype(float), labels, directed, loops) == pytest.approx(expected)


def test_a_wrong_score_is_named_and_printed_nowhere(finished):
    path = "results/work/karate/fit.json"
    aic = finished.rows("results/tables/independent_check.csv")[0]["aic"][:6]
    finished.edit(path, f'"aic": {aic}', f'"aic": 1{aic}')
    names = [
        "results/tables/aic.md",
        "results/verification.csv",
        "figures/USairports.png",
        "figures/stability.png",
    ]
    outputs = [finished.folder / name for name in (*names, "results/report.html")]
    for output in outputs:
        output.unlink()
    finished.run("--keep-going", fails=True)
    assert [output for output in outputs if output.exists()] == []
    assert f"karate, fast_greedy: aic is 1{aic}" in finished.text("results/logs/independent_check.log")
    assert not (finished.folder / "results/tables/independent_check.csv").exists()


def test_it_also_checks_the_scores_of_the_running_text(small_run):
    log = small_run.text("results/logs/independent_check.log")
    assert all(f"{each}: match" in log for each in ("two_blocks, one_block", "three_blocks, alternating"))
