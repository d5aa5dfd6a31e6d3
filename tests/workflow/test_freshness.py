"""Each job's fingerprint covers all the code and the libraries that it can reach."""

import ast
import re
from importlib import metadata

import grimp
import pytest
from checkouts import ROOT

from workflow.reproduction.libraries import installed_libraries
from workflow.reproduction.planning import fingerprints
from workflow.reproduction.planning.fingerprints import SCRIPTS, fingerprint, reached_files

RULES = "".join(path.read_text() for path in sorted(ROOT.glob("workflow/rules/*.smk")))


@pytest.fixture(scope="module")
def imports():
    return grimp.build_graph("bccm", "workflow", cache_dir=None)


def reached_by_grimp(imports, modules):
    """An import also runs the packages above its module."""
    reached, waiting = set(), set(modules) & imports.modules
    while waiting:
        reached.add(module := waiting.pop())
        waiting |= {*imports.find_modules_directly_imported_by(module), module.rpartition(".")[0]}
        waiting = (waiting & imports.modules) - reached
    paths = (ROOT / module.replace(".", "/") for module in reached)
    return {path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in paths}


def test_every_rule_has_the_fingerprint_of_its_own_script():
    named = re.findall(r'(?s)(?:code\(|inputs_of_experiment\([^"]*)"(\w+)".*?scripts/(\w+)\.py', RULES)
    assert sorted(named) == sorted(
        (path.stem,) * 2 for path in SCRIPTS.glob("*.py") if path.stem != "bccm_job"
    )


@pytest.mark.parametrize("script", sorted(SCRIPTS.glob("*.py")), ids=lambda path: path.stem)
def test_it_covers_all_that_another_library_finds(imports, script):
    modules = [
        node.module for node in ast.walk(ast.parse(script.read_text())) if isinstance(node, ast.ImportFrom)
    ]
    assert reached_by_grimp(imports, modules) - reached_files([script]) == set()


@pytest.mark.parametrize(
    ("script", "path"),
    [
        ("verify", "workflow/reproduction/published/claims.csv"),
        ("dataset_page", "bccm/report/page/page.css"),
        ("load_file", "bccm/io/formats/gml.py"),
        ("fit", "workflow/scripts/bccm_job.py"),
    ],
)
def test_it_covers_data_files_and_modules_chosen_at_run_time(script, path):
    assert ROOT / path in reached_files([SCRIPTS / f"{script}.py"])


@pytest.mark.parametrize(
    ("code", "covered", "left_out"),
    [
        ("import bccm\ndef compute(run): bccm.detect", "detection/detect.py", "prediction/links.py"),
        ("import bccm as b\ndef compute(run): getattr(b, 'x')", "prediction/links.py", "cli/commands.py"),
        ("def compute(run):\n from bccm import fit", "estimation/fitting.py", "detection/detect.py"),
        ("from bccm.plotting import style\ndef figure(run): style", "errors.py", "plotting/style.py"),
        (
            "from bccm.plotting import style\ndef figure(run): style\nX = style",
            "plotting/style.py",
            "cli/commands.py",
        ),
        (
            "import bccm.plotting.style\ndef figure(r): a\ndef a(): bccm\ndef compute(r): a",
            "plotting/style.py",
            "cli/commands.py",
        ),
    ],
)
def test_what_an_experiments_compute_depends_on(monkeypatch, tmp_path, code, covered, left_out):
    (experiment := tmp_path / "experiment.py").write_text(code)
    found = set()
    monkeypatch.setattr(fingerprints, "reached_files", lambda start: found.update(reached_files(start)) or ())
    fingerprint("download", experiment, "compute")
    assert (ROOT / "bccm" / covered in found, ROOT / "bccm" / left_out in found) == (True, False)


@pytest.mark.parametrize("library", ["numba", "igraph", "jinja2", "markdown-it-py"])
def test_another_version_of_a_library_reruns_the_jobs(monkeypatch, library):
    def afresh():
        installed_libraries.cache_clear()
        return fingerprint.__wrapped__("report")

    before, version = afresh(), metadata.version
    with monkeypatch.context() as patch:
        patch.setattr(metadata, "version", lambda name: "0" if name == library else version(name))
        assert afresh() != before
    assert afresh() == before
