"""A graph, or the reason that there is none, in a file that later jobs load quickly."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from bccm.graph import Multigraph
from bccm.io.bytes.files import replacing
from bccm.report.analysis.loading import LoadedGraph


def save_graph(path: str, loaded: LoadedGraph) -> None:
    graph = loaded.graph
    about: dict[str, Any] = {
        "name": loaded.name,
        "source": loaded.source,
        "doubts": loaded.doubts,
        "graph": None,
    }
    if graph is not None:
        about["graph"] = [
            graph.n_vertices,
            graph.directed,
            graph.self_loops,
            graph.names,
            graph.attributes,
            graph.sides,
            graph.file_order,
        ]
    text = json.dumps(about, default=lambda value: value.tolist())
    with replacing(path) as scratch:
        np.savez(scratch, about=np.frombuffer(text.encode(), np.uint8), edges=graph.edges() if graph else ())


def load_graph(path: str) -> LoadedGraph:
    with np.load(path) as stored:
        about, edges = json.loads(stored["about"].tobytes()), stored["edges"]
    if about["graph"] is None:
        return LoadedGraph(about["name"], about["source"])
    n, directed, self_loops, names, attributes, sides, order = about["graph"]
    columns = {key: np.fromiter(values, object) for key, values in attributes.items()}
    graph = Multigraph(
        tuple(edges),
        n,
        directed,
        self_loops,
        names and np.array(names, object),
        columns,
        sides and np.array(sides),
    )
    graph.file_order = None if order is None else np.array(order, np.int64)
    return LoadedGraph(about["name"], about["source"], graph, about["doubts"])
