"""Tables on paper, and the figures of users' graphs."""

import re
import shutil
import subprocess
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from checkouts import NASTY, ROOT
from oracles import planted

import bccm
from bccm.plotting.excess import excess_of
from bccm.plotting.layout import spectral_layout
from bccm.plotting.style import save
from bccm.report.tables.table import Cell, Table
from workflow.reproduction.data.synthetic import PAPER_RECIPES, generate
from workflow.reproduction.paper.three_blocks_figure import separation

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex and pdftotext"
)


def typeset(folder, bodies, size="10pt"):
    """The text of the pages, which must fit."""
    body = "\\clearpage\n".join(bodies)
    (folder / "t.tex").write_text(
        rf"\documentclass[{size}]{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=folder, capture_output=True, errors="replace"
    )
    assert log.returncode == 0, log.stdout[-2000:]
    assert re.findall("Overfull.*|Float too large.*", log.stdout) == []
    return subprocess.check_output(["pdftotext", "t.pdf", "-"], cwd=folder, text=True)


@needs_latex
def test_latex_prints_names_as_they_are(tmp_path):
    names = ["[a]", "*b", r"\input{x}", "50%&$#", "a--b", "<i>|", "网络 Кот ą", "Zoë", "£5 ±1"]
    text = typeset(tmp_path, [Table("t", NASTY, ["name"], [[name] for name in names], [NASTY]).as_latex()])
    assert all(name in text.replace(" ", "") for name in [*names[:6], "[U+7F51]"])


@needs_latex
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_the_committed_tables_fit_the_page(tmp_path, size):
    tables = [path.read_text("utf-8") for path in ROOT.glob("results/tables/*.tex")]
    assert "Pólya" in typeset(tmp_path, tables, size).replace("o\u0301", "ó")


@needs_latex
def test_any_table_fits_and_loses_no_cell(tmp_path):
    rng, letters = np.random.default_rng(0), list("abcdefghiklmwWMHQ_&%@ 网é-.")

    def words(most):
        return "".join(rng.choice(letters, rng.integers(1, most)))

    tables, numbers = [], iter(range(10**6, 10**7))
    for n_rows, n_columns in [(1, 1), (3, 20), (70, 3), (30, 12), (8, 8)]:
        rows = [
            [words(90), *(Cell(f"{next(numbers)}.5", bold=c % 2) for c in range(n_columns)), words(120)]
            for _ in range(n_rows)
        ]
        tables.append(Table("t", words(150), [words(25) for _ in rows[0]], rows, [words(400)]).as_latex())
    printed = set(re.findall(r"(\d{7})\.5", typeset(tmp_path, tables)))
    assert printed == set(map(str, range(10**6, next(numbers))))


def test_people_get_headers_in_words_and_programs_the_released_ones():
    texts = Table("t", "T", ["log_likelihood", "n_parameters"], [["1", "2"]]).texts()
    assert texts["csv"].startswith("log_likelihood,n_parameters")
    assert all("log likelihood" in texts[suffix] and "_" not in texts[suffix] for suffix in ("md", "tex"))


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
