"""Which blocks a figure shows, and in what order."""

import numpy as np

from bccm.detection.hierarchy import block_order
from bccm.estimation.fitted import FittedBCCM
from bccm.model import BCCM
from bccm.numerics.arrays import Ints

# Fewer blocks than the first need no order. Beyond the second, too few are shown for it to be worth computing.
_MIN_ORDERED, _MAX_ORDERED = 4, 2000


def ordered_blocks(model: BCCM, limit: int) -> Ints:
    """The codes of the `limit` largest blocks. Those of a fitted model come in the order of its hierarchy."""
    shown = np.sort(np.argsort(-model.partition.sizes, kind="stable")[:limit])
    if isinstance(model, FittedBCCM) and _MIN_ORDERED <= model.n_blocks <= _MAX_ORDERED:
        order = block_order(model)
        return order[np.isin(order, shown)]
    return shown
