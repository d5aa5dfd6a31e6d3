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
