"""Starting and ending a run, and a job: locks, logs and messages."""

from __future__ import annotations

import atexit
import gc
import json
import logging
import os
import subprocess
import sys
import warnings
from base64 import urlsafe_b64decode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bccm.errors import InputError


def put_on_path(root: Path) -> None:
    """Make the jobs import bccm from this checkout."""
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))


def take_over(marker: str) -> None:
    """Clear what a killed run left in Snakemake's folder, so that the same command resumes it.

    Snakemake's lock is a file that outlives a killed run. The one taken here is the kernel's and dies with
    its process, so holding it proves that no other run is alive. On a file system with no such locks,
    nothing is cleared.
    """
    import fcntl

    folder = Path(marker).parent
    folder.mkdir(exist_ok=True)
    if not Path(marker).exists():
        Path(marker).touch()
    try:
        fcntl.flock(os.open(f"{marker}.lock", os.O_CREAT | os.O_RDWR, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            "another run of the workflow is working in this folder; wait for it, or stop it"
        ) from None
    except OSError:
        return
    for lock in folder.glob("locks/*.lock"):
        lock.unlink()
    # Each record's name is the path of an unfinished output, in base64 and cut into folders if it is long.
    for record in filter(Path.is_file, list(folder.glob("incomplete/**/*"))):
        encoded = "".join(part.removeprefix("@") for part in record.relative_to(folder / "incomplete").parts)
        with suppress(ValueError):
            Path(urlsafe_b64decode(encoded).decode()).unlink(missing_ok=True)
        record.unlink()
    for pattern in ("results/**/.*.part.*", "figures/**/.*.part.*"):
        for scratch in Path().glob(pattern):
            scratch.unlink()


def describe_commit(root: Path) -> str:
    """The commit of the checkout, and whether anything but results has changed since."""

    def git(*arguments: str) -> str:
        return subprocess.run(
            ["git", "-C", root, *arguments], capture_output=True, text=True, check=True
        ).stdout.strip()

    try:
        changes = git("status", "--porcelain", "--untracked-files=no", "--", ".", ":!results", ":!figures")
        return git("rev-parse", "HEAD") + (", with uncommitted changes" if changes else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown: not a git checkout"


def announce_at_exit(status_paths: Iterable[str]) -> None:
    """End every run, also one with nothing to do, by naming the data sets that could not be downloaded."""
    atexit.register(_announce_missing, [os.path.abspath(path) for path in status_paths])


def _announce_missing(status_paths: list[str]) -> None:
    for path in filter(Path.exists, map(Path, status_paths)):
        status = json.loads(path.read_text("utf-8"))
        if status["missing"]:
            effect = (
                "networkx's copy is used"
                if status["name"] == "karate"
                else "its results are NA or not_checked"
            )
            head = "Not downloaded" if status["name"] == "karate" else "MISSING DATA SET"
            print(
                f"{head}: {status['name']} ({status['missing']}); {effect}. The next run tries again.",
                file=sys.stderr,
            )


@contextmanager
def job(script_globals: dict[str, Any]) -> Iterator[Any]:
    """Yield Snakemake's job. Log to its file and to the terminal, and end on bad input with the message alone."""
    snakemake = script_globals["snakemake"]
    # Jobs are short, and the collector would spend up to a fifth of their time finding nothing.
    gc.set_threshold(200_000)
    logger = logging.getLogger("bccm")
    logger.setLevel(logging.INFO)
    logger.addHandler(logging.FileHandler(snakemake.log[0], "w", encoding="utf-8"))
    logger.addHandler(logging.StreamHandler())
    logger.propagate = False
    warnings.showwarning = lambda message, *_, **__: logger.warning(f"Warning: {message}")
    try:
        yield snakemake
    except InputError as error:
        logger.error(f"Error: {error}")
        sys.exit(1)
    except Exception:
        logger.exception("The job failed")
        sys.exit(1)
