"""From a path to clean UTF-8 bytes, and from finished bytes to a path."""

from __future__ import annotations

import codecs
import io
import lzma
import os
import re
import shutil
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from bccm.errors import InputError, InputWarning

PathLike = str | os.PathLike[str]

# Reading takes up to ten times a file's size in memory.
MAX_BYTES = 2 << 30
# Edge lists pack to a quarter or so; only a file made to exhaust memory packs this well.
MAX_EXPANSION = 200
_ALWAYS_FINE = 64 << 20
_PIECE = 16 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> tuple[bytes, str]:
    """Return the unpacked content, and its suffix: ".csv" for edges.csv.gz, ".xlsx" for a workbook."""
    path = Path(path)
    try:
        _check_size(path.stat().st_size, MAX_BYTES)
        with path.open("rb") as stream:
            data = stream.read() if path.is_file() else read_at_most(stream, MAX_BYTES)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limit = min(MAX_BYTES, max(_ALWAYS_FINE, MAX_EXPANSION * len(data)))
    name = path.name.lower()
    try:
        # Twice, for a workbook inside an archive.
        for _ in range(2):
            data, name = _unpack(data, name, limit)
    except InputError:
        raise
    except EOFError:
        raise InputError("the compressed file ends too early: it is truncated") from None
    except (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, ValueError) as error:
        raise InputError(f"the compressed file is truncated or damaged ({error})") from None
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data, PurePosixPath(name).suffix


def _unpack(data: bytes, name: str, limit: int) -> tuple[bytes, str]:
    import bz2
    import gzip

    if data.startswith(b"PK\x03\x04"):
        return _unzip(data, limit)
    openers: dict[bytes, Any] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, rb"\xfd7zXZ": lzma.open}
    for magic, opener in openers.items():
        if re.match(magic, data):
            with opener(io.BytesIO(data)) as stream:
                return read_at_most(stream, limit), re.sub(r"\.(gz|bz2|xz)$", "", name)
    return data, name


def _unzip(data: bytes, limit: int) -> tuple[bytes, str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()), limit)
        if "xl/workbook.xml" in archive.namelist():
            return data, "workbook.xlsx"
        litter = re.compile(r"(^|/)(__MACOSX/|\.|readme|licen[cs]e|thumbs\.db)|/$", re.IGNORECASE)
        members = [name for name in archive.namelist() if not litter.search(name)]
        if len(members) != 1:
            raise InputError(f"the archive must hold one data file, but holds {len(members)}: {members[:5]}")
        with archive.open(members[0]) as stream:
            return read_at_most(stream, limit), members[0].lower()


def read_at_most(stream: Any, limit: int) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(_PIECE):
        content.write(piece)
        _check_size(content.tell(), limit)
    return content.getvalue()


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"the content is larger than the limit of {limit >> 20:,} MiB "
            f"({MAX_BYTES >> 30} GiB, and for a compressed file {MAX_EXPANSION} times its packed size)"
        )


def to_utf8(data: bytes, encoding: str | None, path: PathLike) -> bytes:
    """Recode text as UTF-8 with no byte-order mark and with "\\n" line ends."""
    encoding = encoding or _marked_encoding(data)
    if encoding or not data.isascii():
        data = _decode(data, encoding, path).replace("\ufeff", "").encode()
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(
            f"line {line} holds binary data: the file is damaged, or not in a format that bccm reads"
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Old Windows programs end a file with Ctrl-Z.
    return data.removesuffix(b"\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)", head)
    return declared[1].decode() if declared else None


def _decode(data: bytes, encoding: str | None, path: PathLike) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no encoding named {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        is_cut = error.end == len(data) and not data[: error.start].isascii()
        if encoding or is_cut or data.startswith(codecs.BOM_UTF8):
            raise InputError(
                f"line {line} is not valid {encoding or 'UTF-8'}: truncated, or damaged"
            ) from None
    if b"\0" not in data:
        message = f"{path}: line {line} is not UTF-8, so the file was read as Windows-1252"
        warnings.warn(f"{message}; set encoding (--encoding) if names look wrong", InputWarning, stacklevel=2)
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
        # It ends as `path` does, since writers take the format from the name.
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
        scratch.write_bytes(gzip.compress(data, 6, mtime=0) if scratch.suffix == ".gz" else data)
