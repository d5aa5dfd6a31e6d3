"""Write files so that a failure leaves no partial one."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bccm.errors import InputError

PathLike = str | os.PathLike[str]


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
