"""Starting and ending a run, and a job: locks, logs and messages."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import subprocess
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bccm.errors import InputError, advising
from workflow.reproduction.support.downloading import last_status


def put_on_path(root: Path) -> None:
    """Make the jobs import bccm and workflow.reproduction from this checkout."""
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))


def mark_records(marker: str) -> None:
    """Put a file among Snakemake's records. If it is newer than an output, that output has no record."""
    with suppress(OSError):
        Path(marker).parent.mkdir(exist_ok=True)
        Path(marker).touch(exist_ok=False)


def is_deleting(arguments: list[str]) -> bool:
    """Snakemake's commands that delete start no run, and so would go without the lock."""
    deletes = any(each.startswith(("--delete-", "--cleanup-")) for each in arguments)
    return deletes and not {"-n", "--dry-run", "--dryrun"} & set(arguments)


def take_over(lock: str) -> None:
    """Lock the folder for this run, and clear the scratch files of a killed one.

    The lock is the kernel's and dies with its process, so holding it proves that no other run is alive.
    """
    import fcntl

    try:
        fcntl.flock(os.open(lock, os.O_CREAT | os.O_RDWR, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit("Error: another run of the workflow is working in this folder; wait for it, or stop it")
    except OSError:
        print("Warning: this file system has no locks; start no second run in this folder", file=sys.stderr)
        return
    for folder in ("results", "figures", "resources"):
        for scratch in Path(folder).glob("**/.*.part.*"):
            scratch.unlink()


def describe_commit(root: Path) -> str:
    """The commit of the checkout, and whether anything but results has changed since."""

    def git(*arguments: str) -> str:
        return subprocess.run(
            ["git", "--no-optional-locks", "-C", root, *arguments], capture_output=True, text=True, check=True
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
    for status in filter(None, map(last_status, status_paths)):
        if status.why_missing:
            file = status.file
            head = "Not downloaded" if file.stand_in else "MISSING DATA SET"
            effect = file.stand_in or "its results are NA or not_checked"
            print(
                f"{head}: {file.dataset} ({status.why_missing}); {effect}. The next run tries again.",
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
        with advising("config"):
            yield snakemake
    except InputError as error:
        logger.error(f"Error: {error}")
        sys.exit(1)
    except Exception:
        logger.exception("The job failed")
        sys.exit(1)
