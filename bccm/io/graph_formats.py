"""GraphML, GML and Pajek through igraph's parsers, and igraph's own .rda files through rdata."""

from __future__ import annotations

import html
import io
import re
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bccm.errors import InputError
from bccm.graph import MAX_VERTICES, Multigraph
from bccm.io.cells import clean, parse_counts
from bccm.io.options import ReadOptions, settle_direction

Attributes = Mapping[str, Sequence[Any]]


def graph_from_parts(
    ends: Any,
    n: int,
    directed: bool,
    names: Sequence[Any] | None,
    vertex_attributes: Attributes,
    edge_attributes: Attributes,
    options: ReadOptions,
) -> Multigraph:
    """Build a graph from what a graph library holds. `ends` has a pair of vertex numbers for each edge."""
    source, target = np.asarray(ends, np.int64).reshape(-1, 2).T
    key, counts = _count_attribute(edge_attributes, options.count), None
    if key is not None:

        def place(edge: int) -> str:
            tail, head = (int(v) if names is None else names[v] for v in (source[edge], target[edge]))
            return f"edge {edge + 1} ({tail!r} to {head!r}), attribute {key!r}"

        if len(edge_attributes[key]) != len(source):
            raise InputError(f"the edge attribute {key!r} does not hold a number for each edge")
        counts = parse_counts(np.asarray(edge_attributes[key]), place)
    directed = settle_direction(directed, options.directed)
    graph = Multigraph.from_edges(
        source, target, counts, n, directed, options.self_loops, names=names, attributes=vertex_attributes
    )
    graph.origin = "each edge counted once" if key is None else f"counts from the edge attribute {key!r}"
    return graph


def _count_attribute(attributes: Attributes, wanted: str | int | None) -> str | None:
    if wanted is None:
        found = [key for key in attributes if str(key).casefold() in ("count", "weight")]
        if len(found) > 1 and list(attributes[found[0]]) != list(attributes[found[1]]):
            raise InputError(
                f"the edge attributes {found} could each be the counts; set count (--count) to one"
            )
        return found[0] if found else "value" if "value" in attributes else None
    if wanted in attributes:
        return str(wanted)
    if str(wanted).casefold() != "none":
        raise InputError(f"count: there is no edge attribute {wanted!r}; there are {list(attributes)}")
    return None


def _as_text(value: Any) -> str | None:
    if value is None or value != value:
        return None
    return clean(str(int(value) if isinstance(value, float) and value.is_integer() else value)) or None


def _named_graph(
    ends: Any,
    n: int,
    directed: bool,
    vertices: Attributes,
    edges: Attributes,
    keys: Sequence[str],
    options: ReadOptions,
) -> Multigraph:
    """Name the vertices by the first attribute among `keys` that tells them all apart."""
    texts = {key: [_as_text(value) for value in values] for key, values in vertices.items()}
    key = next((key for key in keys if len(set(texts.get(key, ())) - {None}) == n), None)
    names = [str(vertex + 1) for vertex in range(n)] if key is None else texts.get(key, [])
    graph = graph_from_parts(ends, n, directed, names, texts, edges, options)
    graph.origin += ", vertices numbered from 1" if key is None else f", names from the attribute {key!r}"
    return graph


def read_with_igraph(text: bytes, kind: str, options: ReadOptions) -> Multigraph:
    import igraph

    title, reader, prepare, name_keys = {
        "graphml": ("GraphML", igraph.Graph.Read_GraphML, _prepare_graphml, ("name", "id")),
        "gml": ("GML", igraph.Graph.Read_GML, _prepare_gml, ("name", "label", "id")),
        "pajek": ("Pajek", igraph.Graph.Read_Pajek, _prepare_pajek, ("name", "id")),
    }[kind]
    text = prepare(text, options)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        copy = Path(folder, "graph")
        copy.write_bytes(text)
        try:
            parsed = reader(str(copy))
            vertices = {key: parsed.vs[key] for key in parsed.vs.attributes()}
            edges = {key: parsed.es[key] for key in parsed.es.attributes()}
        except (igraph.InternalError, NotImplementedError, UnicodeError) as error:
            cause = " ".join(re.sub(r"^Error at \S+ | -- [\w ]+$", "", str(error)).split())
            raise InputError(f"not valid {title}, or truncated: {cause}") from None
    # igraph leaves numeric character references in GML, as networkx writes it, and in GraphML's ids.
    for key in vertices.keys() & {"id"} if kind == "graphml" else vertices:
        vertices[key] = list(map(_resolve_references, vertices[key]))
    return _named_graph(
        parsed.get_edgelist(), parsed.vcount(), parsed.is_directed(), vertices, edges, name_keys, options
    )


