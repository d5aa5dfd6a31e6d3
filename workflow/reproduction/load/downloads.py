"""Downloads of data sets. A file that cannot be had is a result like any other, unless the config requires it."""

from __future__ import annotations

import json
import logging
import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from bccm.core.files.download import Unavailable, fetch, is_offline, is_url, sha256_of
from bccm.errors import InputError, errors_at

DOWNLOADS = Path("resources/downloads")


@dataclass(frozen=True)
class Download:
    """A file to fetch and to keep at `path`.

    BCCM_DATA_MIRROR applies only if it `is_mirrored`. `stand_in` says what is used if it cannot be had, if anything.
    """

    dataset: str
    url: str
    sha256: str
    path: str
    is_mirrored: bool = False
    stand_in: str | None = None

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
    attempt: int

    @classmethod
    def read(cls, path: str) -> DownloadStatus:
        record = json.loads(Path(path).read_text("utf-8"))
        return cls(Download(**record["file"]), record["why_missing"], record["attempt"])


def download(file: Download, attempt: int, config: dict[str, Any]) -> DownloadStatus:
    patience, name = config["download"], f"data set {file.dataset}"
    try:
        with errors_at(name):
            fetch(
                file.source, file.sha256, Path(file.path), patience["timeout_seconds"], patience["attempts"]
            )
    except Unavailable as reason:
        if config["require_data"]:
            raise InputError(
                f"{name} is missing ({file.source}: {reason}), and require_data is set"
            ) from None
        logging.getLogger("bccm").warning(f"{name} could not be fetched from {file.source}: {reason}")
        return DownloadStatus(file, str(reason), attempt)
    return DownloadStatus(file, None, attempt)


def last_status(path: str) -> DownloadStatus | None:
    """None if no download job has left a status that can be read."""
    try:
        return DownloadStatus.read(path)
    except (OSError, ValueError, KeyError):
        return None


def next_attempt(file: Download, status_path: str, is_required: bool) -> int:
    """A number that rises whenever the download must run again. As a parameter, it makes Snakemake run the job."""
    if (status := last_status(status_path)) is None:
        return 0
    was_missing, copy = status.why_missing is not None, Path(file.path)
    if copy.is_file():
        is_due = was_missing or sha256_of(copy) != file.sha256
    else:
        is_due = not was_missing or is_required or not (is_offline() and is_url(file.source))
    return status.attempt + 1 if is_due else status.attempt
