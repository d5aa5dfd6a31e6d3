"""The versions of the libraries, and whether one that decides the paper's numbers is not the locked one."""

import re
import tomllib
from functools import cache
from importlib import metadata

from workflow.reproduction.paths import ROOT

_NOT_INSTALLED = "not installed"


@cache
def installed_libraries() -> dict[str, str]:
    """The version of each library that pyproject.toml asks for, for the package or for the workflow."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["workflow"]]
    return {name: _version(name) for name in sorted(re.split(r"[^\w-]", each)[0] for each in requirements)}


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        # With `--sdm conda` the libraries are in the jobs' environment, whose changes Snakemake follows itself.
        return _NOT_INSTALLED


def unlocked_igraph() -> str:
    """A sentence if igraph is not the locked version, else nothing. It alone decides what the algorithms find."""
    [locked] = re.findall(r"(?m)^igraph==(\S+)", (ROOT / "requirements.lock").read_text("utf-8"))
    if (installed := _version("igraph")) in (locked, _NOT_INSTALLED):
        return ""
    return (
        f"This run has igraph {installed}, and not the locked {locked}. Its algorithms, above all Infomap, may find "
        "other partitions, which is no fault of the paper. `pip install -r requirements.lock` mends that."
    )
