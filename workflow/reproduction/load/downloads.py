"""Downloads of data sets. A file that cannot be had is a result like any other, unless the config requires it."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from bccm.core.files.download import Unavailable, fetch, is_offline, is_url, sha256_of
from bccm.errors import InputError, counted, errors_at

DOWNLOADS = Path("resources/downloads")


@dataclass(frozen=True)
class Download:
    """A file to fetch and to keep at `path`.

    BCCM_DATA_MIRROR applies only if it `is_mirrored`. `stand_in` says what is used if it cannot be had, if anything.
    A file that `is_optional` may be missing even under `require_data`.
    """

    dataset: str
    url: str
    sha256: str
    path: str
    is_mirrored: bool = False
    stand_in: str | None = None
    is_optional: bool = False

    @property
    def source(self) -> str:
        """The address, or the file of the same name in the mirror."""
        mirror = os.environ.get("BCCM_DATA_MIRROR")
        if not (mirror and self.is_mirrored):
            return self.url
        if mirror.startswith("file://"):
            mirror = unquote(urlsplit(mirror).path)
        return f"{os.path.expanduser(mirror).rstrip('/')}/{PurePosixPath(self.url).name}"


@dataclass(frozen=True)
class DownloadStatus:
    """What the last download job left. `why_missing` is None if the file is there."""

    file: Download
    why_missing: str | None

    @classmethod
    def read(cls, path: str) -> DownloadStatus:
        record = json.loads(Path(path).read_text("utf-8"))
        return cls(Download(**record["file"]), record["why_missing"])


def download(file: Download, config: dict[str, Any]) -> DownloadStatus:
    limits, name = config["download"], f"data set {file.dataset}"
    try:
        with errors_at(name):
            fetch(file.source, file.sha256, Path(file.path), limits["timeout_seconds"], limits["attempts"])
    except Unavailable as reason:
        if config["require_data"] and not file.is_optional:
            raise InputError(
                f"{name} is missing ({file.source}: {reason}), and require_data is set"
            ) from None
        logging.getLogger("bccm").warning(f"{name} could not be fetched from {file.source}: {reason}")
        return DownloadStatus(file, str(reason))
    return DownloadStatus(file, None)


def last_status(path: str) -> DownloadStatus | None:
    """None if no download job has left a status that can be read."""
    try:
        return DownloadStatus.read(path)
    except (OSError, ValueError, KeyError):
        return None


def is_due(file: Download, status_path: str, is_required: bool) -> bool:
    """Whether a download that has run must run again: its copy is gone or damaged, or it failed and may now succeed."""
    if (status := last_status(status_path)) is None:
        return False
    was_missing, copy = status.why_missing is not None, Path(file.path)
    if copy.is_file():
        return was_missing or sha256_of(copy) != file.sha256
    is_within_reach = not is_offline() if is_url(file.source) else Path(file.source).is_file()
    return not was_missing or (is_required and not file.is_optional) or is_within_reach


def missing_files(status_paths: Iterable[str]) -> Iterator[str]:
    """A line for each file that could not be downloaded. The corpus, whose files are optional, gets one for all."""
    missing = [status for status in map(last_status, status_paths) if status and status.why_missing]
    for status in missing:
        if not (file := status.file).is_optional:
            head = "Not downloaded" if file.stand_in else "MISSING DATA SET"
            effect = file.stand_in or "its results are NA or not_checked"
            yield f"{head}: {file.dataset} ({status.why_missing}); {effect}. The next run tries again."
    if of_corpus := [status for status in missing if status.file.is_optional]:
        names = ", ".join(status.file.dataset for status in of_corpus)
        yield (
            f"MISSING DATA SET: {counted(len(of_corpus), 'network')} of the corpus ({of_corpus[0].why_missing}): "
            f"{names}. The tables say so, and the next run tries again."
        )
