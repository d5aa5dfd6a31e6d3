"""The workflow's cost on two cores: its targets beside an earlier release's, and studies of many networks."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from benchmarks.measure import timed
from workflow.reproduction.generate.planted import planted_graph

ROOT = Path(__file__).parent.parent
# The last release without studies.
_RELEASE = "31095a6"
_ONLY_CORPUS = ("studies", "--config", "studies={three_blocks_repeated: null}")


def _run(checkout: Path, *arguments: str) -> dict[str, float]:
    """Run Snakemake in an empty folder, with the data downloaded, and with nothing compiled yet."""

    def cpu_seconds() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with tempfile.TemporaryDirectory() as folder:
        if (ROOT / "resources").exists():
            shutil.copytree(ROOT / "resources", Path(folder, "resources"))
        command = [
            sys.executable,
            "-m",
            "snakemake",
            *arguments,
            "-s",
            str(checkout / "Snakefile"),
            "--cores",
            "2",
        ]
        environment, before = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "numba"))}, cpu_seconds()
        seconds, _ = timed(
            lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True, env=environment)
        )
    return {"seconds": seconds, "CPU seconds": cpu_seconds() - before}


def _targets(quick: bool) -> Iterator[dict[str, Any]]:
    archive = subprocess.run(["git", "-C", ROOT, "archive", _RELEASE], capture_output=True)
    with tempfile.TemporaryDirectory() as release:
        if archive.returncode == 0:
            subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
        for target in ("three_blocks",) if quick else ("paper", "all"):
            row = _run(ROOT, target)
            ratio = "" if archive.returncode else row["seconds"] / _run(Path(release), target)["seconds"]
            yield {"target": target, **row, f"time over that of {_RELEASE}": ratio}


def _sheet(n_networks: int, only_plans: bool = False) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        rows = ["name,path"]
        for number in range(n_networks):
            graph = nx.planted_partition_graph(3, 10, 0.5, 0.05, seed=number)
            nx.write_edgelist(graph, path := Path(folder, f"{number}.txt"), data=False)
            rows.append(f"n{number},{path}")
        (sheet := Path(folder, "sheet.csv")).write_text("\n".join(rows))
        study = f"{{networks: '{sheet}', directed: false}}"
        arguments = (
            "studies",
            "--config",
            f"studies={{corpus: null, three_blocks_repeated: null, sheet: {study}}}",
        )
        planning, running = _run(ROOT, *arguments, "--dry-run"), {} if only_plans else _run(ROOT, *arguments)
    return _row(f"a sheet of {n_networks}", n_networks, planning, running)


def _row(
    study: str, n_networks: int, planning: dict[str, float], running: dict[str, float]
) -> dict[str, Any]:
    per_network = {f"{key} a network": value / n_networks for key, value in running.items()}
    return {"study": study, "seconds to plan": planning["seconds"], **per_network}


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "workflow", pd.DataFrame(_targets(quick))
    rows = [_sheet(n_networks) for n_networks in ((2,) if quick else (20, 80))]
    if not quick:
        rows.insert(0, _row("corpus", 45, _run(ROOT, *_ONLY_CORPUS, "--dry-run"), _run(ROOT, *_ONLY_CORPUS)))
        rows.append(_sheet(500, only_plans=True))
    yield "studies", pd.DataFrame(rows).astype(object).where(pd.notna, "")
    n = 1000 if quick else 100_000
    seconds, _ = timed(lambda: planted_graph([n // 2] * 2, [[1, 0.1], [0.1, 1]], 10 * n))
    yield (
        "generator",
        pd.DataFrame([{"vertices": f"{n:,}", "edges": f"{10 * n:,}", "seconds to draw": seconds}]),
    )
