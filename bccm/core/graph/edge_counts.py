"""What a graph holds, and what follows from that: its edges, degrees and dyads."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph.dyads import ObservedDyads, count_dyads, dyad_keys, left_to_right
from bccm.core.numerics.arrays import Floats, Ints, look_up, read_only, sum_by


class EdgeCounts:
    """The number of edges on each occupied dyad, with the vertices' names and attributes.

    Parameters
    ----------
    edges
        Source, target and count of each occupied dyad, as the method `edges` returns them.
    n_vertices, directed, self_loops, names, attributes, sides, observed, unit, amounts, origin
        As the attributes of `Multigraph`.
    pair_table
        The further columns of the table that the graph was read from, for `pair_column`.
    end_titles
        The titles of the sources and of the targets in the graph's table, if it had any.
    markers
        By vertex attribute, a mark such as NA that its table had for a missing value. Messages name it.
    file_order
        For label files that list no names: the vertex numbers in the order of the graph's file. None if the vertices
        are in that order already, and empty if the file has no order, as an edge list has none.
    """

    def __init__(
        self,
        edges: tuple[Ints, Ints, Ints],
        n_vertices: int,
        directed: bool,
        self_loops: bool,
        names: NDArray[Any] | None = None,
        attributes: Mapping[str, NDArray[Any]] | None = None,
        sides: NDArray[np.bool_] | None = None,
        observed: ObservedDyads | None = None,
        *,
        unit: float = 1,
        amounts: Floats | None = None,
        origin: str = "",
        pair_table: Any = None,
        file_order: Ints | None = None,
        end_titles: tuple[str, ...] = (),
        markers: Mapping[str, str] | None = None,
    ) -> None:
        # Caches take a graph as their key, so it must not change. `changed` makes a copy instead.
        self._source, self._target, self._count = map(read_only, edges)
        self.n_vertices: Final = n_vertices
        self.n_edges: Final = int(self._count.sum())
        self.directed: Final = directed
        self.self_loops: Final = self_loops
        self.names: Final = names
        self.attributes: Final = dict(attributes or {})
        self.sides: Final = sides
        self.observed: Final = observed
        self.unit: Final = unit
        self.amounts: Final = None if amounts is None else read_only(amounts)
        self.origin: Final = origin
        self.pair_table: Final = pair_table
        self.file_order: Final = file_order
        self.end_titles: Final = end_titles
        self.markers: Final = dict(markers or {})

    def edges(self) -> tuple[Ints, Ints, Ints]:
        """The occupied dyads and their counts.

        Returns
        -------
        source, target, count : numpy.ndarray
            Read-only, sorted by source and then by target. In an undirected graph, source <= target.
        """
        return self._source, self._target, self._count

    @cached_property
    def _degrees(self) -> tuple[Ints, Ints]:
        leaving = sum_by(self._source, self._count, self.n_vertices)
        arriving = sum_by(self._target, self._count, self.n_vertices)
        if not self.directed:
            leaving = arriving = leaving + arriving
        return read_only(leaving), read_only(arriving)

    @property
    def out_degrees(self) -> Ints:
        """The number of edges that leave each vertex. If undirected, its degree, to which a loop adds 2."""
        return self._degrees[0]

    @property
    def in_degrees(self) -> Ints:
        """The number of edges that reach each vertex. If undirected, the same as `out_degrees`."""
        return self._degrees[1]

    @property
    def n_dyads(self) -> int:
        """How many vertex pairs could hold an edge. Pairs that were not observed do not count."""
        if self.observed is None:
            return self._n_possible_dyads
        return int(self.observed.total(self._n_possible_dyads, len(self.observed.source)))

    @property
    def n_unobserved(self) -> int:
        """How many vertex pairs were not observed, or cannot have a tie."""
        return self._n_possible_dyads - self.n_dyads

    @property
    def _n_possible_dyads(self) -> int:
        return count_dyads(self.n_vertices, self.directed, self.self_loops, self.sides)

    @property
    def two_mode(self) -> bool:
        """Whether the graph is two-mode (bipartite): every edge joins the two `sides`."""
        return self.sides is not None

    @property
    def has_edges(self) -> NDArray[np.bool_]:
        """For each vertex, whether it has at least one edge."""
        return self.out_degrees + self.in_degrees > 0

    def counts_at(self, source: Ints, target: Ints) -> Ints:
        """The number of edges on each of the given dyads."""
        wanted = dyad_keys(source, target, self.n_vertices, self.directed)
        return look_up(self._source * self.n_vertices + self._target, self._count, wanted)

    def are_dyads(self, source: Ints, target: Ints) -> NDArray[np.bool_]:
        """Whether an edge could join each of these pairs, in either order, if it had been observed."""
        if self.sides is not None:
            return np.asarray(self.sides[source] != self.sides[target])
        return np.asarray((source != target) | self.self_loops)

    def as_dyads(self, source: Ints, target: Ints) -> tuple[Ints, Ints]:
        """These dyads, each with its left end first if the graph has two modes."""
        return (source, target) if self.sides is None else left_to_right(source, target, self.sides)

    def are_observed(self, source: Ints, target: Ints) -> NDArray[np.bool_]:
        """Whether each of these pairs is a dyad that was observed."""
        found = self.are_dyads(source, target)
        if self.observed is not None:
            found[found] = self.observed.includes(*self.as_dyads(source[found], target[found]))
        return found

    @property
    def vertex_names(self) -> Any:
        """`names`, or the numbers of the vertices if they have none."""
        return range(self.n_vertices) if self.names is None else self.names

    def vertex_name(self, vertex: int) -> Any:
        return int(vertex) if self.names is None else self.names[vertex]
