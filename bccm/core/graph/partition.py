"""A partition of the vertices into blocks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph.edge_counts import EdgeCounts
from bccm.core.numerics.arrays import Ints, read_only
from bccm.errors import InputError, counted


@dataclass(frozen=True, eq=False)
class Partition:
    """Vertex `i` lies in the block named `names[codes[i]]`. No block is empty, and names are sorted."""

    codes: Ints
    names: NDArray[Any]

    @classmethod
    def from_labels(cls, labels: Any, n_vertices: int, name_of: Callable[[int], Any] = int) -> Partition:
        """Build a partition from one label for each vertex, in vertex order. `name_of` names a vertex in errors."""
        if isinstance(labels, str) or not hasattr(labels, "__len__"):
            raise InputError(f"labels must hold one label for each vertex, not {labels!r}")
        if len(labels) != n_vertices:
            raise InputError(
                f"there {'is' if len(labels) == 1 else 'are'} {counted(len(labels), 'label')} for "
                f"{n_vertices:,} vertices"
            )
        values = label_array(labels)
        if values.dtype.kind in "iu" and n_vertices and values.min() >= 0 and values.max() <= 4 * n_vertices:
            # A table look-up, because sorting a million labels would cost as much as the fit.
            values = values.astype(np.int64, copy=False)
            is_used = np.bincount(values) > 0
            return cls(read_only((np.cumsum(is_used) - 1)[values]), np.flatnonzero(is_used))
        return cls._from_general_labels(values, name_of)

    @classmethod
    def _from_general_labels(cls, values: NDArray[Any], name_of: Callable[[int], Any]) -> Partition:
        import pandas as pd

        try:
            codes, names = pd.factorize(values)
        except TypeError as error:
            raise InputError(f"labels must be single values, such as numbers or text: {error}") from None
        if (codes < 0).any():
            raise InputError(f"vertex {name_of(int(codes.argmin()))!r} has no label")
        try:
            order = np.argsort(names)
        except TypeError:
            order = np.argsort([str(name) for name in names])
        return cls(read_only(np.argsort(order)[codes]), names[order])

    @property
    def n_blocks(self) -> int:
        return len(self.names)

    @cached_property
    def labels(self) -> NDArray[Any]:
        """The name of each vertex's block."""
        return read_only(self.names[self.codes])

    @cached_property
    def sizes(self) -> Ints:
        """The number of vertices in each block."""
        return np.bincount(self.codes, minlength=self.n_blocks)


def label_array(labels: Any) -> NDArray[Any]:
    """Labels as a one-dimensional array in which each keeps its type."""
    if hasattr(labels, "__array__"):
        values = np.asarray(labels)
        if values.ndim != 1:
            raise InputError(f"labels must be one-dimensional, not of shape {values.shape}")
        return values
    # numpy would turn a mixed list into text, and so merge the labels 1 and "1".
    if all(issubclass(kind, int | np.integer) for kind in set(map(type, labels))):
        return np.asarray(labels)
    return np.fromiter(labels, object, len(labels))


def by_first_vertex(labels: Any) -> Ints:
    """Renumber the blocks from 1 in the order of their first vertices, so that equal partitions have equal labels."""
    _, firsts, codes = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[codes] + 1


def by_side(codes: Ints, sides: NDArray[np.bool_] | None) -> Ints:
    """Split each block that spans both sides of a two-mode graph in two. One-mode codes are returned unchanged."""
    return codes if sides is None else np.unique(2 * codes + sides, return_inverse=True)[1]


def into_largest_block(graph: EdgeCounts, labels: Ints, are_moved: Any) -> Ints:
    """The labels, with the marked vertices put into the largest block of their side."""
    sides = np.zeros(graph.n_vertices, bool) if graph.sides is None else graph.sides
    left, right = (np.bincount(labels, ~are_moved & (sides == side)).argmax() for side in (False, True))
    return np.where(are_moved, np.where(sides, right, left), labels)
