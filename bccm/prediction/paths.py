"""How strongly two vertices are joined through others: by shared neighbours, or in a two-mode graph by three steps.

This is the resource allocation index (Zhou, Lü and Zhang 2009), with weights. Direction is ignored. A tie weighs
1 + log of its count, and a path the product of its ties' weights, over the total weight of each vertex on the way.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints

# At most so many paths are followed. Those through hubs go first: they are the most numerous, and weigh least.
MAX_PATHS = 60_000_000
# So many are held at once.
_PATHS_PER_CHUNK = 2_000_000


class Paths:
    """The sums over paths in a graph without loops, as the product `first_step @ rest`, which is never held whole."""

    def __init__(self, graph: Multigraph) -> None:
        from scipy import sparse

        (source, target, count), n = graph.edges(), graph.n_vertices
        ties = sparse.csr_array(
            (1 + np.log(count), (source.astype(np.int32), target.astype(np.int32))), (n, n)
        )
        both_ways = ties + ties.T
        shares = sparse.diags_array(1 / np.maximum(both_ways.sum(axis=1), 1))
        # A path is a step, a middle and a step. The middle is one vertex, or a tie from the right side to the left.
        step, middle = (ties, shares @ ties.T @ shares) if graph.two_mode else (both_ways, shares)
        middle, neighbours = sparse.coo_array(middle), np.diff(both_ways.indptr).astype(float)
        paths = neighbours[middle.row] * neighbours[middle.col]
        ordered = np.sort(paths)
        too_many = ordered[np.cumsum(ordered) > MAX_PATHS]
        # The least product of neighbours of a middle that is left out, or infinity.
        self.limit = float(too_many.min(initial=np.inf))
        middle.data = middle.data * (paths < self.limit)
        middle.eliminate_zeros()
        self._first_step, self._rest = step, sparse.csr_array(middle @ step)
        self._paths_of_rows = step.sign() @ np.diff(self._rest.indptr)
        self._is_two_mode = graph.two_mode

    @property
    def note(self) -> str:
        """A sentence that says which paths do not count, or nothing if all do."""
        if self.limit == np.inf:
            return ""
        if self._is_two_mode:
            return f"Paths do not count if the ties of their two middle vertices multiply to {self.limit:,.0f} or more."
        return f"Shared neighbours do not count if they have {self.limit**0.5:,.0f} ties or more."

    def chunks(self, rows: Ints) -> Iterator[tuple[Ints, Any]]:
        """The sums from these vertices to all, a few rows at a time: the vertices, and a sparse matrix."""
        chunk_of_rows = np.cumsum(self._paths_of_rows[rows]) // _PATHS_PER_CHUNK
        for part in np.split(rows, np.flatnonzero(np.diff(chunk_of_rows)) + 1) if len(rows) else ():
            yield part, self._first_step[part] @ self._rest

    def at(self, source: Ints, target: Ints) -> Floats:
        """The sum for each of these dyads."""
        order, sums = np.argsort(source, kind="stable"), np.zeros(len(source))
        ordered = source[order]
        for rows, matrix in self.chunks(np.unique(ordered)):
            wanted = order[slice(*np.searchsorted(ordered, [rows[0], rows[-1] + 1]))]
            if len(wanted) > matrix.nnz / 10:
                matrix.sort_indices()  # For so many look-ups, sorting is quicker than searching each row.
            sums[wanted] = matrix[np.searchsorted(rows, source[wanted]), target[wanted]]
        return sums
