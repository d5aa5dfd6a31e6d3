"""Write tables, graphs and labels so that they read back the same, and stay text in a spreadsheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.cells import defuse
from bccm.io.files import PathLike, replacing, write_text

if TYPE_CHECKING:
    import pandas as pd


class Labelled(Protocol):
    """A model, as far as its labels go."""

    names: Any

    @property
    def labels(self) -> Any: ...


def csv_text(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    out = io.StringIO()
    plain = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    quoted = csv.writer(out, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        cells = [defuse(cell) if isinstance(cell, str) else cell for cell in row]
        # Unquoted, such a row would read back as a comment.
        (quoted if str(cells[0]).startswith(("#", "%", "//")) else plain).writerow(cells)
    return out.getvalue()


def frame_text(frame: pd.DataFrame, delimiter: str = ",") -> str:
    from itertools import chain

    return csv_text(chain([frame.columns], frame.itertuples(index=False)), delimiter)


def write_frame(frame: pd.DataFrame, path: PathLike) -> None:
    write_text(path, frame_text(frame, "\t" if ".tsv" in Path(path).suffixes else ","))


def write_graph(graph: Multigraph, path: PathLike) -> None:
    """Write an edge list (.csv or .tsv, or either with .gz), or GraphML, which keeps isolated vertices."""
    name = Path(path).name.lower()
    if name.removesuffix(".gz").endswith((".csv", ".tsv")):
        write_frame(graph.to_pandas(), path)
    elif name.endswith(".graphml"):
        converted = graph.to_igraph()
        converted.vs["name"] = list(map(str, graph.vertex_names))
        with replacing(path) as scratch:
            converted.write_graphml(str(scratch))
    else:
        raise InputError(f"{path}: a graph is written as .csv, .tsv, .csv.gz, .tsv.gz or .graphml")


def write_labels(model: Labelled, path: PathLike, *, probabilities: Any = None) -> None:
    """Write the block of each vertex, as `read_labels` reads it; with `probabilities`, as `certainty` gives them."""
    import pandas as pd

    vertices = range(len(model.labels)) if model.names is None else model.names
    frame = pd.DataFrame({"vertex": vertices, "block": model.labels})
    if probabilities is not None:
        if np.shape(probabilities) != (len(frame),):
            raise InputError(f"probabilities must hold one number for each of the {len(frame):,} vertices")
        frame["probability"] = np.round(np.asarray(probabilities, float), 3)
    write_frame(frame, path)
