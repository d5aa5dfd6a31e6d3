"""Turn a command's flags into a graph, labels and a model, and check the names of its output files."""

from __future__ import annotations

import logging
import secrets
from argparse import Namespace
from pathlib import Path
from typing import Any

from bccm.cli.arguments import MODEL_FLAGS, READ_FLAGS
from bccm.core.graph import Multigraph
from bccm.errors import InputError, errors_at, option
from bccm.estimation.estimators import check_has_edges
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.estimation.loading import load_model
from bccm.io.reading import read_graph
from bccm.io.tables.label_files import labels_in_file
from bccm.io.writing import GRAPHS, TABLES, check_written_as
from bccm.model.bccm import BCCM
from bccm.model.model_file import is_saved_model
from bccm.options import names_text_file, split_object


def seed_of(arguments: Namespace) -> int:
    """The value of --seed. Without one, a seed is drawn, printed and kept in `arguments`."""
    if arguments.seed is None:
        arguments.seed = secrets.randbelow(10**9)
        logging.getLogger("bccm").info(f"--seed {arguments.seed} repeats this run")
    return int(arguments.seed)


def direction_of(arguments: Namespace) -> bool | None:
    """True for --directed, False for --undirected, and None if it is left to the file."""
    if arguments.directed and arguments.undirected:
        raise InputError("--directed and --undirected contradict each other")
    return arguments.directed if arguments.directed or arguments.undirected else None


def read_options(arguments: Namespace) -> dict[str, Any]:
    """The options of `read_graph` that the flags give, without those that can only be meant for a label file."""
    flags = vars(arguments)
    options = {flag: flags[flag] for flag in READ_FLAGS}
    if flags.get("labels") or flags.get("null_labels"):
        if arguments.vertices is None:
            options["vertex_column"] = None
        if not (names_text_file(arguments.graph) or names_text_file(arguments.vertices)):
            options["encoding"] = None
    return options


def unit_of(model: BCCM) -> float:
    """How much weight made one edge in the graph that the model was fitted to; 1 if it holds no graph."""
    return model.graph.unit if isinstance(model, FittedBCCM) else 1


def graph_of(arguments: Namespace, model: BCCM | None = None) -> Multigraph:
    """Read the graph. Unless a flag says otherwise, it has the direction, the modes and the unit of `model`."""
    directed, options = direction_of(arguments), read_options(arguments)
    has_models_unit = False
    if model is not None:
        if directed is None and not model.two_mode:
            directed = model.directed
        if arguments.two_mode is None:
            options["two_mode"] = model.two_mode
        if has_models_unit := unit_of(model) != 1 and arguments.unit is None and not arguments.binary:
            options["unit"] = unit_of(model)
    graph = read_graph(arguments.graph, directed, **options)
    if has_models_unit and model is not None and _holds_counts_of(graph, model):
        logging.getLogger("bccm").info(
            f"its weights add up to the model's {model.n_edges:,} edges, as a sample's do, and were taken as counts"
        )
        graph = graph.with_unit(1)
    with errors_at(arguments.graph):
        check_has_edges(graph)
    return graph


def _holds_counts_of(graph: Multigraph, model: BCCM) -> bool:
    """Whether the weights are whole numbers that add up to the model's edges, and so need no dividing by its unit."""
    return (
        graph.amounts is not None and not (graph.amounts % 1).any() and graph.amounts.sum() == model.n_edges
    )


def labels_of(
    arguments: Namespace,
    graph: Multigraph,
    path: str | None,
    attribute: str | None,
    column: str | None = None,
) -> Any:
    """One partition, as `fit` takes it: the labels in the file `path`, an attribute's name, or None for one block.

    `column` takes the place of --label-column.
    """
    if path is not None and attribute is not None:
        raise InputError("a partition comes from a label file or from an attribute, not from both")
    columns = arguments.label_column or [None]
    if len(set(columns)) > 1:
        raise InputError(
            "--label-column is given twice; use bccm compare to rank several partitions, "
            "or --null-column to name that of a null model"
        )
    if path is None:
        is_in_vertex_table = arguments.vertices is not None and not arguments.labels and attribute is None
        return (column or columns[0]) if is_in_vertex_table else attribute
    return labels_in_file(
        path,
        graph,
        getattr(arguments, "missing", None) or "error",
        column=column or columns[0],
        vertex_column=arguments.vertex_column,
        encoding=arguments.encoding,
        sheet=arguments.label_sheet,
        format=arguments.label_format,
    )


