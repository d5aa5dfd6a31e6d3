"""Each job's fingerprint covers all the code and the libraries that it can reach."""

import ast
import re
from importlib import metadata

import grimp
import pytest
from checkouts import ROOT

from workflow.reproduction.support import freshness

RULES = "".join(path.read_text() for path in sorted(ROOT.glob("workflow/rules/*.smk")))
STAGE_OF_SCRIPT = dict(re.findall(r'fingerprint\(\s*"(\w+)",\s*"([\w ]+)"', RULES))


@pytest.fixture(scope="module")
def imports():
    return grimp.build_graph("bccm", "workflow.reproduction", cache_dir=None)


def reached_files(imports, modules):
    """Found by another library than the fingerprints use. An import also runs the packages above its module."""
    reached, waiting = set(), set(modules) & imports.modules
    while waiting:
        reached.add(module := waiting.pop())
        waiting |= {*imports.find_modules_directly_imported_by(module), module.rpartition(".")[0]}
        waiting = (waiting & imports.modules) - reached
    paths = (ROOT / module.replace(".", "/") for module in reached)
    return {path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in paths}


def test_every_script_has_a_fingerprint():
    assert set(STAGE_OF_SCRIPT) == {path.stem for path in ROOT.glob("workflow/scripts/*.py")}


@pytest.mark.parametrize(("script", "stage"), STAGE_OF_SCRIPT.items())
def test_a_script_imports_nothing_of_a_later_stage(imports, script, stage):
    nodes = ast.walk(ast.parse((ROOT / f"workflow/scripts/{script}.py").read_text()))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert reached_files(imports, modules) - set(freshness.watched_files(stage)) == set()


def test_an_experiment_may_compute_with_all_but_the_figures(imports):
    homes = re.findall(r"from (\S+) import", (ROOT / "bccm/__init__.pyi").read_text())
    modules = [
        "bccm.plotting.layout",
        *(f"bccm{home}" for home in homes if not home.startswith((".plotting", ".report"))),
    ]
    assert reached_files(imports, modules) - set(freshness.watched_files("experiments")) == set()


def test_each_listed_path_exists():
    assert [
        path for stage in freshness.STAGES.values() for path in stage.paths if not (ROOT / path).exists()
    ] == []


@pytest.mark.parametrize("library", ["numba", "igraph", "jinja2", "markdown-it-py"])
def test_another_version_of_a_library_reruns_the_jobs(monkeypatch, library):
    def fingerprint():
        freshness.libraries.cache_clear()
        freshness._digest_of_stage.cache_clear()
        return freshness.fingerprint("report", "report")

    before, version = fingerprint(), metadata.version
    with monkeypatch.context() as patch:
        patch.setattr(metadata, "version", lambda name: "0" if name == library else version(name))
        assert fingerprint() != before
    assert fingerprint() == before
