"""The files that jobs hand to each other. They are scratch, and no format of theirs is promised."""

from __future__ import annotations

import json
import pickle
from collections.abc import Iterable, Iterator
from dataclasses import is_dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from bccm.core.comparison import Comparison, GivenPartitions, LoadedGraph, Runs
from bccm.core.files.writing import replacing, write_text
from bccm.core.graph.multigraph import changed

Scores = TypeVar("Scores", bound=Comparison, covariant=True)


def write_json(path: str, record: Any) -> None:
    """Dataclasses become objects, arrays lists, and DataFrames lists of rows."""
    write_text(path, json.dumps(record, default=_plain))


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return vars(value)
    return value.to_dict("records") if hasattr(value, "columns") else value.tolist()


def read_json(path: str) -> Any:
    return json.loads(Path(path).read_text("utf-8"))


def read_by_name(kind: type[Scores], paths: Iterable[str]) -> dict[str, Scores]:
    """What the rules that fit partitions wrote, by data set."""
    return {record["name"]: kind(**record) for record in map(read_json, paths)}


def read_runs(paths: Iterable[str]) -> Iterator[Runs]:
    """What the rules `detect` and `search` wrote."""
    return (Runs(**runs) for path in paths for runs in read_json(path))


def read_given(path: str | None) -> GivenPartitions:
    """What the rules `generate` and `load_partitions` wrote. A graph without such a file has no given partitions."""
    return GivenPartitions(**read_json(path)) if path else GivenPartitions()


def save_graph(path: str, loaded: LoadedGraph) -> None:
    """The edges are a plain array, so that the independent check can read them without bccm."""
    edges = np.array(loaded.graph.edges() if loaded.graph else ())
    with replacing(path) as scratch:
        rest = pickle.dumps(_with_edges(loaded, np.zeros((3, 0), np.int64)), protocol=5)
        np.savez(scratch, edges=edges, rest=np.frombuffer(rest, np.uint8))


def load_graph(path: str) -> LoadedGraph:
    with np.load(path) as stored:
        return _with_edges(pickle.loads(stored["rest"].tobytes()), stored["edges"])


def _with_edges(loaded: LoadedGraph, edges: Any) -> LoadedGraph:
    graph = loaded.graph
    return replace(loaded, graph=graph and changed(graph, edges=tuple(edges), amounts=graph.amounts))
