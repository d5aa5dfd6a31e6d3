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

from bccm.errors import InputError
from bccm.io.bytes.files import MAX_BYTES, replacing

# A server that asks for a longer wait than this is left for the next run.
MAX_WAIT_SECONDS = 120
_PIECE = 1 << 16


class Unavailable(Exception):
    """The file cannot be had now; a later run may succeed. The message names no path or address."""


class _Passing(Unavailable):
    """Worth another attempt at once, or after the `wait` that the server asked for."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


class _WrongChecksum(InputError):
    pass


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
    wrong_bytes = None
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
            wrong_bytes = failure if isinstance(failure, _WrongChecksum) else wrong_bytes
            if attempt == attempts or not is_url(source) or type(failure) is Unavailable:
                raise wrong_bytes or failure from None
            logging.getLogger("bccm").warning(f"{source}: {failure}; trying again")
            time.sleep(max(min(0.25 * 2**attempt, 30), getattr(failure, "wait", 0)))


def _download(url: str, scratch: Path, sha256: str, timeout: float) -> None:
    import requests
    from urllib3.exceptions import HTTPError

    try:
        with requests.get(
            url, headers={"Accept-Encoding": "identity"}, timeout=timeout, stream=True
        ) as reply:
            _check_status(reply.status_code, reply.headers.get("Retry-After", ""))
            with scratch.open("wb") as stream:
                stream.writelines(reply.raw.stream(_PIECE, decode_content=False))
    except requests.exceptions.SSLError as error:
        if cause := re.search(r"certificate verify failed: ([^(]*)", str(error)):
            raise Unavailable(
                f"the server's certificate is not trusted: {cause[1].split(',')[0].strip()}; "
                "REQUESTS_CA_BUNDLE names the authorities to trust"
            ) from None
        raise _Passing("no secure connection could be made") from None
    except (requests.RequestException, HTTPError) as error:
        if "timed out" in str(error).lower():
            raise _Passing("the download timed out") from None
        is_cut = isinstance(error, HTTPError)
        raise _Passing(
            "the download was cut short" if is_cut else "the server could not be reached"
        ) from None
    # Servers say gzip both of a .gz file as it is stored and of one that they packed. The checksum tells which.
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
    raise _Passing(reason, wait)


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date. Anything else asks for nothing."""
    from email.utils import parsedate_to_datetime

    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except ValueError:
        return 0
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time()
