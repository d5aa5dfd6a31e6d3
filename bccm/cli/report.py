"""The command `report`: the flags become a data set's entry, with the keys that a config has."""

from __future__ import annotations

from argparse import Namespace
from itertools import chain
from pathlib import Path
from typing import Any

from bccm.cli import inputs
from bccm.cli.output import Result, wrote
from bccm.errors import InputError
from bccm.io.writing import write_frame
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.dataset import Dataset


def _entry(arguments: Namespace) -> dict[str, Any]:
    inputs.take_columns(arguments)
    arguments.algorithm = list(dict.fromkeys([BCCM_SEARCH, *arguments.algorithm]))
    label_options = {
        "column": (arguments.label_column or [None])[0],
        "vertex_column": arguments.vertex_column,
        "encoding": arguments.encoding,
        "sheet": arguments.label_sheet,
        "format": arguments.label_format,
    }
    partitions = {name: {"attribute": name} for name in arguments.attribute}
    partitions |= {
        name: {"path": path, **label_options} for name, path in inputs.named_label_files(arguments).items()
    }
    entry = inputs.read_options(arguments)
    entry |= {
        flag: getattr(arguments, flag)
        for flag in ("missing", "blocks", "family", "time_limit", "folds", "top", "pairs")
    }
    entry |= {
        "path": arguments.graph,
        "directed": inputs.direction_of(arguments),
        "partitions": partitions,
        "algorithms": arguments.algorithm,
        "covariates": arguments.covariate or None,
        "regression": {"degrees": arguments.degrees} if arguments.degrees else None,
    }
    return {key: value for key, value in entry.items() if value is not None}


def run_report(arguments: Namespace) -> Result:
    from bccm.report.user_dataset import label_table
    from bccm.report.writing import write_page

    dataset = Dataset.from_entry(
        arguments.name or Path(arguments.graph).name, _entry(arguments), arguments.seed or 0
    )
    for path in chain(*dataset.files().values()):
        if not Path(path).is_file():
            raise InputError(f"{path}: there is no such file")
    analysis, sections = write_page(dataset, arguments.output, arguments.cores, arguments.blocks is None)
    if arguments.write_labels:
        write_frame(
            label_table(analysis, analysis.ranked(list(analysis.scores.labels))), arguments.write_labels
        )
        wrote(arguments.write_labels)
    wrote(arguments.output)
    return Result(
        "\n".join(f"{each.question} {each.answer}" for each in sections if each.applies),
        {"output": arguments.output, "answers": {each.key: each.answer for each in sections}},
    )
