"""Stamps are small files that stand, among a job's inputs, for what is no file of its own, such as its code.

As inputs they count under any `--rerun-triggers`. They lie among Snakemake's records: if those are deleted, the stamps
are made anew, and so is every result, rather than trusted.
"""

import hashlib
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from bccm.core.files.download import sha256_of

_STAMPS = Path(".snakemake/bccm-stamps")
_checksum = cache(sha256_of)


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


def of_data(files: Iterable[str]) -> Iterator[str]:
    """Each file, and a stamp of its content, since a file can change and yet look old."""
    for file in files:
        yield stamp(file, _checksum(path := Path(file)))
        # Snakemake would take brackets for wildcards, and would fail on a date in the future.
        if not set(file) & set("{}<>") and path.stat().st_mtime <= time.time():
            yield str(path)


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def _write(path: Path, text: str) -> None:
    # In a folder that cannot be written to, commands that only look should still start.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
