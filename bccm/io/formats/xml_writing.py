"""Write GraphML and GEXF, with attributes, so that Gephi and the graph libraries can read them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from bccm.core.files.csv_text import is_absent
from bccm.core.graph import Multigraph
from bccm.errors import InputError

Columns = Mapping[str, Any]
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A parser turns a bare carriage return into a line feed.
_RETURN = {"\r": "&#13;"}

# XML's types, from the narrowest, with the Python types that each can hold.
_XML_TYPES: dict[str, Any] = {"boolean": bool | np.bool_, "long": Integral, "double": Real, "string": object}


class _TypedColumn(NamedTuple):
    """An attribute with its XML type and its values as text, None where one is missing."""

    name: str
    type: str
    texts: list[str | None]


def _text(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool | np.bool_) else str(value)
    if _FORBIDDEN.search(text):
        raise InputError(f"{text!r} holds a control character, which XML cannot store; write it as .csv")
    return text


def _typed_columns(columns: Columns) -> list[_TypedColumn]:
    """Give each attribute the narrowest type that holds all its values."""
    found = []
    for name, values in columns.items():
        texts = [None if is_absent(value) else _text(value) for value in values]
        present = [value for value, text in zip(values, texts, strict=True) if text is not None]
        kind = next(
            kind for kind, types in _XML_TYPES.items() if all(isinstance(value, types) for value in present)
        )
        found.append(_TypedColumn(_text(name), kind, texts))
    return found


def _vertex_names(graph: Multigraph) -> list[str]:
    names = list(map(_text, graph.vertex_names))
    if len(set(names)) < len(names):
        raise InputError("two vertices have names that are the same as text")
    return names


def _vertex_attributes(graph: Multigraph) -> dict[str, Any]:
    """The graph's attributes, and the sides of a two-mode graph as networkx marks them."""
    if graph.sides is None:
        return graph.attributes
    return graph.attributes | {"bipartite": graph.sides.astype(int)}


def _direction(graph: Multigraph) -> str:
    return "directed" if graph.directed and not graph.two_mode else "undirected"


def _edges(graph: Multigraph) -> Iterator[tuple[int, int, int]]:
    return zip(*(each.tolist() for each in graph.edges()), strict=True)


def graphml_lines(graph: Multigraph, edge_columns: Columns) -> Iterator[str]:
    """The lines of a GraphML file. `edge_columns` are edge attributes beside the counts, which become "weight"."""
    names, attributes = _vertex_names(graph), _vertex_attributes(graph)
    scopes = {
        "node": _typed_columns({**attributes, "name": names, "label": attributes.get("label", names)}),
        "edge": _typed_columns({"weight": graph.edges()[2], **edge_columns}),
    }

    def data(scope: str, row: int) -> str:
        cells = ((k, column.texts[row]) for k, column in enumerate(scopes[scope]))
        return "".join(
            f'<data key="{scope[0]}{k}">{escape(text, _RETURN)}</data>'
            for k, text in cells
            if text is not None
        )

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for scope, columns in scopes.items():
        for k, (name, kind, _) in enumerate(columns):
            yield f'<key id="{scope[0]}{k}" for="{scope}" attr.name={quoteattr(name)} attr.type="{kind}"/>'
    yield f'<graph edgedefault="{_direction(graph)}">'
    ids = list(map(quoteattr, names))
    for vertex, key in enumerate(ids):
        yield f"<node id={key}>{data('node', vertex)}</node>"
    for row, (source, target, _) in enumerate(_edges(graph)):
        yield f"<edge source={ids[source]} target={ids[target]}>{data('edge', row)}</edge>"
    yield "</graph>\n</graphml>\n"


def gexf_lines(graph: Multigraph, edge_columns: Columns) -> Iterator[str]:
    """The lines of a GEXF file. `edge_columns` are edge attributes beside the counts, which become "weight"."""
    names, attributes = _vertex_names(graph), _vertex_attributes(graph)
    # GEXF reserves "id" and "label", so attributes of those names are renamed.
    renamed = {
        f"{key}_attribute" if key in ("id", "label") else key: values for key, values in attributes.items()
    }
    scopes = {"node": _typed_columns(renamed), "edge": _typed_columns(edge_columns)}

    def values(scope: str, row: int) -> str:
        cells = ((k, column.texts[row]) for k, column in enumerate(scopes[scope]))
        listed = "".join(
            f'<attvalue for="{k}" value={quoteattr(text)}/>' for k, text in cells if text is not None
        )
        return listed and f"<attvalues>{listed}</attvalues>"

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f'<graph mode="static" defaultedgetype="{_direction(graph)}">'
    for scope, columns in scopes.items():
        if columns:
            yield f'<attributes class="{scope}" mode="static">'
            for k, column in enumerate(columns):
                yield f'<attribute id="{k}" title={quoteattr(column.name)} type="{column.type}"/>'
            yield "</attributes>"
    ids = list(map(quoteattr, names))
    yield "<nodes>"
    for vertex, key in enumerate(ids):
        yield f"<node id={key} label={key}>{values('node', vertex)}</node>"
    yield "</nodes>\n<edges>"
    for row, (source, target, count) in enumerate(_edges(graph)):
        ends = f"source={ids[source]} target={ids[target]}"
        yield f'<edge id="{row}" {ends} weight="{count}">{values("edge", row)}</edge>'
    yield "</edges>\n</graph>\n</gexf>\n"
