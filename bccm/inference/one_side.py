"""Labels that divide only one side of a two-mode graph, such as the parties of those who sign bills.

The degrees explain all that a model can say of them. What remains is whether vertices with the same label share their
partners: among the pairs of edges that meet on the other side, the share that come from one block.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints, float_sums


def divided_side(graph: Multigraph, codes: Ints) -> NDArray[np.bool_] | None:
    """Which vertices lie on the side that the labels divide; None unless they divide exactly one."""
    sides = () if graph.sides is None else (graph.sides, ~graph.sides)
    divided = [side for side in sides if len(np.unique(codes[side & graph.has_edges])) > 1]
    return divided[0] if len(divided) == 1 else None


def shares_by_block(graph: Multigraph, side: NDArray[np.bool_], codes: Ints, counts: Floats) -> Floats:
    """Among the pairs of edges from two vertices of `side` to one partner, the share that lies within each block."""
    source, target, _ = graph.edges()
    own, partner = (source, target) if side[source[0]] else (target, source)
    size = codes.max() + 1
    keys, cell = np.unique(partner * size + codes[own], return_inverse=True)
    pairs = float_sums(keys % size, np.bincount(cell, counts) ** 2, size) - float_sums(
        codes[own], counts**2, size
    )
    return pairs / (float((np.bincount(partner, counts) ** 2).sum() - (counts**2).sum()) or 1.0)
