"""`GraphParts`, which every reader produces, and `assemble`, which applies the user's options to make a graph."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError, InputWarning, option
from bccm.graph import Multigraph
from bccm.graph.multigraph import MAX_VERTICES, larger_of_each_pair
from bccm.graph.names import distinct_names, side_names
from bccm.io.assembly.choosing import choose_relation
from bccm.io.assembly.direction import settle_direction
from bccm.io.assembly.weights import Weights
from bccm.numerics.arrays import Ints, read_only
from bccm.options import ReadOptions

Attributes = Mapping[str, Any]
# A file may announce this many vertices, and ten more for each of its bytes. More would only exhaust the memory.
_ALWAYS_ALLOWED_VERTICES = 10**6


@dataclass(frozen=True, eq=False)
class GraphParts:
    """A graph as a reader found it, before the user's options are applied: edge records between numbered vertices.

    Attributes
    ----------
    source, target, weights
        The ends of each record, and its weight. Without `weights` each record is one edge.
    n, names, attributes
        The number of vertices, their names if they have any, and their attributes.
    directed
        Whether the input says that it is directed; None if it does not say.
    origin
        A description of what was read, for `Multigraph.origin`.
    sides
        True for the vertices on the right, if the input says that it has two modes.
    is_undirected
        For formats that give each record a direction, True for the undirected ones. It overrides `directed`.
    place
        Turns a record's index into its place in the input, for messages.
    relations
        The name of each record's relation, if the input has relations.
    counts
        Each record's number of edges. `counted` puts these in the place of the `weights`.
    """

    source: Ints
    target: Ints
    weights: Weights | None
    n: int
    directed: bool | None
    origin: str
    names: Sequence[Any] | NDArray[Any] | None = None
    attributes: Attributes = field(default_factory=dict)
    sides: NDArray[np.bool_] | None = None
    is_undirected: NDArray[np.bool_] | None = None
    place: Callable[[int], str] = lambda record: f"edge {record + 1}"
    relations: Any = None
    counts: Ints | None = None

    def select(self, records: Any) -> GraphParts:
        """Only these records, given as a mask or as indices. They keep their places in the input."""
        kept = np.arange(len(self.source))[records]
        return replace(
            self,
            source=self.source[kept],
            target=self.target[kept],
            weights=None if self.weights is None else self.weights.select(kept),
            relations=None if self.relations is None else np.asarray(self.relations, object)[kept],
            counts=None if self.counts is None else self.counts[kept],
            is_undirected=None if self.is_undirected is None else self.is_undirected[kept],
            place=lambda record: self.place(int(kept[record])),
        )


def with_two_sides(parts: GraphParts, always_named: bool = False) -> GraphParts:
    """Make the sources the left side and the targets the right. A vertex that is both becomes two.

    With `always_named`, names get their side in front even if the sides share none.
    """
    are_right = np.bincount(parts.target, minlength=parts.n) > 0
    are_left = (np.bincount(parts.source, minlength=parts.n) > 0) | ~are_right
    old_numbers = np.append(np.flatnonzero(are_left), np.flatnonzero(are_right))
    names = np.fromiter(range(parts.n) if parts.names is None else parts.names, object)[old_numbers]
    n_left = int(are_left.sum())
    return replace(
        parts,
        source=(np.cumsum(are_left) - 1)[parts.source],
        target=(np.cumsum(are_right) - 1 + n_left)[parts.target],
        n=len(old_numbers),
        names=np.fromiter(side_names(names[:n_left], names[n_left:], always_named), object),
        attributes={
            key: np.fromiter(values, object)[old_numbers].tolist() for key, values in parts.attributes.items()
        },
        sides=np.arange(len(old_numbers)) >= n_left,
    )


def check_announced(n: int, size: int) -> None:
    """Refuse a file of `size` bytes that announces so many vertices that they would exhaust the memory."""
    if n > (limit := min(MAX_VERTICES, _ALWAYS_ALLOWED_VERTICES + 10 * size)):
        raise InputError(f"{n:,} vertices are past the limit of {limit:,} for a file of this size")


def counted(parts: GraphParts, options: ReadOptions) -> GraphParts:
    """The records of the chosen relation and sign that hold an edge, with counts in the place of their weights."""
    origin, relations = parts.origin, parts.relations
    if relations is not None:
        # First, so that the weights of the other relations do not matter.
        is_chosen, note = choose_relation(relations, options.relation)
        parts, origin = replace(parts, relations=None), origin + note
        if is_chosen is not None:
            parts = parts.select(is_chosen)
    elif options.relation is not None:
        raise InputError(f"the edges name no relations, so {option('relation')} does not apply; leave it out")
    if parts.weights is None:
        if options.sign is not None:
            raise InputError(
                f"the edges are read without weights, so {option('sign')} does not apply; "
                f"leave it out, or set {option('count')} to what holds their signs"
            )
        return replace(parts, origin=origin)
    counts = parts.weights.as_counts(options)
    parts = replace(parts, weights=None, counts=counts)
    if options.sign is not None:
        origin += f"; the {np.count_nonzero(counts):,} with a {options.sign} weight"
    elif not counts.all():
        origin += f"; {np.count_nonzero(counts == 0):,} with count 0 left out"
    return replace(parts if counts.all() else parts.select(counts > 0), origin=origin)


def assemble(parts: GraphParts, options: ReadOptions, names_are_distinct: bool = False) -> Multigraph:
    """Build the graph, applying the options on relations, counts, sides, direction and loops.

    `names_are_distinct` skips the check for repeated names, which is slow on large graphs.
    """
    if parts.counts is None:
        parts = counted(parts, options)
    origin = parts.origin
    sides = _settle_sides(parts, options)
    if sides is None:
        parts, directed = _apply_direction(parts, options)
        _check_loops(parts, options)
        edges = _edges_to_count(parts, directed, options)
        graph = Multigraph.from_edges(
            *edges, parts.n, directed, options.self_loops, attributes=parts.attributes
        )
    else:
        edges = _edges_to_count(parts, False, options)
        graph = Multigraph.from_edges(*edges, parts.n, attributes=parts.attributes, sides=sides)
    if options.binary:
        graph = graph.with_counts(np.ones_like(graph.edges()[2]))
    if parts.names is not None:
        graph.names = (
            read_only(np.asarray(parts.names)) if names_are_distinct else distinct_names(parts.names, parts.n)
        )
    if options.pairs_once:
        origin += "; each pair once"
    if options.binary:
        origin += "; each dyad once"
    graph.origin = origin
    return graph


def _settle_sides(parts: GraphParts, options: ReadOptions) -> NDArray[np.bool_] | None:
    """The sides of the vertices, or None for a one-mode graph.

    If the input marks sides that its edges contradict, it is read as one-mode, with a warning. If the user asked for
    two modes, an edge within a side is an error.
    """
    sides = parts.sides
    if options.two_mode is False or (sides is None and not options.two_mode):
        return None
    if sides is None:
        sides = np.bincount(parts.target, minlength=parts.n) > 0
        if not parts.directed and sides[parts.source].any():
            sides = _sides_from_edges(parts, options)
    if (is_within_side := sides[parts.source] == sides[parts.target]).any():
        problem = f"{parts.place(int(is_within_side.argmax()))} joins two vertices of one side"
        if options.two_mode:
            raise InputError(
                f"{problem}, so the graph does not have two modes; set {option('two_mode', False)}"
            )
    elif (
        parts.directed
        and options.directed is not False
        and not options.two_mode
        and 0 < sides[parts.source].sum() < len(parts.source)
    ):
        problem = f"its edges are directed both ways, which {option('two_mode', True)} would add up"
    elif options.self_loops:
        raise InputError(
            "the graph is marked as two-mode, and so has no loops; "
            f"leave out {option('self_loops', True)}, or set {option('two_mode', False)}"
        )
    else:
        return sides
    message = f"{options.path}: the graph is marked as two-mode, but {problem}; it was read as one-mode"
    warnings.warn(message, InputWarning, stacklevel=2)
    return None


def _sides_from_edges(parts: GraphParts, options: ReadOptions) -> NDArray[np.bool_]:
    """The sides of an undirected graph that does not mark them. Each component's first vertex is on the left."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    # In the bipartite double cover, each vertex has a left and a right copy, and each edge joins opposite copies.
    # A bipartite component splits in two there, whereas an odd cycle connects the two copies of a vertex.
    n = parts.n
    tails, heads = np.append(parts.source, parts.target), np.append(parts.target, parts.source)
    doubled = sparse.coo_array((np.ones(len(tails), bool), (tails, heads + n)), shape=(2 * n, 2 * n))
    as_left, as_right = connected_components(doubled, directed=False)[1].reshape(2, n)
    if (has_odd_cycle := as_left == as_right).any():
        raise InputError(
            f"{parts.place(int(has_odd_cycle[parts.source].argmax()))} is connected to a cycle of odd length, "
            f"so the graph does not have two modes; set {option('two_mode', False)}"
        )
    if (n_components := len(np.unique(as_left[tails])) // 2) > 1:
        warnings.warn(
            f"{options.path}: the sides are not marked, so in each of the {n_components:,} components the first vertex "
            "was put on the left; give the vertices an attribute 'bipartite' of 0 or 1 to decide",
            InputWarning,
            stacklevel=2,
        )
    return np.asarray(as_left > as_right)


def _apply_direction(parts: GraphParts, options: ReadOptions) -> tuple[GraphParts, bool]:
    """The records and whether the graph is directed. If it is, each undirected record becomes two arcs."""
    wanted = False if options.pairs_once else options.directed
    is_undirected = parts.is_undirected
    if is_undirected is None or not len(is_undirected):
        return parts, settle_direction(parts.directed, wanted)
    if is_undirected.all() or not is_undirected.any():
        return parts, settle_direction(not is_undirected[0], wanted)
    if wanted is None:
        raise InputError(
            f"the graph mixes directed and undirected edges; set {option('directed', True)} to make each undirected "
            f"edge two arcs, or {option('directed', False)} to drop all direction"
        )
    if not wanted:
        return parts, False
    to_reverse = np.flatnonzero(is_undirected & (parts.source != parts.target))
    with_copies = parts.select(np.append(np.arange(len(is_undirected)), to_reverse))
    source = np.append(parts.source, parts.target[to_reverse])
    target = np.append(parts.target, parts.source[to_reverse])
    return replace(with_copies, source=source, target=target), True


def _check_loops(parts: GraphParts, options: ReadOptions) -> None:
    if options.self_loops is False and (is_loop := parts.source == parts.target).any():
        raise InputError(
            f"{parts.place(int(is_loop.argmax()))}: the edge is a loop, but self-loops are ruled out; "
            f"allow them with {option('self_loops', True)}"
        )


def _edges_to_count(
    parts: GraphParts, directed: bool, options: ReadOptions
) -> tuple[Ints, Ints, Ints | None]:
    """Source, target and count of the records, with `pairs_once` applied. Warn if it seems to be needed."""
    if options.pairs_once:
        return larger_of_each_pair(Multigraph.from_edges(parts.source, parts.target, parts.counts, parts.n))
    if not (directed or options.binary) and _lists_both_directions(parts.source, parts.target, parts.n):
        warnings.warn(
            f"{options.path}: every edge stands in both directions; read as undirected, each is counted twice. "
            f"Set {option('pairs_once', True)} to count it once",
            InputWarning,
            stacklevel=2,
        )
    return parts.source, parts.target, parts.counts


def _lists_both_directions(source: Ints, target: Ints, n: int) -> bool:
    """Whether the reverse of every edge is listed too. Loops are ignored."""
    forward, backward = source < target, source > target
    if not forward.any() or not backward.any():
        return False
    # Most lists fail on their first edge, which saves two sorts.
    first = int(forward.argmax())
    if not ((source == target[first]) & (target == source[first])).any():
        return False
    forward_keys = np.unique(source[forward].astype(np.int64) * n + target[forward])
    return np.array_equal(forward_keys, np.unique(target[backward].astype(np.int64) * n + source[backward]))
