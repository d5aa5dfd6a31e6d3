"""Unpack compressed files and archives, within limits on their size."""

from __future__ import annotations

import io
import lzma
import re
import tarfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from bccm.errors import InputError
from bccm.io.bytes import files
from bccm.io.bytes.files import PathLike

# Edge lists compress to about a quarter. Only a file that is made to exhaust the memory expands by this factor.
MAX_EXPANSION = 200
_ALWAYS_ALLOWED_BYTES = 64 << 20
# The depth allows for a workbook in a zip in a gzipped tar.
_MAX_DEPTH, _MAX_MEMBERS = 4, 10_000
_CHUNK_BYTES = 16 << 20
_IGNORED_MEMBERS = re.compile(r"(^|/)(__MACOSX/|\.[^/]|readme|licen[cs]e|thumbs\.db)", re.IGNORECASE)


class _ByteBudget:
    """Counts the bytes that one layer of unpacking gives, over all its members, and raises past the limit."""

    def __init__(self, limit: int) -> None:
        self.limit, self.used = limit, 0

    def spend(self, size: int) -> None:
        self.used += size
        if self.used > self.limit:
            raise InputError(
                f"the content is larger than the limit of {self.limit >> 20:,} MiB "
                f"({files.MAX_BYTES >> 30} GiB, and for a compressed file {MAX_EXPANSION} times its packed size)"
            )

    def read(self, stream: Any) -> bytes:
        content = io.BytesIO()
        while piece := stream.read(_CHUNK_BYTES):
            self.spend(len(piece))
            content.write(piece)
        return content.getvalue()


def read_members(path: PathLike) -> dict[str, bytes]:
    """The unpacked content of a file, by name. Only an archive gives more than one entry.

    A workbook is a zip file too, but stays packed, and its name is made to end in .xlsx.
    """
    path = Path(path)
    try:
        _ByteBudget(files.MAX_BYTES).spend(path.stat().st_size)
        with path.open("rb") as stream:
            members = {
                path.name: stream.read() if path.is_file() else _ByteBudget(files.MAX_BYTES).read(stream)
            }
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limit = min(files.MAX_BYTES, max(_ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * len(members[path.name])))
    try:
        for _ in range(_MAX_DEPTH):
            budget = _ByteBudget(limit)
            members = dict(each for name, data in members.items() for each in _unpack(name, data, budget))
    except InputError:
        raise
    except EOFError:
        raise InputError("the compressed file ends too early: it is truncated") from None
    except (
        OSError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
        tarfile.TarError,
        RuntimeError,
        ValueError,
    ) as error:
        raise InputError(f"the compressed file is truncated or damaged ({error})") from None
    if not any(data and not data.isspace() for data in members.values()):
        raise InputError("the file is empty")
    return members


def _unpack(name: str, data: bytes, budget: _ByteBudget) -> list[tuple[str, bytes]]:
    """Undo one layer of packing, which is recognised by its first bytes. Other data are returned as they are."""
    import bz2
    import gzip

    if data.startswith(b"PK\x03\x04"):
        return _unzip(name, data, budget)
    if data[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            kept = _check_member_count(
                [each for each in archive if each.isfile() and not _IGNORED_MEMBERS.search(each.name)]
            )
            return [(each.name.removeprefix("./"), budget.read(archive.extractfile(each))) for each in kept]
    openers: dict[bytes, Any] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, rb"\xfd7zXZ": lzma.open}
    for magic, opener in openers.items():
        if re.match(magic, data):
            with opener(io.BytesIO(data)) as stream:
                return [(re.sub(r"(?i)\.(gz|bz2|xz)$", "", name), budget.read(stream))]
    budget.spend(len(data))
    return [(name, data)]


def _check_member_count(members: list[Any]) -> list[Any]:
    if len(members) > _MAX_MEMBERS:
        raise InputError(f"the archive holds more than the limit of {_MAX_MEMBERS:,} files; unpack it")
    return members


def _unzip(name: str, data: bytes, budget: _ByteBudget) -> list[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            budget.spend(sum(member.file_size for member in archive.infolist()))
            return [(name if suffix_of(name) == ".xlsx" else f"{name}.xlsx", data)]
        if suffix_of(name) in (".ods", ".numbers"):
            return [(name, data)]
        found = []
        kept = [
            each
            for each in archive.infolist()
            if not (each.is_dir() or _IGNORED_MEMBERS.search(each.filename))
        ]
        for member in _check_member_count(kept):
            with archive.open(member) as stream:
                found.append((member.filename, budget.read(stream)))
        return found


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def read_bytes(path: PathLike, preferred: str = "$^") -> tuple[bytes, str]:
    """The unpacked content of one file, and its suffix: ".csv" for edges.csv.gz.

    An archive must hold just one file, or just one whose name matches the regular expression `preferred`.
    """
    members = read_members(path)
    names = [name for name in members if re.search(preferred, name)] or list(members)
    if len(names) != 1:
        raise InputError(
            f"the archive must hold one such file, but holds {len(names)}: {names[:5]}; unpack it"
        )
    return members[names[0]], suffix_of(names[0])
