"""`GraphParts`, which every reader produces, and `assemble`, which applies the user's options to make a graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.graph.amounts import add_up
from bccm.core.graph.dyads import dyad_keys
from bccm.core.graph.multigraph import MAX_VERTICES, changed, distinct_names, larger_of_each_pair
from bccm.core.graph.pair_table import PairColumns, PairTable, RowNames
from bccm.core.numerics.arrays import Floats, Ints, look_up, read_only
from bccm.errors import InputError, option, warn_of_input
from bccm.io.assembly.choosing import choose_relation, settle_direction
from bccm.io.assembly.gaps import loops_advice, with_gaps
from bccm.io.assembly.weights import Weights, warn_of_amounts
from bccm.io.vertex_names import side_names
from bccm.options import ReadOptions

Attributes = Mapping[str, Any]
# A file may announce this many vertices, and ten more for each of its bytes. More would only exhaust the memory.
_ALWAYS_ALLOWED_VERTICES = 10**6
# An undirected list is doubled if nearly all its rows have their reverse, or most have one with the same count.
_NEARLY_ALL, _MOST = 0.95, 0.75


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
        Each record's number of edges, or its amount if there is a unit. See `weights_as_counts`.
    is_gap
        True for the records that say that their pair was not observed; None if none does. Their count is 0.
    is_in_window
        True for the records within the user's window of time; None if there is no window.
    columns
        The records' further columns or attributes, if they have any.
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
    counts: NDArray[Any] | None = None
    is_gap: NDArray[np.bool_] | None = None
    is_in_window: NDArray[np.bool_] | None = None
    columns: PairColumns | None = None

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
            is_gap=None if self.is_gap is None else self.is_gap[kept],
            is_in_window=None if self.is_in_window is None else self.is_in_window[kept],
            columns=self.columns and self.columns.select(kept),
            is_undirected=None if self.is_undirected is None else self.is_undirected[kept],
            place=lambda record: self.place(int(kept[record])),
        )

    def ties(self) -> GraphParts:
        """Only the records that hold an edge."""
        return self if self.counts is None or self.counts.all() else self.select(self.counts > 0)


def numbers_on_two_sides(parts: GraphParts) -> tuple[Ints, Ints]:
    """Each vertex's number on the left and on the right, as `with_two_sides` gives them; −1 where it has none."""
    are_right = np.bincount(parts.target, minlength=parts.n) > 0
    are_left = (np.bincount(parts.source, minlength=parts.n) > 0) | ~are_right
    on_right = np.cumsum(are_right) - 1 + are_left.sum()
    return np.where(are_left, np.cumsum(are_left) - 1, -1), np.where(are_right, on_right, -1)


