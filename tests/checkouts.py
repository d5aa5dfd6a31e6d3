"""Copies of the project in which the tests run the workflow for real."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from workflow.reproduction.load.paper_networks import PAPER_NETWORKS

ROOT = Path(__file__).parent.parent
SMALL = {
    "studies": {
        "corpus": None,
        "three_blocks_repeated": {"synthetic": {"block_sizes": [12, 6, 6], "edges": 600, "graphs": 2}},
    },
    "paper": {"seeds": {"infomap": 2, "label_prop": 3, "spinglass": 1, "louvain": 2}},
    "synthetic": {"vertices": 24, "edges": 600, "random_assignments": 5},
    "burstiness": {"coin_flips": 2, "check_samples": 3},
    "consistency": {"edges": [1000, 10000], "repeats": 2},
    "recovery": {
        "vertices": 24,
        "edges": 200,
        "mixing": [0.3],
        "repeats": 1,
        "spinglass_repeats": 0,
        "many_blocks": 3,
    },
    "download": {"timeout_seconds": 1, "attempts": 2},
}
NASTY = "=../../<script>alert(1)</script>_%&$x^{$"
OFFICE = yaml.safe_load((ROOT / "docs/example/config.yaml").read_text())["datasets"]["office"]


def data_folder():
    for folder in (Path(os.environ.get("BCCM_DATA_MIRROR", "")), ROOT / "resources/downloads"):
        if all((folder / f"{name}.rda").is_file() for name in PAPER_NETWORKS):
            return folder.resolve()
    return None


def offline(mirror):
    return {"BCCM_OFFLINE": "1", "BCCM_DATA_MIRROR": str(mirror or "")}


class Checkout:
    def __init__(self, folder, config, environment):
        self.folder, self.config, self.environment = folder, dict(config), dict(environment)

    @classmethod
    def fresh(cls, folder, config=(), mirror=None):
        for name in ("bccm", "workflow", "docs", "profiles"):
            shutil.copytree(ROOT / name, folder / name, symlinks=True)
        for name in ("Snakefile", "config.yaml", "environment.yml", "pyproject.toml", "requirements.lock"):
            shutil.copy(ROOT / name, folder)
        return cls(folder, config, offline(mirror))

    def copy(self, folder):
        shutil.copytree(self.folder, folder, symlinks=True)
        return Checkout(folder, self.config, self.environment)

    def start(self, *arguments, cores=2):
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores)]
        if self.config:
            (self.folder / "test.yaml").write_text(yaml.safe_dump(self.config, sort_keys=False))
            command += ["--configfile", "test.yaml"]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(
            command, cwd=self.folder, env=os.environ | self.environment, start_new_session=True, **streams
        )

    def run(self, *arguments, fails=False, cores=2):
        with self.start(*arguments, cores=cores) as process:
            output = process.communicate()[0]
        assert bool(process.returncode) == fails, output[-6000:]
        return output

    def due(self, *targets):
        """The jobs that a run would start, by the names of their logs."""
        return set(re.findall(r"log: results/logs/(\S+)\.log", self.run(*targets, "--dry-run")))

    def text(self, path):
        return (self.folder / path).read_text("utf-8")

    def edit(self, path, old, new):
        assert old in self.text(path)
        (self.folder / path).write_text(self.text(path).replace(old, new), "utf-8")

    def append(self, path, text):
        (self.folder / path).write_text(self.text(path) + text, "utf-8")

    def python(self, program):
        return subprocess.check_output([sys.executable, "-c", program], cwd=self.folder, text=True)

    def rows(self, path):
        return list(csv.DictReader(self.text(path).splitlines()))

    def outputs(self):
        """The bytes of every table and PNG figure."""
        patterns = (
            "results/*.csv",
            "results/tables/*",
            "results/datasets/*/*",
            "results/studies/*/*.*",
            "figures/**/*.png",
        )
        paths = (path for pattern in patterns for path in self.folder.glob(pattern) if path.name[0] != ".")
        return {str(path.relative_to(self.folder)): path.read_bytes() for path in paths}
