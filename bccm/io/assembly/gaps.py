"""Which pairs of a graph were not observed, from the records whose weight is missing and the option `unlisted`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError, option
from bccm.options import ReadOptions


def loops_advice(is_loop: object) -> str:
    """What to add to a refusal, if a loop is its cause."""
    return (
        f". Set {option('drop_loops', True)} to leave out each vertex's pair with itself" if is_loop else ""
    )


def with_gaps(
    graph: Multigraph,
    source: Ints,
    target: Ints,
    is_gap: NDArray[np.bool_] | None,
    place: Callable[[int], str],
    options: ReadOptions,
) -> Multigraph:
    """The graph with its unobserved pairs, given the ends of all its records. `is_gap` marks those with no weight."""
    lists_all = options.unlisted == "unobserved"
    if is_gap is None and not lists_all:
        return graph
    is_used = graph.are_dyads(source, target)
    if is_gap is not None:
        is_gap = is_gap & is_used
        _check_agree(graph, source, target, is_gap, place, options)
        if options.pairs_once:
            # A pair keeps the edges of the direction that is known. If that has none, the pair is unobserved.
            ends = graph.as_dyads(source[is_gap], target[is_gap])
            is_used[is_gap] = False
            is_gap[is_gap] = graph.counts_at(*ends) == 0
            keys = dyad_keys(source, target, graph.n_vertices, False)
            is_used &= ~np.isin(keys, keys[is_gap])
        is_used = is_used & ~is_gap if lists_all else is_gap
    return graph.with_unobserved(source[is_used], target[is_used], all_others=lists_all)


def _check_agree(
    graph: Multigraph,
    source: Ints,
    target: Ints,
    is_gap: NDArray[np.bool_],
    place: Callable[[int], str],
    options: ReadOptions,
) -> None:
    """Refuse a pair that one record calls unobserved and another gives a number, since their sum is unknown."""
    is_ordered = bool(options.pairs_once) or (graph.directed and not graph.two_mode)
    keys = dyad_keys(source, target, graph.n_vertices, is_ordered)
    gaps = np.flatnonzero(is_gap)
    clashes = gaps[np.isin(keys[gaps], keys[~is_gap])]
    if len(clashes):
        gap = int(clashes[0])
        other = int(np.argmax((keys == keys[gap]) & ~is_gap))
        advice = "remove one of the two"
        if source[other] != source[gap]:
            advice = f"set {option('pairs_once', True)} to take the direction that is known"
        raise InputError(
            f"{place(gap)}: the count of the pair ({graph.vertex_name(source[gap])!r}, "
            f"{graph.vertex_name(target[gap])!r}) is missing, but {place(other)} gives it one; {advice}"
            + loops_advice(source[gap] == target[gap])
        )
