"""Warnings are recorded, so that a page can show them to a reader who never sees the log."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from bccm.errors import FitWarning, InputWarning
from bccm.options import FAMILIES
from bccm.report.wording import quoted


@contextmanager
def recording_warnings() -> Iterator[list[str]]:
    """Yield a list that holds bccm's own warnings once the block ends. Every warning is also passed on, once."""
    messages: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            yield messages
    finally:
        for category, text in dict.fromkeys((each.category, str(each.message)) for each in caught):
            if issubclass(category, InputWarning):
                messages.append(text)
            warnings.warn(text, category, stacklevel=3)


def concerning(name: str | None) -> str:
    return f"This concerns the fit of {'no blocks' if name is None else quoted([name])}"


@contextmanager
def naming_fit(name: str | None, family: str | None = None) -> Iterator[None]:
    """Add to each `FitWarning` which partition's fit gave it."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FitWarning)
            yield
    finally:
        which = f" {concerning(name)}{f' under {FAMILIES[family]}' if family else ''}."
        for each in caught:
            warnings.warn(
                f"{each.message}{which * (each.category is FitWarning)}", each.category, stacklevel=3
            )