def take_columns(arguments: Namespace) -> None:
    """Turn --label-column into --attribute, in `arguments`, if it names several columns or one of --vertices.

    The table that has those columns becomes the vertex table.
    """
    has_several = len(set(arguments.label_column or ())) > 1
    is_in_vertex_table = arguments.label_column and arguments.vertices and not arguments.labels
    if has_several or is_in_vertex_table:
        tables = {*arguments.labels, *filter(None, [arguments.vertices])}
        if len(tables) != 1:
            raise InputError("several --label-column need one table, in --labels or --vertices")
        arguments.attribute = [*arguments.attribute, *arguments.label_column]
        arguments.vertices = tables.pop()
        arguments.labels, arguments.label_column = [], []


def named_label_files(arguments: Namespace) -> dict[str, str]:
    """The paths of --labels by partition name: the file's stem, or its path if another partition has that name."""
    if clashes := set(arguments.attribute) & set(arguments.algorithm):
        raise InputError(f"{clashes.pop()!r} names both an attribute and an algorithm")
    names = [*(Path(path).stem for path in arguments.labels), *arguments.attribute, *arguments.algorithm]
    return {Path(path).stem if names.count(Path(path).stem) == 1 else path: path for path in arguments.labels}


def model_options(arguments: Namespace) -> dict[str, Any]:
    """The keyword arguments of `fit` that the flags give."""
    options = {
        flag: value for flag in (*MODEL_FLAGS, "missing") if (value := getattr(arguments, flag)) is not None
    }
    return options | {"covariates": arguments.covariate}


def model_of(arguments: Namespace) -> BCCM:
    """The saved model that GRAPH names, or else the fit that the flags describe."""
    if not is_saved_model(arguments.graph):
        graph = graph_of(arguments)
        return fit(
            graph,
            labels_of(arguments, graph, arguments.labels, arguments.attribute),
            **model_options(arguments),
        )
    given = [
        flag
        for flag in ("labels", "attribute", "directed", "undirected", "covariate")
        if getattr(arguments, flag)
    ]
    given += [flag for flag, value in read_options(arguments).items() if value is not None]
    given += [flag for flag in MODEL_FLAGS if getattr(arguments, flag)]
    if given:
        raise InputError(f"{arguments.graph} is a saved model, to which {option(given[0])} does not apply")
    model = load_model(arguments.graph)
    logging.getLogger("bccm").info(f"read {arguments.graph}: a model of {model.facts()['graph']}")
    return model


def fitted_model_of(arguments: Namespace) -> FittedBCCM:
    """As `model_of`, for commands that need the graph that the model was fitted to."""
    model = model_of(arguments)
    if not isinstance(model, FittedBCCM):
        raise InputError(f"{arguments.graph}: the model was not fitted to a graph, which this command needs")
    return model


def check_outputs(arguments: Namespace) -> None:
    """Before any work, refuse an output that has the wrong suffix, or would overwrite another file of the command."""
    _check_suffixes(arguments)
    flags = vars(arguments)
    taken = {Path(path).resolve() for path in _input_paths(arguments)}
    for flag in ("output", "save", "figure", "membership", "hierarchy", "backbone", "write_labels", "table"):
        for path in _as_list(flags.get(flag)):
            if Path(path).resolve() in taken:
                raise InputError(
                    f"--{flag.replace('_', '-')} {path} would overwrite another file of this command"
                )
            taken.add(Path(path).resolve())


def _check_suffixes(arguments: Namespace) -> None:
    """Figures and reports are left to the commands that write them."""
    flags = vars(arguments)
    if (output := flags.get("output")) and arguments.command not in ("plot", "report"):
        if arguments.command == "detect":
            check_written_as(output, "a partition", TABLES + GRAPHS)
        elif arguments.command == "sample":
            check_written_as(output, "a graph", TABLES + GRAPHS)
        else:
            check_written_as(output, "a table", TABLES + GRAPHS if flags.get("kind") == "links" else TABLES)
    if flags.get("backbone"):
        check_written_as(arguments.backbone, "a graph", TABLES + GRAPHS)
    for flag in ("membership", "hierarchy", "write_labels"):
        if flags.get(flag):
            check_written_as(flags[flag], "a table", TABLES)


def _input_paths(arguments: Namespace) -> list[str]:
    flags = vars(arguments)
    paths = [
        path
        for flag in ("graph", "labels", "null_labels", "vertices", "pairs")
        for path in _as_list(flags.get(flag))
    ]
    layers = [
        term.removeprefix("network:") for term in flags.get("covariate", ()) if term.startswith("network:")
    ]
    return [split_object(path)[0] for path in paths + layers]


def _as_list(value: str | list[str] | None) -> list[str]:
    """The values of a flag, whether it takes one or several."""
    if not value:
        return []
    return [value] if isinstance(value, str) else value
