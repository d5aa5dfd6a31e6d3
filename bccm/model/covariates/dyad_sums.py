"""Sums of Ξ ω exp(β x) over all dyads, without visiting each. The likelihood with covariates needs them at every step.

Vertices with the same block and the same values of all "same" and "difference" terms have one *profile*. A *cell* is a
set of vertices that a sum can treat as one, so that it runs over pairs of cells. Each kind of term is handled its way:

- "sender" and "receiver" terms multiply the weight of one end.
- "difference" terms split the vertices into cells, one for each block and value.
- "same" terms, whose x is 0 or 1, are expanded: exp(β x) = 1 + (exp(β) − 1) x. Multiplying these out gives one sum for
  each subset of the terms, over the pairs that agree on all terms of the subset.
- Layers, loops and unobserved dyads are corrections, made only on the dyads that they concern.

If the graph lists all its observed dyads, there are no cells: the sum simply runs over that list.

An undirected dyad counts as its two ordered pairs.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph.dyads import STRIDE, ObservedDyads
from bccm.core.numerics.arrays import (
    CHUNK,
    Floats,
    Ints,
    float_sums,
    look_up,
    merge_repeats,
    positions_in_runs,
)
from bccm.core.urn import Urn
from bccm.errors import InputError
from bccm.model.covariates.terms import Terms

# The most pairs of cells that may be listed. Each takes 20 bytes, and 8 more for each "difference" term whose values
# are all distinct.
MAX_PAIRS = 5 * 10**7


class Totals(NamedTuple):
    """Sums of the weights Ξ Ω.

    Attributes
    ----------
    by_class
        The sum over each class.
    by_term
        For each term, the sum of x times the weight over all dyads.
    rows, columns
        The sum over each vertex's pairs as a source, and as a target. They may be empty unless asked for.
    """

    by_class: Floats
    by_term: Floats
    rows: Floats
    columns: Floats


@dataclass(eq=False)
class Piece:
    """One part of the sum: a list of ordered pairs, either of cells or, in a correction, of vertices.

    Attributes
    ----------
    rows, columns
        The two ends of each pair.
    pattern
        The number of each pair's *pattern*: its class with its values of the listed terms. Pairs of one pattern have
        the same Ω.
    class_keys, listed, values
        Each pattern's class; the positions of the listed terms; and their values, with a column for each pattern.
    cell_of
        The cell of each profile. It is None in a correction.
    agreed
        The expanded terms on which all these pairs of cells agree.
    factor
        A correction replaces the weight that the cells gave its pairs by their true weight, times this factor.
    """

    rows: Ints
    columns: Ints
    pattern: Ints
    class_keys: Ints
    listed: list[int]
    values: Floats
    cell_of: Ints | None
    agreed: tuple[int, ...] = ()
    factor: float = 1.0


def _number_rows(*columns: Any) -> tuple[Ints, Ints]:
    """Number the distinct rows of a table. Return each row's number, and the position of one row with each number."""
    import pandas as pd

    codes, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        column_codes, distinct = (column, (0, 1)) if column.dtype == bool else pd.factorize(column)
        if size * len(distinct) >= 1 << 62:
            codes, size = pd.factorize(codes)[0], len(codes)
        codes, size = codes * len(distinct) + column_codes, size * len(distinct)
    codes, distinct = pd.factorize(codes)
    representatives = np.empty(len(distinct), np.int64)
    representatives[codes] = np.arange(len(codes))
    return codes, representatives


