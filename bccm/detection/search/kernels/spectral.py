"""Where to split a block: the direction in which its members differ most in their choice of neighbours."""

from math import sqrt

import numpy as np

from bccm.detection.search.kernels.blocks import (
    Array,
    Network,
)
from bccm.detection.search.kernels.compiling import compiled

# The three passes of `list_neighbours` over the members' edges.
_COUNT, _COPY, _RESET = range(3)
# The columns of `at_neighbour`: the sum of x over the neighbour's edges, and 1 / (1 + their number).
_SUM, _WEIGHT = range(2)


@compiled
def list_neighbours(
    network: Network, members: Array, numbers: Array, ends: Array, slots: Array, counts: Array
) -> int:
    """Copy the members' adjacency lists into `ends`, `slots` and `counts`, and return the number of slots.

    Each neighbour gets a slot, numbered from 1, so that the lists fit the processor's cache. A neighbour of just one
    member says nothing about who is alike, and is left out. `numbers` is scratch space: zeros before and after.
    """
    channels, n_slots, size = network.channels, 0, 0
    for stage in range(3):
        for place in range(len(members)):
            for channel in range(channels):
                row = members[place] * channels + channel
                for entry in range(network.starts[row], network.starts[row + 1]):
                    key = network.neighbours[entry] * channels + channel
                    if stage == _COUNT:
                        numbers[key] -= 1
                    elif stage == _RESET:
                        numbers[key] = 0
                    elif numbers[key] != -1:
                        if numbers[key] < 0:
                            n_slots += 1
                            numbers[key] = n_slots
                        slots[size], counts[size] = numbers[key], network.counts[entry]
                        size += 1
            if stage == _COPY:
                ends[place + 1] = size
    return n_slots


@compiled
def power_iterate(
    ends: Array, slots: Array, counts: Array, degrees: Array, x: Array, at_neighbour: Array, n_steps: int
) -> None:
    """Turn `x`, a number for each member, towards the main spectral direction, by power iteration.

    Each step averages x over walks of two edges that do not return. So it finds vertices that link alike, whether
    or not they link to each other. `at_neighbour` is scratch space: zeros, with two columns for each slot.
    """
    for entry in range(ends[-1]):
        at_neighbour[slots[entry], _WEIGHT] += counts[entry]
    for slot in range(len(at_neighbour)):
        at_neighbour[slot, _WEIGHT] = 1 / (1 + at_neighbour[slot, _WEIGHT])
    for step in range(n_steps + 1):
        weight, mean, norm = 1e-300, 0.0, 1e-300
        for place in range(len(x)):
            weight, mean = weight + degrees[place], mean + degrees[place] * x[place]
            norm += degrees[place] * x[place] * x[place]
        for place in range(len(x)):
            x[place] = (x[place] - mean / weight) * sqrt(weight / norm)
        if step == n_steps:
            break
        for slot in range(len(at_neighbour)):
            at_neighbour[slot, _SUM] = 0
        for place in range(len(x)):
            own = np.float32(x[place])
            for entry in range(ends[place], ends[place + 1]):
                at_neighbour[slots[entry], _SUM] += counts[entry] * own
        for place in range(len(x)):
            total, own = np.float32(0), np.float32(x[place])
            for entry in range(ends[place], ends[place + 1]):
                total += (
                    counts[entry]
                    * (at_neighbour[slots[entry], _SUM] - counts[entry] * own)
                    * at_neighbour[slots[entry], _WEIGHT]
                )
            x[place] = total / (1 + degrees[place])
