"""The folder in which a run works: its lock, and the commit that it is at."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

_LOCK = ".snakemake/bccm.lock"


def is_deleting(arguments: list[str]) -> bool:
    """Snakemake's commands that delete start no run, and so would go without the lock."""
    deletes = any(each.startswith(("--delete-", "--cleanup-")) for each in arguments)
    return deletes and not {"-n", "--dry-run", "--dryrun"} & set(arguments)


def lock_folder() -> None:
    """Lock the folder for this run, and clear the scratch files of a killed one.

    The lock is the kernel's and dies with its process, so holding it proves that no other run is alive.
    """
    import fcntl

    try:
        fcntl.flock(os.open(_LOCK, os.O_CREAT | os.O_RDWR, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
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
        changes = git(
            "status",
            "--porcelain",
            "--untracked-files=no",
            "--",
            ".",
            ":!results",
            ":!figures",
            ":!docs/reproduction.md",
        )
        return git("rev-parse", "HEAD") + (", with uncommitted changes" if changes else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown: not a git checkout"
