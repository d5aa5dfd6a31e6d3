"""One level of Louvain's method, for `communities.py`."""

import numpy as np

from bccm.detection.search.kernels.blocks import (
    Array,
)
from bccm.detection.search.kernels.compiling import compiled

# A level ends after so many visits for each vertex. Later levels mend what is left.
_MAX_VISITS = 8


@compiled
def move_to_neighbours(
    starts: Array, neighbours: Array, counts: Array, degrees: Array, penalty: float, order: Array
) -> Array:
    """Start with a group for each vertex, let each join the neighbouring group that gains most, and return the labels.

    The vertices are visited in `order`, and again after a neighbour has moved. `penalty` is the resolution divided by
    the sum of the degrees.
    """
    n = len(degrees)
    labels, sums = np.arange(n).astype(np.int32), degrees.copy()
    queue, is_queued = order.copy(), np.ones(n, np.bool_)
    tally, reached, head, tail = np.zeros(n), np.zeros(n, np.int32), 0, n
    while head < min(tail, _MAX_VISITS * n):
        vertex, head, n_reached = queue[head % n], head + 1, 0
        is_queued[vertex], own = False, labels[vertex]
        for entry in range(starts[vertex], starts[vertex + 1]):
            if neighbours[entry] != vertex:
                group = labels[neighbours[entry]]
                if tally[group] == 0:
                    reached[n_reached] = group
                    n_reached += 1
                tally[group] += counts[entry]
        sums[own] -= degrees[vertex]
        best, best_gain = own, tally[own] - penalty * degrees[vertex] * sums[own] + 1e-9
        for group in reached[:n_reached]:
            gain = tally[group] - penalty * degrees[vertex] * sums[group]
            if gain > best_gain:
                best, best_gain = group, gain
            tally[group] = 0.0
        labels[vertex] = best
        sums[best] += degrees[vertex]
        if best != own:
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                if not is_queued[other] and labels[other] != best:
                    is_queued[other], queue[tail % n] = True, other
                    tail += 1
    return labels
