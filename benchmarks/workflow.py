"""The time of the whole default workflow on two cores, beside that of an earlier release."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.measure import timed

ROOT = Path(__file__).parent.parent
# The last release without the experiment on prediction.
EARLIER = "16c71d2"


def _run(checkout: Path, quick: bool) -> dict[str, Any]:
    """Run the workflow in an empty folder. numba's cache stays with the checkout, so only the first run compiles."""
    with tempfile.TemporaryDirectory() as folder:
        if (ROOT / "resources").exists():
            shutil.copytree(ROOT / "resources", Path(folder, "resources"))
        command = [sys.executable, "-m", "snakemake", "-s", str(checkout / "Snakefile"), "-d", folder]
        if quick:
            command.append("results/work/three_blocks/graph.npz")
        command += ["--cores", "2"]
        seconds, _ = timed(lambda: subprocess.run(command, check=True, capture_output=True, cwd=checkout))
        records = [json.loads(path.read_text()) for path in Path(folder, ".snakemake/metadata").iterdir()]
    return {"jobs": len({record["log"][0] for record in records}), "seconds": seconds}


def _export(commit: str, folder: Path) -> bool:
    """Write the files of a commit into `folder`, and return whether the history has that commit."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if archive.returncode:
        print(f"{commit} is not in this checkout's history, and is left out")
        return False
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return True


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        commits = [commit for commit in ("HEAD", EARLIER) if _export(commit, Path(folder, commit))]
        runs = (
            ["first, which compiles the search"] if quick else ["first, which compiles the search", "again"]
        )
        for when in runs if commits else ():
            now, *earlier = (_run(Path(folder, commit), quick) for commit in commits)
            rows.append({"run": when, **now})
            for each in earlier:
                rows[-1] |= {f"at {EARLIER}, s": each["seconds"], "ratio": now["seconds"] / each["seconds"]}
    yield "workflow", pd.DataFrame(rows)
