"""GML, in which each key has a number, a text, or a list of further keys in brackets."""

from __future__ import annotations

import html
import re
from typing import Any

from bccm.core.graph import Multigraph
from bccm.errors import InputError
from bccm.io.assembly.attributed import GraphCollector
from bccm.io.assembly.choosing import choose_network
from bccm.io.assembly.parts import assemble
from bccm.io.bytes.decoding import to_utf8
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
    """The file's (key, value) pairs. The value of a list in brackets is again a list of pairs."""
    open_lists: list[Entries] = [[]]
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
        if key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                raise refuse(f"{token[:30]!r} stands where a key should")
            key = token
        elif token == "]":
            raise refuse(f"{key!r} has no value")
        elif token == "[":
            inner: Entries = []
            open_lists[-1].append((key, inner))
            open_lists.append(inner)
            key = None
        else:
            open_lists[-1].append((key, _value(token)))
            key = None
    if key is not None or len(open_lists) > 1:
        raise refuse("the file ends inside a list")
    return open_lists[0]


def _simple_values(entries: Any) -> dict[str, Any]:
    """The numbers and texts of a graph, node or edge. Its nested lists, which say how to draw it, are left out."""
    if not isinstance(entries, list):
        return {}
    return {key: value for key, value in entries if not isinstance(value, list)}


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    entries = _parse(to_utf8(data, options.encoding, options.path).decode())
    graphs = [value for key, value in entries if key == "graph" and isinstance(value, list)]
    if not graphs:
        raise InputError("the GML file holds no graph")
    headers = list(map(_simple_values, graphs))
    names = [str(each.get("name", each.get("label", k + 1))) for k, each in enumerate(headers)]
    chosen, collector = choose_network(names, options.network), GraphCollector()
    directed = headers[chosen].get("directed", 0) not in (0, "0", "false")
    for record in (_simple_values(value) for key, value in graphs[chosen] if key == "node"):
        # A node without an id gets a tuple, which can equal no id in the file.
        key = record.get("id", (len(collector.vertices),))
        if key in collector.numbers:
            raise InputError(f"two nodes have the id {key!r}")
        collector.vertex(key).update({"id": None} | record)
    edges = (_simple_values(value) for key, value in graphs[chosen] if key == "edge")
    for number, record in enumerate(edges, start=1):
        ends = record.pop("source", None), record.pop("target", None)
        if unknown := [end for end in ends if end not in collector.numbers]:
            raise InputError(f"edge {number} ends at {unknown[0]!r}, which is the id of no node")
        collector.edge(*ends, not directed).update(record)
    return assemble(collector.parts(directed, ("name", "label", "id"), options), options)
