"""Fingerprints of the code that a job runs. A job has its fingerprint as a parameter, and runs again if that changes.

The code is divided into stages. A job depends on its own stage and on those that this builds on. So the paper's numbers
depend on the core alone, and a change to how figures are drawn computes nothing again.
"""

from __future__ import annotations

import hashlib
import re
import tomllib
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[3]
_HERE = "workflow/reproduction"
EXTENSIONS = f"{_HERE}/extensions"


class Stage(NamedTuple):
    """`paths` are the files and folders that it adds. Where one path lies inside another, the longer one decides."""

    builds_on: list[str]
    paths: list[str]


def _within(folder: str, names: str) -> list[str]:
    return [f"{folder}/{name}" for name in names.split()]


STAGES = {
    "numbers": Stage(
        [],
        _within("bccm", "__init__.py errors.py options.py core")
        + _within(_HERE, "__init__.py data study.py paper/__init__.py")
        + _within(f"{_HERE}/support", "__init__.py downloading.py running.py store.py"),
    ),
    "layouts": Stage(
        ["numbers"], [*_within("bccm/plotting", "__init__.py layout.py"), f"{_HERE}/paper/layouts.py"]
    ),
    "published": Stage(["numbers"], [f"{_HERE}/published"]),
    "paper tables": Stage(
        ["published"],
        [
            *_within("bccm/report/tables", "__init__.py cell.py latex.py table.py"),
            "bccm/report/__init__.py",
            f"{_HERE}/paper/tables.py",
        ],
    ),
    "paper figures": Stage(["layouts"], [*_within("bccm/plotting", "drawing.py style.py"), f"{_HERE}/paper"]),
    # The empty path gives this stage every file that is listed nowhere else.
    "toolkit": Stage(["numbers"], ["", "bccm/report/__init__.py", "bccm/report/analysis"]),
    "search": Stage(["toolkit"], ["bccm/detection/search", "bccm/report/analysis/searching.py"]),
    "experiments": Stage(["search", "published", "layouts"], [f"{_HERE}/run.py", "bccm/prediction"]),
    "tables": Stage(
        ["experiments", "paper tables"],
        [
            "bccm/report",
            *_within(
                "bccm/report/analysis", "block_checks.py dataset_analysis.py in_process.py regression.py"
            ),
        ],
    ),
    "figures": Stage(["tables", "paper figures"], ["bccm/plotting", "bccm/report/user_dataset.py"]),
    "pages": Stage(["figures"], ["bccm/report/page", "bccm/report/writing.py"]),
    "report": Stage(["pages"], _within(_HERE, "catalogue.py plan.py report.py report.html")),
    # Of the experiments, a job runs only its own, which is added by name.
    "no job": Stage([], ["bccm/cli", EXTENSIONS]),
}
# The functions of an experiment that come after each stage, and that its jobs therefore do not call.
_LATER_FUNCTIONS = {"experiments": ("tables", "figure"), "tables": ("figure",)}


@cache
def libraries() -> dict[str, str]:
    """The installed version of each library that pyproject.toml asks for, for the package or for the workflow."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["workflow"]]
    return {name: _version(name) for name in sorted(re.split(r"[^\w-]", each)[0] for each in requirements)}


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        # With `--sdm conda` the libraries are in the jobs' environment, whose changes Snakemake follows itself.
        return "not installed"


@cache
def _stages_of_files() -> dict[Path, set[str]]:
    """Every file of code, with the stages that list it or, failing that, its nearest folder."""
    listed: dict[Path, set[str]] = {}
    for name, stage in STAGES.items():
        for path in stage.paths:
            listed.setdefault(ROOT / path, set()).add(name)
    files = (path for folder in ("bccm", _HERE) for path in sorted((ROOT / folder).rglob("[!.]*")))
    return {
        path: next(listed[each] for each in (path, *path.parents) if each in listed)
        for path in files
        if path.suffix in (".py", ".pyi", ".csv", ".html", ".css")
    }


def _with_earlier(stage: str) -> set[str]:
    return {stage}.union(*map(_with_earlier, STAGES[stage].builds_on))


def watched_files(stage: str) -> list[Path]:
    """The files of this stage and of all that it builds on."""
    stages = _with_earlier(stage)
    return [path for path, own in _stages_of_files().items() if own & stages]


@cache
def _digest_of_stage(stage: str) -> str:
    contents = b"".join(hashlib.sha256(path.read_bytes()).digest() for path in watched_files(stage))
    return hashlib.sha256(contents + repr(libraries()).encode()).hexdigest()


def fingerprint(script: str, stage: str, experiment: Path | None = None) -> str:
    """A digest of a job's script, of the code of its stage, of its experiment's file and of the libraries."""
    parts = [_digest_of_stage(stage), (ROOT / f"workflow/scripts/{script}.py").read_text("utf-8")]
    if experiment is not None:
        text = experiment.read_text("utf-8")
        for function in _LATER_FUNCTIONS.get(stage, ()):
            # From its `def` to the next line that is not indented.
            text = re.sub(rf"(?m)^def {function}\(.*\n(?:[ \t].*\n|\n)*", "", text)
        parts.append(text)
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
