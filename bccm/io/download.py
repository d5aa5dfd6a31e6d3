"""Downloads with a checksum, a time-out and retries."""

from __future__ import annotations

import hashlib
import logging
import os
import shutil
import time
from pathlib import Path
from urllib.parse import urlsplit

from bccm.errors import InputError


class Unavailable(Exception):
    """The file cannot be had now; a later try may succeed. The message names no path or address."""


def is_offline() -> bool:
    return os.environ.get("BCCM_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def is_url(source: str) -> bool:
    return urlsplit(source).scheme in ("http", "https")


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def fetch(source: str, sha256: str, target: Path, timeout: float = 30, attempts: int = 3) -> Path:
    """Make `target` a checked copy of `source`, a URL or a path, unless it is one already.

    A wrong checksum is an `InputError`; a source that cannot be reached raises `Unavailable`.
    """
    was_damaged = target.exists()
    if was_damaged:
        if sha256_of(target) == sha256.lower():
            return target
        logging.getLogger("bccm").warning(
            f"{target} has the wrong checksum: it is damaged, and is fetched again"
        )
        target.unlink()
    try:
        _retrieve(source, sha256.lower(), target, timeout, attempts)
    except Unavailable as reason:
        if not was_damaged:
            raise
        raise InputError(
            f"{target} had the wrong checksum and was removed, but there is no new copy: {reason}"
        ) from None
    return target


def _retrieve(source: str, sha256: str, target: Path, timeout: float, attempts: int) -> None:
    if is_url(source) and is_offline():
        raise Unavailable("BCCM_OFFLINE is set")
    if not is_url(source) and not Path(source).is_file():
        raise Unavailable("the mirror does not have it")
    import pooch
    import requests

    def copy(path: str, output: str, _: object) -> None:
        shutil.copyfile(path, output)

    pooch.get_logger().setLevel(logging.ERROR)
    target.parent.mkdir(parents=True, exist_ok=True)
    downloader = pooch.HTTPDownloader(timeout=timeout, chunk_size=1 << 16) if is_url(source) else copy
    failure: Exception = Unavailable("no attempt was allowed")
    wrong_bytes = None
    for attempt in range(attempts if is_url(source) else 1):
        if attempt:
            logging.getLogger("bccm").warning(f"{source}: {failure}; trying again")
            time.sleep(min(0.25 * 2**attempt, 30))
        try:
            # pooch writes to a scratch file, and moves it into place only if the checksum is right.
            pooch.retrieve(source, f"sha256:{sha256}", target.name, target.parent, downloader=downloader)
            target.chmod(0o644)
            return
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", 0)
            failure = Unavailable(f"the server answered {status}")
            if status < 500 and status not in (408, 429):
                break
        except requests.exceptions.ChunkedEncodingError:
            failure = Unavailable("the download was cut short")
        except requests.RequestException as error:
            is_stalled = "timed out" in str(error).lower()
            failure = Unavailable(
                "the download timed out" if is_stalled else "the server could not be reached"
            )
        except ValueError:
            failure = wrong_bytes = InputError(f"{source}: wrong checksum: its SHA-256 is not {sha256}")
    raise wrong_bytes or failure
