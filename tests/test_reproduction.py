"""The default workflow, run for real."""

import shutil
import subprocess

import pytest
from checkouts import ROOT, data_folder

from bccm.paper.claims import read_claims
from bccm.paper.datasets import DATASETS

# Every other number must come back. docs/reproduction.md says why these do not.
KNOWN_TO_DIFFER = {
    *(
        f"{cell}.{key}"
        for key in ("blocks", "aic", "bic")
        for cell in ("empirical.rfid.spinglass", "empirical.USairports.label_prop", "three_blocks.spinglass")
    ),
    "empirical.UKfaculty.spinglass.aic",
    "empirical.UKfaculty.spinglass.bic",
    *(f"two_blocks.{name}.aic" for name in ("planted", "one_block", "split")),
    *(f"two_blocks.random.aic_{name}" for name in ("min", "q1", "median", "mean", "q3", "max")),
}


def test_no_number_stops_matching(full_run):
    rows, claims = full_run.rows("results/verification.csv"), read_claims()
    assert [row["claim"] for row in rows] == list(claims)
    absent = set() if data_folder() else set(DATASETS) - {"karate"}
    for row in rows:
        if row["claim"].split(".")[1] in absent:
            assert row["status"] == "not_checked"
        elif row["claim"] in KNOWN_TO_DIFFER:
            assert (row["status"], bool(row["note"])) == ("differs", True), row
        else:
            assert row["status"] in ("match", "match_in_seeds"), row
            assert abs(float(row["reproduced"]) - float(row["published"])) <= claims[row["claim"]].tolerance


def test_the_committed_tables_are_what_the_workflow_gives(real_data, full_run):
    for path, content in full_run.outputs().items():
        # A user's own data sets add rows at the end of the scores.
        committed = (ROOT / path).read_bytes()[: len(content) if path.endswith("scores.csv") else None]
        assert path.endswith(".png") or committed == content, path


def test_the_readme_gives_the_count(real_data, full_run):
    count = sum(row["status"].startswith("match") for row in full_run.rows("results/verification.csv"))
    assert f"{count} of the 139" in (ROOT / "README.md").read_text("utf-8")


def test_tables_show_the_first_seed_with_the_papers_marks(full_run):
    assert "| karate | **3** | **3** | **3** | *4* | *4* |" in full_run.text("results/tables/clusters.md")
    # The published spinglass result comes from seed 2, and must not take the place of seed 0's.
    assert "1711.981" not in full_run.text("results/tables/aic.csv")
    assert r"\textbf{1707.768}" in full_run.text("results/tables/aic.tex")


def test_the_search_beats_the_papers_algorithms_on_bic(full_run):
    scores = full_run.rows("results/scores.csv")
    for dataset in {row["dataset"] for row in scores}:
        bics = {row["partition"]: float(row["bic"]) for row in scores if row["dataset"] == dataset}
        assert bics.pop("bccm_bic") <= min(bic for name, bic in bics.items() if name != "bccm_mdl")


def test_the_statements(full_run):
    verdicts = [row["verdict"] for row in full_run.rows("results/tables/statements.csv")]
    assert verdicts[:6] == ["holds"] * 4 + ["does not hold", "holds"]


def test_a_second_run_does_nothing(full_run):
    assert "Nothing to be done" in full_run.run()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_latex_table_compiles(full_run, tmp_path):
    tables = sorted(full_run.folder.glob("results/tables/*.tex"))
    body = "\\clearpage\n".join(path.read_text("utf-8") for path in tables)
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}{body}\\end{{document}}", "utf-8"
    )
    result = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, text=True
    )
    assert f"({len(tables)} pages" in result.stdout, result.stdout[-2000:]
