"""The figures of users' graphs."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from checkouts import NASTY
from oracles import planted

import bccm
from bccm.plotting.excess import excess_of
from bccm.plotting.layout import spectral_layout
from bccm.plotting.style import save
from workflow.reproduction.figures.graphs import separation
from workflow.reproduction.generate.paper_graphs import PAPER_RECIPES, generate


@pytest.mark.slow
def test_plots_keep_names_as_text_and_draw_large_graphs_by_block(tmp_path):
    small = bccm.fit(nx.path_graph(["$\\frac$", 1, 2, 3]), ["$\\frac$", "$\\frac$", "_b", "_b"])
    legend = bccm.plot_network(small).axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == [r"\$\frac\$", "_b"]
    save(bccm.plot_omega({NASTY: small}, title=NASTY), tmp_path / "omega.png")
    save(bccm.plot_network({NASTY: small}, by_block=True), tmp_path / "blocks.png")
    large = bccm.fit(nx.path_graph(30_000), np.arange(30_000) // 100)
    assert "64 largest of 300 blocks" in bccm.plot_network(large).axes[0].get_title()
    assert "200 largest of 300 blocks" in bccm.plot_omega(large).axes[0].get_title()


@pytest.mark.slow
def test_small_graphs_get_names_that_keep_apart_and_equal_partitions_one_panel():
    women = nx.davis_southern_women_graph()
    halves = np.arange(32) % 2
    figure = bccm.plot_network({"a": bccm.fit(women, halves), "b": bccm.fit(women, 5 - halves)})
    figure.draw_without_rendering()
    [axes] = figure.axes
    assert axes.get_title().startswith("a = b")
    assert {text.get_text() for text in axes.texts} == set(women)
    boxes = [text.get_window_extent().padded(-1) for text in axes.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.slow
def test_the_picture_of_the_blocks_shows_the_excess_and_all_are_named():
    blocks = np.arange(45)
    omega = 1 + 30 * (blocks[:, None] // 3 == blocks // 3) + 100 * np.eye(45)
    graph, labels = planted(450, 30_000, 45, omega=omega, directed=False, loops=False)
    model = bccm.fit(graph, labels)
    figure = bccm.plot_network(model, by_block=True)
    figure.draw_without_rendering()
    axes = figure.axes[0]
    assert len(axes.patches) == 45
    assert figure.bbox.contains(*axes.title.get_window_extent().max)
    assert all(
        axes.bbox.contains(*corner) for text in axes.texts for corner in text.get_window_extent().corners()
    )
    assert len(bccm.plot_omega(model).axes[0].get_xticklabels()) == 45


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("loops", [False, True])
def test_the_expectation_is_the_configuration_models(directed, loops):
    graph, labels = planted(30, 400, 3, directed=directed, loops=loops)
    source, target = np.nonzero(np.ones((30, 30)) if directed else np.triu(np.ones((30, 30))))
    source, target = (each[(source != target) | loops] for each in (source, target))
    wanted = np.zeros((3, 3))
    np.add.at(
        wanted,
        tuple(np.sort([labels[source], labels[target]], axis=0)),
        bccm.fit(graph).expected_counts(source, target),
    )
    excess = excess_of(bccm.fit(graph, labels))
    assert np.triu(excess.expected) == pytest.approx(wanted)
    assert np.triu(excess.observed).sum() == 400


@pytest.mark.slow
def test_the_spectral_view_separates_blocks_that_it_is_not_told():
    synthetic = generate("three_blocks", PAPER_RECIPES["three_blocks"])
    positions = spectral_layout(synthetic.graph)
    assert separation(positions, synthetic.labels) > 0.8
    assert separation(positions, np.random.default_rng(0).permutation(synthetic.labels)) < 0.62
