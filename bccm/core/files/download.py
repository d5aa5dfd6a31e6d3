"""Downloads with a checksum, a time-out and retries."""

from __future__ import annotations

import hashlib
import logging
import os
import re
import shutil
import time
import zlib
from contextlib import suppress
from datetime import UTC
from pathlib import Path
from urllib.parse import urlsplit

from bccm.core.files.writing import replacing
from bccm.errors import InputError

# A server that asks for a longer wait than this is left for the next run.
MAX_WAIT_SECONDS = 120
# The largest file that is read. Reading takes up to ten times its size in memory.
MAX_BYTES = 2 << 30
_CHUNK_BYTES = 1 << 16


class Unavailable(Exception):
    """The file cannot be fetched now, though a later run may succeed. The message names no path or address."""


class _TemporaryFailure(Unavailable):
    """A failure that is worth another attempt. `wait` is the number of seconds that the server asked for."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


class _WrongChecksum(InputError):
    """The file arrived, but with other content than expected."""


def is_offline() -> bool:
    """Whether the environment variable BCCM_OFFLINE forbids downloads."""
    return os.environ.get("BCCM_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def is_url(source: str) -> bool:
    return urlsplit(source).scheme in ("http", "https")


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def fetch(source: str, sha256: str, target: Path, timeout: float = 30, attempts: int = 3) -> Path:
    """Copy `source`, a URL or a path, to `target`, unless that already has the checksum `sha256`. Return `target`.

    The server may stay silent for `timeout` seconds, and is tried up to `attempts` times. A wrong checksum raises
    `InputError`; a source that cannot be reached raises `Unavailable`.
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
    """Try until a copy has the right checksum. If all attempts fail, a wrong checksum is reported before all else."""
    if is_url(source) and is_offline():
        raise Unavailable("BCCM_OFFLINE is set")
    if not is_url(source) and not Path(source).is_file():
        raise Unavailable("the mirror does not have it")
    checksum_error = None
    for attempt in range(1, attempts + 1):
        try:
            with replacing(target) as scratch:
                if is_url(source):
                    _download(source, scratch, sha256, timeout)
                else:
                    shutil.copyfile(source, scratch)
                if sha256_of(scratch) != sha256:
                    raise _WrongChecksum(f"{source}: wrong checksum: its SHA-256 is not {sha256}")
            return
        except (Unavailable, _WrongChecksum) as failure:
            if isinstance(failure, _WrongChecksum):
                checksum_error = failure
            may_succeed_later = is_url(source) and isinstance(failure, _TemporaryFailure | _WrongChecksum)
            if attempt == attempts or not may_succeed_later:
                raise checksum_error or failure from None
            logging.getLogger("bccm").warning(f"{source}: {failure}; trying again")
            backoff = min(0.25 * 2**attempt, 30)
            time.sleep(max(backoff, getattr(failure, "wait", 0)))


def _download(url: str, scratch: Path, sha256: str, timeout: float) -> None:
    import requests
    from urllib3.exceptions import HTTPError

    try:
        with requests.get(
            url, headers={"Accept-Encoding": "identity"}, timeout=timeout, stream=True
        ) as reply:
            _check_status(reply.status_code, reply.headers.get("Retry-After", ""))
            with scratch.open("wb") as stream:
                stream.writelines(reply.raw.stream(_CHUNK_BYTES, decode_content=False))
    except requests.exceptions.SSLError as error:
        if cause := re.search(r"certificate verify failed: ([^(]*)", str(error)):
            raise Unavailable(
                f"the server's certificate is not trusted: {cause[1].split(',')[0].strip()}; "
                "REQUESTS_CA_BUNDLE names the authorities to trust"
            ) from None
        raise _TemporaryFailure("no secure connection could be made") from None
    except (requests.RequestException, HTTPError) as error:
        if "timed out" in str(error).lower():
            raise _TemporaryFailure("the download timed out") from None
        is_cut_short = isinstance(error, HTTPError)
        raise _TemporaryFailure(
            "the download was cut short" if is_cut_short else "the server could not be reached"
        ) from None
    # Servers declare gzip both for a stored .gz file and for a file that they compressed for the transfer. Only the
    # second must be decompressed, and the checksum tells them apart.
    if reply.headers.get("Content-Encoding") and sha256_of(scratch) != sha256:
        with suppress(zlib.error):
            # These window bits take both gzip and deflate.
            scratch.write_bytes(zlib.decompressobj(wbits=47).decompress(scratch.read_bytes(), MAX_BYTES))


def _check_status(status: int, retry_after: str) -> None:
    if status < 400:
        return
    reason = f"the server answered {status}"
    if status < 500 and status not in (408, 429):
        raise Unavailable(reason)
    if (wait := _seconds_until(retry_after)) > MAX_WAIT_SECONDS:
        raise Unavailable(f"{reason}, and asks to wait more than {MAX_WAIT_SECONDS} s")
    raise _TemporaryFailure(reason, wait)


def _seconds_until(retry_after: str) -> float:
    """The wait that a Retry-After header asks for, as seconds or as a date; 0 if it is neither."""
    from email.utils import parsedate_to_datetime

    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except ValueError:
        return 0
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time()
