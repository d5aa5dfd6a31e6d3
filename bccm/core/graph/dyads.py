"""Dyads, the vertex pairs that may hold edges: their number, one integer key for each, and which were observed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.numerics.arrays import Ints, look_up, merge_repeats
from bccm.errors import InputError

# Lists of dyads that are kept beside a graph have the key i · STRIDE + j for the dyad (i, j). That does not depend on
# the number of vertices, so isolated vertices can be added later.
STRIDE = 1 << 31


def count_dyads(n: int, directed: bool, self_loops: bool, sides: NDArray[np.bool_] | None = None) -> int:
    """The number of dyads among `n` vertices. In a two-mode graph, `sides` marks those on the right."""
    if sides is not None:
        return int(sides.sum()) * int((~sides).sum())
    return n * (n - 1) // (1 if directed else 2) + (n if self_loops else 0)


def all_dyads(n: int, directed: bool, self_loops: bool, sides: NDArray[np.bool_] | None) -> tuple[Ints, Ints]:
    """The source and target of each of those dyads. This takes memory n², so callers count them first."""
    if sides is not None:
        left, right = np.flatnonzero(~sides), np.flatnonzero(sides)
        return np.repeat(left, len(right)), np.tile(right, len(left))
    source, target = np.divmod(np.arange(n**2), n)
    is_dyad = ((source != target) | self_loops) & ((source <= target) | directed)
    return source[is_dyad], target[is_dyad]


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


@dataclass(frozen=True, eq=False)
class ObservedDyads:
    """A list of dyads: either all that were observed, or all that were not. The others take no memory.

    An unobserved dyad has no count, which is not a count of 0. The paper's graphs have none.

    Attributes
    ----------
    source, target
        The listed dyads, each once and in order. If the graph is undirected, source <= target.
    lists_gaps
        True if the listed dyads are the unobserved ones, and False if they are the observed ones.
    """

    source: Ints
    target: Ints
    directed: bool
    lists_gaps: bool

    @classmethod
    def of(cls, source: Ints, target: Ints, directed: bool, lists_gaps: bool) -> ObservedDyads:
        """From dyads in any order, which may repeat."""
        keys = merge_repeats(dyad_keys(source, target, STRIDE, directed))[0]
        return cls(keys // STRIDE, keys % STRIDE, directed, lists_gaps)

    @cached_property
    def _keys(self) -> Ints:
        return dyad_keys(self.source, self.target, STRIDE, True)

    def includes(self, source: Ints, target: Ints) -> NDArray[np.bool_]:
        """Whether each of the given dyads was observed."""
        wanted = dyad_keys(source, target, STRIDE, self.directed)
        is_listed = look_up(self._keys, np.ones(len(self._keys), np.int8), wanted) > 0
        return np.asarray(is_listed != self.lists_gaps)

    def total(self, over_all: Any, over_listed: Any) -> Any:
        """A sum of positive numbers over the observed dyads, from that over all dyads and that over the listed ones."""
        if not self.lists_gaps:
            return over_listed
        difference = over_all - over_listed
        # Rounding can take a difference of floats below 0.
        return difference * (difference > 0)

    @cached_property
    def ordered_pairs(self) -> tuple[Ints, Ints]:
        """The listed dyads, with an undirected one in both orders unless it is a loop."""
        if self.directed:
            return self.source, self.target
        is_no_loop = self.source != self.target
        return np.append(self.source, self.target[is_no_loop]), np.append(
            self.target, self.source[is_no_loop]
        )

    def keeping(self, is_kept: NDArray[np.bool_]) -> ObservedDyads:
        """With only the marked entries of the list."""
        return replace(self, source=self.source[is_kept], target=self.target[is_kept])

    def renumbered(self, number: Ints) -> ObservedDyads:
        """For new numbers of the vertices. A vertex whose number is −1 is dropped."""
        kept = self.keeping((number[self.source] >= 0) & (number[self.target] >= 0))
        return ObservedDyads.of(number[kept.source], number[kept.target], self.directed, self.lists_gaps)


def same_dyads(first: ObservedDyads | None, second: ObservedDyads | None, n_possible: int) -> bool:
    """Whether two graphs of `n_possible` dyads have observed the same ones. None stands for all."""
    if first is None or second is None or first is second:
        return first is second
    if first.lists_gaps == second.lists_gaps:
        return np.array_equal(first.source, second.source) and np.array_equal(first.target, second.target)
    are_apart = (second.includes(first.source, first.target) != first.lists_gaps).all()
    return bool(are_apart and len(first.source) + len(second.source) == n_possible)
