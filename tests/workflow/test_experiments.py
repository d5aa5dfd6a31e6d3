"""The worked example of docs/experiments.md, and what reruns when code changes."""

import re
from functools import partial

import pytest
from checkouts import ROOT

MODULE, ENTRY, SETTINGS = re.findall(r"(?ms)^```\w+\n(.*?)^```", (ROOT / "docs/experiments.md").read_text())
EXAMPLE = "workflow/reproduction/extensions/more_blocks.py"
JOBS = {"compute/more_blocks", "tables/more_blocks", "figures/more_blocks"}


@pytest.fixture(scope="module")
def extended_run(small_run, shared_run):
    return shared_run("extended", partial(with_the_example, small_run))


def with_the_example(small_run, folder):
    checkout = small_run.copy(folder / "copy")
    (checkout.folder / EXAMPLE).write_text(MODULE)
    checkout.edit("workflow/reproduction/catalogue.py", "EXPERIMENTS = {\n", "EXPERIMENTS = {\n" + ENTRY)
    checkout.append("config.yaml", SETTINGS)
    checkout.first_jobs = checkout.due()
    checkout.run()
    return checkout


@pytest.fixture
def extended(extended_run, tmp_path):
    return extended_run.copy(tmp_path / "copy")


def test_the_worked_example(extended_run):
    assert extended_run.first_jobs == JOBS | {"report"}
    bics = [float(row["BIC"]) for row in extended_run.rows("results/tables/more_blocks.csv")]
    assert (len(bics), bics[1] < bics[0]) == (5, True)
    assert (extended_run.folder / "figures/more_blocks.pdf").exists()
    report = extended_run.text("results/report.html")
    assert "BIC against the number of blocks" in report
    assert "The lowest BIC of the karate club" in report


def test_its_settings_are_checked(extended):
    output = extended.run("--config", "more_blocks={mots: 3}", fails=True)
    assert "more_blocks.mots: unknown key; did you mean most?" in output


def test_restyling_computes_nothing(extended):
    extended.edit(EXAMPLE, 'marker="o"', 'marker="s"')
    assert extended.due() == {"figures/more_blocks", "report"}
    extended.append("bccm/plotting/style.py", "\n")
    due = extended.due() - {"studies/three_blocks_repeated/figure"}
    assert {job.split("/")[0] for job in due} == {"figures", "report"}


def test_a_helper_of_the_experiment_computes_it_again(extended):
    extended.append(EXAMPLE, "\n\n@[].append\ndef registered():\n    return 1\n")
    assert extended.due() == JOBS | {"report"}


def test_code_that_experiments_share_is_followed(extended):
    """docs/experiments.md once put such code into support/."""
    (extended.folder / "workflow/reproduction/support").mkdir()
    (extended.folder / "workflow/reproduction/support/mine.py").write_text("FIRST = 1\n")
    extended.edit(
        EXAMPLE, "import bccm\n", "import bccm\nfrom workflow.reproduction.support.mine import FIRST\n"
    )
    extended.edit(EXAMPLE, "range(1,", "range(FIRST,")
    extended.run("more_blocks")
    extended.edit("workflow/reproduction/support/mine.py", "1", "2")
    assert extended.due("more_blocks") == JOBS


@pytest.mark.parametrize(
    ("changed", "reruns", "stays"),
    [
        ("bccm/core/numerics/wallenius.py", "karate/fit", None),
        ("bccm/core/files/r_data.py", "karate/load", None),
        ("bccm/io/formats/rda.py", "karate/refit", "karate/load"),
        ("bccm/detection/search/kernels/blocks.py", "karate/detect-bccm", "karate/fit"),
        ("workflow/reproduction/published/claims.csv", "verify", "karate/fit"),
        ("bccm/report/page/page.css", "report", "figures/stability"),
    ],
)
def test_code_reruns_what_depends_on_it(finished, changed, reruns, stays):
    finished.append(changed, "\n")
    due = finished.due()
    assert (reruns in due, stays in due) == (True, False)
