"""Which dyads exist, and one integer for each."""

import numpy as np

from bccm.numerics.arrays import Ints, merge_repeats


def count_dyads(n: int, directed: bool, self_loops: bool) -> int:
    return n * (n - 1) // (1 if directed else 2) + (n if self_loops else 0)


def dyad_keys(source: Ints, target: Ints, n: int, directed: bool) -> Ints:
    """One integer for each dyad, in row-major order."""
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    return source * np.int64(n) + target


def edges_from_keys(keys: Ints, counts: Ints | None, n: int) -> tuple[Ints, Ints, Ints]:
    keys, counts = merge_repeats(keys, counts)
    source = keys // max(n, 1)
    keys -= source * n
    return source, keys, counts
