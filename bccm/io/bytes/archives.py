"""Unpack compressed files and archives, within limits on their size and depth."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from bccm.core.files.download import MAX_BYTES
from bccm.core.files.writing import PathLike
from bccm.errors import InputError, errors_at
from bccm.io.bytes.memory import raise_if_out_of_memory
from bccm.options import FORMATS

# Edge lists compress to about a quarter. Only a file that is made to exhaust the memory expands by this factor.
MAX_EXPANSION = 200
_ALWAYS_ALLOWED_BYTES = 64 << 20
# Each archive and each compression is one layer, so a .csv.gz in a zip in a .tar.gz has four.
_MAX_LAYERS, _MAX_MEMBERS = 4, 10_000
_CHUNK_BYTES = 16 << 20
_DECOMPRESSORS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_HIDDEN = re.compile(r"(?i)(^|/)(__MACOSX/|\.(?!\.?/)|thumbs\.db$)")
GRAPH_SUFFIXES = {suffix for each in FORMATS.values() for suffix in each.suffixes}


class Member(NamedTuple):
    """One file of an archive.

    `name` leads to it through any inner archives, as in "2019.zip/edges.csv.gz", and is "" outside an archive. `path`
    is where unpacking would put it: without ".gz", and with a folder for each inner archive of several files.
    """

    name: str
    path: PurePosixPath
    data: bytes

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def is_note(self) -> bool:
        """Whether it is named like a README or a licence. "licences.csv" is data."""
        is_licence = re.search(r"(?i)(^|/)licen[cs]es?(?![a-z])", self.name)
        has_data_suffix = self.suffix in GRAPH_SUFFIXES or self.suffix in (".csv", ".tsv", ".xlsx")
        return bool(re.search(r"(?i)(^|/)readme", self.name) or (is_licence and not has_data_suffix))


class _ByteBudget:
    """Counts the bytes that one layer of unpacking gives, over all its members, and raises past the limit."""

    def __init__(self, limit: int) -> None:
        self.limit, self.used = limit, 0

    def spend(self, size: int) -> None:
        self.used += size
        if self.used > self.limit:
            raise InputError(
                f"the content is larger than the limit of {self.limit >> 20:,} MiB "
                f"({MAX_BYTES >> 30} GiB, and for a compressed file {MAX_EXPANSION} times its packed size)"
            )

    def read(self, stream: Any) -> bytes:
        content = io.BytesIO()
        while piece := stream.read(_CHUNK_BYTES):
            self.spend(len(piece))
            content.write(piece)
        return content.getvalue()


def read_members(path: PathLike) -> list[Member]:
    """The unpacked content of a file. Only an archive gives several members, with distinct names and notes last.

    A workbook is a zip file too, but stays packed, and its path is made to end in .xlsx.
    """
    path = Path(path)
    try:
        _ByteBudget(MAX_BYTES).spend(path.stat().st_size)
        with path.open("rb") as stream:
            data = stream.read() if path.is_file() else _ByteBudget(MAX_BYTES).read(stream)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limit = min(MAX_BYTES, max(_ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * len(data)))
    members = [Member("", PurePosixPath(path.name), data)]
    for layer in range(_MAX_LAYERS + 1):
        budget, unpacked = _ByteBudget(limit), list[Member]()
        for member in members:
            with errors_at(member.name or None), _reporting_damage():
                unpacked += _unpack(member, budget, may_open=layer < _MAX_LAYERS)
            _check_member_count(len(unpacked))
        if unpacked == members:
            break
        members = unpacked
    if not members:
        raise InputError("the archive is empty, or holds only hidden files")
    if not any(each.data and not each.data.isspace() for each in members):
        raise InputError("the file is empty")
    return sorted(_with_distinct_names(members), key=lambda each: each.is_note)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except EOFError:
        raise InputError("the compressed file ends too early: it is truncated") from None
    except NotImplementedError as error:
        raise InputError(f"this kind of zip file is not read ({error}); unpack it") from None
    except (
        OSError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
        tarfile.TarError,
        RuntimeError,
        ValueError,
        KeyError,
    ) as error:
        raise_if_out_of_memory(error)
        raise InputError(f"the compressed file is truncated or damaged ({error})") from None


def _unpack(member: Member, budget: _ByteBudget, may_open: bool) -> list[Member]:
    """Undo one layer of packing, which is recognised by its first bytes. Other data are returned as they are."""
    data = member.data
    is_zip, is_tar = data.startswith(b"PK\x03\x04"), data[257:262] == b"ustar"
    decompressors = [opener for magic, opener in _DECOMPRESSORS.items() if re.match(magic, data)]
    if is_zip:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                budget.spend(sum(each.file_size for each in archive.infolist()))
                is_named_so = member.suffix == ".xlsx"
                return [member if is_named_so else member._replace(path=PurePosixPath(f"{member.path}.xlsx"))]
    if not (is_zip or is_tar or decompressors) or (is_zip and member.suffix in (".ods", ".numbers")):
        budget.spend(len(data))
        return [member]
    if not may_open:
        raise InputError(
            f"archives and compressed files are nested too deep, past the limit of {_MAX_LAYERS} layers; "
            "unpack the outer ones"
        )
    if is_zip or is_tar:
        return _members_of(member, (_unzip if is_zip else _untar)(data, budget))
    with decompressors[0](io.BytesIO(data)) as stream:
        path = PurePosixPath(re.sub(r"(?i)\.(gz|bz2|xz)$", "", str(member.path)))
        return [Member(member.name, path, budget.read(stream))]


def _unzip(data: bytes, budget: _ByteBudget) -> list[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        kept = [each for each in archive.infolist() if not (each.is_dir() or _HIDDEN.search(each.filename))]
        _check_member_count(len(kept))
        found = []
        for each in kept:
            if each.flag_bits & 1:
                raise InputError(f"{each.filename} needs a password; unpack the archive")
            with archive.open(each) as stream:
                found.append((each.filename, budget.read(stream)))
        return found


def _untar(data: bytes, budget: _ByteBudget) -> list[tuple[str, bytes]]:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        kept = [each for each in archive if (each.isfile() or each.islnk()) and not _HIDDEN.search(each.name)]
        _check_member_count(len(kept))
        return [(each.name.removeprefix("./"), budget.read(archive.extractfile(each))) for each in kept]


def _check_member_count(count: int) -> None:
    if count > _MAX_MEMBERS:
        raise InputError(f"the archive holds more than the limit of {_MAX_MEMBERS:,} files; unpack it")


def _members_of(archive: Member, contents: list[tuple[str, bytes]]) -> list[Member]:
    if not archive.name:
        return [Member(name, PurePosixPath(name), data) for name, data in contents]
    # An archive of one file merely compresses it, so nodes.csv.zip lies beside edges.csv.zip.
    folder = archive.path if len(contents) > 1 else archive.path.parent
    return [Member(f"{archive.name}/{name}", folder / name.lstrip("/"), data) for name, data in contents]


def _with_distinct_names(members: list[Member]) -> Iterator[Member]:
    """Number the repeats of a name, which zip and tar allow: "e.csv", "e.csv#2"."""
    taken, repeats = {each.name for each in members}, Counter[str]()
    for member in members:
        name = member.name
        repeats[member.name] += 1
        if repeats[member.name] > 1:
            while (name := f"{member.name}#{repeats[member.name]}") in taken:
                repeats[member.name] += 1
        yield member._replace(name=name)


def without_copies(members: list[Member]) -> list[Member]:
    """The members, less those with the path and the content of an earlier one, as `gzip --keep` leaves them."""
    if len({each.path for each in members}) == len(members):
        return members
    first: dict[tuple[PurePosixPath, bytes], Member] = {}
    for member in members:
        first.setdefault((member.path, member.data), member)
    return list(first.values())


def data_members(members: list[Member]) -> list[Member]:
    """The members that may hold the data: no copies, and notes only if there is nothing else."""
    return without_copies([each for each in members if not each.is_note] or members)


def read_bytes(path: PathLike, preferred: str = "$^") -> tuple[bytes, str]:
    """The unpacked content of one file, and its suffix: ".csv" for edges.csv.gz.

    An archive must hold just one file, or just one whose name matches the regular expression `preferred`.
    """
    members = data_members(read_members(path))
    members = [each for each in members if re.search(preferred, str(each.path))] or members
    if len(members) != 1:
        names = [each.name for each in members[:5]]
        raise InputError(f"the archive must hold one such file, but holds {len(members)}: {names}; unpack it")
    return members[0].data, members[0].suffix
