"""People are shown the workflow's block numbers. Files and JSON keep the package's: from 0, largest first."""

from typing import Any

import numpy as np

from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.graph.partition import Partition, by_first_vertex
from bccm.model import BCCM
from bccm.numerics.arrays import Ints


def counts_from_zero(model: BCCM) -> bool:
    """Labels from a file are text, so these are the package's own."""
    names = model.partition.names.tolist()
    return isinstance(model, FittedBCCM) and names == list(range(len(names))) and type(names[0]) is int


def _shown_numbers(model: BCCM) -> Ints:
    codes = model.partition.codes
    return by_first_vertex(codes)[np.unique(codes, return_index=True)[1]]


def key_to_numbers(model: BCCM) -> str:
    in_files = ", ".join(map(str, np.argsort(_shown_numbers(model))))
    return f"Blocks are numbered 1 to {model.n_blocks}, as in reports. Files and --json call them {in_files}."


def for_people(model: Any) -> Any:
    if not counts_from_zero(model):
        return model
    partition = Partition.from_labels(by_first_vertex(model.partition.codes), model.n_vertices)
    return FittedBCCM(estimate(model.graph, partition, model.fit_options, model.terms))


def table_for_people(table: Any, model: BCCM) -> Any:
    numbers = dict(enumerate(_shown_numbers(model).tolist()))
    columns = "source_block", "target_block"
    return table.assign(**{key: [numbers.get(block, block) for block in table[key]] for key in columns})
