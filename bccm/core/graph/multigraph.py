"""The multigraph: its `EdgeCounts`, with the ways to build, change and export one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bccm.core.graph import conversion
from bccm.core.graph.amounts import automatic_unit, counts_of
from bccm.core.graph.dyads import (
    ObservedDyads,
    count_dyads,
    dyad_keys,
    edges_from_keys,
    left_to_right,
    same_dyads,
)
from bccm.core.graph.edge_counts import EdgeCounts
from bccm.core.numerics.arrays import Floats, Ints, read_only, whole_numbers
from bccm.errors import InputError, counted
from bccm.options import checked_unit

MAX_VERTICES = 10**8
# Twice this, the degree sum of an undirected graph, is still exact in a float.
MAX_EDGES = 10**15
SIDES = ("left", "right")


class Multigraph(EdgeCounts):
    """An immutable graph whose dyads hold whole numbers of edges. Build one with `from_edges`.

    `read_graph` and `as_graph` make one from a file or from another library's object. The constructor is for code
    that already has valid arrays: it checks nothing.

    Attributes
    ----------
    n_vertices
        The number of vertices.
    n_edges
        The number of edges. A dyad with a count of 3 adds 3.
    directed
        Whether dyads are ordered.
    self_loops
        Whether a vertex with itself is a dyad.
    names
        One distinct name for each vertex, or None if the vertices go by their numbers.
    attributes
        Vertex attributes by name, one value for each vertex.
    sides
        For a two-mode graph, True for each vertex on the right; else None. Such a graph is directed from left to right.
    observed
        None if every dyad was observed. Otherwise a record of which were; `with_unobserved` sets it.
    unit
        How much weight makes one edge; 1 if no unit was set.
    amounts
        If a unit was set, the weight of each dyad of `edges()` before it was divided and rounded; else None.
    origin
        For a graph that was read or converted, where its edges and counts were taken from.
    """

    @classmethod
    def from_edges(
        cls,
        source: ArrayLike,
        target: ArrayLike,
        count: ArrayLike | None = None,
        n: int | None = None,
        directed: bool = True,
        self_loops: bool | None = None,
        *,
        names: ArrayLike | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
        sides: ArrayLike | None = None,
    ) -> Multigraph:
        """Build a graph from edges between vertices numbered from 0. Repeated dyads add up.

        Parameters
        ----------
        source, target, count
            The two ends of each edge, and its multiplicity (1 by default).
        n
            The number of vertices; by default that of `names`, or the largest id plus one.
        directed
            Whether an edge from i to j differs from one from j to i.
        self_loops
            Whether loops are possible. None allows them if the graph has one.
        names, attributes
            A distinct name for each vertex; and vertex attributes by name, each with a value for each vertex.
        sides
            For a two-mode graph, False for each vertex on the left and True on the right. Every edge must join
            the two, in either order.

        Returns
        -------
        Multigraph
            The graph. It shares no array with the arguments.

        Examples
        --------
        >>> Multigraph.from_edges([0, 1, 1], [1, 0, 2], directed=False)
        Multigraph(3 vertices, 3 edges, undirected, no self-loops)
        """
        tails = whole_numbers(source, "source", MAX_VERTICES - 1)
        heads = whole_numbers(target, "target", MAX_VERTICES - 1)
        counts = None if count is None else whole_numbers(count, "count", MAX_EDGES)
        for what, other in (("target", heads), ("count", counts)):
            if other is not None and len(other) != len(tails):
                raise InputError(f"source has {len(tails)} entries but {what} has {len(other)}")
        if not isinstance(directed, bool | np.bool_):
            raise InputError(f"directed must be True or False, not {directed!r}")
        if counts is not None and (total := counts.sum(dtype=float)) > MAX_EDGES:
            raise InputError(f"the counts add up to {total:.3g} edges, past the limit of {MAX_EDGES:,}")

        needed = int(max(tails.max(initial=-1), heads.max(initial=-1))) + 1
        if n is None:
            n = next((len(each) for each in (names, sides) if each is not None), needed)  # type: ignore[arg-type]
        n = int(whole_numbers([n], "n", MAX_VERTICES)[0])
        if needed > n:
            raise InputError(f"an edge ends at vertex {needed - 1}, but there are only {n} vertices")

        if counts is not None and not counts.all():
            occupied = counts > 0
            tails, heads, counts = tails[occupied], heads[occupied], counts[occupied]
        is_right = None if sides is None else read_only(whole_numbers(sides, "sides", 1).astype(bool))
        if is_right is not None:
            if len(is_right) != n:
                raise InputError(f"sides has {len(is_right)} entries for {n} vertices")
            (tails, heads), directed, self_loops = left_to_right(tails, heads, is_right), True, False
        is_loop = tails == heads
        has_loop = bool(is_loop.any())
        if has_loop and self_loops is not None and not self_loops:
            raise InputError(f"vertex {tails[is_loop.argmax()]} has a loop, but self_loops is False")
        return cls(
            edges_from_keys(dyad_keys(tails, heads, n, directed), counts, n),
            n,
            bool(directed),
            has_loop if self_loops is None else bool(self_loops),
            None if names is None else distinct_names(names, n),
            {key: per_vertex(values, f"attribute {key!r}", n) for key, values in (attributes or {}).items()},
            is_right,
        )

    def subgraph(self, is_kept: NDArray[np.bool_]) -> Multigraph:
        """The graph among the marked vertices, numbered anew in the same order."""
        number = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
        stays = is_kept[self._source] & is_kept[self._target]
        edges = number[self._source[stays]], number[self._target[stays]], self._count[stays]
        names = None if self.names is None else self.names[is_kept]
        attributes = {key: values[is_kept] for key, values in self.attributes.items()}
        sides = None if self.sides is None else self.sides[is_kept]
        part = Multigraph(
            edges,
            int(is_kept.sum()),
            self.directed,
            self.self_loops,
            names,
            attributes,
            sides,
            unit=self.unit,
            amounts=None if self.amounts is None else self.amounts[stays],
            pair_table=self.pair_table and self.pair_table.renumbered(number, number),
            end_titles=self.end_titles,
            markers=self.markers,
        )
        return part if self.observed is None else part.with_observed(self.observed.renumbered(number))

    def with_unit(self, unit: float | str) -> Multigraph:
        """The same graph, with its weights counted in another unit.

        Parameters
        ----------
        unit
            How much weight makes one edge, or "auto" for a tenth of the median positive weight.

        Returns
        -------
        Multigraph
            A copy whose counts are `amounts` over `unit`, rounded, and at least 1. A graph that has no `amounts`
            takes its counts, times its own unit, for them.

        Examples
        --------
        >>> graph = Multigraph.from_edges([0, 1], [1, 2], [250, 3]).with_unit(100)
        >>> graph.edges()[2].tolist(), graph.with_unit(10).edges()[2].tolist()
        ([3, 1], [25, 1])
        """
        other = self.with_amounts(
            self._count * float(self.unit) if self.amounts is None else self.amounts, unit
        )
        note = f"counted anew in units of {other.unit:g}, which makes {other.n_edges:,} edges"
        return with_note(other, note)

    def with_amounts(self, amounts: Floats, unit: float | str) -> Multigraph:
        """A copy whose counts come from these positive amounts, one for each occupied dyad."""
        size = checked_unit(unit)
        size = automatic_unit(amounts) if isinstance(size, str) else size
        edges = self._source, self._target, counts_of(amounts, size, MAX_EDGES)
        return changed(self, edges=edges, unit=size, amounts=amounts)

    def with_unobserved(
        self, source: ArrayLike, target: ArrayLike, *, all_others: bool = False
    ) -> Multigraph:
        """Say which dyads were not observed, or cannot have a tie. A model gives them no ball in its urn.

        Parameters
        ----------
        source, target
            The ends of the unobserved dyads, as vertex numbers. They replace any that the graph had.
        all_others
            If true, the given dyads are instead the observed ones, and all others are unobserved.

        Returns
        -------
        Multigraph
            A copy of the graph. It is an error if an unobserved dyad has edges.

        Examples
        --------
        >>> Multigraph.from_edges([0, 1], [1, 2], directed=False).with_unobserved([0], [2])
        Multigraph(3 vertices, 2 edges, undirected, no self-loops, 1 pair unobserved)
        """
        tails = whole_numbers(source, "source", self.n_vertices - 1)
        heads = whole_numbers(target, "target", self.n_vertices - 1)
        if len(tails) != len(heads):
            raise InputError(f"source has {len(tails)} entries but target has {len(heads)}")
        tails, heads = self.as_dyads(tails, heads)
        is_dyad = self.are_dyads(tails, heads)
        observed = ObservedDyads.of(tails[is_dyad], heads[is_dyad], self.directed, lists_gaps=not all_others)
        if not (is_observed := observed.includes(self._source, self._target)).all():
            ends = (self.vertex_name(each[is_observed.argmin()]) for each in (self._source, self._target))
            raise InputError("the dyad ({!r}, {!r}) has edges, so it cannot be unobserved".format(*ends))
        return self.with_observed(observed)

    def with_observed(self, observed: ObservedDyads | None) -> Multigraph:
        """A copy in which these dyads are the observed ones; all, if None. Nothing is checked."""
        other = changed(self, observed=observed)
        return other if other.n_unobserved else changed(self, observed=None)

    def observes_same_dyads(self, observed: ObservedDyads | None) -> bool:
        """Whether exactly these dyads were observed."""
        return same_dyads(self.observed, observed, self._n_possible_dyads)

    def without_loops(self) -> Multigraph:
        """A copy that has no loops and allows none.

        Returns
        -------
        Multigraph
            The same vertices, with the edges between distinct ones.
        """
        is_tie = self._source != self._target
        other = changed(self if is_tie.all() else self.with_counts(self._count * is_tie), self_loops=False)
        observed = self.observed and self.observed.keeping(self.observed.source != self.observed.target)
        return other.with_observed(observed)

    def with_counts(self, counts: Ints) -> Multigraph:
        """A copy with other counts on the occupied dyads. Dyads whose new count is 0 are left out."""
        return changed(self, edges=(self._source[counts > 0], self._target[counts > 0], counts[counts > 0]))

    def with_attributes(
        self, attributes: Mapping[str, NDArray[Any]], origin: str | None = None
    ) -> Multigraph:
        """A copy with these vertex attributes added, and with a new `origin` if one is given."""
        return changed(
            self,
            attributes={**self.attributes, **attributes},
            origin=self.origin if origin is None else origin,
        )

    def with_isolated(self, extra: Sequence[Any], are_right: Sequence[bool] | None = None) -> Multigraph:
        """A copy with isolated vertices of the names `extra` after the others.

        In a two-mode graph `are_right` gives their sides. By default only those named like "right 7" are on the right.
        """
        if not extra:
            return self
        names = np.fromiter([*self.vertex_names, *extra], object)
        attributes = {key: np.append(values, [None] * len(extra)) for key, values in self.attributes.items()}
        if are_right is None:
            are_right = [str(name).startswith(f"{SIDES[1]} ") for name in extra]
        sides = None if self.sides is None else np.append(self.sides, are_right)
        return changed(self, n_vertices=len(names), names=names, attributes=attributes, sides=sides)

    def same_as(self, other: Multigraph) -> bool:
        """Whether two graphs are equal, vertex number by vertex number.

        Parameters
        ----------
        other
            The graph to compare with.

        Returns
        -------
        bool
            True if both have the same dyads with the same counts. Names and attributes are not compared.
        """
        return self is other or (
            (self.n_vertices, self.directed, self.self_loops)
            == (other.n_vertices, other.directed, other.self_loops)
            and all(map(np.array_equal, (*self.edges(), self.sides), (*other.edges(), other.sides)))  # type: ignore[arg-type]
            and self.observes_same_dyads(other.observed)
        )

    def to_igraph(self) -> Any:
        """Convert to igraph.

        Returns
        -------
        igraph.Graph
            One edge for each occupied dyad, with its count as "weight". A two-mode graph is undirected, with its sides
            as the vertex attribute "type". Unobserved pairs become pairs without an edge, with a warning.
        """
        return conversion.to_igraph(self)

    def to_networkx(self) -> Any:
        """Convert to networkx.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            One edge for each occupied dyad, with its count as "weight". A two-mode graph is undirected, with its sides
            as the vertex attribute "bipartite". Unobserved pairs become pairs without an edge, with a warning.
        """
        return conversion.to_networkx(self)

    def to_scipy(self) -> Any:
        """Convert to a sparse adjacency matrix.

        Returns
        -------
        scipy.sparse.csr_array
            The counts. If undirected it is symmetric, with each loop once on the diagonal. For a two-mode graph, the
            rows are the left vertices and the columns the right ones. Unobserved pairs become 0, with a warning.
        """
        return conversion.to_scipy(self)

    def to_numpy(self) -> Any:
        """Convert to a dense adjacency matrix, for up to 20,000 vertices.

        Returns
        -------
        numpy.ndarray
            The counts, arranged as by `to_scipy`. If some pairs were not observed, they are NaN among floats.
        """
        return conversion.to_numpy(self)

    def to_pandas(self) -> Any:
        """Convert to an edge list.

        Returns
        -------
        pandas.DataFrame
            A row for each occupied dyad: source, target, weight (the count) and type (Directed or Undirected).
            Unobserved pairs follow, with a missing weight. If they are the pairs that a table left out, the observed
            pairs without edges are listed too, with the weight 0; and where that would make the list over ten times as
            long and over 100,000 rows, the unobserved ones are left out again, with a warning.
        """
        return conversion.to_pandas(self)

    def describe(self) -> str:
        return describe(
            self.n_vertices, self.n_edges, self.directed, self.self_loops, self.sides, self.observed
        )

    def __repr__(self) -> str:
        return f"Multigraph({self.describe()})"


def changed(graph: Multigraph, **changes: Any) -> Multigraph:
    """A copy with other values for some arguments of the constructor. Other `edges` drop the `amounts`."""
    kept = "n_vertices directed self_loops names attributes sides observed unit origin pair_table file_order"
    arguments = {key: getattr(graph, key) for key in (*kept.split(), "end_titles", "markers")}
    if "edges" not in changes:
        arguments |= {"edges": graph.edges(), "amounts": graph.amounts}
    return Multigraph(**arguments | changes)


def with_note(graph: Multigraph, note: str) -> Multigraph:
    """A copy whose `origin` ends with this note."""
    return changed(graph, origin=f"{graph.origin}; {note}" if graph.origin else note)


def describe(
    n_vertices: int,
    n_edges: int,
    directed: bool,
    self_loops: bool,
    sides: Any = None,
    observed: ObservedDyads | None = None,
) -> str:
    """The size and kind of a graph in words, as in "3 vertices, 5 edges, directed, no self-loops"."""
    if sides is not None:
        text = (
            f"{n_vertices - sides.sum():,} + {sides.sum():,} vertices, {counted(n_edges, 'edge')}, two-mode"
        )
    else:
        direction = "directed" if directed else "undirected"
        size = f"{counted(n_vertices, 'vertex', 'vertices')}, {counted(n_edges, 'edge')}"
        text = f"{size}, {direction}, {'' if self_loops else 'no '}self-loops"
    if observed is None:
        return text
    n_possible = count_dyads(n_vertices, directed, self_loops, sides)
    n_gaps = n_possible - observed.total(n_possible, len(observed.source))
    return f"{text}, {n_gaps:,} {'pair' if n_gaps == 1 else 'pairs'} unobserved"


def larger_of_each_pair(graph: Multigraph) -> tuple[Ints, Ints, Ints]:
    """The edges of a directed graph with each pair once, at the larger of its two counts."""
    source, target, count = graph.edges()
    reverse_count = graph.counts_at(target, source)
    is_kept = (source <= target) | (reverse_count == 0)
    return source[is_kept], target[is_kept], np.maximum(count, reverse_count)[is_kept]


def distinct_names(names: ArrayLike, n: int) -> NDArray[Any]:
    """The names of `n` vertices as a read-only array. Two equal names are an error."""
    array = per_vertex(names, "names", n)
    if len(set(array)) < n:
        seen = set()
        for name in array:
            if name in seen:
                raise InputError(f"two vertices are named {name!r}")
            seen.add(name)
    return array


def per_vertex(values: Any, what: str, n: int) -> NDArray[Any]:
    """A read-only array of objects, checked to hold one for each of `n` vertices. `what` names it in the error."""
    if len(values) != n:
        raise InputError(f"{what} has {len(values)} entries for {n} vertices")
    # fromiter keeps tuples, which networkx allows as names, in one piece.
    return read_only(np.fromiter(values.tolist() if hasattr(values, "tolist") else values, object, n))
