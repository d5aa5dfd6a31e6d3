"""Write tables, graphs and labels so that they read back the same, and stay text in a spreadsheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from bccm.errors import InputError, blaming
from bccm.io.bytes.files import PathLike, write_text
from bccm.io.formats.xml_writing import Columns, gexf_lines, graphml_lines
from bccm.io.tables.cells import defuse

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


TABLES, GRAPHS = (".csv", ".tsv"), (".graphml", ".gexf")
# Names that promise no format, and get CSV.
_PLAIN = ("", ".txt", ".dat")


def check_written_as(path: PathLike, what: str, suffixes: Sequence[str]) -> str:
    """The suffix, without any .gz, if it is one of these."""
    suffix = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if suffix not in (*suffixes, *(_PLAIN if what != "a graph" else ())):
        raise InputError(f"{path}: {what} is written as {', '.join(suffixes)}, any of them also with .gz")
    return suffix


def write_frame(frame: pd.DataFrame, path: PathLike) -> None:
    write_text(path, frame_text(frame, "\t" if check_written_as(path, "a table", TABLES) == ".tsv" else ","))


def write_graph(graph: Any, path: PathLike, *, edge_attributes: Columns | None = None) -> None:
    """Write an edge list (.csv, .tsv), or GraphML or GEXF, which keep isolated vertices, attributes and sides.

    The format follows the name, which may also end in .gz. Of a fitted model, its graph is written with the
    attribute "block". `edge_attributes` have one value for each dyad of `graph.edges()`.
    """
    suffix, more = check_written_as(path, "a graph", TABLES + GRAPHS), edge_attributes or {}
    if hasattr(graph, "labels"):
        if not hasattr(graph, "graph"):
            raise InputError(f"{path}: only a fitted model has a graph to write")
        graph = graph.graph.with_attributes({"block": graph.labels})
    if suffix in TABLES:
        write_frame(graph.to_pandas().assign(**more), path)
        return
    with blaming(path):
        text = "\n".join((graphml_lines if suffix == ".graphml" else gexf_lines)(graph, more))
    write_text(path, text)


def write_labels(model: Labelled, path: PathLike, *, probabilities: Any = None) -> None:
    """Write the block of each vertex, and any `probabilities` that `certainty` gave.

    The name chooses a table that `read_labels` reads, or the whole graph as GraphML or GEXF.
    """
    import pandas as pd

    columns = {"block": model.labels}
    if probabilities is not None:
        if np.shape(probabilities) != (len(model.labels),):
            raise InputError(
                f"probabilities must hold one number for each of the {len(model.labels):,} vertices"
            )
        columns["probability"] = np.round(np.asarray(probabilities, float), 3)
    if check_written_as(path, "a partition", TABLES + GRAPHS) in GRAPHS:
        write_graph(model.graph.with_attributes(columns) if hasattr(model, "graph") else model, path)
    else:
        vertices = range(len(model.labels)) if model.names is None else model.names
        write_frame(pd.DataFrame({"vertex": vertices, **columns}), path)
