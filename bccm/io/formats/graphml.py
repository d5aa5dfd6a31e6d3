"""GraphML. Graphs inside vertices are part of the graph around them."""

from __future__ import annotations

from typing import Any

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.assembly.attributed import Collected
from bccm.io.assembly.choosing import choose_network
from bccm.io.assembly.parts import assemble
from bccm.io.bytes.files import to_utf8
from bccm.io.formats.xml_events import parse_xml, required, typed
from bccm.options import ReadOptions


class _Reader:
    def __init__(self) -> None:
        # By id: the attribute's name, its type, and what it is for. Several keys may share a name.
        self.keys: dict[str, tuple[str, str, str]] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self.graphs: list[tuple[str, bool | None, Collected]] = []
        self.directions: list[bool | None] = []
        self.owners: list[dict[str, Any]] = []
        self.key = ""

    def start(self, tag: str, attributes: dict[str, str], around: list[str]) -> None:
        if "data" in around:
            return
        if tag == "key":
            self.key = required(attributes, "id", tag)
            described = (
                attributes.get("attr.name", self.key),
                attributes.get("attr.type", ""),
                attributes.get("for", "all"),
            )
            self.keys[self.key] = described
        elif tag == "data":
            self.key = required(attributes, "key", tag)
        elif tag == "graph":
            outer = self.directions[-1] if self.directions else None
            self.directions.append(
                {"directed": True, "undirected": False}.get(attributes.get("edgedefault", ""), outer)
            )
            if len(self.directions) == 1:
                self.graphs.append(
                    (attributes.get("id", str(len(self.graphs) + 1)), self.directions[0], Collected())
                )
        elif tag in ("hyperedge", "locator"):
            what = (
                "joins any number of vertices; list its pairs as edges"
                if tag == "hyperedge"
                else "points elsewhere"
            )
            raise InputError(f"a {tag} is not read, since it {what}")
        elif tag in ("node", "edge"):
            self._open_owner(tag, attributes)

    def _open_owner(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.directions:
            raise InputError(f"the {tag} stands outside any graph")
        name, stated, collected = self.graphs[-1]
        if tag == "node":
            self.owners.append(collected.vertex(required(attributes, "id", tag)))
            return
        directed = typed(attributes.get("directed", ""), "boolean")
        directed = directed if isinstance(directed, bool) else self.directions[-1]
        if stated is None:
            self.graphs[-1] = name, directed, collected
        source, target = (required(attributes, end, tag) for end in ("source", "target"))
        self.owners.append(collected.edge(source, target, not directed))

    def end(self, tag: str, text: str, around: list[str]) -> None:
        if "data" in around:
            return
        if tag == "graph":
            self.directions.pop()
        elif tag in ("node", "edge"):
            self.owners.pop()
        elif tag in ("data", "default"):
            name, kind, scope = self.keys.get(self.key, (self.key, "", "all"))
            if (value := typed(text, kind)) is None:
                return
            if tag == "default":
                for owner in self.defaults.keys() & ({"node", "edge"} if scope == "all" else {scope}):
                    self.defaults[owner][name] = value
            elif around[-1:] in (["node"], ["edge"]):
                self.owners[-1]["id_data" if name == "id" else name] = value


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    reader = _Reader()
    parse_xml(to_utf8(data, options.encoding, options.path), "GraphML", reader.start, reader.end)
    if not reader.graphs:
        raise InputError("the GraphML file holds no graph")
    _, directed, collected = reader.graphs[
        choose_network([name for name, *_ in reader.graphs], options.network)
    ]
    defaults = reader.defaults["node"], reader.defaults["edge"]
    return assemble(collected.parts(directed, ("name", "id_data", "id"), options, defaults), options)
