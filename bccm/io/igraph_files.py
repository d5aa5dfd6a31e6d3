"""igraph's parsers, with errors fit to show."""

import html
import re
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bccm.choices import ReadOptions
from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.parts import named_graph


def read_with_igraph(text: bytes, title: str, name_keys: Sequence[str], options: ReadOptions) -> Multigraph:
    import igraph

    reader = getattr(igraph.Graph, f"Read_{title}")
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
    for key in vertices.keys() & {"id"} if title == "GraphML" else vertices:
        vertices[key] = list(map(_resolve_references, vertices[key]))
    return named_graph(
        parsed.get_edgelist(), parsed.vcount(), parsed.is_directed(), vertices, edges, name_keys, options
    )


def _resolve_references(value: Any) -> Any:
    return (
        re.sub(r"&#x?\w+;", lambda match: html.unescape(match[0]), value) if isinstance(value, str) else value
    )
