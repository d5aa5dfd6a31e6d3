"""Stamps are small files that stand, among a job's inputs, for what is no file of its own, such as its code.

As inputs they count under any `--rerun-triggers`. They lie among Snakemake's records: if those are deleted, the stamps
are made anew, and so is every result, rather than trusted.
"""

import hashlib
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from workflow.reproduction.planning.networks import checksum_of

_STAMPS = Path(".snakemake/bccm-stamps")


def stamp(subject: str, state: str) -> str:
    """A file whose name and date change whenever the `state` of the `subject` does."""
    folder = _STAMPS / _digest(subject)
    path = folder / _digest(state) / "stamp"
    if path != max(folder.glob("*/stamp"), key=os.path.getmtime, default=None):
        _write(path, state)
    return str(path)


def retry_stamp(subject: str, is_due: bool) -> str:
    """A file that changes whenever a job `is_due` to run again, though nothing else has changed."""
    path = _STAMPS / _digest(subject) / "retry"
    if is_due or not path.exists():
        _write(path, str(time.time_ns()))
    return str(path)


def renew(inputs: Iterable[str]) -> None:
    """Date the stamps among these inputs now. Their content stays, so jobs that have used them do not run again."""
    for path in map(Path, inputs):
        if _STAMPS in path.parents:
            path.touch()


def as_input(data_file: str) -> str:
    """The file itself, or a stamp of its content if Snakemake would misjudge it.

    It takes brackets for wildcards, and fails on a date in the future.
    """
    path = Path(data_file)
    if set(data_file) & set("{}<>") or path.stat().st_mtime > time.time():
        return stamp(data_file, checksum_of(path))
    return str(path)


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def _write(path: Path, text: str) -> None:
    # In a folder that cannot be written to, commands that only look should still start.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
