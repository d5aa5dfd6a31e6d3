"""From the flags to a graph, labels and a model."""

from __future__ import annotations

import logging
import secrets
from argparse import Namespace
from pathlib import Path
from typing import Any

from bccm.cli.arguments import MODEL_FLAGS, READ_FLAGS
from bccm.errors import InputError, blaming
from bccm.estimation.estimators import check_has_edges
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.estimation.loading import load_model
from bccm.graph import Multigraph
from bccm.io.reading import read_graph
from bccm.io.tables.label_files import read_labels
from bccm.io.writing import GRAPHS, TABLES, check_written_as
from bccm.model import BCCM
from bccm.model.file import is_saved_model


def seed_of(arguments: Namespace) -> int:
    if arguments.seed is None:
        arguments.seed = secrets.randbelow(10**9)
        logging.getLogger("bccm").info(f"--seed {arguments.seed} repeats this run")
    return int(arguments.seed)


def direction_of(arguments: Namespace) -> bool | None:
    if arguments.directed and arguments.undirected:
        raise InputError("--directed and --undirected contradict each other")
    return arguments.directed if arguments.directed or arguments.undirected else None


def graph_of(arguments: Namespace, like: BCCM | None = None) -> Multigraph:
    """The direction and the modes of `like` apply if the user says nothing."""
    directed = None if like is None or like.two_mode else like.directed
    if like is not None and arguments.two_mode is None:
        arguments.two_mode = like.two_mode
    if (stated := direction_of(arguments)) is not None:
        directed = stated
    graph = read_graph(arguments.graph, directed, **{flag: getattr(arguments, flag) for flag in READ_FLAGS})
    with blaming(arguments.graph):
        check_has_edges(graph)
    return graph


def labels_of(
    arguments: Namespace,
    graph: Multigraph,
    path: str | None,
    attribute: str | None,
    column: str | None = None,
) -> Any:
    if path is not None and attribute is not None:
        raise InputError("a partition comes from a label file or from an attribute, not from both")
    columns = arguments.label_column or [None]
    if len(set(columns)) > 1:
        raise InputError(
            "--label-column is given twice; bccm compare ranks several, and --null-column names a null model's"
        )
    if path is None:
        is_in_table = arguments.vertices is not None and not arguments.labels and attribute is None
        return (column or columns[0]) if is_in_table else attribute
    return read_labels(
        path,
        graph,
        column=column or columns[0],
        vertex_column=arguments.vertex_column,
        encoding=arguments.encoding,
        sheet=arguments.label_sheet,
        format=arguments.label_format,
        allow_missing=True,
    )


def take_columns(arguments: Namespace) -> None:
    """Several columns of one label file are its attributes."""
    if len(set(arguments.label_column or ())) > 1 or (
        arguments.label_column and arguments.vertices and not arguments.labels
    ):
        tables = {*arguments.labels, *filter(None, [arguments.vertices])}
        if len(tables) != 1:
            raise InputError("several --label-column need one table, in --labels or --vertices")
        arguments.attribute += arguments.label_column
        arguments.vertices, arguments.labels, arguments.label_column = tables.pop(), [], []


def named_label_files(arguments: Namespace) -> dict[str, str]:
    """By their stems, or by their paths where those clash with another partition's name."""
    if clashes := set(arguments.attribute) & set(arguments.algorithm):
        raise InputError(f"{clashes.pop()!r} names both an attribute and an algorithm")
    names = [*(Path(path).stem for path in arguments.labels), *arguments.attribute, *arguments.algorithm]
    return {Path(path).stem if names.count(Path(path).stem) == 1 else path: path for path in arguments.labels}


def model_options(arguments: Namespace) -> dict[str, Any]:
    options = {
        flag: value for flag in (*MODEL_FLAGS, "missing") if (value := getattr(arguments, flag)) is not None
    }
    return options | {"covariates": arguments.covariate}


def model_of(arguments: Namespace) -> BCCM:
    """A saved model, or the fit that the flags describe."""
    if not is_saved_model(arguments.graph):
        graph = graph_of(arguments)
        return fit(
            graph,
            labels_of(arguments, graph, arguments.labels, arguments.attribute),
            **model_options(arguments),
        )
    for flag in ("labels", "attribute", "directed", "undirected", "covariate", *MODEL_FLAGS, *READ_FLAGS):
        if getattr(arguments, flag) and flag != "vertex_column":
            raise InputError(
                f"{arguments.graph} is a saved model, to which --{flag.replace('_', '-')} does not apply"
            )
    model = load_model(arguments.graph)
    logging.getLogger("bccm").info(f"read {arguments.graph}: a model of {model.facts()['graph']}")
    return model


def fitted_model_of(arguments: Namespace) -> FittedBCCM:
    model = model_of(arguments)
    if not isinstance(model, FittedBCCM):
        raise InputError(f"{arguments.graph}: the model was not fitted to a graph, which this command needs")
    return model


def check_outputs(arguments: Namespace) -> None:
    """Refuse, before any work, a name that cannot be written, or a file that the command reads."""
    flags = vars(arguments)
    kinds = {
        "detect": ("a partition", TABLES + GRAPHS),
        "sample": ("a graph", TABLES + GRAPHS),
        "plot": None,
        "report": None,
    }
    kind = kinds.get(arguments.command, ("a table", TABLES + GRAPHS * (flags.get("kind") == "links")))
    wanted = {
        "output": kind,
        "backbone": kinds["sample"],
        **dict.fromkeys(("membership", "hierarchy", "write_labels"), ("a table", TABLES)),
    }
    for flag, each in wanted.items():
        if flags.get(flag) and each:
            check_written_as(flags[flag], *each)
    values = [flags.get(flag) for flag in ("graph", "labels", "null_labels", "vertices")]
    values += flags["labels"] if isinstance(flags.get("labels"), list) else []
    taken = [Path(value).resolve() for value in values if isinstance(value, str)]
    taken += [
        Path(term.partition(":")[2]).resolve()
        for term in flags.get("covariate", ())
        if term.startswith("network:")
    ]
    outputs = [
        (flag, flags.get(flag))
        for flag in ("output", "save", "figure", "membership", "hierarchy", "backbone", "write_labels")
    ]
    for flag, path in [*outputs, *(("table", each) for each in flags.get("table", ()))]:
        if path:
            if Path(path).resolve() in taken:
                raise InputError(
                    f"--{flag.replace('_', '-')} {path} would overwrite another file of this command"
                )
            taken.append(Path(path).resolve())
