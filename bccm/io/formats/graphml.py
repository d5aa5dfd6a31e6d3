"""GraphML. A graph that is nested in a vertex is read as part of the graph around it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bccm.core.graph import Multigraph
from bccm.errors import InputError
from bccm.io.assembly.attributed import GraphCollector
from bccm.io.assembly.choosing import choose_network
from bccm.io.assembly.parts import assemble
from bccm.io.bytes.decoding import to_utf8
from bccm.io.formats.xml_events import parse_xml, required, typed
from bccm.options import ReadOptions


class _Key(NamedTuple):
    """The declaration of an attribute. Its `scope` is "node", "edge", "all" or some other element."""

    name: str
    type: str
    scope: str


@dataclass
class _Graph:
    """A graph at the top level of the file."""

    name: str
    directed: bool | None
    collector: GraphCollector = field(default_factory=GraphCollector)


class _GraphmlReader:
    """Gathers the graphs from the XML elements as they start and end."""

    def __init__(self) -> None:
        # By id. Several keys may share a name.
        self.keys: dict[str, _Key] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self.graphs: list[_Graph] = []
        # The default direction of each open graph, and the attributes of each open node or edge; innermost last.
        self.directions: list[bool | None] = []
        self.open_elements: list[dict[str, Any]] = []
        self.key = ""

    def start(self, tag: str, attributes: dict[str, str], ancestors: list[str]) -> None:
        if "data" in ancestors:
            return
        if tag == "key":
            self.key = required(attributes, "id", tag)
            self.keys[self.key] = _Key(
                attributes.get("attr.name", self.key),
                attributes.get("attr.type", ""),
                attributes.get("for", "all"),
            )
        elif tag == "data":
            self.key = required(attributes, "key", tag)
        elif tag == "graph":
            outer = self.directions[-1] if self.directions else None
            self.directions.append(
                {"directed": True, "undirected": False}.get(attributes.get("edgedefault", ""), outer)
            )
            if len(self.directions) == 1:
                name = attributes.get("id", str(len(self.graphs) + 1))
                self.graphs.append(_Graph(name, self.directions[0]))
        elif tag == "hyperedge":
            raise InputError(
                "a hyperedge is not read, since it joins any number of vertices; list its pairs as edges"
            )
        elif tag == "locator":
            raise InputError("a locator is not read, since it points elsewhere")
        elif tag in ("node", "edge"):
            self._start_node_or_edge(tag, attributes)

    def _start_node_or_edge(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.directions:
            raise InputError(f"the {tag} stands outside any graph")
        graph = self.graphs[-1]
        if tag == "node":
            self.open_elements.append(graph.collector.vertex(required(attributes, "id", tag)))
            return
        directed = typed(attributes.get("directed", ""), "boolean")
        directed = directed if isinstance(directed, bool) else self.directions[-1]
        if graph.directed is None:
            graph.directed = directed
        source, target = (required(attributes, end, tag) for end in ("source", "target"))
        self.open_elements.append(graph.collector.edge(source, target, not directed))

    def end(self, tag: str, text: str, ancestors: list[str]) -> None:
        if "data" in ancestors:
            return
        if tag == "graph":
            self.directions.pop()
        elif tag in ("node", "edge"):
            self.open_elements.pop()
        elif tag in ("data", "default"):
            name, kind, scope = self.keys.get(self.key, _Key(self.key, "", "all"))
            if (value := typed(text, kind)) is None:
                return
            if tag == "default":
                for owner in self.defaults.keys() & ({"node", "edge"} if scope == "all" else {scope}):
                    self.defaults[owner][name] = value
            elif ancestors[-1:] in (["node"], ["edge"]):
                # An attribute named "id" must not replace the element's id.
                self.open_elements[-1]["id_data" if name == "id" else name] = value


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    reader = _GraphmlReader()
    parse_xml(to_utf8(data, options.encoding, options.path), "GraphML", reader.start, reader.end)
    if not reader.graphs:
        raise InputError("the GraphML file holds no graph")
    graph = reader.graphs[choose_network([each.name for each in reader.graphs], options.network)]
    defaults = reader.defaults["node"], reader.defaults["edge"]
    return assemble(
        graph.collector.parts(graph.directed, ("name", "id_data", "id"), options, defaults), options
    )
