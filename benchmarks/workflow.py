"""The whole default workflow on two cores, against its longest job."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.measure import timed

ROOT = Path(__file__).parent.parent


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    with tempfile.TemporaryDirectory() as folder:
        if (ROOT / "resources").exists():
            shutil.copytree(ROOT / "resources", Path(folder, "resources"))
        command = [sys.executable, "-m", "snakemake", "-s", str(ROOT / "Snakefile"), "-d", folder]
        command += ["results/work/three_blocks/graph.npz"] * quick + ["--cores", "2"]
        seconds, _ = timed(lambda: subprocess.run(command, check=True, capture_output=True))
        records = [json.loads(path.read_text()) for path in Path(folder, ".snakemake/metadata").iterdir()]
    jobs = {record["log"][0]: record["endtime"] - record["starttime"] for record in records}
    longest = max(jobs, key=jobs.__getitem__)
    row = {
        "jobs": len(jobs),
        "whole run, s": seconds,
        "longest job": longest.removeprefix("results/logs/").removesuffix(".log"),
        "its time, s": jobs[longest],
        "ratio (≤ 2.5)": seconds / jobs[longest],
    }
    yield "workflow", pd.DataFrame([row])
