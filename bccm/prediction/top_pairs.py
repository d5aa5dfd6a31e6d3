"""The empty pairs of the highest raw score, found without a pass over all pairs.

The raw score is a sum of rates and paths. A partition lists its highest rates quickly, since within a class they follow
the order of the vertex weights. Pairs on none of these lists have a known bound, to which only paths can add. So the
paths are followed once, and the lists are lengthened until the bound is below the last pair kept. That is Fagin's
threshold algorithm.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bccm.core.graph.dyads import dyad_keys
from bccm.core.numerics.arrays import Floats, Ints, positions_in_runs
from bccm.estimation.parallel import progress_bar
from bccm.prediction.link_model import LinkModel
from bccm.prediction.pairs import are_tied
from bccm.prediction.rates import Rates

# The lists start at so many dyads for each pair that is wanted, and grow by this factor.
_GROWTH = 8
# They stop growing where all of them together would be longer than this.
_MAX_LISTED = 4_000_000


class Top(NamedTuple):
    """Dyads by falling raw score; and a bound on the raw score of any that was not looked at."""

    source: Ints
    target: Ints
    raw_scores: Floats
    bound: float


class _Best:
    """The likeliest empty pairs so far, each in its likelier direction."""

    def __init__(self, model: LinkModel, size: int) -> None:
        self.model, self.size = model, size
        self.source, self.target, self.raw_scores = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)

    @property
    def threshold(self) -> float:
        """The raw score that a pair must reach to be kept."""
        return float(self.raw_scores[-1]) if len(self.raw_scores) == self.size else 0.0

    def offer(self, source: Ints, target: Ints, paths: Floats | None = None) -> None:
        graph = self.model.graph
        raw_scores = self.model.raw_scores(source, target, paths)
        places = np.flatnonzero(raw_scores >= self.threshold)
        tails, heads = source[places], target[places]
        places = places[~are_tied(graph, tails, heads) & graph.are_observed(tails, heads)]
        source, target = np.append(self.source, source[places]), np.append(self.target, target[places])
        raw_scores = np.append(self.raw_scores, raw_scores[places])
        order = np.lexsort((target, source, -raw_scores))
        firsts = np.unique(dyad_keys(source, target, graph.n_vertices, False)[order], return_index=True)[1]
        kept = order[np.sort(firsts)[: self.size]]
        self.source, self.target, self.raw_scores = source[kept], target[kept], raw_scores[kept]

    def offer_highest_rates(self, length: int) -> float:
        """Offer so many dyads of each partition. Return the highest raw score that any other can have without paths."""
        model, graph, keys, bound = self.model, self.model.graph, [], self.model.least_raw_score
        for weight, rates in model.weighted_rates:
            source, target, of_the_rest = highest_rates(rates, length)
            keys.append(dyad_keys(source, target, graph.n_vertices, graph.directed))
            bound += weight * of_the_rest
        self.offer(*np.divmod(np.unique(np.concatenate(keys)), graph.n_vertices))
        return bound


def top_pairs(model: LinkModel, size: int, progress: bool | None) -> Top:
    """The `size` likeliest pairs that were observed and have no edge in either direction, or all if they are fewer."""
    graph, best = model.graph, _Best(model, size)
    if graph.observed is not None and not graph.observed.lists_gaps:
        best.offer(graph.observed.source, graph.observed.target)
        return Top(best.source, best.target, best.raw_scores, 0.0)
    length = _GROWTH * size
    bound = best.offer_highest_rates(length)
    with progress_bar(graph.n_vertices, "paths", " vertices", progress) as bar:
        for rows, matrix in model.paths.chunks(np.arange(graph.n_vertices)):
            places = np.flatnonzero(model.weight_of_paths * matrix.data >= best.threshold - bound)
            source, target = rows[np.searchsorted(matrix.indptr, places, "right") - 1], matrix.indices[places]
            is_dyad = (source < target) | graph.directed
            best.offer(source[is_dyad], target[is_dyad], matrix.data[places[is_dyad]])
            bar.update(len(rows))
    longest = max(_MAX_LISTED // len(model.weighted_rates), _GROWTH**2 * size)
    while bound > max(best.threshold, model.least_raw_score) and length < longest:
        length = min(length * _GROWTH, longest)
        bound = best.offer_highest_rates(length)
    return Top(best.source, best.target, best.raw_scores, bound)


def highest_rates(rates: Rates, length: int) -> tuple[Ints, Ints, float]:
    """Up to `length` dyads, tied or not, and a rate that no other dyad exceeds."""
    row_groups, column_groups, factors = rates.rectangles()
    tails, heads = (_ByWeight(weights, rates) for weights in (rates.urn.out_stubs, rates.urn.in_stubs))
    # A row is one vertex toward one group. The best rows are found first, and then the best dyads in them.
    rectangle, row, least_row = _largest(
        tails.sizes[row_groups] * (heads.sizes[column_groups] > 0),
        lambda each, rank: (
            factors[each] * tails.weight(row_groups[each], rank) * heads.weight(column_groups[each], 0)
        ),
        length,
    )
    groups, of_rows = column_groups[rectangle], factors[rectangle] * tails.weight(row_groups[rectangle], row)
    chosen, column, least = _largest(
        heads.sizes[groups], lambda each, rank: of_rows[each] * heads.weight(groups[each], rank), length
    )
    source = tails.vertex(row_groups[rectangle], row)[chosen]
    return source, heads.vertex(groups[chosen], column), max(least, least_row)


class _ByWeight:
    """The vertices of positive weight in each block, by falling weight. One more group, the last, has them all."""

    def __init__(self, weights: Floats, rates: Rates) -> None:
        partition, order = rates.classes.partition, np.argsort(-weights, kind="stable")
        order = order[weights[order] > 0]
        self._vertices = np.append(order[np.argsort(partition.codes[order], kind="stable")], order)
        self._weights = weights[self._vertices]
        self.sizes = np.append(np.bincount(partition.codes[order], minlength=partition.n_blocks), len(order))
        self._starts = np.cumsum(self.sizes) - self.sizes

    def vertex(self, group: Ints, rank: Ints) -> Ints:
        return self._vertices[self._starts[group] + rank]

    def weight(self, group: Ints, rank: Ints | int) -> Floats:
        return self._weights[self._starts[group] + rank]


def _largest(lengths: Ints, value: Callable[[Ints, Ints], Floats], size: int) -> tuple[Ints, Ints, float]:
    """The `size` largest entries of many falling lists, by list and rank; and a value that no other entry exceeds.

    A list is read twice as far for as long as its last entry is among the largest.
    """
    lists, ranks, values = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    active, n_read = np.flatnonzero(lengths), 0
    while len(active):
        more = np.minimum(lengths[active] - n_read, n_read + 1)
        new_lists, new_ranks = np.repeat(active, more), n_read + positions_in_runs(more)
        lists, ranks = np.append(lists, new_lists), np.append(ranks, new_ranks)
        values = np.append(values, value(new_lists, new_ranks))
        if len(values) > size:
            kept = np.argpartition(-values, size - 1)[:size]
            lists, ranks, values = lists[kept], ranks[kept], values[kept]
        n_read = 2 * n_read + 1
        active = lists[(ranks == n_read - 1) & (lengths[lists] > n_read)]
    return lists, ranks, float(values.min()) if lengths.sum() > size else 0.0
