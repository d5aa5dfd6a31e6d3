"""Number the blocks in printed results and figures as the reports do.

Reports number blocks from 1, in the order of their first vertices. Files and JSON keep the numbers that `detect`
gives: from 0, the largest block first.
"""

from typing import Any

import numpy as np
import pandas as pd

from bccm.core.graph.partition import Partition, by_first_vertex
from bccm.core.numerics.arrays import Ints
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.model.bccm import BCCM


def is_numbered_from_zero(model: BCCM) -> bool:
    """Whether the package numbered the blocks. A user's labels are read as text, and are never renumbered."""
    names = model.partition.names.tolist()
    return isinstance(model, FittedBCCM) and names == list(range(len(names))) and type(names[0]) is int


def _shown_numbers(model: BCCM) -> Ints:
    """For each block, the number under which it is shown."""
    codes = model.partition.codes
    first_vertices = np.unique(codes, return_index=True)[1]
    return by_first_vertex(codes)[first_vertices]


def key_to_numbers(model: BCCM) -> str:
    """A sentence that matches the numbers that are shown to those in files."""
    in_files = ", ".join(map(str, np.argsort(_shown_numbers(model))))
    return f"Blocks are numbered 1 to {model.n_blocks}, as in reports. Files and --json call them {in_files}."


def renumbered(model: Any) -> Any:
    """The same model with its blocks numbered from 1, unless the user named them."""
    if not is_numbered_from_zero(model):
        return model
    partition = Partition.from_labels(by_first_vertex(model.partition.codes), model.n_vertices)
    return FittedBCCM(estimate(model.graph, partition, model.fit_options, model.terms))


def renumbered_table(table: pd.DataFrame, model: BCCM) -> pd.DataFrame:
    """A table with a row for each pair of the model's blocks, with those blocks numbered from 1."""
    numbers = dict(enumerate(_shown_numbers(model).tolist()))
    columns = "source_block", "target_block"
    return table.assign(**{key: [numbers.get(block, block) for block in table[key]] for key in columns})
