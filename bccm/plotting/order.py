"""Which blocks a figure shows, in what order, and in which groups."""

import numpy as np

from bccm.core.numerics.arrays import Ints
from bccm.detection.hierarchy import block_order, groupings
from bccm.estimation.fitted import FittedBCCM
from bccm.model.bccm import BCCM

# Fewer blocks than the first need no order. Beyond the second, too few are shown for it to be worth computing.
_MIN_ORDERED, _MAX_ORDERED = 4, 2000


def ordered_blocks(model: BCCM, limit: int) -> Ints:
    """The codes of the `limit` largest blocks. Those of a fitted model come in the order of its hierarchy."""
    shown = np.sort(np.argsort(-model.partition.sizes, kind="stable")[:limit])
    if isinstance(model, FittedBCCM) and _MIN_ORDERED <= model.n_blocks <= _MAX_ORDERED:
        order = block_order(model)
        return order[np.isin(order, shown)]
    return shown


def coarse_groups(model: FittedBCCM, limit: int) -> Ints:
    """The group of each block, at the finest level of the hierarchy that has at most `limit` groups."""
    if model.n_blocks <= limit or model.terms is not None:
        return np.arange(model.n_blocks)
    return next(groups for groups in groupings(model) if groups.max() < limit)
