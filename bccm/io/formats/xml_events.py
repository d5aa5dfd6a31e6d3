"""Parse XML as a stream of elements, with line numbers in the errors."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from bccm.errors import InputError
from bccm.io.bytes.memory import raise_if_out_of_memory

Start = Callable[[str, dict[str, str], list[str]], None]
End = Callable[[str, str, list[str]], None]
# The readers look through an element's ancestors, so their time grows with the depth.
_MAX_DEPTH = 256


def parse_xml(text: bytes, title: str, start: Start, end: End) -> None:
    """Call `start(tag, attributes, ancestors)` and `end(tag, text, ancestors)` for each element.

    Tags come without their namespace prefix, and `ancestors` are the tags of the enclosing elements. `title` names the
    format in errors.
    """
    parser, tags = expat.ParserCreate(), list[str]()
    pieces: list[list[str]] = [[]]

    def opened(tag: str, attributes: dict[str, str]) -> None:
        if len(tags) == _MAX_DEPTH:
            raise InputError(f"the elements are nested too deep, past the limit of {_MAX_DEPTH} levels")
        tag = tag.rpartition(":")[2]
        start(tag, attributes, tags)
        tags.append(tag)
        pieces.append([])

    def closed(_: str) -> None:
        end(tags.pop(), "".join(pieces.pop()), tags)

    def refuse_entity(*_: Any) -> None:
        raise InputError("XML entities are not read; write their text out")

    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.EntityDeclHandler = refuse_entity
    parser.CharacterDataHandler = lambda piece: pieces[-1].append(piece)
    parser.buffer_text = True
    try:
        # The text is UTF-8 by now, whatever it declares.
        parser.Parse(re.sub(rb"^\s*<\?xml[^>]*\?>", b"", text), True)
    except expat.ExpatError as error:
        raise_if_out_of_memory(error)
        raise InputError(f"not valid {title}, or truncated: {error}") from None
    except InputError as error:
        raise InputError(f"line {parser.CurrentLineNumber}: {error}") from None


def required(attributes: dict[str, str], key: str, tag: str) -> str:
    """The value of an XML attribute that the element `tag` must have."""
    if key not in attributes:
        raise InputError(f"the {tag} has no {key}")
    return attributes[key]


def typed(text: str, kind: str) -> Any:
    """Text as a boolean or a float, if `kind` is such a type and it parses. Other text is kept; empty text is None."""
    text = text.strip()
    if kind == "boolean" and text.lower() in ("true", "false", "1", "0"):
        return text.lower() in ("true", "1")
    if kind in ("float", "double"):
        with suppress(ValueError):
            return float(text)
    return text or None
