"""Turn amounts, such as tonnes or seconds, into counts of edges."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.numerics.arrays import Floats, Ints, merge_repeats
from bccm.errors import InputError

# With the unit "auto", the median tie has this many edges. With 1 or 3, rounding made blocks out of noise.
_EDGES_OF_MEDIAN = 10
# A ratio that is exactly 2.5 in grams may be 2.4999999999999996 in tonnes. So before a ratio is rounded it is
# raised by ratio · _RELATIVE_SLACK, or by _MAX_SLACK if that is less.
_RELATIVE_SLACK, _MAX_SLACK = 1e-12, 1e-3


def automatic_unit(amounts: Floats) -> float:
    """A tenth of the median of positive amounts; 1 if there are none."""
    return float(np.median(amounts)) / _EDGES_OF_MEDIAN if len(amounts) else 1.0


def counts_of(amounts: Floats, unit: float, max_edges: int) -> Ints:
    """Divide positive amounts by the unit and round them, halves upwards. Each keeps at least one edge."""
    with np.errstate(all="ignore"):
        ratios = amounts / unit
        counts = np.maximum(np.floor(ratios + 0.5 + np.minimum(ratios * _RELATIVE_SLACK, _MAX_SLACK)), 1)
        total = counts.sum()
    if not total <= max_edges:
        raise InputError(
            f"in units of {unit:g} the weights make {total:.3g} edges, past the limit of {max_edges:,}; "
            "choose a larger unit"
        )
    return counts.astype(np.int64)


def add_up(keys: Ints, values: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """The distinct keys in order, and the sum of the counts or amounts of each."""
    if values.dtype.kind != "f" or not len(keys):
        return merge_repeats(keys, values)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    # This adds pairwise, so that even a long sum stays within the slack of `counts_of`.
    return keys[starts], np.add.reduceat(values[order], starts)
