"""The decorators that compile the kernels, with a cache that cannot go stale and cannot stop a search.

numba renews a function's cached machine code only when the function's own file changes. But that code also holds the
helpers and constants of other files. So the cache's files are named here by a digest of every source file in the
function's folder. Where the cache cannot be read or written, the function is compiled in memory instead.
"""

import hashlib
import logging
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import wraps
from importlib.machinery import SourceFileLoader
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import numba

# For each folder of kernels, the digest of the sources that this process began to import.
_DIGEST_AT_IMPORT: dict[Path, str] = {}
# The folders whose trouble with the cache has been logged: once is enough.
_LOGGED: set[Path] = set()

# The decorator for functions that only compiled code calls, and that allocate nothing. Saying so halves their
# compile time, and spares the reference counting for each array that they are passed.
helper = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """The decorator for kernels that Python calls. Each is compiled, or loaded from the cache, at its first call."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    folder = Path(function.__code__.co_filename).parent
    in_memory = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        kernel = _with_cache(function, folder)
    except (OSError, RuntimeError) as error:  # numba raises the second if it finds no folder to write in.
        _log_once(folder, error)
        return in_memory

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal kernel
        tried = kernel
        try:
            return tried(*arguments)
        except Exception as error:
            if not _arose_in_cache(error):
                raise
            _log_once(folder, error)
        # Without its damaged or half-written files, the next process can fill the cache again.
        _remove(Path(tried.stats.cache_path).glob(f"*.{function.__qualname__}-*"))
        # If only the saving failed, the machine code is there already.
        if tuple(map(numba.typeof, arguments)) not in tried.signatures:
            kernel = in_memory
        # The cache is used before the kernel starts, so the arguments are still untouched.
        return call(*arguments)

    return call


def before_import(folder: Path) -> None:
    """Make sure that the kernels about to be imported from `folder` are those that its digest describes.

    Python reuses a file's bytecode as long as the file keeps its size and its time of modification. After an edit
    that keeps both, the old code would be compiled, and cached under the new digest.
    """
    with suppress(OSError):  # `compiled` meets unreadable sources again, and logs that.
        _DIGEST_AT_IMPORT.setdefault(folder, _digest(folder))
        for path in source_files(folder):
            loader = SourceFileLoader(path.stem, str(path))
            if loader.get_code(path.stem) != loader.source_to_code(path.read_bytes(), path):
                _remove([Path(cache_from_source(str(path)))])


def source_files(folder: Path) -> list[Path]:
    """The files on which the machine code of a folder's kernels depends: the folder's own, and this one."""
    return [Path(__file__), *sorted(folder.glob("[!.]*.py"))]


def _digest(folder: Path) -> str:
    contents = [(path.name, path.read_bytes()) for path in source_files(folder)]
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:16]


def _with_cache(function: Callable[..., Any], folder: Path) -> Any:
    """numba's version of the function, cached under the folder's digest. Files of other digests are deleted."""
    digest = _digest(folder)
    if _DIGEST_AT_IMPORT.setdefault(folder, digest) != digest:
        # This process may now hold a mixture of old and new code, which no digest describes.
        raise RuntimeError("its source files changed while this program was running")
    function.__qualname__ += f"_{digest}"  # numba names the cache's files after this.
    kernel: Any = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    cached = Path(kernel.stats.cache_path).glob("*.nb[ic]*")
    _remove(path for path in cached if digest not in path.name)
    return kernel


def _arose_in_cache(error: Exception) -> bool:
    """Damaged files raise errors of almost any type, so this goes by where the error was raised."""
    frames = traceback.walk_tb(error.__traceback__)
    return any(frame.f_globals.get("__name__") == "numba.core.caching" for frame, _ in frames)


def _remove(paths: Iterable[Path]) -> None:
    """Delete those of the files that can be deleted."""
    with suppress(OSError):
        for path in list(paths):
            with suppress(OSError):
                path.unlink()


def _log_once(folder: Path, error: Exception) -> None:
    if folder not in _LOGGED:
        _LOGGED.add(folder)
        logging.getLogger("bccm").warning(
            f"the cache of the compiled code in {folder} cannot be used ({error}); "
            "compiling in memory, which takes longer and gives the same results"
        )
