"""Count the dyads (the vertex pairs that may hold edges), and identify each by one integer, its key."""

import numpy as np
from numpy.typing import NDArray

from bccm.core.numerics.arrays import Ints, merge_repeats
from bccm.errors import InputError

# A layer's key for the dyad (i, j) is i · STRIDE + j. That does not depend on the number of vertices, so isolated
# vertices can be added later.
STRIDE = 1 << 31


def count_dyads(n: int, directed: bool, self_loops: bool) -> int:
    """The number of dyads in a one-mode graph of `n` vertices."""
    return n * (n - 1) // (1 if directed else 2) + (n if self_loops else 0)


def dyad_keys(source: Ints, target: Ints, n: int, directed: bool) -> Ints:
    """The key of each dyad: its row-major position in the adjacency matrix, in the upper triangle if undirected."""
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    return source * np.int64(n) + target


def edges_from_keys(keys: Ints, counts: Ints | None, n: int) -> tuple[Ints, Ints, Ints]:
    """Source, target and count of each distinct key, in order. Repeats add up; without `counts` each is one edge."""
    keys, counts = merge_repeats(keys, counts)
    source = keys // max(n, 1)
    keys -= source * n
    return source, keys, counts


def left_to_right(source: Ints, target: Ints, sides: NDArray[np.bool_]) -> tuple[Ints, Ints]:
    """The dyads of a two-mode graph, each with its left end first."""
    is_flipped = sides[source]
    if (is_within_side := is_flipped == sides[target]).any():
        at = int(is_within_side.argmax())
        raise InputError(
            f"the vertices {source[at]} and {target[at]} lie on one side, so no edge can join them"
        )
    return np.where(is_flipped, target, source), np.where(is_flipped, source, target)
