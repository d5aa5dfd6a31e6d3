"""Which dyads of a graph were observed, where not all were. The others have no count, which is not a count of 0."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph.dyads import STRIDE, dyad_keys
from bccm.core.numerics.arrays import Ints, look_up, merge_repeats


@dataclass(frozen=True, eq=False)
class ObservedDyads:
    """A list of dyads: either all that were observed, or all that were not. Nothing grows with the unlisted ones.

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
