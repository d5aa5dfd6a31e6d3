"""How the commands print."""

from __future__ import annotations

import json
import logging
import math
import re
import sys
from typing import Any, NamedTuple

from bccm.report.advice import in_flags


class Result(NamedTuple):
    """The same outcome twice: for a person, and for --json."""

    text: str
    record: Any


def _harmless(text: str) -> str:
    """A vertex name must not be able to send the terminal commands."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


class Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(f"bccm: {_harmless(in_flags(record.getMessage()))}", file=sys.stderr)


def _plain(value: Any) -> Any:
    """Strict JSON: no numpy types, and null for what is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def show(result: Result, as_json: bool) -> None:
    text = json.dumps(_plain(result.record), indent=2) if as_json else result.text
    if sys.stdout.isatty():
        text = _harmless(text)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def wrote(path: str) -> None:
    logging.getLogger("bccm").info(f"wrote {path}")
