"""The command `agree`: how far two partitions agree, each from a label file or a saved model."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict

import bccm
from bccm.cli.output import Result
from bccm.errors import InputError, errors_at
from bccm.estimation.two_partitions import vertices_of
from bccm.io.tables.label_files import labels_in_file
from bccm.model.model_file import is_saved_model


def run_agree(arguments: Namespace) -> Result:
    paths, columns = (arguments.first, arguments.second), arguments.label_column or [None]
    if len(columns) > 2:
        raise InputError("give --label-column once for both files, or once for each")
    options = {"vertex_column": arguments.vertex_column, "encoding": arguments.encoding}
    options |= {"sheet": arguments.label_sheet, "format": arguments.label_format}
    models = {path: bccm.load_model(path) for path in paths if is_saved_model(path)}
    # A label file is read as `fit` would read it for that model's graph.
    graph = next(map(vertices_of, models.values()), None)
    partitions, titles = [], []
    for path, column in zip(paths, (columns[0], columns[-1]), strict=True):
        partitions.append(models.get(path) or labels_in_file(path, graph, column=column, **options))
        titles.append(f"{path} ({column})" if column and path not in models else path)
    with errors_at(" and ".join(paths)):
        result = bccm.agree(*partitions)
    return Result(result.in_words(*titles), asdict(result))
