"""The workflow inside another, and where only Snakemake is installed."""

import os
import subprocess
import sys

import pytest
from checkouts import OFFICE, ROOT, SMALL, Checkout

pytestmark = pytest.mark.slow
OFFLINE = {"BCCM_OFFLINE": "1", "BCCM_DATA_MIRROR": ""}


def test_as_a_module_with_a_prefix(tmp_path, small_run):
    office = {"path": str(ROOT / OFFICE["path"]), "directed": True, "algorithms": ["louvain"]}
    (tmp_path / "Snakefile").write_text(f"""
module bccm:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: config["bccm"]
    prefix: "paper"

use rule * from bccm as bccm_*

rule all:
    default_target: True
    input: rules.bccm_all.input
""")
    outer = Checkout(tmp_path, {"bccm": {**SMALL, "datasets": {"office": office}}, "own_key": 1}, OFFLINE)
    assert "MISSING DATA SET: enron" in outer.run()
    assert outer.text("paper/results/tables/aic.csv") == small_run.text("results/tables/aic.csv")
    assert 'href="datasets/office/report.html"' in outer.text("paper/results/report.html")
    assert "30 vertices" in outer.text("paper/results/datasets/office/report.html")
    assert not (tmp_path / "results").exists()
    assert "Nothing to be done" in outer.run()


@pytest.mark.parametrize("is_imported_first", [True, False])
def test_in_a_project_with_wildcards_and_packages_of_the_same_names(tmp_path, is_imported_first):
    for name in ("workflow", "bccm"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("OWNER = 'outer'")
    (tmp_path / "edges.csv").write_text((ROOT / OFFICE["path"]).read_text())
    own_import = "import workflow as own, bccm as other\nassert own.OWNER == other.OWNER\n"
    (tmp_path / "Snakefile").write_text(f"""
{own_import * is_imported_first}
module paper:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: config
    prefix: "runs/{{scenario}}"

use rule * from paper as paper_*
{own_import}
rule all:
    default_target: True
    input: expand("runs/{{x}}/results/work/{{y}}/fit.json", x=["a", "b"], y=["karate", "datasets/office"])
    shell: "{sys.executable} -P -c 'import workflow; workflow.OWNER'"
""")
    config = {
        **SMALL,
        "datasets": {"office": {"path": "edges.csv", "directed": True, "algorithms": ["louvain"]}},
    }
    outer = Checkout(tmp_path, config, OFFLINE | {"PYTHONPATH": str(tmp_path)})
    assert "Not downloaded: karate" in outer.run()
    assert outer.text("runs/a/results/work/karate/fit.json") == outer.text(
        "runs/b/results/work/karate/fit.json"
    )
    assert "runs/c/results/datasets/office/report.html" in outer.run(
        "runs/c/results/report.html", "--dry-run"
    )


def test_the_released_path_of_the_slurm_profile():
    assert (ROOT / "workflow/profiles/slurm/config.yaml").samefile(ROOT / "profiles/slurm/config.yaml")


def test_a_dry_run_needs_none_of_the_packages_libraries(tmp_path):
    program = """
import sys
from importlib import metadata
from snakemake.cli import main
assert 'bccm' not in sys.modules
absent = "igraph joblib lazy_loader matplotlib networkx numba numpy openpyxl pandas rdata scipy tqdm".split()
sys.modules.update(dict.fromkeys(absent))
version = metadata.version
metadata.version = lambda name: version("not-installed" if name in absent else name)
main()
"""
    # Snakemake asks conda about itself even in a dry run.
    (conda := tmp_path / "conda").write_text(
        """#!/bin/sh
case "$1" in --version) echo conda 25.1.0;; *) echo '{"conda_prefix": "/nowhere", "platform": "linux-64",
"channel_priority": "strict", "get": {"channel_priority": "strict"}}';; esac
"""
    )
    conda.chmod(0o755)
    command = [sys.executable, "-c", program, "-s", ROOT / "Snakefile", "-n", "--sdm", "conda"]
    environment = os.environ | OFFLINE | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (result.returncode, "This was a dry-run" in result.stdout + result.stderr) == (0, True), (
        result.stderr
    )
