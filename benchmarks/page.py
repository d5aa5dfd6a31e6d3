"""The CPU time of `bccm report` on a folder of real networks, beside that of an earlier release."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

from benchmarks.graphs import further_networks, networks_folder

ROOT = Path(__file__).parent.parent
_RELEASE = "a06dc24"


def _report(source: Path, network: Path, scratch: Path) -> float:
    """The CPU seconds of a page made by the package in the folder `source`."""
    command = [sys.executable, "-m", "bccm", "report", str(network), "--cores", "1"]
    command += ["-o", str(scratch / f"{source.name}.html")]
    # An installed package has its bytecode cached.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, cwd=source, env=environment, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def _unpacked_release(scratch: Path) -> Path:
    archive = scratch / "release.tar"
    subprocess.run(["git", "archive", "-o", str(archive), _RELEASE, "bccm"], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, scratch / _RELEASE)
    return scratch / _RELEASE


def _seconds(source: Path, networks: list[Path], scratch: Path) -> list[float]:
    _report(source, networks[0], scratch)  # Compiling is not what is measured.
    return [_report(source, network, scratch) for network in networks]


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    if (folder := networks_folder()) is None:
        return
    graphs = further_networks(quick)
    networks = [folder.resolve() / f"{name}.rda" for name in graphs]
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(2) as pool:
        sources = [ROOT, ROOT if quick else _unpacked_release(Path(scratch))]
        now, before = pool.map(_seconds, sources, [networks] * 2, [Path(scratch)] * 2)
    table = pd.DataFrame({"seconds": now, f"of {_RELEASE}": before}, index=list(graphs))
    table.loc["all"] = table.sum()
    table["ratio"] = table.seconds / table[f"of {_RELEASE}"]
    table = table.rename_axis("network").reset_index()
    yield "page", table[["network", "seconds"]]
    yield (
        "page beside the release",
        table,
    )  # The manual has no place for this, since it describes only today's page.
