"""Covariates on numbered vertices: a number x for each term and dyad, of which Ω takes exp(β x)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.graph.dyads import dyad_keys
from bccm.numerics.arrays import CHUNK, Floats, Ints, look_up
from bccm.options import SELF_MADE_TERMS

# Dyads are keyed as if the graph had this many vertices, so that isolated ones can be added.
STRIDE = 1 << 31


@dataclass(frozen=True, eq=False)
class Term:
    """`values` are one for each vertex; or, in a layer, one for each of the rising `keys` of dyads, and 0 elsewhere."""

    name: str
    kind: str
    values: NDArray[Any]
    keys: Ints | None = None

    def at(self, source: Ints, target: Ints, directed: bool) -> NDArray[Any]:
        if self.keys is not None:
            return look_up(self.keys, self.values, dyad_keys(source, target, STRIDE, directed))
        tails, heads = self.values.take(source), self.values.take(target)
        if self.kind in ("same", "difference"):
            return tails == heads if self.kind == "same" else np.abs(tails - heads)
        return (tails if self.kind == "sender" else heads) if directed else tails + heads

    def same_as(self, other: Term, has_edges: NDArray[np.bool_]) -> bool:
        if self.keys is not None and other.keys is not None:
            return np.array_equal(self.keys, other.keys) and np.array_equal(self.values, other.values)
        if self.kind != other.kind:
            return False
        mine, theirs = (each.values[has_edges].astype(float) for each in (self, other))
        if self.kind == "same":
            return len(set(mine)) == len(set(theirs)) == len(set(zip(mine, theirs, strict=True)))
        return bool(np.allclose(mine - mine[0], theirs - theirs[0]))


@dataclass(frozen=True, eq=False)
class Terms:
    each: tuple[Term, ...]
    directed: bool
    # The sums over dyads that were last laid out for these terms, since that costs more than using them.
    laid_out: dict[str, Any] = field(default_factory=dict, init=False, repr=False)
    _on_edges: WeakKeyDictionary[Multigraph, list[NDArray[Any]]] = field(
        default_factory=WeakKeyDictionary, init=False, repr=False
    )

    def __reduce__(self) -> tuple[Any, ...]:
        return Terms, (self.each, self.directed)

    def on_edges(self, graph: Multigraph) -> list[NDArray[Any]]:
        """Each term on the graph's occupied dyads, kept as long as the graph."""
        if graph not in self._on_edges:
            self._on_edges[graph] = [term.at(*graph.edges()[:2], self.directed) for term in self.each]
        return self._on_edges[graph]

    def edge_predictor(self, beta: Floats, graph: Multigraph) -> Floats:
        values = np.zeros(len(graph.edges()[0]))
        for start in range(0, len(values), CHUNK):
            for coefficient, column in zip(beta, self.on_edges(graph), strict=True):
                values[start : start + CHUNK] += coefficient * column[start : start + CHUNK]
        return values

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.each]

    def at(self, source: Ints, target: Ints) -> Floats:
        """A row for each term."""
        values = np.empty((len(self.each), len(source)))
        for row, term in zip(values, self.each, strict=True):
            row[:] = term.at(source, target, self.directed)
        return values

    def predictor(self, beta: Floats, source: Ints, target: Ints) -> Floats:
        values = np.zeros(len(source))
        for start in range(0, len(source), CHUNK):
            part = slice(start, start + CHUNK)
            for coefficient, term in zip(beta, self.each, strict=True):
                values[part] += coefficient * term.at(source[part], target[part], self.directed)
        return values

    def padded(self, n_vertices: int) -> Terms:
        """For a graph with further vertices, which have no edges."""
        each = (
            term if term.keys is not None else replace(term, values=np.resize(term.values, n_vertices))
            for term in self.each
        )
        return Terms(tuple(each), self.directed)

    def check_given(self, purpose: str) -> None:
        if names := [term.name for term in self.each if term.kind in SELF_MADE_TERMS]:
            raise InputError(
                f"the term {names[0]!r} is computed from the graph itself, so the model is no distribution over graphs "
                f"and {purpose} would be wrong; go by its coefficients, or leave the term out"
            )
