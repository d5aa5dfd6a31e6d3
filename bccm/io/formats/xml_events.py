"""XML as a stream of elements, with line numbers for the errors."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from bccm.errors import InputError

Start = Callable[[str, dict[str, str], list[str]], None]
End = Callable[[str, str, list[str]], None]


def parse_xml(text: bytes, title: str, start: Start, end: End) -> None:
    """Each function gets the tag without its prefix, its attributes or else its own text, and the tags around it."""
    parser, tags = expat.ParserCreate(), list[str]()
    pieces: list[list[str]] = [[]]

    def opened(tag: str, attributes: dict[str, str]) -> None:
        start(tag := tag.rpartition(":")[2], attributes, tags)
        tags.append(tag)
        pieces.append([])

    def closed(_: str) -> None:
        end(tags.pop(), "".join(pieces.pop()), tags)

    def refuse_entity(*_: Any) -> None:
        raise InputError("XML entities are not read; write their text out")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = (
        opened,
        closed,
        refuse_entity,
    )
    parser.buffer_text, parser.CharacterDataHandler = True, lambda piece: pieces[-1].append(piece)
    try:
        # The text is UTF-8 by now, whatever it declares.
        parser.Parse(re.sub(rb"^\s*<\?xml[^>]*\?>", b"", text), True)
    except expat.ExpatError as error:
        raise InputError(f"not valid {title}, or truncated: {error}") from None
    except InputError as error:
        raise InputError(f"line {parser.CurrentLineNumber}: {error}") from None


def required(attributes: dict[str, str], key: str, tag: str) -> str:
    if key not in attributes:
        raise InputError(f"the {tag} has no {key}")
    return attributes[key]


def typed(text: str, kind: str) -> Any:
    """A value of one of XML Schema's types. What does not parse stays text, and nothing is None."""
    text = text.strip()
    if kind == "boolean" and text.lower() in ("true", "false", "1", "0"):
        return text.lower() in ("true", "1")
    if kind in ("float", "double"):
        with suppress(ValueError):
            return float(text)
    return text or None
