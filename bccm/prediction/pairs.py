"""A graph's pairs of distinct vertices, each with both its directions; and folds that hide some of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import ObservedDyads, all_dyads, dyad_keys
from bccm.core.numerics.arrays import Floats, Ints, merge_repeats

# All pairs are listed if there are at most so many, plus so many for each tied pair. Otherwise that many are drawn.
_LISTED, _LISTED_PER_TIE = 100_000, 5


class Dyads(NamedTuple):
    """The observed dyads of some pairs, with their counts. `pair` is the position of each one's pair."""

    source: Ints
    target: Ints
    counts: Ints
    pair: Ints


@dataclass(frozen=True)
class Pairs:
    """Pairs of which at least one direction was observed. In a two-mode graph, `first` is the left end.

    `weights` say how many pairs each stands for. That is 1, unless it is empty and the empty pairs `are_sampled`.
    """

    first: Ints
    second: Ints
    is_tied: NDArray[np.bool_]
    weights: Floats
    are_sampled: bool

    @classmethod
    def of(cls, graph: Multigraph, rng: np.random.Generator, limit: int | None = None) -> Pairs:
        """All tied pairs of a graph without loops; and its empty ones, or a sample if the pairs exceed `limit`."""
        tied = pair_keys(graph, *graph.edges()[:2])
        others, weights = _all_or_sample(graph, limit or _LISTED + _LISTED_PER_TIE * len(tied), rng)
        is_empty = ~np.isin(others, tied, assume_unique=True)
        keys = np.append(tied, others[is_empty])
        first, second = graph.as_dyads(*np.divmod(keys, graph.n_vertices))
        pairs = cls(
            first,
            second,
            np.arange(len(keys)) < len(tied),
            np.ones(len(keys)) if weights is None else np.append(np.ones(len(tied)), weights[is_empty]),
            are_sampled=weights is not None,
        )
        return pairs.taking(graph.are_observed(first, second) | graph.are_observed(second, first))

    def __len__(self) -> int:
        return len(self.first)

    def taking(self, chosen: Any) -> Pairs:
        columns = self.first, self.second, self.is_tied, self.weights
        first, second, is_tied, weights = (column[chosen] for column in columns)
        return Pairs(first, second, is_tied, weights, self.are_sampled)

    @property
    def n_tied(self) -> int:
        return int(self.is_tied.sum())

    @property
    def sampling_note(self) -> str:
        """A sentence that says that the empty pairs were sampled, or nothing if they were not."""
        if not self.are_sampled:
            return ""
        return (
            f"A sample of {len(self) - self.n_tied:,} empty pairs stands for them all, "
            "and the standard error allows for that."
        )

    def dyads(self, graph: Multigraph) -> Dyads:
        source, target, pair = self.first, self.second, np.arange(len(self))
        if graph.directed and not graph.two_mode:
            source, target, pair = np.append(source, target), np.append(target, source), np.tile(pair, 2)
        is_observed = graph.are_observed(source, target)
        source, target, pair = source[is_observed], target[is_observed], pair[is_observed]
        counts, is_tied = np.zeros(len(pair), np.int64), self.is_tied[pair]
        counts[is_tied] = graph.counts_at(source[is_tied], target[is_tied])
        return Dyads(source, target, counts, pair)

    def draw_folds(self, n_folds: int, rng: np.random.Generator) -> Ints:
        """The fold of each pair, at random. The tied pairs are spread evenly over the folds, and so are the empty."""
        folds = np.empty(len(self), np.int64)
        for is_of_kind in (self.is_tied, ~self.is_tied):
            folds[is_of_kind] = rng.permutation(int(is_of_kind.sum())) % n_folds
        return folds


def pair_keys(graph: Multigraph, source: Ints, target: Ints) -> Ints:
    """The distinct pairs among these dyads, in order."""
    return merge_repeats(dyad_keys(source, target, graph.n_vertices, False))[0]


def are_tied(graph: Multigraph, first: Ints, second: Ints) -> NDArray[np.bool_]:
    """Whether each of these pairs has an edge in either direction."""
    return np.asarray(graph.counts_at(first, second) + graph.counts_at(second, first) > 0)


def _all_or_sample(graph: Multigraph, limit: int, rng: np.random.Generator) -> tuple[Ints, Floats | None]:
    """The keys of all pairs that may have been observed; or of up to `limit`, and how many each stands for."""
    n, sides, observed = graph.n_vertices, graph.sides, graph.observed
    if observed is not None and not observed.lists_gaps:
        return pair_keys(graph, observed.source, observed.target), None
    rows, columns = (np.arange(n),) * 2 if sides is None else (np.flatnonzero(~sides), np.flatnonzero(sides))
    if len(rows) * len(columns) <= limit * (2 if sides is None else 1):
        return pair_keys(graph, *all_dyads(n, directed=False, self_loops=False, sides=sides)), None

    # Half of the ends are drawn by their ties, since the few empty pairs of hubs say most about a model.
    ties, chances = np.bincount(np.concatenate(graph.edges()[:2]), minlength=n), np.empty(n)
    for vertices in (rows, columns):
        plus_mean = ties[vertices] + (ties[vertices].mean() or 1)
        chances[vertices] = plus_mean / plus_mean.sum()
    first, second = (
        rng.permutation(np.repeat(vertices, rng.multinomial(limit, chances[vertices])))
        for vertices in (rows, columns)
    )
    keys = pair_keys(graph, first[first != second], second[first != second])
    in_one_draw = chances[keys // n] * chances[keys % n] * (2 if sides is None else 1)
    return keys, -1 / np.expm1(limit * np.log1p(-in_one_draw))


def without_ties(graph: Multigraph, pairs: Pairs) -> Multigraph:
    """The graph in which these pairs are empty."""
    source, target, count = graph.edges()
    removed = pair_keys(graph, pairs.first[pairs.is_tied], pairs.second[pairs.is_tied])
    return graph.with_counts(count * ~np.isin(dyad_keys(source, target, graph.n_vertices, False), removed))


def hiding(graph: Multigraph, pairs: Pairs) -> Multigraph:
    """The graph in which these pairs are unobserved.

    If they are a sample they look empty instead. A sample lacks most of the hidden empty pairs, so marking it would
    give the hidden ties away.
    """
    visible = without_ties(graph, pairs)
    if pairs.are_sampled:
        return visible
    source, target, *_ = pairs.dyads(graph)
    return visible.with_observed(_observed_without(graph, source, target))


def _observed_without(graph: Multigraph, source: Ints, target: Ints) -> ObservedDyads:
    """The graph's observed dyads, less these."""
    gaps, known = ObservedDyads.of(source, target, graph.directed, lists_gaps=True), graph.observed
    if known is None:
        return gaps
    if not known.lists_gaps:
        return known.keeping(gaps.includes(known.source, known.target))
    return ObservedDyads.of(
        np.append(known.source, source), np.append(known.target, target), graph.directed, lists_gaps=True
    )
