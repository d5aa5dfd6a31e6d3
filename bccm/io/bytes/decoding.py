"""Decode text of any encoding to UTF-8."""

from __future__ import annotations

import codecs
import re

from bccm.core.files.writing import PathLike
from bccm.errors import InputError, option, warn_of_input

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
        message = f"line {line} is not UTF-8, so the file was read as Windows-1252"
        warn_of_input(path, f"{message}; set {option('encoding')} if names look wrong")
    # The five bytes that Windows-1252 leaves undefined stay distinct, so that no two names merge.
    return data.decode("cp1252", errors="backslashreplace")
