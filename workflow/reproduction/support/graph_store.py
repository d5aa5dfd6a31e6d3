"""A graph, or the reason that there is none, in a file that later jobs load quickly."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from bccm.core.comparison import LoadedGraph
from bccm.core.files.writing import replacing
from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import ObservedDyads
from bccm.core.numerics.arrays import read_only
from bccm.io.tables.pair_table import PairColumns, PairTable, RowNames

_ABOUT_THE_GRAPH = (
    "n_vertices",
    "directed",
    "self_loops",
    "names",
    "attributes",
    "sides",
    "file_order",
    "unit",
)


def save_graph(path: str, loaded: LoadedGraph) -> None:
    graph = loaded.graph
    about: dict[str, Any] = {"name": loaded.name, "source": loaded.source, "warnings": loaded.warnings}
    arrays: dict[str, Any] = {}
    if graph is not None:
        if graph.amounts is not None:
            arrays["amounts"] = graph.amounts
        about["table"] = graph.pair_table and _stored_table(graph.pair_table, arrays)
        about |= {key: getattr(graph, key) for key in _ABOUT_THE_GRAPH}
        about["lists_gaps"] = graph.observed and graph.observed.lists_gaps
    listed = (graph.observed.source, graph.observed.target) if graph and graph.observed else ()
    text = json.dumps(about, default=lambda value: value.tolist())
    with replacing(path) as scratch:
        np.savez(
            scratch,
            about=np.frombuffer(text.encode(), np.uint8),
            edges=graph.edges() if graph else (),
            listed=listed,
            **arrays,
        )


def _stored_table(table: PairTable, arrays: dict[str, Any]) -> dict[str, Any]:
    """The part of a table of pairs that is stored as JSON. Its columns of numbers are added to `arrays`."""
    columns, (word, labels) = table.columns, table.columns.row_names

    def stored(key: str, column: Any) -> Any:
        if isinstance(column, str):
            return column
        if column.dtype.kind not in "iubf":
            return list(map(str, column))
        arrays[key] = column
        return None

    arrays["table_ends"] = table.source, table.target
    if columns.rows is not None:
        arrays["table_rows"] = columns.rows
    return {
        "columns": {
            title: stored(f"column_{k}", each) for k, (title, each) in enumerate(columns.by_title.items())
        },
        "word": word,
        "range": [labels.start, labels.stop, labels.step] if isinstance(labels, range) else None,
        "labels": None if isinstance(labels, range) else stored("table_labels", labels),
    }


def _loaded_table(about: dict[str, Any], arrays: dict[str, Any]) -> PairTable:
    def loaded(key: str, value: Any) -> Any:
        return arrays[key] if value is None else value if isinstance(value, str) else np.array(value, object)

    by_title = {
        title: loaded(f"column_{k}", each) for k, (title, each) in enumerate(about["columns"].items())
    }
    labels = range(*about["range"]) if about["range"] else loaded("table_labels", about["labels"])
    source, target = arrays["table_ends"]
    return PairTable(
        source, target, PairColumns(by_title, RowNames(about["word"], labels), arrays.get("table_rows"))
    )


def load_graph(path: str) -> LoadedGraph:
    with np.load(path) as stored:
        arrays = dict(stored)
    about, edges, listed = json.loads(arrays["about"].tobytes()), arrays["edges"], arrays["listed"]
    if "n_vertices" not in about:
        return LoadedGraph(about["name"], about["source"])

    def array(key: str, dtype: type) -> Any:
        return None if about[key] is None else np.array(about[key], dtype)

    graph = Multigraph(
        tuple(edges),
        about["n_vertices"],
        about["directed"],
        about["self_loops"],
        array("names", object),
        {key: np.fromiter(values, object) for key, values in about["attributes"].items()},
        array("sides", bool),
        ObservedDyads(listed[0], listed[1], about["directed"], about["lists_gaps"]) if len(listed) else None,
    )
    graph.file_order = array("file_order", np.int64)
    graph.unit = about["unit"]
    graph.amounts = read_only(arrays["amounts"]) if "amounts" in arrays else None
    graph.pair_table = about["table"] and _loaded_table(about["table"], arrays)
    return LoadedGraph(about["name"], about["source"], graph, about["warnings"])
