"""The docs' examples run, their links lead somewhere, and what is generated is current."""

import doctest
import inspect
import pkgutil
import re
import shutil
from importlib import import_module

import interface
import pytest
import yaml
from checkouts import ROOT

import bccm
from docs.tools.examples import with_outputs
from docs.tools.reference import PAGES, with_tables
from workflow.reproduction.config.checking import checked_config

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


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_print_what_the_page_shows(page, tmp_path):
    text = page.read_text("utf-8")
    assert with_outputs(text, tmp_path) == text, "run make docs"


def test_a_stale_output_is_replaced_and_a_failing_example_is_an_error(tmp_path):
    page = "```console\n$ x=2\n$ echo $x\n%s\n```\n\n```python\nprint(1 + 1)\n```\n\n```text\n%s\n```\n"
    assert with_outputs(page % (3, 3), tmp_path / "stale") == page % (2, 2)
    with pytest.raises(RuntimeError, match="an example failed"):
        with_outputs("```console\n$ bccm fit nothing.csv\n```\n", tmp_path / "failing")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_tables_are_current(page):
    text = page.read_text("utf-8")
    assert with_tables(text) == text, "run make docs"


def test_the_contents_list_every_page_and_the_api_every_name():
    listed = re.findall(r"(?m)^- \[.*?\]\((.*?)\)", (ROOT / "docs/index.md").read_text("utf-8"))
    assert sorted([*listed, "index.md"]) == [page.name for page in PAGES[1:]]
    assert set(bccm.__all__) <= set(re.findall(r"`(\w+)`", (ROOT / "docs/api.md").read_text("utf-8")))


def test_the_readme_shows_the_entry_whose_page_it_shows():
    [entry] = re.findall(r"(?ms)^```yaml\n(.*?)^```", PAGES[0].read_text("utf-8"))
    assert yaml.safe_load(entry) == yaml.safe_load((ROOT / "docs/example/config.yaml").read_text())


@pytest.mark.parametrize("code", examples("yaml"))
def test_config_examples(code, in_a_copy):
    assert checked_config(yaml.safe_load(code))["datasets"]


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
