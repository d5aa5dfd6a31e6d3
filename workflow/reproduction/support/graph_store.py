"""A graph, or the reason that there is none, in a file that later jobs load quickly."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from bccm.graph import Multigraph
from bccm.graph.observed import ObservedDyads
from bccm.io.bytes.files import replacing
from bccm.report.analysis.loading import LoadedGraph

_ABOUT_THE_GRAPH = ("n_vertices", "directed", "self_loops", "names", "attributes", "sides", "file_order")


def save_graph(path: str, loaded: LoadedGraph) -> None:
    graph = loaded.graph
    about: dict[str, Any] = {"name": loaded.name, "source": loaded.source, "warnings": loaded.warnings}
    if graph is not None:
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
        )


def load_graph(path: str) -> LoadedGraph:
    with np.load(path) as stored:
        about, edges, listed = json.loads(stored["about"].tobytes()), stored["edges"], stored["listed"]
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
    return LoadedGraph(about["name"], about["source"], graph, about["warnings"])
