"""igraph's own .rda files, through rdata."""

from __future__ import annotations

import io
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from bccm.choices import ReadOptions
from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.graph.multigraph import MAX_VERTICES
from bccm.io.parts import named_graph


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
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
    return named_graph(ends, n, directed, vertices, edges, ("name",), options)


def _drop_unused(saved: Any) -> None:
    """Text on edges is never used, and converting it would take seconds for the enron e-mails."""
    with suppress(AttributeError, IndexError, TypeError):
        items = saved.value[0].value
        for attribute in items[8].value[3].value:
            if attribute.info.type.name == "STR":
                attribute.value, attribute.attributes = [], None
        # An environment, which can hold the whole graph once more.
        del items[9:]
