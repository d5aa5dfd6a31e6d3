"""The values of the covariates: a number x for each term and dyad, which multiplies its propensity by exp(β x)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import STRIDE, dyad_keys
from bccm.core.numerics.arrays import CHUNK, Floats, Ints, look_up
from bccm.errors import InputError
from bccm.options import SELF_MADE_TERMS


@dataclass(frozen=True, eq=False)
class Term:
    """One covariate, on numbered vertices.

    For the kinds "same", "difference", "sender" and "receiver", `values` has one entry for each vertex. Any other
    term is a *layer*: `keys` lists dyads in increasing order, `values` has one entry for each, and x is 0 elsewhere.

    `offset` was subtracted from every x, and `is_log` marks the logarithm of a column. Both serve only to put an effect
    into words, and are not saved.
    """

    name: str
    kind: str
    values: NDArray[Any]
    keys: Ints | None = None
    offset: float = 0.0
    is_log: bool = False

    def at(self, source: Ints, target: Ints, directed: bool) -> NDArray[Any]:
        """x on each of the given dyads."""
        if self.keys is not None:
            return look_up(self.keys, self.values, dyad_keys(source, target, STRIDE, directed))
        tails, heads = self.values.take(source), self.values.take(target)
        if self.kind == "same":
            return tails == heads
        if self.kind == "difference":
            return np.abs(tails - heads)
        if not directed:
            return tails + heads
        return tails if self.kind == "sender" else heads

    def same_as(self, other: Term, has_edges: NDArray[np.bool_]) -> bool:
        """Whether two terms have the same effect, whatever their names. Vertices without edges are ignored."""
        if self.keys is not None and other.keys is not None:
            return np.array_equal(self.keys, other.keys) and np.array_equal(self.values, other.values)
        if self.kind != other.kind:
            return False
        these, those = (each.values[has_edges].astype(float) for each in (self, other))
        if self.kind == "same":
            return len(set(these)) == len(set(those)) == len(set(zip(these, those, strict=True)))
        return bool(np.allclose(these - these[0], those - those[0]))


@dataclass(frozen=True, eq=False)
class Terms:
    """All covariates of a model, in the order of their coefficients."""

    members: tuple[Term, ...]
    directed: bool
    # The latest `DyadSums` of these terms, since setting one up costs more than using it.
    cached_sums: dict[str, Any] = field(default_factory=dict, init=False, repr=False)
    _on_edges: WeakKeyDictionary[Multigraph, list[NDArray[Any]]] = field(
        default_factory=WeakKeyDictionary, init=False, repr=False
    )

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy for another process leaves the caches behind.
        return Terms, (self.members, self.directed)

    def on_edges(self, graph: Multigraph) -> list[NDArray[Any]]:
        """Each term's x on the graph's occupied dyads. The result is cached for as long as the graph exists."""
        if graph not in self._on_edges:
            self._on_edges[graph] = [term.at(*graph.edges()[:2], self.directed) for term in self.members]
        return self._on_edges[graph]

    def edge_predictor(self, beta: Floats, graph: Multigraph) -> Floats:
        """Σ β x on each occupied dyad of the graph."""
        values = np.zeros(len(graph.edges()[0]))
        for start in range(0, len(values), CHUNK):
            for coefficient, column in zip(beta, self.on_edges(graph), strict=True):
                values[start : start + CHUNK] += coefficient * column[start : start + CHUNK]
        return values

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.members]

    def at(self, source: Ints, target: Ints) -> Floats:
        """x on the given dyads, with a row for each term."""
        values = np.empty((len(self.members), len(source)))
        for row, term in zip(values, self.members, strict=True):
            row[:] = term.at(source, target, self.directed)
        return values

    def predictor(self, beta: Floats, source: Ints, target: Ints) -> Floats:
        """Σ β x on each of the given dyads."""
        values = np.zeros(len(source))
        for start in range(0, len(source), CHUNK):
            part = slice(start, start + CHUNK)
            for coefficient, term in zip(beta, self.members, strict=True):
                values[part] += coefficient * term.at(source[part], target[part], self.directed)
        return values

    def padded(self, n_vertices: int) -> Terms:
        """The same terms for a graph with further vertices. Those must have no edges, as their values are arbitrary."""
        members = (
            term if term.keys is not None else replace(term, values=np.resize(term.values, n_vertices))
            for term in self.members
        )
        return Terms(tuple(members), self.directed)

    def check_not_from_graph(self, purpose: str) -> None:
        """Refuse `purpose` if any term is computed from the graph itself, instead of given from outside."""
        if names := [term.name for term in self.members if term.kind in SELF_MADE_TERMS]:
            raise InputError(
                f"the term {names[0]!r} is computed from the graph itself, so the model is no distribution over graphs "
                f"and {purpose} would be wrong; go by its coefficients, or leave the term out"
            )
