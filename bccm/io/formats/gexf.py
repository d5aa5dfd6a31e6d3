"""GEXF, Gephi's format. Vertices inside others are vertices like any other, and time is ignored."""

from __future__ import annotations

import warnings
from typing import Any

from bccm.errors import InputError, InputWarning
from bccm.graph import Multigraph
from bccm.io.assembly.attributed import Collected
from bccm.io.assembly.choosing import choose_relation
from bccm.io.assembly.parts import assemble
from bccm.io.bytes.files import to_utf8
from bccm.io.formats.xml_events import parse_xml, required, typed
from bccm.options import ReadOptions


class _Reader:
    def __init__(self) -> None:
        self.collected, self.default_type = Collected(), "undirected"
        # By what they are for and their id: the attributes' titles and types.
        self.attributes: dict[tuple[str, str], tuple[str, str]] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self.owners: list[tuple[str, dict[str, Any]]] = []
        self.scope, self.attribute, self.n_graphs = "node", ("", ""), 0
        self.kinds: list[str] = []
        self.changing: set[tuple[str, str]] = set()

    def start(self, tag: str, attributes: dict[str, str], _: list[str]) -> None:
        if tag == "graph":
            self.default_type, self.n_graphs = (
                attributes.get("defaultedgetype", "undirected"),
                self.n_graphs + 1,
            )
        elif tag == "attributes":
            self.scope = attributes.get("class", "node")
        elif tag == "attribute":
            key = required(attributes, "id", tag)
            self.attribute = self.attributes[self.scope, key] = (
                attributes.get("title", key),
                attributes.get("type", ""),
            )
        elif tag == "node":
            record = self.collected.vertex(required(attributes, "id", tag))
            record.update({"label": attributes["label"]} if "label" in attributes else {})
            self.owners.append((tag, record))
        elif tag == "edge":
            source, target = (required(attributes, end, tag) for end in ("source", "target"))
            record = self.collected.edge(
                source, target, attributes.get("type", self.default_type) != "directed"
            )
            record.update({"weight": typed(attributes["weight"], "double")} if "weight" in attributes else {})
            self.kinds.append(attributes.get("kind", ""))
            self.owners.append((tag, record))
        elif tag == "attvalue" and self.owners:
            (scope, record), key = self.owners[-1], attributes.get("for") or required(attributes, "id", tag)
            title, kind = self.attributes.get((scope, key), (key, ""))
            title, value = "id_data" if title == "id" else title, typed(attributes.get("value", ""), kind)
            if record.setdefault(title, value) != value:
                self.changing.add((scope, title))

    def end(self, tag: str, text: str, _: list[str]) -> None:
        if tag in ("node", "edge"):
            self.owners.pop()
        elif tag == "default" and self.scope in self.defaults:
            self.defaults[self.scope][self.attribute[0]] = typed(text, self.attribute[1])


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    reader = _Reader()
    parse_xml(to_utf8(data, options.encoding, options.path), "GEXF", reader.start, reader.end)
    if reader.n_graphs != 1:
        raise InputError(f"a GEXF file must hold one graph, not {reader.n_graphs}")
    for scope, title in sorted(reader.changing):
        if scope == "edge" and title.casefold() in (
            [str(options.count).casefold()] if options.count else ["weight", "count"]
        ):
            raise InputError(
                f"the {title!r} of an edge changes over time; set count='none' (--count none) to ignore it"
            )
        if scope == "node":
            message = f"{options.path}: the attribute {title!r} changes over time; its first value was taken"
            warnings.warn(message, InputWarning, stacklevel=2)
    if any("weight" in record for record in reader.collected.edges):
        reader.defaults["edge"].setdefault("weight", 1)
    defaults = reader.defaults["node"], reader.defaults["edge"]
    parts = reader.collected.parts(reader.default_type == "directed", ("label", "id"), options, defaults)
    return assemble(choose_relation(parts, reader.kinds, options), options)
