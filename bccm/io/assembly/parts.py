"""What every reader hands over, and the one place where the user's options make a graph of it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError, InputWarning
from bccm.graph import Multigraph
from bccm.graph.multigraph import MAX_VERTICES, larger_of_each_pair
from bccm.graph.names import distinct_names, side_names
from bccm.io.assembly.direction import settle_direction
from bccm.numerics.arrays import Ints, read_only
from bccm.options import ReadOptions

Attributes = Mapping[str, Any]
# A file may announce this many vertices, and ten more for each of its bytes. More would only exhaust the memory.
_FREE_VERTICES = 10**6


@dataclass(frozen=True, eq=False)
class Parts:
    """Edge records between numbered vertices.

    Attributes
    ----------
    directed
        What the input says, if it does. With `is_mutual`, which marks the records that have no direction, it is mixed.
    sides
        True for the vertices on the right, if the input says that it has two modes.
    place
        Where a record stands, for messages.
    """

    source: Ints
    target: Ints
    counts: Ints | None
    n: int
    directed: bool | None
    origin: str
    names: Sequence[Any] | NDArray[Any] | None = None
    attributes: Attributes = field(default_factory=dict)
    sides: NDArray[np.bool_] | None = None
    is_mutual: NDArray[np.bool_] | None = None
    place: Callable[[int], str] = lambda record: f"edge {record + 1}"

    def select(self, records: Any) -> Parts:
        kept = np.arange(len(self.source))[records]
        counts, is_mutual = (None if each is None else each[kept] for each in (self.counts, self.is_mutual))
        edges = {
            "source": self.source[kept],
            "target": self.target[kept],
            "counts": counts,
            "is_mutual": is_mutual,
        }
        return replace(self, **edges, place=lambda record: self.place(int(kept[record])))


def with_two_sides(parts: Parts, always_named: bool = False) -> Parts:
    """The sources become one side and the targets the other. A vertex that is both becomes two."""
    are_right = np.bincount(parts.target, minlength=parts.n) > 0
    are_left = (np.bincount(parts.source, minlength=parts.n) > 0) | ~are_right
    old = np.append(np.flatnonzero(are_left), np.flatnonzero(are_right))
    given, n_left = (
        np.fromiter(range(parts.n) if parts.names is None else parts.names, object)[old],
        int(are_left.sum()),
    )
    return replace(
        parts,
        source=(np.cumsum(are_left) - 1)[parts.source],
        target=(np.cumsum(are_right) - 1 + n_left)[parts.target],
        n=len(old),
        names=np.fromiter(side_names(given[:n_left], given[n_left:], always_named), object),
        attributes={
            key: np.fromiter(values, object)[old].tolist() for key, values in parts.attributes.items()
        },
        sides=np.arange(len(old)) >= n_left,
    )


def check_announced(n: int, size: int) -> None:
    if n > (limit := min(MAX_VERTICES, _FREE_VERTICES + 10 * size)):
        raise InputError(f"{n:,} vertices are past the limit of {limit:,} for a file of this size")


def assemble(parts: Parts, options: ReadOptions, names_are_distinct: bool = False) -> Multigraph:
    origin = parts.origin
    if parts.counts is not None and not parts.counts.all():
        origin += f"; {np.count_nonzero(parts.counts == 0):,} with count 0 left out"
        parts = parts.select(parts.counts > 0)
    sides = _sides(parts, options)
    if sides is None:
        parts, directed = _directed(parts, options)
        _check_loops(parts, options)
        edges = _folded(parts, directed, options)
        graph = Multigraph.from_edges(
            *edges, parts.n, directed, options.self_loops, attributes=parts.attributes
        )
    else:
        edges = _folded(parts, False, options)
        graph = Multigraph.from_edges(*edges, parts.n, attributes=parts.attributes, sides=sides)
    if options.binary:
        graph = graph.with_counts(np.ones_like(graph.edges()[2]))
    if parts.names is not None:
        graph.names = (
            read_only(np.asarray(parts.names)) if names_are_distinct else distinct_names(parts.names, parts.n)
        )
    graph.origin = (
        origin + "; each pair once" * bool(options.pairs_once) + "; each dyad once" * bool(options.binary)
    )
    return graph


def _sides(parts: Parts, options: ReadOptions) -> NDArray[np.bool_] | None:
    """The input's own word counts unless its edges contradict it, in which case the user's must."""
    sides = parts.sides
    if options.two_mode is False or (sides is None and not options.two_mode):
        return None
    if sides is None:
        sides = np.bincount(parts.target, minlength=parts.n) > 0
        if not parts.directed and sides[parts.source].any():
            sides = _two_colours(parts, options)
    if (is_inside := sides[parts.source] == sides[parts.target]).any():
        problem = f"{parts.place(int(is_inside.argmax()))} joins two vertices of one side"
        if options.two_mode:
            raise InputError(
                f"{problem}, so the graph does not have two modes; set two_mode=False (--no-two-mode)"
            )
    elif (
        parts.directed
        and options.directed is not False
        and not options.two_mode
        and 0 < sides[parts.source].sum() < len(parts.source)
    ):
        problem = "its edges are directed both ways, which two_mode=True (--two-mode) would add up"
    else:
        return sides
    message = f"{options.path}: the graph is marked as two-mode, but {problem}; it was read as one-mode"
    warnings.warn(message, InputWarning, stacklevel=2)
    return None


def _two_colours(parts: Parts, options: ReadOptions) -> NDArray[np.bool_]:
    """The sides of an undirected graph that does not mark them. Each component's first vertex is on the left."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    # Every vertex stands once on each side, and every edge joins the sides. Then a component falls in two.
    n, tails, heads = parts.n, np.append(parts.source, parts.target), np.append(parts.target, parts.source)
    doubled = sparse.coo_array((np.ones(len(tails), bool), (tails, heads + n)), shape=(2 * n, 2 * n))
    as_left, as_right = connected_components(doubled, directed=False)[1].reshape(2, n)
    if (is_odd := as_left == as_right).any():
        raise InputError(
            f"{parts.place(int(is_odd[parts.source].argmax()))} is connected to a cycle of odd length, so the graph "
            "does not have two modes; set two_mode=False (--no-two-mode)"
        )
    if (n_components := len(np.unique(as_left[tails])) // 2) > 1:
        warnings.warn(
            f"{options.path}: the sides are not marked, so in each of the {n_components:,} components the first vertex "
            "was put on the left; give the vertices an attribute 'bipartite' of 0 or 1 to decide",
            InputWarning,
            stacklevel=2,
        )
    return np.asarray(as_left > as_right)


def _directed(parts: Parts, options: ReadOptions) -> tuple[Parts, bool]:
    wanted, mutual = False if options.pairs_once else options.directed, parts.is_mutual
    if mutual is None or not len(mutual) or mutual.all() or not mutual.any():
        stated = parts.directed if mutual is None or not len(mutual) else not mutual[0]
        return parts, settle_direction(stated, wanted)
    if wanted is None:
        raise InputError(
            "the graph mixes directed and undirected edges; set directed=True (--directed) to make each undirected "
            "edge two arcs, or directed=False (--undirected) to drop all direction"
        )
    if not wanted:
        return parts, False
    twice = np.flatnonzero(mutual & (parts.source != parts.target))
    both = parts.select(np.append(np.arange(len(mutual)), twice))
    source, target = (
        np.append(parts.source, parts.target[twice]),
        np.append(parts.target, parts.source[twice]),
    )
    return replace(both, source=source, target=target), True


def _check_loops(parts: Parts, options: ReadOptions) -> None:
    if options.self_loops is False and (is_loop := parts.source == parts.target).any():
        raise InputError(
            f"{parts.place(int(is_loop.argmax()))}: the edge is a loop, but self-loops are ruled out; "
            "allow them with self_loops=True (--self-loops)"
        )


def _folded(parts: Parts, directed: bool, options: ReadOptions) -> tuple[Ints, Ints, Ints | None]:
    if options.pairs_once:
        return larger_of_each_pair(Multigraph.from_edges(parts.source, parts.target, parts.counts, parts.n))
    if not (directed or options.binary) and _stands_both_ways(parts.source, parts.target, parts.n):
        warnings.warn(
            f"{options.path}: every edge stands in both directions; read as undirected, each is counted twice. "
            "Set pairs_once=True (--pairs-once) to count it once",
            InputWarning,
            stacklevel=2,
        )
    return parts.source, parts.target, parts.counts


def _stands_both_ways(source: Ints, target: Ints, n: int) -> bool:
    forward, backward = source < target, source > target
    if not forward.any() or not backward.any():
        return False
    # Most lists fail on their first edge, which saves two sorts.
    first = int(forward.argmax())
    if not ((source == target[first]) & (target == source[first])).any():
        return False
    there = np.unique(source[forward].astype(np.int64) * n + target[forward])
    return np.array_equal(there, np.unique(target[backward].astype(np.int64) * n + source[backward]))
