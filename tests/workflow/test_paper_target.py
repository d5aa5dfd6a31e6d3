"""`snakemake paper` makes the paper and nothing else, from the core alone."""

import json
import re
from pathlib import Path

import pytest
from checkouts import ROOT, SMALL, Checkout, data_folder

from workflow.reproduction.published.contents import CONTENTS

pytestmark = pytest.mark.slow
# Python imports this as it starts. Each job then records the modules that it has loaded when it ends.
RECORDER = """
import atexit, json, os, sys

if ".snakemake" in sys.orig_argv[-1]:
    path = os.path.join(os.path.dirname(__file__), os.path.basename(sys.orig_argv[-1]) + ".json")
    atexit.register(lambda: json.dump(list(sys.modules), open(path, "w")))
"""
MAY_BE_LOADED = re.compile(
    r"bccm(\.(errors|options|core(\..*)?|plotting(\.(drawing|layout|style))?|report(\.tables(\.(cell|latex|table))?)?))?"
)


@pytest.fixture(scope="module")
def paper_run(shared_run):
    def build(folder):
        checkout = Checkout.fresh(folder / "checkout", SMALL, mirror=_small_networks(folder / "mirror"))
        (modules := folder / "modules").mkdir()
        (modules / "sitecustomize.py").write_text(RECORDER)
        Checkout(checkout.folder, SMALL, checkout.environment | {"PYTHONPATH": str(modules)}).run("paper")
        return checkout

    return shared_run("paper", build)


def _small_networks(folder):
    """A mirror with the two networks that reach all code, if they are at hand."""
    folder.mkdir(parents=True)
    for name in ("karate.rda", "USairports.rda") if data_folder() else ():
        (folder / name).write_bytes((data_folder() / name).read_bytes())
    return folder


def test_it_makes_the_papers_files_and_no_others(paper_run):
    expected = {"results/verification.csv", "results/tables/independent_check.csv"}
    for item in CONTENTS:
        expected |= {
            f"results/tables/{name}.{suffix}" for name in item.tables for suffix in ("csv", "md", "tex")
        }
        expected |= {f"figures/{name}.{suffix}" for name in item.figures for suffix in ("png", "pdf")}
    paths = (path for top in ("results", "figures") for path in (paper_run.folder / top).rglob("*.*"))
    made = {str(path.relative_to(paper_run.folder)) for path in paths}
    assert {path for path in made if not path.startswith(("results/work", "results/logs"))} == expected


def test_its_jobs_load_only_the_core_and_never_numba(paper_run):
    records = list((paper_run.folder.parent / "modules").glob("*.json"))
    scripts = re.findall(r'scripts/(\w+)\.py"', (ROOT / "workflow/rules/paper.smk").read_text())
    assert {path.name.split(".")[-3] for path in records} == set(scripts)
    for path in records:
        loaded = [
            name
            for name in json.loads(path.read_text())
            if name.split(".")[0] in ("bccm", "numba", "llvmlite")
        ]
        assert [name for name in loaded if not MAY_BE_LOADED.fullmatch(name)] == [], path.name


def test_an_edit_to_every_file_of_the_toolkit_computes_no_number_again(paper_run, tmp_path):
    checkout = paper_run.copy(tmp_path / "copy")
    # Without the mirror, the missing networks are not tried again.
    checkout.environment["BCCM_DATA_MIRROR"] = ""
    assert checkout.due("paper") == set()
    for path in checkout.folder.glob("bccm/*/**/*.py"):
        if (relative := path.relative_to(checkout.folder)).parts[1] != "core":
            checkout.append(relative, "\n")
    assert {Path(job).parts[0] for job in checkout.due("paper")} == {"tables", "verify", "layouts", "figures"}
