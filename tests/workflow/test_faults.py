"""The workflow with data missing, killed, damaged and changed."""

import json
import os
import shutil
import signal
from contextlib import contextmanager

from checkouts import OFFICE, SMALL, Checkout

LOAD_KARATE = "results/work/karate/graph.npz"


def test_offline_does_all_it_can_and_says_what_it_cannot(small_run):
    for output in (small_run.first_output, small_run.second_output):
        assert all(
            f"MISSING DATA SET: {name}" in output for name in ("rfid", "UKfaculty", "USairports", "enron")
        )
    assert "Nothing to be done" in small_run.second_output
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


@contextmanager
def held_in(checkout, script, *arguments):
    """A run whose job of this script has half written its output, and waits. It is killed at the end."""
    path = f"workflow/scripts/{script}.py"
    original = checkout.text(path)
    hold = (
        "import os, signal\n"
        "if os.environ.get('HOLD') == SCRIPT:\n"
        "    open(snakemake.output[0], 'w').write('half')\n"
        "    open('results/.1.part.scratch', 'w').close()\n"
        "    print('holding', flush=True)\n"
        "    signal.pause()\n"
    ).replace("SCRIPT", repr(script))
    if "HOLD" not in original:
        checkout.edit(path, "log_to(snakemake", f"{hold}log_to(snakemake")
    with Checkout(checkout.folder, checkout.config, {**checkout.environment, "HOLD": script}).start(
        *arguments
    ) as process:
        try:
            assert any("holding" in line for line in process.stdout)
            yield
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def test_a_killed_run_resumes_to_the_same_outputs(small_run, finished):
    # Holding a script changes it, so its jobs and all that follow from them run again.
    for script in ("download", "detect", "figure", "scores"):
        with held_in(finished, script):
            pass
    finished.run(cores=1)
    assert finished.outputs() == small_run.outputs()
    assert finished.text("results/report.html").endswith("</html>")
    assert not list(finished.folder.glob("results/**/.*.part.*"))


def test_commands_that_only_look_work_and_change_nothing(finished):
    def files():
        paths = (path for top in ("results", "figures") for path in (finished.folder / top).rglob("*"))
        return {path: path.stat().st_mtime_ns for path in paths}

    def look():
        for flag in ("--list-rules", "--summary", "--dag"):
            finished.run(flag)
        assert "scores" in finished.due()

    finished.run()
    with held_in(finished, "scores"):
        before = files()
        look()
        assert "another run" in finished.run(fails=True)
        assert "another run" in finished.run("--delete-all-output", fails=True)
    look()
    assert files() == before
    assert finished.text("results/scores.csv") == "half"


def test_the_report_stays_unless_it_is_to_be_made_again(finished):
    finished.run()
    report = finished.text("results/report.html")
    (finished.folder / "results/scores.csv").unlink()
    finished.run()
    finished.config["datasets"] = {"office": {**OFFICE, "algorithms": []}}
    finished.run("datasets")
    finished.run("--touch")
    assert finished.text("results/report.html") == report


def test_nested_values_on_the_command_line(finished):
    finished.run("results/work/karate/fit.json", "--config", "paper={seeds: {infomap: 3}}", "first_seed=1.0")
    runs = json.loads(finished.text("results/work/karate/fit.json"))["runs"]
    assert [run["seed"] for run in runs["infomap"]] == [1, 2, 3]


def test_a_data_set_named_twice(finished):
    finished.append("config.yaml", "datasets: {}\n")
    assert "datasets is given twice" in finished.run(fails=True)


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
    assert {"three_blocks/detect-spinglass", "three_blocks/fit", "tables/paper", "verify"} <= due
    assert not {"karate/fit", "layouts/rings_blocks"} & due
    finished.config["first_seed"] = 1
    assert "karate/detect-spinglass" in finished.due()


def test_nothing_is_trusted_without_snakemakes_records(finished):
    shutil.rmtree(finished.folder / ".snakemake")
    assert {"karate/fit", "layouts/rings_blocks", "verify"} <= finished.due()


def test_snakemakes_own_report(finished):
    finished.run()
    finished.run("--report", "snakemake.html")
    assert "The graph with three planted blocks" in finished.text("snakemake.html")


def test_a_replaced_config_runs_none_of_our_data_sets(finished):
    finished.edit("config.yaml", "datasets: {}", f"datasets: {json.dumps({'office': OFFICE})}")
    assert "datasets/office/load" in finished.due()
    # The small config only changes a study of config.yaml, which a whole one cannot do.
    finished.config = {key: value for key, value in finished.config.items() if key != "studies"}
    assert finished.due("datasets", "--replace-workflow-config") == set()


def test_a_download_is_tried_again_by_dates_alone(finished, real_data):
    assert finished.due(LOAD_KARATE) == set()
    finished.environment["BCCM_DATA_MIRROR"] = str(real_data)
    assert "karate/load" in finished.due(LOAD_KARATE, "--rerun-triggers", "mtime")


def test_another_igraph_is_named_by_the_run_and_its_verification(finished):
    assert "not the locked" not in finished.run("verify") + finished.text("results/verification.csv")
    finished.edit("requirements.lock", "igraph==0.11.9", "igraph==0.10.0")
    output = finished.run("verify", "tables", "--forcerun", "verify", "tables")
    notes = {row["claim"]: row["note"] for row in finished.rows("results/verification.csv")}
    for text in (output, notes["empirical.karate.spinglass.aic"], finished.text("results/tables/aic.md")):
        assert "This run has igraph 0.11.9, and not the locked 0.10.0" in text


def test_a_job_that_failed_is_tried_again_and_no_older_result_is_trusted(finished):
    target = "results/work/datasets/office/fit.json"
    finished.config["datasets"] = {"office": {**OFFICE, "algorithms": []}}
    finished.run(target)
    finished.config["datasets"]["office"]["count"] = "no such column"
    for _ in range(2):
        assert "no such column" in finished.run(target, fails=True)
    assert finished.due("paper") == set()
