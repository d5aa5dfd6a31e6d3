"""Tables in LaTeX, checked by typesetting them."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from checkouts import NASTY, ROOT

from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table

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


def test_seven_columns_of_long_numbers_are_one_panel():
    ours, published = ["first", *[Cell("1707.7681", bold=True)] * 6], ["", *["(1707.768)"] * 6]
    rows = [ours, published, ["second", *ours[1:]], published]
    assert Table("t", "T", list("abcdefg"), rows).as_latex().count(r"\begin{tabular}") == 1


def test_each_panel_of_a_wide_table_repeats_the_columns_that_name_the_rows():
    rows = [["karate", score, *["1707.768"] * 20] for score in ("AIC", "BIC")]
    source = Table("t", "T", list("abcdefghijklmnopqrstuv"), rows).as_latex()
    assert source.count("karate & BIC") == source.count(r"\begin{tabular}") > 1
