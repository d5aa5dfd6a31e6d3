"""The time of `snakemake paper` on two cores, beside that of the whole default workflow."""

import json
import os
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


def _run(target: str) -> dict[str, Any]:
    """Make a target in an empty folder, with the data downloaded, and with nothing compiled yet."""
    with tempfile.TemporaryDirectory() as folder:
        if (ROOT / "resources").exists():
            shutil.copytree(ROOT / "resources", Path(folder, "resources"))
        command = [
            sys.executable,
            "-m",
            "snakemake",
            target,
            "-s",
            str(ROOT / "Snakefile"),
            "-d",
            folder,
            "--cores",
            "2",
        ]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "numba"))}
        seconds, _ = timed(lambda: subprocess.run(command, check=True, capture_output=True, env=environment))
        records = [json.loads(path.read_text()) for path in Path(folder, ".snakemake/metadata").iterdir()]
    return {"target": target, "jobs": len({record["log"][0] for record in records}), "seconds": seconds}


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    table = pd.DataFrame(
        map(_run, ("figures/block_matrix.png", "three_blocks") if quick else ("paper", "all"))
    )
    yield "workflow", table.assign(share=table.seconds / table.seconds.iloc[-1])
