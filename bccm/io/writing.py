"""Write tables, graphs and labels so that they read back unchanged, and no name runs as a spreadsheet formula."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from bccm.core.files.csv_text import csv_text
from bccm.core.files.writing import PathLike, write_text
from bccm.core.graph.conversion import warn_of_lost_gaps
from bccm.errors import InputError, errors_at
from bccm.io.formats.xml_writing import Columns, gexf_lines, graphml_lines

if TYPE_CHECKING:
    import pandas as pd


class Labelled(Protocol):
    """What `write_labels` needs of a model: the names of the vertices and their blocks."""

    names: Any

    @property
    def labels(self) -> Any: ...


def frame_text(frame: pd.DataFrame, delimiter: str = ",") -> str:
    """A DataFrame as CSV, with its titles and without its index."""
    from itertools import chain

    return csv_text(
        chain([frame.columns], frame.itertuples(index=False)), delimiter, "vertex" in frame.columns
    )


TABLES, GRAPHS = (".csv", ".tsv"), (".graphml", ".gexf")
# These suffixes imply no format, so tables and partitions are written to them as CSV.
_NEUTRAL_SUFFIXES = ("", ".txt", ".dat")


def check_written_as(path: PathLike, what: str, suffixes: Sequence[str]) -> str:
    """The path's suffix, without any .gz. It is an error if `what`, such as "a table", cannot be written so."""
    suffix = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    is_neutral = suffix in _NEUTRAL_SUFFIXES and what != "a graph"
    if suffix not in suffixes and not is_neutral:
        raise InputError(f"{path}: {what} is written as {', '.join(suffixes)}, any of them also with .gz")
    return suffix


def write_frame(frame: pd.DataFrame, path: PathLike) -> None:
    """Write a DataFrame as CSV, or with tabs if the name ends in .tsv."""
    delimiter = "\t" if check_written_as(path, "a table", TABLES) == ".tsv" else ","
    write_text(path, frame_text(frame, delimiter))


def edge_list(graph: Any, edge_columns: Columns | None = None) -> pd.DataFrame:
    """A graph's edge list as it is written: NA is the weight of an unobserved pair, and `edge_columns` follow."""
    import pandas as pd

    frame: pd.DataFrame = graph.to_pandas()
    if graph.observed is None:
        return frame.assign(**(edge_columns or {}))
    columns = {name: pd.Series(list(values), dtype=object) for name, values in (edge_columns or {}).items()}
    return frame.assign(weight=frame.weight.astype(object).where(frame.weight.notna(), "NA"), **columns)


def write_graph(graph: Any, path: PathLike, *, edge_attributes: Columns | None = None) -> None:
    """Write a graph as an edge list, GraphML or GEXF.

    Parameters
    ----------
    graph
        A `Multigraph`, or a fitted model, whose graph then gets the vertex attribute "block".
    path
        Its suffix chooses the format: .csv or .tsv for an edge list, or .graphml or .gexf, which also keep isolated
        vertices, vertex attributes and sides. It may end in .gz as well. Only an edge list keeps unobserved pairs.
    edge_attributes
        Further columns by name, each with one value for each dyad of `graph.edges()`.

    Returns
    -------
    None
        The graph is written to `path`.
    """
    suffix = check_written_as(path, "a graph", TABLES + GRAPHS)
    edge_columns = edge_attributes or {}
    if hasattr(graph, "labels"):
        if not hasattr(graph, "graph"):
            raise InputError(f"{path}: only a fitted model has a graph to write")
        graph = graph.graph.with_attributes({"block": graph.labels})
    if suffix in TABLES:
        write_frame(edge_list(graph, edge_columns), path)
        return
    warn_of_lost_gaps(graph, f"{path}: {'GraphML' if suffix == '.graphml' else 'GEXF'}")
    make_lines = graphml_lines if suffix == ".graphml" else gexf_lines
    with errors_at(path):
        text = "\n".join(make_lines(graph, edge_columns))
    write_text(path, text)


def blank_if_isolated(values: Any, graph: Any) -> Any:
    """The values by vertex, with None for the vertices without edges, of whose blocks a search can know nothing."""
    return (
        values
        if graph.has_edges.all()
        else np.where(graph.has_edges, np.asarray(values, object), np.array(None))
    )


def write_labels(model: Labelled, path: PathLike, *, probabilities: Any = None) -> None:
    """Write the block of each vertex. If `detect` found the blocks, a vertex without edges gets none.

    Parameters
    ----------
    model
        The model whose partition is written.
    path
        Its suffix chooses the format: .csv or .tsv for a table that `read_labels` reads, or .graphml or .gexf for the
        whole graph of a fitted model, with the blocks as a vertex attribute. It may end in .gz as well.
    probabilities
        A number for each vertex, as `certainty` gives, to write beside its block with three decimals.

    Returns
    -------
    None
        The labels are written to `path`.
    """
    import pandas as pd

    columns = {"block": model.labels}
    if probabilities is not None:
        if np.shape(probabilities) != (len(model.labels),):
            raise InputError(
                f"probabilities must hold one number for each of the {len(model.labels):,} vertices"
            )
        columns["probability"] = np.round(np.asarray(probabilities, float), 3)
    if getattr(model, "was_found", False) and hasattr(model, "graph"):
        columns = {name: blank_if_isolated(values, model.graph) for name, values in columns.items()}
    if check_written_as(path, "a partition", TABLES + GRAPHS) in GRAPHS:
        write_graph(model.graph.with_attributes(columns) if hasattr(model, "graph") else model, path)
    else:
        vertices = range(len(model.labels)) if model.names is None else model.names
        write_frame(pd.DataFrame({"vertex": vertices, **columns}), path)
