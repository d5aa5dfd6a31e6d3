"""GraphML and GEXF, with attributes, as Gephi and the graph libraries read them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from numbers import Integral, Real
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from bccm.errors import InputError
from bccm.graph import Multigraph

Columns = Mapping[str, Any]
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _text(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool | np.bool_) else str(value)
    if _FORBIDDEN.search(text):
        raise InputError(f"{text!r} holds a control character, which XML cannot; write it as .csv")
    return text


def _typed(columns: Columns) -> list[tuple[str, str, list[str | None]]]:
    """Each attribute's name, its type, and its values as text, with None where one is missing."""
    found = []
    for name, values in columns.items():
        texts = [None if value is None or value != value else _text(value) for value in values]
        present = [value for value, text in zip(values, texts, strict=True) if text is not None]
        kinds: dict[str, Any] = {
            "boolean": bool | np.bool_,
            "long": Integral,
            "double": Real,
            "string": object,
        }
        kind = next(
            kind for kind, types in kinds.items() if all(isinstance(value, types) for value in present)
        )
        found.append((_text(name), kind, texts))
    return found


def _about(graph: Multigraph) -> tuple[list[str], str, list[tuple[int, int, int]], dict[str, Any]]:
    names = list(map(_text, graph.vertex_names))
    if len(set(names)) < len(names):
        raise InputError("two vertices have names that are the same as text")
    direction = "directed" if graph.directed and not graph.two_mode else "undirected"
    sides = {} if graph.sides is None else {"bipartite": graph.sides.astype(int)}
    return (
        names,
        direction,
        list(zip(*(each.tolist() for each in graph.edges()), strict=True)),
        graph.attributes | sides,
    )


def graphml_lines(graph: Multigraph, edge_columns: Columns) -> Iterator[str]:
    names, direction, edges, attributes = _about(graph)
    scopes = {
        "node": _typed({**attributes, "name": names, "label": attributes.get("label", names)}),
        "edge": _typed({"weight": graph.edges()[2], **edge_columns}),
    }

    def data(scope: str, row: int) -> str:
        cells = ((k, texts[row]) for k, (_, _, texts) in enumerate(scopes[scope]))
        return "".join(
            f'<data key="{scope[0]}{k}">{escape(text)}</data>' for k, text in cells if text is not None
        )

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for scope, columns in scopes.items():
        for k, (name, kind, _) in enumerate(columns):
            yield f'<key id="{scope[0]}{k}" for="{scope}" attr.name={quoteattr(name)} attr.type="{kind}"/>'
    yield f'<graph edgedefault="{direction}">'
    ids = list(map(quoteattr, names))
    for vertex, key in enumerate(ids):
        yield f"<node id={key}>{data('node', vertex)}</node>"
    for row, (source, target, _) in enumerate(edges):
        yield f"<edge source={ids[source]} target={ids[target]}>{data('edge', row)}</edge>"
    yield "</graph>\n</graphml>\n"


def gexf_lines(graph: Multigraph, edge_columns: Columns) -> Iterator[str]:
    names, direction, edges, attributes = _about(graph)
    # GEXF has its own places for these two.
    renamed = {
        f"{key}_attribute" if key in ("id", "label") else key: values for key, values in attributes.items()
    }
    scopes = {"node": _typed(renamed), "edge": _typed(edge_columns)}

    def values(scope: str, row: int) -> str:
        cells = ((k, texts[row]) for k, (_, _, texts) in enumerate(scopes[scope]))
        listed = "".join(
            f'<attvalue for="{k}" value={quoteattr(text)}/>' for k, text in cells if text is not None
        )
        return listed and f"<attvalues>{listed}</attvalues>"

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f'<graph mode="static" defaultedgetype="{direction}">'
    for scope, columns in scopes.items():
        listed = (
            f'<attribute id="{k}" title={quoteattr(name)} type="{kind}"/>'
            for k, (name, kind, _) in enumerate(columns)
        )
        yield from (
            [f'<attributes class="{scope}" mode="static">', *listed, "</attributes>"] if columns else ()
        )
    ids = list(map(quoteattr, names))
    yield "<nodes>"
    for vertex, key in enumerate(ids):
        yield f"<node id={key} label={key}>{values('node', vertex)}</node>"
    yield "</nodes>\n<edges>"
    for row, (source, target, count) in enumerate(edges):
        ends = f"source={ids[source]} target={ids[target]}"
        yield f'<edge id="{row}" {ends} weight="{count}">{values("edge", row)}</edge>'
    yield "</edges>\n</graph>\n</gexf>\n"
