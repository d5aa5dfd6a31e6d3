"""Decode text of any encoding to UTF-8, and write files so that a failure leaves no partial one."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bccm.errors import InputError, InputWarning, option

PathLike = str | os.PathLike[str]

# Reading takes up to ten times a file's size in memory.
MAX_BYTES = 2 << 30
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
QUOTED_CELL = rb'(?<![^,;|\t\n])"(?:[^"]++|"")*+"(?![^,;|\t\n])'


def to_utf8(data: bytes, encoding: str | None, path: PathLike, is_table: bool = False) -> bytes:
    """Recode text as UTF-8 with no byte-order mark and with "\\n" line ends.

    In a table whose lines end so already, a carriage return in a quoted cell is part of that cell, and stays.
    """
    encoding = encoding or _evident_encoding(data)
    if encoding or not data.isascii():
        data = _decode(data, encoding, path).replace("\ufeff", "").encode()
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(
            f"line {line} holds binary data: the file is damaged, or not in a format that bccm reads"
        )
    if b"\r" in data and not (is_table and _are_returns_quoted(data)):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Old Windows programs end a file with Ctrl-Z.
    return data.removesuffix(b"\x1a")


def _are_returns_quoted(data: bytes) -> bool:
    is_first_line_plain = b"\r" not in data[: data.find(b"\n")]
    return is_first_line_plain and b"\r" not in re.sub(QUOTED_CELL, b"", data)


def undecoded_head(data: bytes) -> bytes:
    """The start of a file without byte-order mark and zero bytes, so that ASCII patterns match in any encoding."""
    return data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, the zero bytes of UTF-16 or an XML declaration shows, if any does."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    # In UTF-16, every second byte of Latin text is zero.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)", head)
    return declared[1].decode() if declared else None


def _decode(data: bytes, encoding: str | None, path: PathLike) -> str:
    """Decode as `encoding`. Without one, try UTF-8 and then, with a warning, Windows-1252."""
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no encoding named {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        is_truncated = error.end == len(data) and not data[: error.start].isascii()
        if encoding or is_truncated or data.startswith(codecs.BOM_UTF8):
            raise InputError(
                f"line {line} is not valid {encoding or 'UTF-8'}: truncated, or damaged"
            ) from None
    if b"\0" not in data:
        message = f"{path}: line {line} is not UTF-8, so the file was read as Windows-1252"
        warnings.warn(f"{message}; set {option('encoding')} if names look wrong", InputWarning, stacklevel=2)
    # The five bytes that Windows-1252 leaves undefined stay distinct, so that no two names merge.
    return data.decode("cp1252", errors="backslashreplace")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only once the block has finished.

    A symbolic link stays, and what it points to is replaced. A file keeps its permissions.
    """
    path = Path(path)
    try:
        is_stream = str(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
        if is_stream or (path.exists() and not (path.is_file() or path.is_dir())):
            yield path  # A pipe or a device, which must not be replaced.
            return
        target = Path(os.path.realpath(path))
        if target.is_symlink():
            raise OSError("its symbolic links go round in a circle")
        target.parent.mkdir(parents=True, exist_ok=True)
        # The scratch name keeps the suffix of `path`, since writers take the format from the name.
        scratch = target.with_name(f".{os.getpid()}.part.{path.name}")
        try:
            yield scratch
            if target.is_file():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8, all or nothing; gzipped if the name ends in .gz."""
    import gzip

    data = text.encode()
    with replacing(path) as scratch:
        scratch.write_bytes(gzip.compress(data, 6, mtime=0) if scratch.suffix.lower() == ".gz" else data)
