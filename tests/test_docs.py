"""The docs' examples run, their links lead somewhere, and what is generated is current."""

import doctest
import inspect
import os
import pkgutil
import re
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import interface
import pytest
import yaml
from checkouts import ROOT

import bccm
from workflow.reproduction.plan import checked_config

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted(ROOT.glob("bccm/**/*.py"))
    if ">>> " in path.read_text("utf-8")
]


def examples(language):
    pattern = rf"(?ms)^```{language}\n(.*?)^```"
    return [
        pytest.param(code, id=page.name)
        for page in PAGES
        for code in re.findall(pattern, page.read_text("utf-8"))
    ]


@pytest.fixture
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/example", tmp_path / "docs/example")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", examples("python"))
@pytest.mark.slow
def test_python_examples(code, in_a_copy, capsys):
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("code", examples("console"))
@pytest.mark.slow
def test_command_examples(code, in_a_copy):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = re.sub(r"(?m)^\$ ", "", code)
    result = subprocess.run(
        ["sh", "-ec", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert (result.returncode, "AIC" in result.stdout) == (0, True), result.stderr


@pytest.mark.parametrize("code", examples("yaml"))
def test_config_examples(code, in_a_copy):
    assert checked_config(yaml.safe_load(code), ROOT)["datasets"]


@pytest.mark.slow
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings
            ]


def test_the_reference_pages_are_current():
    for name, text in runpy.run_path(str(ROOT / "docs/make_reference.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run make docs"


def test_conda_users_get_the_locked_versions():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert listed == (ROOT / "requirements.lock").read_text().splitlines()
    assert "igraph==0.11.9" in listed


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == bccm.__version__


def public_functions():
    for name in interface.current()["signatures"]:
        item = pkgutil.resolve_name(f"bccm:{name}")
        if inspect.isfunction(item) or inspect.ismethod(item):
            yield pytest.param(item, id=name)


@pytest.mark.parametrize("function", list(public_functions()))
def test_public_functions_describe_their_parameters_and_result(function):
    text = inspect.getdoc(function)
    described = " ".join(
        re.findall(r"(?m)^\S.*", text.partition("Parameters\n---")[2].partition("Returns\n---")[0])
    )
    names = set(inspect.signature(function).parameters) - {"self"}
    assert ("Returns\n---" in text, names - set(re.findall(r"\w+", described))) == (True, set())


def test_everything_public_has_a_text():
    names = interface.current()["signatures"]
    assert [name for name in names if not pkgutil.resolve_name(f"bccm:{name}").__doc__] == []
