"""Fingerprints of the code that a job runs. A job has its fingerprint as a parameter, and runs again if that changes.

The code is divided into stages. A job depends on its own stage and on all earlier ones, so a change to how figures are
drawn computes nothing again. A file that is not listed here belongs to the first stage, on which every job depends.
"""

from __future__ import annotations

import hashlib
import re
import tomllib
from functools import cache
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).parents[3]
_HERE = "workflow/reproduction"
EXPERIMENT_FOLDERS = (f"{_HERE}/paper", f"{_HERE}/extensions")
# The files and folders that each stage adds. Where one path lies inside another, the longer one decides.
STAGES = {
    "fits": ["", "bccm/report/__init__.py", "bccm/report/analysis"],
    "search": ["bccm/detection/search", "bccm/report/analysis/searching.py"],
    "experiments": [
        f"{_HERE}/published",
        f"{_HERE}/run.py",
        "bccm/prediction",
        "bccm/plotting/__init__.py",
        "bccm/plotting/layout.py",
    ],
    "tables": [
        "bccm/report",
        "bccm/report/analysis/dataset_analysis.py",
        "bccm/report/analysis/in_process.py",
    ],
    "figures": ["bccm/plotting", "bccm/report/user_dataset.py"],
    "pages": ["bccm/report/page"],
    "report": [f"{_HERE}/{name}" for name in ("catalogue.py", "plan.py", "report.py", "report.html")],
    # Of the experiments, a job runs only its own, which is added by name.
    "no job": ["bccm/cli", *EXPERIMENT_FOLDERS],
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
def _stage_numbers() -> dict[Path, int]:
    """Every file of code, with the position of its stage."""
    listed = {ROOT / path: number for number, paths in enumerate(STAGES.values()) for path in paths}
    files = (path for folder in ("bccm", _HERE) for path in sorted((ROOT / folder).rglob("[!.]*")))
    return {
        path: next(listed[each] for each in (path, *path.parents) if each in listed)
        for path in files
        if path.suffix in (".py", ".pyi", ".csv", ".html", ".css")
    }


def watched_files(stage: str) -> list[Path]:
    """The files of this stage and of all earlier ones."""
    last = list(STAGES).index(stage)
    return [path for path, number in _stage_numbers().items() if number <= last]


@cache
def _digest_of_stage(stage: str) -> str:
    contents = b"".join(hashlib.sha256(path.read_bytes()).digest() for path in watched_files(stage))
    return hashlib.sha256(contents + repr(libraries()).encode()).hexdigest()


def fingerprint(script: str, stage: str, experiment: Path | None = None) -> str:
    """A digest of a job's script, of the code up to its stage, of its experiment's file and of the libraries."""
    parts = [_digest_of_stage(stage), (ROOT / f"workflow/scripts/{script}.py").read_text("utf-8")]
    if experiment is not None:
        text = experiment.read_text("utf-8")
        for function in _LATER_FUNCTIONS.get(stage, ()):
            # From its `def` to the next line that is not indented.
            text = re.sub(rf"(?m)^def {function}\(.*\n(?:[ \t].*\n|\n)*", "", text)
        parts.append(text)
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
