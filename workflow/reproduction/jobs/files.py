"""The files that jobs hand to each other. They are scratch, and no format of theirs is promised.

A user's file may hold several networks. Each file that is made from it then has a record for each, in the same order:
a line of JSON, or two arrays.
"""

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


def write_json(path: str, *records: Any) -> None:
    """Dataclasses become objects, arrays lists, and DataFrames lists of rows."""
    write_text(path, "".join(json.dumps(record, default=_plain) + "\n" for record in records))


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return vars(value)
    return value.to_dict("records") if hasattr(value, "columns") else value.tolist()


def read_json(path: str, number: int = 0) -> Any:
    return json.loads(Path(path).read_bytes().splitlines()[number])


def read_by_name(kind: type[Scores], paths: Iterable[str]) -> dict[str, Scores]:
    """What the rules that fit partitions wrote, by network."""
    records = (json.loads(line) for path in paths for line in Path(path).read_bytes().splitlines())
    return {record["name"]: kind(**record) for record in records}


def read_runs(paths: Iterable[str], number: int = 0) -> Iterator[Runs]:
    """What the rules `detect` and `search` wrote."""
    return (Runs(**runs) for path in paths for runs in read_json(path, number))


def read_given(path: str | None, number: int = 0) -> GivenPartitions:
    """What the rules `generate` and `load_partitions` wrote. A graph without such a file has no given partitions."""
    return GivenPartitions(**read_json(path, number)) if path else GivenPartitions()


def save_graphs(path: str, *graphs: LoadedGraph) -> None:
    """The edges are a plain array, so that the independent check can read them without bccm."""
    arrays: dict[str, Any] = {}
    for number, loaded in enumerate(graphs):
        rest = pickle.dumps(_with_edges(loaded, np.zeros((3, 0), np.int64)), protocol=5)
        arrays[f"edges_{number}"] = np.array(loaded.graph.edges() if loaded.graph else ())
        arrays[f"rest_{number}"] = np.frombuffer(rest, np.uint8)
    with replacing(path) as scratch:
        np.savez(scratch, **arrays)


def load_graphs(path: str) -> Iterator[LoadedGraph]:
    with np.load(path) as stored:
        for number in range(len(stored) // 2):
            yield _with_edges(pickle.loads(stored[f"rest_{number}"].tobytes()), stored[f"edges_{number}"])


def load_graph(path: str) -> LoadedGraph:
    [only] = load_graphs(path)
    return only


def _with_edges(loaded: LoadedGraph, edges: Any) -> LoadedGraph:
    graph = loaded.graph
    return replace(loaded, graph=graph and changed(graph, edges=tuple(edges), amounts=graph.amounts))