def with_two_sides(parts: GraphParts, always_named: bool = False) -> GraphParts:
    """Make the sources the left side and the targets the right. A vertex that is both becomes two.

    With `always_named`, names get their side in front even if the sides share none.
    """
    on_left, on_right = numbers_on_two_sides(parts)
    old_numbers = np.append(np.flatnonzero(on_left >= 0), np.flatnonzero(on_right >= 0))
    names = np.fromiter(range(parts.n) if parts.names is None else parts.names, object)[old_numbers]
    n_left = int((on_left >= 0).sum())
    return replace(
        parts,
        source=on_left[parts.source],
        target=on_right[parts.target],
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


def without_loops(parts: GraphParts, options: ReadOptions) -> GraphParts:
    """The records that `drop_loops` leaves."""
    if not options.drop_loops:
        return parts
    return parts.select(parts.source != parts.target)


def weights_as_counts(parts: GraphParts, options: ReadOptions) -> GraphParts:
    """The records of the chosen relation, with counts in the place of their weights. The other sign counts as 0."""
    parts = without_loops(parts, options)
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
        if options.unit == "auto":
            raise InputError(
                f"the edges are read without weights, so {option('unit', 'auto')} does not apply; leave it out"
            )
        counts = None if parts.is_gap is None else (~parts.is_gap).astype(np.int64)
        return replace(parts, origin=origin, counts=counts)
    try:
        counts, is_gap = parts.weights.read(options)
    except InputError as error:
        # A fault among the other records comes first, so that this one is known to lie in the loops alone.
        parts.weights.select(np.flatnonzero(parts.source != parts.target)).read(options)
        raise InputError(f"{error}{loops_advice((parts.source == parts.target).any())}") from None
    if is_gap is not None and is_gap.all() and parts.weights.are_optional:
        warn_of_input(
            options.path, f"all weights are missing; set {option('count', 'none')} to count each record once"
        )
    if parts.is_gap is not None:
        is_gap = parts.is_gap if is_gap is None else parts.is_gap | is_gap
        counts = np.where(is_gap, 0, counts)
    n_gaps = 0 if is_gap is None else np.count_nonzero(is_gap)
    if options.sign is not None:
        origin += f"; the {np.count_nonzero(counts):,} with a {options.sign} weight"
    elif n_zeros := len(counts) - np.count_nonzero(counts) - n_gaps:
        origin += f"; {n_zeros:,} with count 0{'' if options.unlisted == 'unobserved' else ' left out'}"
    return replace(parts, counts=counts, is_gap=is_gap, origin=origin)


def assemble(parts: GraphParts, options: ReadOptions, names_are_distinct: bool = False) -> Multigraph:
    """Build the graph, applying the options on relations, counts, sides, direction, loops, time and gaps.

    `names_are_distinct` skips the check for repeated names, which is slow on large graphs.
    """
    if parts.counts is None:
        parts = weights_as_counts(parts, options)
    # The records without an edge have no say in what kind of graph it is.
    ties = parts.ties()
    sides = _settle_sides(ties, options)
    directed = sides is None and _settle_direction(ties, options)
    if sides is None:
        _check_loops(ties, options)
    if directed and parts.is_undirected is not None and parts.is_undirected.any():
        parts = _with_reverse_arcs(parts, parts.is_undirected)
        ties = parts.ties()
    if not (directed or options.binary or options.pairs_once):
        _warn_of_both_directions(ties, options)
    graph = _graph_of(ties, directed, sides, options)
    if parts.is_in_window is not None and not parts.is_in_window.all():
        # The whole log has settled the kind of graph and the unit, so that all its windows share them.
        settled = replace(options, self_loops=graph.self_loops, unit=options.unit and graph.unit)
        parts = parts.select(parts.is_in_window)
        graph = _graph_of(parts.ties(), directed, sides, settled)
    if parts.weights is not None and options.unit is None:
        warn_of_amounts(graph.edges()[2], options)
    if parts.names is not None:
        names = (
            read_only(np.asarray(parts.names)) if names_are_distinct else distinct_names(parts.names, parts.n)
        )
        graph = changed(graph, names=names)
    graph = with_gaps(graph, parts.source, parts.target, parts.is_gap, parts.place, options)
    # A regression asks for the table: for its further columns, and for whether some pairs have more rows than others.
    is_summed = parts.weights is not None and not (options.binary or options.pairs_once)
    table = None
    if parts.columns or (is_summed and np.count_nonzero(np.asarray(parts.counts)) > len(graph.edges()[0])):
        ends = parts.source.astype(np.int32), parts.target.astype(np.int32)
        table = PairTable(*ends, parts.columns or PairColumns({}, RowNames()), is_summed)
    return changed(graph, pair_table=table, origin="; ".join([parts.origin, *_notes(graph, parts, options)]))


def _notes(graph: Multigraph, parts: GraphParts, options: ReadOptions) -> Iterator[str]:
    """What the options and the missing weights did, for the graph's `origin`."""
    if options.pairs_once:
        yield "each pair once"
    if options.drop_loops:
        yield "loops left out"
    if options.binary:
        yield "each dyad once"
    if options.unit is not None:
        yield f"a unit of {graph.unit:g} for one edge" + (
            ", a tenth of the median" if options.unit == "auto" else ""
        )
    if parts.is_gap is not None and parts.is_gap.any():
        yield f"{np.count_nonzero(parts.is_gap):,} marked as missing"
    if options.unlisted == "unobserved":
        yield "unlisted pairs are unobserved"


def _graph_of(
    ties: GraphParts, directed: bool, sides: NDArray[np.bool_] | None, options: ReadOptions
) -> Multigraph:
    """Add up the records of each pair, and apply `pairs_once`, `binary` and `unit`."""
    edges = ties.source, ties.target, ties.counts if options.unit is None else None
    if options.pairs_once:
        edges = larger_of_each_pair(Multigraph.from_edges(*edges, ties.n))
    graph = Multigraph.from_edges(
        *edges, ties.n, directed, options.self_loops, attributes=ties.attributes, sides=sides
    )
    if options.binary:
        return graph.with_counts(np.ones_like(graph.edges()[2]))
    if options.unit is not None:
        return graph.with_amounts(_amounts_of(graph, ties, bool(options.pairs_once)), options.unit)
    return graph


def _amounts_of(graph: Multigraph, ties: GraphParts, pairs_once: bool) -> Floats:
    """The amount on each occupied dyad: the sum over its records, or the larger sum of its two directions."""
    amounts = np.ones(len(ties.source)) if ties.counts is None else ties.counts.astype(float, copy=False)
    keys = dyad_keys(*graph.as_dyads(ties.source, ties.target), ties.n, graph.directed)
    if not pairs_once or not len(keys):
        return add_up(keys, amounts)[1].astype(float, copy=False)
    keys, sums = add_up(2 * keys + (ties.source > ties.target), amounts)
    return np.maximum.reduceat(sums, np.unique(keys // 2, return_index=True)[1])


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
    warn_of_input(options.path, f"the graph is marked as two-mode, but {problem}; it was read as one-mode")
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
        warn_of_input(
            options.path,
            f"the sides are not marked, so in each of the {n_components:,} components the first vertex "
            "was put on the left; give the vertices an attribute 'bipartite' of 0 or 1 to decide",
        )
    return np.asarray(as_left > as_right)


def _settle_direction(parts: GraphParts, options: ReadOptions) -> bool:
    """Whether the graph is directed, from what its records say and what the user wants."""
    wanted = False if options.pairs_once else options.directed
    is_undirected = parts.is_undirected
    if is_undirected is None or not len(is_undirected):
        return settle_direction(parts.directed, wanted)
    if is_undirected.all() or not is_undirected.any():
        return settle_direction(not is_undirected[0], wanted)
    if wanted is None:
        raise InputError(
            f"the graph mixes directed and undirected edges; set {option('directed', True)} to make each undirected "
            f"edge two arcs, or {option('directed', False)} to drop all direction"
        )
    return wanted


def _with_reverse_arcs(parts: GraphParts, is_undirected: NDArray[np.bool_]) -> GraphParts:
    """Make two arcs of each undirected record."""
    to_reverse = np.flatnonzero(is_undirected & (parts.source != parts.target))
    with_copies = parts.select(np.append(np.arange(len(is_undirected)), to_reverse))
    source = np.append(parts.source, parts.target[to_reverse])
    target = np.append(parts.target, parts.source[to_reverse])
    return replace(with_copies, source=source, target=target)


def _check_loops(parts: GraphParts, options: ReadOptions) -> None:
    if options.self_loops is False and (is_loop := parts.source == parts.target).any():
        raise InputError(
            f"{parts.place(int(is_loop.argmax()))}: the edge is a loop, but self-loops are ruled out; "
            f"allow them with {option('self_loops', True)}{loops_advice(True)}"
        )


def _warn_of_both_directions(parts: GraphParts, options: ReadOptions) -> None:
    """Warn if the list seems to be that of a symmetric matrix, though a few rows may lack their reverse."""
    source, target, n = parts.source.astype(np.int64), parts.target, parts.n
    is_tie = source != target
    keys = (source * n + target)[is_tie]
    # A few rows clear most lists, which saves a sort.
    probes = np.unique(keys[:: len(keys) // 16 + 1])
    if 2 * sum((keys == key % n * n + key // n).any() for key in probes) < max(len(probes), 1):
        return
    keys, sums = add_up(
        keys, np.ones(len(keys)) if parts.counts is None else parts.counts[is_tie].astype(float)
    )
    sample = slice(None, None, max(1, len(keys) // 10_000))
    mirrored = look_up(keys, sums, keys[sample] % n * n + keys[sample] // n)
    if (share := np.mean(mirrored > 0)) >= _NEARLY_ALL or np.mean(mirrored == sums[sample]) >= _MOST:
        warn_of_input(
            options.path,
            f"{'every edge stands' if share == 1 else f'{min(share, 0.99):.0%} of the edges stand'} in both "
            f"directions; read as undirected, each is counted twice. Set {option('pairs_once', True)} to count it once",
        )
