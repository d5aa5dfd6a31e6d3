"""People are shown blocks numbered from 1, as in the workflow. Files and JSON keep the package's numbers, from 0."""

from typing import Any

import numpy as np

from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.graph.partition import Partition
from bccm.model import BCCM

FROM_ONE = "Blocks are shown from 1 here. Files and --json number them from 0."


def counts_from_zero(model: BCCM) -> bool:
    """Labels from a file are text, so these are the package's own."""
    names = model.partition.names.tolist()
    return isinstance(model, FittedBCCM) and names == list(range(len(names))) and type(names[0]) is int


def for_people(model: Any) -> Any:
    if not counts_from_zero(model):
        return model
    partition = Partition(model.partition.codes, np.arange(model.n_blocks) + 1)
    return FittedBCCM(estimate(model.graph, partition, model.request, model.terms))


def table_for_people(table: Any) -> Any:
    columns = ["source_block", "target_block"]
    return table.assign(
        **{key: [b + 1 if isinstance(b, int) else b for b in table[key].tolist()] for key in columns}
    )
