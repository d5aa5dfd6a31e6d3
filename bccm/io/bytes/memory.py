"""Tell a lack of memory from a fault in the file, where a library reports both with the same kind of error."""

import errno
import re

# How expat, pandas, zlib and the loader of compiled modules say it. A quoted cell of the file must not match.
_OUT_OF_MEMORY = re.compile(
    r"out of memory: line \d|Error tokenizing data. C error: out of memory|Error -4 "
    r"|\S+: failed to map segment"
)


def raise_if_out_of_memory(error: BaseException) -> None:
    """Raise MemoryError if that is what `error`, or an error behind it, means. Call this before errors_at the file."""
    cause: BaseException | None = error
    while cause is not None:
        is_from_system = isinstance(cause, OSError) and cause.errno == errno.ENOMEM
        if isinstance(cause, MemoryError) or is_from_system or _OUT_OF_MEMORY.match(str(cause)):
            raise MemoryError("this machine has too little memory to read the file") from error
        cause = cause.__cause__
