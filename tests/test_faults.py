"""The workflow with data missing, killed, damaged and changed."""

import os
import shutil
import signal
import time
from base64 import urlsafe_b64encode

import pytest
from checkouts import SMALL, Checkout

LOAD_KARATE = "results/work/karate/graph.npz"


def test_offline_does_all_it_can_and_says_what_it_cannot(small_run):
    for output in (small_run.first_output, second := small_run.run()):
        assert all(
            f"MISSING DATA SET: {name}" in output for name in ("rfid", "UKfaculty", "USairports", "enron")
        )
    assert "Nothing to be done" in second
    statuses = {row["claim"]: row["status"] for row in small_run.rows("results/verification.csv")}
    assert statuses["empirical.karate.louvain.aic"] == "match"
    # The one is missing, and the other is not the paper's graph at this size.
    assert statuses["data.enron.edges"] == statuses["two_blocks.planted.omega_11"] == "not_checked"
    assert "enron,missing" in small_run.text("results/tables/aic.csv")
    assert "The data set enron is missing" in small_run.text("results/tables/aic.md")


def test_missing_data_can_be_made_an_error(finished):
    output = finished.run("--config", "require_data=true", fails=True)
    assert "and require_data is set" in output
    assert not (finished.folder / "results/report.html").exists()


def test_a_killed_run_resumes_to_the_same_outputs(small_run, tmp_path):
    checkout = Checkout.fresh(tmp_path, SMALL)
    # Each time a little after a job of this rule has started; the last ones are writing tables and figures.
    for rule, delay in (
        ("download", 0),
        ("detect", 0.3),
        ("fit", 0.4),
        ("study_figures", 1.5),
        ("report", 0.2),
    ):
        with checkout.start() as process:
            if any(f"rule {rule}:" in line for line in process.stdout):
                time.sleep(delay)
                os.killpg(process.pid, signal.SIGKILL)
        assert process.returncode == -signal.SIGKILL
    # What a kill in the middle of a plain write would leave.
    with checkout.start("--forcerun", "scores") as process:
        assert any("rule scores:" in line for line in process.stdout)
        record = checkout.folder / ".snakemake/incomplete" / urlsafe_b64encode(b"results/scores.csv").decode()
        while process.poll() is None and not record.exists():
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    (checkout.folder / "results/scores.csv").write_text("dataset,parti")
    checkout.run(cores=1)
    assert checkout.outputs() == small_run.outputs()
    assert checkout.text("results/report.html").endswith("</html>")


def test_two_runs_do_not_share_a_folder(finished):
    with finished.start("--forceall") as first:
        assert any("rule " in line for line in first.stdout)
        output = finished.run(fails=True)
        os.killpg(first.pid, signal.SIGKILL)
    assert "another run" in output


def test_downloads_through_faults(finished, server, real_data):
    server.files["karate.rda"] = (real_data / "karate.rda").read_bytes()
    finished.environment |= {"BCCM_OFFLINE": "", "BCCM_DATA_MIRROR": server.url}
    server.faults = ["stall", "truncate"]
    assert "karate (the download was cut short)" in finished.run(LOAD_KARATE)
    server.faults = ["wrong"] * 2
    output = finished.run(LOAD_KARATE, fails=True)
    assert "wrong checksum" in output
    assert "Traceback" not in output
    server.faults = [500]
    assert "Not downloaded: karate" not in finished.run(LOAD_KARATE)
    assert "Nothing to be done" in finished.run(LOAD_KARATE)

    copy = finished.folder / "resources/downloads/karate.rda"
    copy.write_bytes(copy.read_bytes()[:-5])
    assert "it is damaged, and is fetched again" in finished.run(LOAD_KARATE)
    assert copy.read_bytes() == server.files["karate.rda"]
    assert "MISSING DATA SET: rfid (the server answered 404)" in finished.run("results/work/rfid/graph.npz")


def test_a_seed_reruns_what_depends_on_it(finished):
    assert finished.due() <= {"report"}
    finished.config["synthetic"] = {**SMALL["synthetic"], "seeds": {"three_blocks": 5}}
    due = finished.due()
    assert {"three_blocks/detect-quick", "three_blocks/fit", "tables", "verify"} <= due
    assert not {"karate/fit", "illustrations"} & due
    finished.config["first_seed"] = 1
    assert "karate/detect-quick" in finished.due()


@pytest.mark.parametrize(
    ("changed", "reruns", "stays"),
    [
        ("wallenius.py", "karate/fit", "karate/download"),
        ("detection/kernel.py", "karate/detect-bccm-0", "karate/detect-quick"),
        ("plotting/style.py", "illustrations", "karate/fit"),
        ("paper/claims.csv", "verify", "karate/fit"),
    ],
)
def test_code_reruns_what_depends_on_it(finished, changed, reruns, stays):
    with (finished.folder / "bccm" / changed).open("a") as source:
        source.write("\n")
    due = finished.due()
    assert reruns in due
    assert stays not in due


def test_nothing_is_trusted_without_snakemakes_records(finished):
    shutil.rmtree(finished.folder / ".snakemake")
    assert {"karate/fit", "illustrations", "verify"} <= finished.due()


def test_snakemakes_own_report(finished):
    finished.run()
    finished.run("--report", "snakemake.html")
    assert "The synthetic graph with three planted blocks" in finished.text("snakemake.html")
