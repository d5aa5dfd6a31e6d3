"""GEXF, Gephi's format. Vertices inside others are vertices like any other, and the format's own times are ignored."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from bccm.core.graph import Multigraph
from bccm.errors import InputError, option, warn_of_input
from bccm.io.assembly.attributed import GraphCollector
from bccm.io.assembly.parts import assemble
from bccm.io.bytes.decoding import to_utf8
from bccm.io.formats.xml_events import parse_xml, required, typed
from bccm.options import ReadOptions


class _Attribute(NamedTuple):
    title: str
    type: str


class _GexfReader:
    """Gathers a graph from the XML elements as they start and end. A scope is "node" or "edge"."""

    def __init__(self) -> None:
        self.collector = GraphCollector()
        self.default_type = "undirected"
        self.n_graphs = 0
        # The declared attributes, by scope and id.
        self.attributes: dict[tuple[str, str], _Attribute] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        # The scope and the attribute values of each node or edge that has started and not yet ended.
        self.open_elements: list[tuple[str, dict[str, Any]]] = []
        # The declaration that is being read.
        self.scope, self.attribute = "node", _Attribute("", "")
        self.relations: list[str] = []
        # The scope and title of each attribute that has several values over time.
        self.changing: set[tuple[str, str]] = set()

    def start(self, tag: str, attributes: dict[str, str], _: list[str]) -> None:
        if tag == "graph":
            self.default_type = attributes.get("defaultedgetype", "undirected")
            self.n_graphs += 1
        elif tag == "attributes":
            self.scope = attributes.get("class", "node")
        elif tag == "attribute":
            key = required(attributes, "id", tag)
            self.attribute = _Attribute(attributes.get("title", key), attributes.get("type", ""))
            self.attributes[self.scope, key] = self.attribute
        elif tag == "node":
            record = self.collector.vertex(required(attributes, "id", tag))
            if "label" in attributes:
                record["label"] = attributes["label"]
            self.open_elements.append((tag, record))
        elif tag == "edge":
            source, target = (required(attributes, end, tag) for end in ("source", "target"))
            record = self.collector.edge(
                source, target, attributes.get("type", self.default_type) != "directed"
            )
            if "weight" in attributes:
                record["weight"] = typed(attributes["weight"], "double")
            self.relations.append(attributes.get("kind", ""))
            self.open_elements.append((tag, record))
        elif tag == "attvalue" and self.open_elements:
            scope, record = self.open_elements[-1]
            key = attributes.get("for") or required(attributes, "id", tag)
            declared = self.attributes.get((scope, key), _Attribute(key, ""))
            # An attribute titled "id" must not replace the element's id.
            title = "id_data" if declared.title == "id" else declared.title
            value = typed(attributes.get("value", ""), declared.type)
            if record.setdefault(title, value) != value:
                self.changing.add((scope, title))

    def end(self, tag: str, text: str, _: list[str]) -> None:
        if tag in ("node", "edge"):
            self.open_elements.pop()
        elif tag == "default" and self.scope in self.defaults:
            self.defaults[self.scope][self.attribute.title] = typed(text, self.attribute.type)


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    reader = _GexfReader()
    parse_xml(to_utf8(data, options.encoding, options.path), "GEXF", reader.start, reader.end)
    if reader.n_graphs != 1:
        raise InputError(f"a GEXF file must hold one graph, not {reader.n_graphs}")
    count_titles = [str(options.count).casefold()] if options.count else ["weight", "count"]
    for scope, title in sorted(reader.changing):
        if scope == "edge" and title.casefold() in count_titles:
            raise InputError(
                f"the {title!r} of an edge changes over time; set {option('count', 'none')} to ignore it"
            )
        if scope == "edge" and options.relation is None:
            # It has no one value that a covariate or a window could take.
            for record in reader.collector.edges:
                if title in record:
                    record[title] = "changes over time"
        if scope == "node":
            warn_of_input(
                options.path, f"the attribute {title!r} changes over time; its first value was taken"
            )
    if any("weight" in record for record in reader.collector.edges):
        reader.defaults["edge"].setdefault("weight", 1)
    defaults = reader.defaults["node"], reader.defaults["edge"]
    # The format's own kinds of edge come before any attribute that may name relations.
    has_kinds = any(reader.relations)
    of_attributes = replace(options, relation=None) if has_kinds else options
    parts = reader.collector.parts(
        reader.default_type == "directed", ("label", "id"), of_attributes, defaults
    )
    return assemble(replace(parts, relations=reader.relations) if has_kinds else parts, options)
