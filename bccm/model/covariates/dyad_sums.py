"""Sums of Ξ ω exp(β x) over all dyads, with no pass over them.

Vertices that no term tells apart form a cell. Terms of the same category multiply out, exp(β s) = 1 + (exp(β) − 1) s,
so each subset of them adds a sum over the pairs that agree on it. Layers and loops then correct the sum where they
stand. An undirected dyad counts as its two ordered pairs.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from bccm.errors import InputError
from bccm.model.classes import Classes
from bccm.model.covariates.terms import STRIDE, Terms
from bccm.model.wallenius.urn import Urn
from bccm.numerics.arrays import CHUNK, Floats, Ints, float_sums, look_up, merge_repeats, positions_in_runs

# Pairs of cells, at 20 bytes each, and 8 more for each term of numbers that all differ.
MAX_PAIRS = 5 * 10**7


class Totals(NamedTuple):
    """The summed weight of each class, times each term, and of each vertex's row and column if asked for."""

    by_class: Floats
    by_term: Floats
    rows: Floats
    columns: Floats


@dataclass(eq=False)
class Piece:
    """Ordered pairs, each with its pattern: a class and the values of the terms that are `listed`.

    They are pairs of the cells that `cell_of` gives each kind of vertex, which agree on the terms `agreed`. Without
    cells they are pairs of vertices, whose true weight, times `factor`, replaces what the cells gave them.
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


def _numbered(*columns: Any) -> tuple[Ints, Ints]:
    """A number for each distinct row, and one row of each."""
    import pandas as pd

    codes, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        own, distinct = (column, (0, 1)) if column.dtype == bool else pd.factorize(column)
        if size * len(distinct) >= 1 << 62:
            codes, size = pd.factorize(codes)[0], len(codes)
        codes, size = codes * len(distinct) + own, size * len(distinct)
    codes, distinct = pd.factorize(codes)
    examples = np.empty(len(distinct), np.int64)
    examples[codes] = np.arange(len(codes))
    return codes, examples


class DyadSums:
    @classmethod
    def of(cls, terms: Terms, classes: Classes, urn: Urn) -> DyadSums:
        scale = urn.pair_scale / (2 - urn.directed)
        known, key = terms.laid_out, f"{id(classes.partition)} {classes.structure} {urn.loop_scale / scale}"
        if key not in known:
            if len(known) > 1:
                known.clear()
            known[key] = cls(terms, classes, urn.loop_scale / scale)
        return known[key]

    def __init__(self, terms: Terms, classes: Classes, loop_factor: float) -> None:
        self.terms, self.classes, self.loop_factor = terms, classes, loop_factor
        self.layers = [k for k, term in enumerate(terms.each) if term.keys is not None]
        self.of_ends, self.multiplied, self.in_cells = (
            [k for k, term in enumerate(terms.each) if term.kind in kinds]
            for kinds in (("sender", "receiver"), ("same",), ("difference",))
        )
        self.kind_of, self.examples = _numbered(*self._columns(self.multiplied + self.in_cells, slice(None)))
        n_kinds = len(self.examples)
        if n_kinds**2 < 2 ** len(self.multiplied) * (n_kinds + 2000):
            self.multiplied, self.in_cells = [], self.in_cells + self.multiplied
        self.n_pairs = 0
        self._spend(n_kinds * (2 ** len(self.multiplied) - 1))
        self.pieces = [*self._cell_pieces(), *self._corrections()]
        self._masses: tuple[Any, list[Floats]] = (None, [])
        self._places: tuple[Any, list[Ints]] = (None, [])

    def _columns(self, chosen: Any, vertices: Any) -> list[Any]:
        return [
            self.classes.partition.codes[vertices],
            *(self.terms.each[k].values[vertices] for k in chosen),
        ]

    def _spend(self, n_pairs: int) -> None:
        self.n_pairs += n_pairs
        if self.n_pairs > MAX_PAIRS:
            raise InputError(
                f"the blocks and the terms {self.terms.names} need sums over more than {MAX_PAIRS:,} pairs of unlike "
                "vertices, which is the limit; round the numbers to fewer values, or take fewer terms"
            )

    def _piece(self, source: Ints, target: Ints, listed: list[int]) -> tuple[Ints, Ints, list[int], Floats]:
        keys = self.classes.of_dyads(source, target)
        columns = [self.terms.each[k].at(source, target, self.terms.directed) for k in listed]
        pattern, examples = _numbered(keys, *columns)
        values = np.array([column[examples] for column in columns], float).reshape(len(listed), len(examples))
        return pattern.astype(np.int32), keys[examples], listed, values

    def _cell_pieces(self) -> Iterator[Piece]:
        coarse = _numbered(*self._columns(self.in_cells, self.examples))[0]
        for size in range(len(self.multiplied) + 1):
            for agreed in combinations(self.multiplied, size):
                groups = _numbered(np.zeros(len(coarse), bool), *self._columns(agreed, self.examples)[1:])[0]
                _, first, cell_of = np.unique(
                    groups * len(coarse) + coarse, return_index=True, return_inverse=True
                )
                vertices, group = self.examples[first], groups[first]
                starts, lengths = np.searchsorted(group, group), np.bincount(group)[group]
                self._spend(int(lengths.sum()))
                ends = np.cumsum(lengths)
                cuts = np.unique(np.searchsorted(ends, np.arange(0, ends[-1], 4 * CHUNK), side="right"))
                for low, high in pairwise([*cuts, len(group)]):
                    rows = np.repeat(np.arange(low, high, dtype=np.int32), lengths[low:high])
                    columns = (starts[rows] + positions_in_runs(lengths[low:high])).astype(np.int32)
                    patterns = self._piece(vertices[rows], vertices[columns], self.in_cells)
                    yield Piece(rows, columns, *patterns, cell_of, agreed)

    def _corrections(self) -> Iterator[Piece]:
        listed = self.in_cells + self.multiplied + self.layers
        if self.layers or self.loop_factor != 1:
            vertices = np.arange(len(self.kind_of))
            yield Piece(
                vertices, vertices, *self._piece(vertices, vertices, listed), None, (), self.loop_factor
            )
        if self.layers:
            keys = merge_repeats(np.concatenate([self.terms.each[k].keys for k in self.layers]))[0]
            source, target = np.divmod(keys, STRIDE)
            source, target = source[source != target], target[source != target]
            if len(source):
                patterns = self._piece(source, target, listed)
                yield Piece(source, target, *patterns, None)
                if not self.terms.directed:
                    yield Piece(target, source, *patterns, None)

    def end_weights(self, urn: Urn, beta: Floats) -> tuple[Floats, Floats]:
        """With the terms that belong to one end, and such that their product is an ordered pair's Ξ."""
        outs, ins = urn.out_stubs * (urn.pair_scale / (2 - urn.directed)), urn.in_stubs.astype(float)
        for k in self.of_ends:
            term = self.terms.each[k]
            factors = np.exp(beta[k] * term.values)
            outs = outs * factors if term.kind == "sender" or not urn.directed else outs
            ins = ins * factors if term.kind == "receiver" or not urn.directed else ins
        return outs, ins

    def cell_weights(self, outs: Floats, ins: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each piece, the weights of what its rows and its columns number."""
        by_kind = [float_sums(self.kind_of, each) for each in (outs, ins)]
        for piece in self.pieces:
            if piece.cell_of is None:
                yield outs, ins
            else:
                yield float_sums(piece.cell_of, by_kind[0]), float_sums(piece.cell_of, by_kind[1])

    def places(self, keys: Ints) -> list[Ints]:
        """For each piece, where its patterns' classes stand among `keys`, from 1; 0 if they do not."""
        if self._places[0] is not keys:
            numbers = np.arange(1, len(keys) + 1)
            self._places = keys, [look_up(keys, numbers, piece.class_keys) for piece in self.pieces]
        return self._places[1]

    def totals(self, urn: Urn, keys: Ints, omega: Floats, beta: Floats, by_vertex: bool = False) -> Totals:
        by_vertex = by_vertex or bool(self.of_ends)
        n, n_kinds = (len(self.kind_of), len(self.examples)) if by_vertex else (0, 0)
        omega, growth = np.append(0, omega), np.expm1(beta)
        by_class, by_term = np.zeros(len(omega)), np.zeros(len(beta))
        is_known = self._masses[0] is urn and not by_vertex
        masses = self._masses[1] if is_known else []
        outs, ins = (np.zeros(0),) * 2 if is_known else self.end_weights(urn, beta)
        cell_weights, reach, kind_reach = (
            self.cell_weights(outs, ins),
            np.zeros((2, n)),
            np.zeros((2, n_kinds)),
        )
        for number, (piece, places) in enumerate(zip(self.pieces, self.places(keys), strict=True)):
            if not is_known:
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
                        reach[end] += found
                    else:
                        kind_reach[end] += found.take(piece.cell_of)
        if not by_vertex:
            self._masses = urn, masses
            return Totals(by_class[1:], by_term, *reach)
        rows, columns = (
            own * (reach[end] + kind_reach[end].take(self.kind_of)) for end, own in enumerate((outs, ins))
        )
        for k in self.of_ends:
            term = self.terms.each[k]
            ends = (rows if term.kind == "sender" else columns) if urn.directed else rows + columns
            by_term[k] = (term.values * ends).sum()
        return Totals(by_class[1:], by_term, rows, columns)

    def _weights(
        self, piece: Piece, omega: Floats, beta: Floats, growth: Floats, masses: Floats, by_term: Floats
    ) -> Floats:
        """What each pattern adds to Ω. Its derivatives by β, times the masses, are added to `by_term`."""
        weights = omega * np.exp(np.einsum("k,kp", beta[piece.listed], piece.values))
        if piece.cell_of is not None:
            total = (weights * masses).sum()
            for k in piece.agreed:
                by_term[k] += total * np.exp(beta[k]) * np.prod([growth[j] for j in piece.agreed if j != k])
            weights *= np.prod(growth[list(piece.agreed)])
            by_term[piece.listed] += np.einsum("kp,p", piece.values, weights * masses)
            return weights
        plain = len(piece.listed) - len(self.layers)
        counted = omega * np.exp(np.einsum("k,kp", beta[piece.listed[:plain]], piece.values[:plain]))
        by_term[piece.listed] += np.einsum("kp,p", piece.values, piece.factor * weights * masses)
        by_term[piece.listed[:plain]] -= np.einsum("kp,p", piece.values[:plain], counted * masses)
        return piece.factor * weights - counted