class DyadSums:
    """The pieces of the sum for given terms and classes, set up once and then evaluated for any ω and β.

    `loop_factor` is the weight of a loop relative to that of another ordered pair, and is 0 without loops.
    """

    @classmethod
    def of(cls, terms: Terms, classes: Classes, urn: Urn) -> DyadSums:
        """The sums for these terms, classes and kind of urn. The latest two are reused."""
        loop_factor = urn.loop_scale / (urn.pair_scale / urn.orders_per_dyad)
        cache, key = (
            terms.cached_sums,
            f"{id(classes.partition)} {classes.structure} {loop_factor} {id(urn.observed)}",
        )
        if key not in cache:
            if len(cache) > 1:
                cache.clear()
            cache[key] = cls(terms, classes, loop_factor, urn.observed)
        return cache[key]

    def __init__(
        self, terms: Terms, classes: Classes, loop_factor: float, observed: ObservedDyads | None
    ) -> None:
        self.terms, self.classes, self.loop_factor, self.observed = terms, classes, loop_factor, observed
        self.has_cells = observed is None or observed.lists_gaps
        self.layers = [k for k, term in enumerate(terms.members) if term.keys is not None]
        self.end_terms = [k for k, term in enumerate(terms.members) if term.kind in ("sender", "receiver")]
        self.expanded_terms = [k for k, term in enumerate(terms.members) if term.kind == "same"]
        self.cell_terms = [k for k, term in enumerate(terms.members) if term.kind == "difference"]
        self.profile_of, self.representatives = _number_rows(
            *self._vertex_columns(self.expanded_terms + self.cell_terms, slice(None))
        )
        n_profiles = len(self.representatives)
        if n_profiles**2 < 2 ** len(self.expanded_terms) * (n_profiles + 2000):
            # With so few profiles, listing all pairs of them is cheaper than multiplying out.
            self.expanded_terms, self.cell_terms = [], self.cell_terms + self.expanded_terms
        self.n_pairs = 0
        self.pieces = (
            [*self._cell_pieces(), *self._corrections()] if self.has_cells else list(self._listed_pieces())
        )
        self._masses: tuple[Any, list[Floats]] = (None, [])
        self._places: tuple[Any, list[Ints]] = (None, [])

    def _vertex_columns(self, chosen: Any, vertices: Any) -> list[Any]:
        """The block of each of the vertices, and its value of each chosen term."""
        return [
            self.classes.partition.codes[vertices],
            *(self.terms.members[k].values[vertices] for k in chosen),
        ]

    def _count_pairs(self, n_pairs: int) -> None:
        """Add to the number of pairs listed so far, and refuse to pass the limit."""
        self.n_pairs += n_pairs
        if self.n_pairs > MAX_PAIRS:
            raise InputError(
                f"the blocks and the terms {self.terms.names} need sums over more than {MAX_PAIRS:,} pairs of unlike "
                "vertices, which is the limit; round the numbers to fewer values, or take fewer terms"
            )

    def _patterns(
        self, source: Ints, target: Ints, listed: list[int]
    ) -> tuple[Ints, Ints, list[int], Floats]:
        """The fields `pattern`, `class_keys`, `listed` and `values` of a `Piece` with these pairs."""
        keys = self.classes.of_dyads(source, target)
        columns = [self.terms.members[k].at(source, target, self.terms.directed) for k in listed]
        pattern, representatives = _number_rows(keys, *columns)
        values = np.array([column[representatives] for column in columns], float).reshape(
            len(listed), len(representatives)
        )
        return pattern.astype(np.int32), keys[representatives], listed, values

    def _cell_pieces(self) -> Iterator[Piece]:
        """For each subset of the expanded terms, the pairs of cells that agree on it, in batches."""
        self._count_pairs(len(self.representatives) * (2 ** len(self.expanded_terms) - 1))
        coarse = _number_rows(*self._vertex_columns(self.cell_terms, self.representatives))[0]
        for size in range(len(self.expanded_terms) + 1):
            for agreed in combinations(self.expanded_terms, size):
                groups = _number_rows(
                    np.zeros(len(coarse), bool), *self._vertex_columns(agreed, self.representatives)[1:]
                )[0]
                _, first, cell_of = np.unique(
                    groups * len(coarse) + coarse, return_index=True, return_inverse=True
                )
                vertices, group = self.representatives[first], groups[first]
                starts, lengths = np.searchsorted(group, group), np.bincount(group)[group]
                self._count_pairs(int(lengths.sum()))
                ends = np.cumsum(lengths)
                batch_starts = np.unique(
                    np.searchsorted(ends, np.arange(0, ends[-1], 4 * CHUNK), side="right")
                )
                for low, high in pairwise([*batch_starts, len(group)]):
                    rows = np.repeat(np.arange(low, high, dtype=np.int32), lengths[low:high])
                    columns = (starts[rows] + positions_in_runs(lengths[low:high])).astype(np.int32)
                    patterns = self._patterns(vertices[rows], vertices[columns], self.cell_terms)
                    yield Piece(rows, columns, *patterns, cell_of, agreed)

    def _corrections(self) -> Iterator[Piece]:
        """The pieces for the loops, for the dyads that some layer lists, and for the unobserved dyads."""
        if self.layers or self.loop_factor != 1:
            vertices = np.arange(len(self.profile_of))
            yield from self._dyad_pieces(*self._only_observed(vertices, vertices), self.loop_factor)
        if self.layers:
            keys = merge_repeats(np.concatenate([self.terms.members[k].keys for k in self.layers]))[0]
            source, target = np.divmod(keys[keys // STRIDE != keys % STRIDE], STRIDE)
            yield from self._dyad_pieces(*self._only_observed(source, target), 1.0)
        if self.observed is not None:
            yield from self._listed_pieces()

    def _listed_pieces(self) -> Iterator[Piece]:
        """The dyads that `observed` lists: with no weight if they are gaps, and otherwise with all of it."""
        assert self.observed is not None
        source, target, factor = self.observed.source, self.observed.target, 0.0 if self.has_cells else 1.0
        is_loop = source == target
        yield from self._dyad_pieces(source[is_loop], target[is_loop], factor * self.loop_factor)
        yield from self._dyad_pieces(source[~is_loop], target[~is_loop], factor)

    def _only_observed(self, source: Ints, target: Ints) -> tuple[Ints, Ints]:
        is_kept = slice(None) if self.observed is None else self.observed.includes(source, target)
        return source[is_kept], target[is_kept]

    def _dyad_pieces(self, source: Ints, target: Ints, factor: float) -> Iterator[Piece]:
        """Pieces that give these dyads their true weight, times `factor`. Either all are loops, or none is."""
        if len(source):
            patterns = self._patterns(source, target, self.cell_terms + self.expanded_terms + self.layers)
            yield Piece(source, target, *patterns, None, factor=factor)
            if not self.terms.directed and source[0] != target[0]:
                yield Piece(target, source, *patterns, None, factor=factor)

    def end_weights(self, urn: Urn, beta: Floats) -> tuple[Floats, Floats]:
        """Each vertex's weight as a source and as a target, with the sender and receiver terms multiplied in.

        Without such terms, the product of the two weights is the Ξ of an ordered pair.
        """
        outs, ins = urn.out_stubs * (urn.pair_scale / urn.orders_per_dyad), urn.in_stubs.astype(float)
        for k in self.end_terms:
            term = self.terms.members[k]
            factors = np.exp(beta[k] * term.values)
            if term.kind == "sender" or not urn.directed:
                outs = outs * factors
            if term.kind == "receiver" or not urn.directed:
                ins = ins * factors
        return outs, ins

    def cell_weights(self, outs: Floats, ins: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each piece, the weights of its cells or vertices, as sources and as targets."""
        by_profile = [float_sums(self.profile_of, each) for each in (outs, ins)]
        for piece in self.pieces:
            if piece.cell_of is None:
                yield outs, ins
            else:
                yield float_sums(piece.cell_of, by_profile[0]), float_sums(piece.cell_of, by_profile[1])

    def places(self, keys: Ints) -> list[Ints]:
        """For each piece, the position of each pattern's class among `keys`, counted from 1; 0 if it is absent."""
        if self._places[0] is not keys:
            numbers = np.arange(1, len(keys) + 1)
            self._places = keys, [look_up(keys, numbers, piece.class_keys) for piece in self.pieces]
        return self._places[1]

    def totals(self, urn: Urn, keys: Ints, omega: Floats, beta: Floats, by_vertex: bool = False) -> Totals:
        """The sums for the coefficients `beta`, where the classes `keys` have the propensities `omega`."""
        by_vertex = by_vertex or bool(self.end_terms)
        n, n_profiles = (len(self.profile_of), len(self.representatives)) if by_vertex else (0, 0)
        # Position 0 stands for all classes with ω = 0.
        omega, growth = np.append(0, omega), np.expm1(beta)
        by_class, by_term = np.zeros(len(omega)), np.zeros(len(beta))
        # A mass is a pattern's summed Ξ. It does not depend on ω or β, unless a term belongs to one end.
        has_masses = self._masses[0] is urn and not by_vertex
        masses = self._masses[1] if has_masses else []
        outs, ins = (np.zeros(0), np.zeros(0)) if has_masses else self.end_weights(urn, beta)
        cell_weights = self.cell_weights(outs, ins)
        # The summed weight of the partners, as a source and as a target: by vertex, and by profile.
        vertex_partners, profile_partners = np.zeros((2, n)), np.zeros((2, n_profiles))
        for number, (piece, places) in enumerate(zip(self.pieces, self.places(keys), strict=True)):
            if not has_masses:
                left, right = next(cell_weights)
                tails, heads = left.take(piece.rows), right.take(piece.columns)
                masses.append(float_sums(piece.pattern, tails * heads))
            weights = self._weights(piece, omega.take(places), beta, growth, masses[number], by_term)
            by_class += float_sums(places, weights * masses[number], len(omega))
            if by_vertex:
                weights = weights.take(piece.pattern)
                for end, (index, other) in enumerate(((piece.rows, heads), (piece.columns, tails))):
                    found = float_sums(index, weights * other, len(left))
                    if piece.cell_of is None:
                        vertex_partners[end] += found
                    else:
                        profile_partners[end] += found.take(piece.cell_of)
        if not by_vertex:
            self._masses = urn, masses
            return Totals(by_class[1:], by_term, *vertex_partners)
        rows, columns = (
            end_weight * (vertex_partners[end] + profile_partners[end].take(self.profile_of))
            for end, end_weight in enumerate((outs, ins))
        )
        for k in self.end_terms:
            term = self.terms.members[k]
            if not urn.directed:
                ends = rows + columns
            elif term.kind == "sender":
                ends = rows
            else:
                ends = columns
            by_term[k] = (term.values * ends).sum()
        return Totals(by_class[1:], by_term, rows, columns)

    def _weights(
        self, piece: Piece, omega: Floats, beta: Floats, growth: Floats, masses: Floats, by_term: Floats
    ) -> Floats:
        """What each pattern of a piece adds to Ω. Its derivatives by β, times the masses, are added to `by_term`."""
        weights = omega * np.exp(np.einsum("k,kp", beta[piece.listed], piece.values))
        if piece.cell_of is not None:
            total = (weights * masses).sum()
            for k in piece.agreed:
                by_term[k] += total * np.exp(beta[k]) * np.prod([growth[j] for j in piece.agreed if j != k])
            weights *= np.prod(growth[list(piece.agreed)])
            by_term[piece.listed] += np.einsum("kp,p", piece.values, weights * masses)
            return weights
        by_term[piece.listed] += np.einsum("kp,p", piece.values, piece.factor * weights * masses)
        if not self.has_cells:
            return piece.factor * weights
        n_vertex_terms = len(piece.listed) - len(self.layers)
        already_counted = omega * np.exp(
            np.einsum("k,kp", beta[piece.listed[:n_vertex_terms]], piece.values[:n_vertex_terms])
        )
        by_term[piece.listed[:n_vertex_terms]] -= np.einsum(
            "kp,p", piece.values[:n_vertex_terms], already_counted * masses
        )
        return piece.factor * weights - already_counted
