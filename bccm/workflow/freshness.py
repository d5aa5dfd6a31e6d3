"""Fingerprints of the code that a job runs, so that changing it reruns that job and no other."""

from __future__ import annotations

import hashlib
import re
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
LIBRARIES = ("igraph", "matplotlib", "networkx", "numba", "numpy", "pandas", "rdata", "scipy")


@cache
def library_version(name: str) -> str:
    return metadata.version(name)


@cache
def _uses(path: Path) -> frozenset[Path | str]:
    """The files of bccm that a file imports or names, also inside functions, and the libraries that it imports."""
    if path.suffix != ".py":
        return frozenset()
    text = path.read_text("utf-8")
    found: set[Path | str] = {
        name for name in LIBRARIES if re.search(rf"(?m)^\s*(from|import) {name}\b", text)
    }
    for module, names in re.findall(r"(?m)^\s*from bccm([\w.]*) import (\([^)]*\)|.*)", text):
        base = _PACKAGE.joinpath(*module.split("."))
        candidates = [base.with_suffix(".py"), *(base / f"{name}.py" for name in re.findall(r"\w+", names))]
        found.update(candidate for candidate in candidates if candidate.is_file())
    beside = (path.with_name(name) for name in re.findall(r'"(\w+\.(?:csv|html|css))"', text))
    return frozenset(found.union(file for file in beside if file.is_file()))


@cache
def fingerprint(script: Path) -> str:
    """A digest of a script, of all of bccm that it reaches, and of the versions of the libraries used."""
    reached: set[Path | str] = set()
    waiting: set[Path | str] = {script}
    while waiting:
        reached.add(item := waiting.pop())
        waiting |= _uses(item) - reached if isinstance(item, Path) else set()
    parts = (
        hashlib.sha256(item.read_bytes()).hexdigest()
        if isinstance(item, Path)
        else item + library_version(item)
        for item in reached
    )
    return hashlib.sha256(" ".join(sorted(parts)).encode()).hexdigest()[:16]