def _resolve_references(value: Any) -> Any:
    return (
        re.sub(r"&#x?\w+;", lambda match: html.unescape(match[0]), value) if isinstance(value, str) else value
    )


def _prepare_graphml(text: bytes, options: ReadOptions) -> bytes:
    from xml.parsers import expat

    def refuse_entity(*_: Any) -> None:
        raise InputError(f"line {checker.CurrentLineNumber}: XML entities are not read")

    text = re.sub(rb"^\s*<\?xml[^>]*\?>", b"", text)
    # igraph's own messages have no line numbers.
    checker = expat.ParserCreate()
    checker.EntityDeclHandler = refuse_entity
    try:
        checker.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"not valid GraphML, or truncated: {error}") from None
    default = re.search(rb"edgedefault\s*=\s*[\"'](un)?directed", text)
    exception = rb"<edge\s[^>]*\bdirected\s*=\s*[\"']" + (b"true" if default and default[1] else b"false")
    if options.directed is not False and re.search(exception, text):
        raise InputError(
            "some edges differ from the graph's default direction; read all as undirected (--undirected)"
        )
    return text


def _prepare_gml(text: bytes, options: ReadOptions) -> bytes:
    return text.replace("\xa0".encode(), b" ") + b"\n"


def _prepare_pajek(text: bytes, options: ReadOptions) -> bytes:
    size = re.search(rb"^\s*\*vertices\s+(\d+)", text, re.IGNORECASE | re.MULTILINE)
    if size and int(size[1]) > MAX_VERTICES:
        raise InputError(f"{int(size[1]):,} vertices are past the limit of {MAX_VERTICES:,}")
    text = re.sub(rb"(?m)^[ \t]*%.*$", b"", text).rstrip() + b"\n"
    # Pajek writes both headings even if one has nothing under it, and igraph obeys only the last.
    text = re.sub(rb"(?im)^[ \t]*\*(?:arcs|edges)\w*[^\n]*(?=\s*(?:\*|\Z))$", b"", text)
    headings = {heading.lower() for heading in re.findall(rb"(?im)^[ \t]*\*(arcs|edges|matrix)", text)}
    if not headings:
        raise InputError("the Pajek file has no *Arcs or *Edges with edges under them; is it truncated?")
    if len(headings) > 1 and options.directed is not False:
        raise InputError("the file has both *Arcs and *Edges; read all as undirected (--undirected)")
    # An edge with no weight has weight 1 in Pajek, but 0 in igraph.
    start = re.search(rb"(?im)^[ \t]*\*(arcs|edges)\b", text)
    if start and not re.search(rb"(?im)^[ \t]*\*\w+list", text):
        rows = re.sub(
            rb"(?m)^([ \t]*\d+[ \t]+\d+)(?=[ \t]*$|[ \t]+[a-zA-Z])", rb"\1 1", text[start.start() :]
        )
        text = text[: start.start()] + rows
    return text


def read_rda(data: bytes, options: ReadOptions) -> Multigraph:
    """An igraph object is a list: size, direction, the two ends of the edges, and attributes in item 8."""
    import rdata

    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = rdata.parser.parse_file(io.BytesIO(data))
            _drop_unused(parsed.object)
            content = rdata.conversion.convert(parsed, default_encoding="utf-8")
    except Exception as error:  # rdata raises whatever its parser runs into.
        raise InputError(
            f"not a readable R data file, or truncated ({error or type(error).__name__})"
        ) from None
    objects = content if isinstance(content, dict) else {"": content}
    graphs = {key: item for key, item in objects.items() if isinstance(item, list) and len(item) in (9, 10)}
    if len(graphs) != 1:
        raise InputError(
            f"the file must hold one igraph object, but holds {len(graphs)} among {list(map(str, objects))}"
        )
    item = graphs.popitem()[1]
    try:
        n, directed, ends = (
            int(item[0][0]),
            bool(item[1][0]),
            np.column_stack([item[2], item[3]]).astype(np.int64),
        )
        vertices, edges = ({str(key): list(v) for key, v in dict(item[8][part]).items()} for part in (2, 3))
    except (TypeError, ValueError, IndexError):
        raise InputError("the object in the file is not laid out like an igraph graph") from None
    if n > MAX_VERTICES:
        raise InputError(f"{n:,} vertices are past the limit of {MAX_VERTICES:,}")
    return _named_graph(ends, n, directed, vertices, edges, ("name",), options)


def _drop_unused(saved: Any) -> None:
    """Text on edges is never used, and converting it would take seconds for the enron e-mails."""
    with suppress(AttributeError, IndexError, TypeError):
        items = saved.value[0].value
        for attribute in items[8].value[3].value:
            if attribute.info.type.name == "STR":
                attribute.value, attribute.attributes = [], None
        # An environment, which can hold the whole graph once more.
        del items[9:]
