"""Print a command's result and its messages."""

from __future__ import annotations

import json
import logging
import math
import re
import sys
from typing import Any, NamedTuple


class Result(NamedTuple):
    """What a command found: as text for a person, and as the value that --json prints."""

    text: str
    record: Any


def _without_control_characters(text: str) -> str:
    """Escape control characters, so that a vertex's name cannot send commands to the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


class MessagePrinter(logging.Handler):
    """Prints the package's log on standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        print(f"bccm: {_without_control_characters(record.getMessage())}", file=sys.stderr)


def _json_value(value: Any) -> Any:
    """`value` as strict JSON allows it: without numpy's types, and with null for what is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def show(result: Result, as_json: bool) -> None:
    """Print the result on standard output, escaping any character that its encoding lacks."""
    text = json.dumps(_json_value(result.record), indent=2) if as_json else result.text
    if sys.stdout.isatty():
        text = _without_control_characters(text)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def wrote(path: str) -> None:
    """Tell the user that a file was written."""
    logging.getLogger("bccm").info(f"wrote {path}")
