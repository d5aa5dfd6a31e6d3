"""GML: keys with numbers, text, or lists in brackets."""

from __future__ import annotations

import html
import re
from typing import Any

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.assembly.attributed import Collected
from bccm.io.assembly.choosing import choose_network
from bccm.io.assembly.parts import assemble
from bccm.io.bytes.files import to_utf8
from bccm.options import ReadOptions

_TOKEN = re.compile(r'"[^"]*"|[\[\]]|#[^\n]*|[^\s\[\]"]+|"')
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?(inf|nan)", re.IGNORECASE)
Entries = list[tuple[str, Any]]


def _value(token: str) -> Any:
    if token[0] == '"':
        text = token[1:-1]
        return re.sub(r"&#?\w+;", lambda match: html.unescape(match[0]), text) if "&" in text else text
    if token.isascii() and token.isdecimal() and len(token) < 19:
        return int(token)
    return float(token) if _NUMBER.fullmatch(token) else token


def _parse(text: str) -> Entries:
    lists: list[Entries] = [[]]
    key, position = None, 0

    def refuse(cause: str) -> InputError:
        return InputError(
            f"not valid GML, or truncated: line {text.count(chr(10), 0, position) + 1}: {cause}"
        )

    for match in _TOKEN.finditer(text):
        token, position = match[0], match.start()
        if token[0] == "#":
            continue
        if token == '"':
            raise refuse("a quotation mark opens and never closes")
        if key is None and token == "]" and len(lists) > 1:
            lists.pop()
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                raise refuse(f"{token[:30]!r} stands where a key should")
            key = token
        elif token == "]":
            raise refuse(f"{key!r} has no value")
        else:
            lists[-1].append((key, inner := [] if token == "[" else _value(token)))
            lists += [inner] if token == "[" else []
            key = None
    if key is not None or len(lists) > 1:
        raise refuse("the file ends inside a list")
    return lists[0]


def _plain(entries: Any) -> dict[str, Any]:
    """Without the nested lists, which say how to draw."""
    return (
        {key: value for key, value in entries if not isinstance(value, list)}
        if isinstance(entries, list)
        else {}
    )


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    entries = _parse(to_utf8(data, options.encoding, options.path).decode())
    graphs = [value for key, value in entries if key == "graph" and isinstance(value, list)]
    if not graphs:
        raise InputError("the GML file holds no graph")
    about = list(map(_plain, graphs))
    names = [str(each.get("name", each.get("label", k + 1))) for k, each in enumerate(about)]
    chosen, collected = choose_network(names, options.network), Collected()
    directed = about[chosen].get("directed", 0) not in (0, "0", "false")
    for record in (_plain(value) for key, value in graphs[chosen] if key == "node"):
        key = record.get("id", (len(collected.vertices),))
        if key in collected.numbers:
            raise InputError(f"two nodes have the id {key!r}")
        collected.vertex(key).update({"id": None} | record)
    for number, record in enumerate(
        (_plain(value) for key, value in graphs[chosen] if key == "edge"), start=1
    ):
        ends = record.pop("source", None), record.pop("target", None)
        if unknown := [end for end in ends if end not in collected.numbers]:
            raise InputError(f"edge {number} ends at {unknown[0]!r}, which is the id of no node")
        collected.edge(*ends, not directed).update(record)
    return assemble(collected.parts(directed, ("name", "label", "id"), options), options)
