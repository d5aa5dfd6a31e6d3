"""What every script imports first. It makes the script import `bccm` and `workflow` from this checkout."""

import gc
import logging
import sys
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
# Jobs are short, and the collector would spend up to a fifth of their time finding nothing.
gc.set_threshold(200_000)
_UNTIL_THE_END = ExitStack()


def log_to(path: str) -> None:
    """Send messages, warnings and errors to this file and to the terminal. Bad input gets no traceback."""
    from bccm.errors import InputError, advising

    logger = logging.getLogger("bccm")
    logger.setLevel(logging.INFO)
    logger.addHandler(logging.FileHandler(path, "w", encoding="utf-8"))
    logger.addHandler(logging.StreamHandler())
    logger.propagate = False

    def log_failure(_: Any, error: BaseException, __: Any) -> None:
        logger.error(f"Error: {error}", exc_info=None if isinstance(error, InputError) else error)

    sys.excepthook = log_failure
    warnings.showwarning = lambda message, *_, **__: logger.warning(f"Warning: {message}")
    _UNTIL_THE_END.enter_context(advising("config"))
