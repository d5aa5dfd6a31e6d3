"""Array helpers that keep whole numbers exact."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bccm.errors import InputError

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Numbers of balls: int64 while they fit, and Python's integers beyond. They are floats in Pólya's urn, and in
# an urn that shares its diagonal.
Balls = NDArray[Any]

# Passes over the edges go in pieces of this length, whose temporaries stay in the processor's cache.
CHUNK = 1 << 16


def whole_numbers(values: ArrayLike, what: str, limit: int) -> Ints:
    """Return `values` as int64, or say which entry is not a whole number from 0 to `limit`."""
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"{what} must be a one-dimensional sequence, not of shape {array.shape}")
    if array.size == 0:
        return np.zeros(0, np.int64)
    if array.dtype.kind not in "iubfO":
        raise InputError(f"{what} must hold whole numbers, not values such as {array[0].item()!r}")
    if array.dtype.kind == "O":
        try:
            array = array.astype(float)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"{what} must hold whole numbers: {error}") from None

    def refuse(bad: NDArray[np.bool_], cause: str) -> None:
        if bad.any():
            place = int(bad.argmax())
            raise InputError(f"{what}[{place}] is {array[place]}, which is {cause}")

    if array.dtype.kind == "f":
        refuse(np.isnan(array), "a missing value")
        refuse(array != np.floor(array), "not a whole number")
    if array.min() < 0:
        refuse(array < 0, "negative")
    if array.max().item() > limit:
        refuse(array > limit, f"past the limit of {limit:,}")
    return array.astype(np.int64, copy=False)


def dot(first: Floats, second: Floats) -> float:
    """The dot product, without BLAS, whose rounding depends on its number of threads."""
    return float(np.einsum("i,i", first, second))


def sum_by(index: NDArray[Any], values: NDArray[Any], size: int) -> NDArray[Any]:
    """Like a weighted `bincount`, but in the type of `values`, so that large integers keep their digits."""
    totals = np.zeros(size, values.dtype)
    np.add.at(totals, index, values)
    return totals


def float_sums(index: NDArray[Any], values: NDArray[Any], size: int = 0) -> Floats:
    """A weighted `bincount`, in floats even if there is nothing to add."""
    return np.bincount(index, values, size).astype(float, copy=False)


def sum_of_others(values: Floats, groups: Ints, totals: Floats) -> Floats:
    """For each value, the sum of the others in its group, given the groups' totals."""
    others = totals.take(groups) - values
    # Subtracting a value that is nearly all of its group would lose the rest.
    if (is_dominant := others * 1000 < values).any():
        rest = np.bincount(groups, np.where(is_dominant, 0, values), len(totals))
        others[is_dominant] = rest[groups[is_dominant]]
    return others


def merge_repeats(keys: Ints, counts: Ints | None = None) -> tuple[Ints, Ints]:
    """Return the distinct keys in order, and the sum of the counts of each. May reorder `keys` in place."""
    if keys.size == 0:
        return keys, np.zeros(0, np.int64)
    if counts is None:
        keys.sort()
    elif np.any(keys[1:] < keys[:-1]):
        keys, counts = _sort_together(keys, counts)
    is_first = np.empty(keys.size + 1, bool)
    is_first[0] = is_first[-1] = True
    np.not_equal(keys[1:], keys[:-1], out=is_first[1:-1])
    bounds = np.flatnonzero(is_first)
    starts = bounds[:-1]
    return keys[starts], np.diff(bounds) if counts is None else np.add.reduceat(counts, starts)


def _sort_together(keys: Ints, counts: Ints) -> tuple[Ints, Ints]:
    bits = int(counts.max()).bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        order = np.argsort(keys)
        return keys[order], counts[order]
    # Sorting one packed array is several times quicker than argsort.
    packed = (keys << bits) | counts
    packed.sort()
    return packed >> bits, packed & ((1 << bits) - 1)


def look_up(keys: Ints, values: NDArray[Any], wanted: Ints) -> NDArray[Any]:
    """The value of each wanted key among the sorted `keys`; 0 where it is absent."""
    if keys.size == 0:
        return np.zeros(wanted.shape, values.dtype)
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, values[places], 0)


def positions_in_runs(lengths: Ints) -> Ints:
    """Count from zero within each run: lengths 2, 3 give 0, 1, 0, 1, 2."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Protect an array against changes, and return it."""
    array.flags.writeable = False
    return array
