"""Whether the coefficients have finite estimates.

That depends on the terms and on which counts are 0, and not on the size of the others.
Let z be the change in the log-rate of each dyad, for some change of all parameters. If z is 0 on every dyad with edges
and at most 0 on every empty one, the likelihood never falls along that change, and a coefficient that takes part in it
has no finite estimate (Correia, Guimarães and Zylkin, arXiv:1903.01633).
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import STRIDE, all_dyads
from bccm.core.numerics.arrays import Floats, Ints
from bccm.model.parameters import Parameters

# Both tests begin with at most so many dyads, which mostly settle the question.
_FIRST_DYADS = 30_000
# Up to so many pairs of vertices, every empty dyad is looked at. Beyond, as many are drawn.
_MAX_PAIRS = 4_000_000
# The terms have a standard deviation of 1. On that scale, these are rounding errors: in z, and in a sum of its squares.
_ZERO, _NO_VARIATION = 1e-6, 1e-2
# The most by which a vertex weight or a propensity may change, for a change of 1 in a coefficient.
_MAX_CHANGE = 1e4


class Design:
    """The matrix that turns a change of the parameters into z, with columns for terms, classes and vertices."""

    def __init__(self, graph: Multigraph, model: Parameters, fits_weights: bool, units: Floats) -> None:
        assert model.terms is not None
        self.graph, self.model, self.terms, self.fits_weights, self.units = (
            graph,
            model,
            model.terms,
            fits_weights,
            units,
        )

    def rows(self, source: Ints, target: Ints) -> Any:
        keys, n = self.model.propensities.keys, self.graph.n_vertices
        columns = [np.searchsorted(keys, self.model.propensities.classes.of_dyads(source, target))]
        if self.fits_weights:
            columns += [len(keys) + source, len(keys) + n * self.graph.directed + target]
        places = np.tile(np.arange(len(source)), len(columns)), np.concatenate(columns)
        shape = len(source), len(keys) + 2 * n * self.fits_weights
        effects = sparse.csr_array((np.ones(len(places[0])), places), shape)
        return sparse.hstack([sparse.csr_array(self.terms.at(source, target).T / self.units), effects], "csr")

    def varies_among_ties(self) -> bool:
        """Whether the dyads with edges alone determine every coefficient, as they mostly do. Then all are finite."""
        source, target, _ = self.graph.edges()
        if len(source) > _FIRST_DYADS:
            # The ties among the best connected vertices leave most to spare once each vertex has its own effect.
            n_ties = np.bincount(np.append(source, target))
            busiest = np.argpartition(-np.minimum(n_ties[source], n_ties[target]), _FIRST_DYADS)[
                :_FIRST_DYADS
            ]
            if self._has_full_rank(source[busiest], target[busiest]):
                return True
        return self._has_full_rank(source, target)

    def _has_full_rank(self, source: Ints, target: Ints) -> bool:
        from scipy.sparse.linalg import lsmr

        rows, n_terms = self.rows(source, target), len(self.units)
        residuals, effects = rows[:, :n_terms].toarray().T, rows[:, n_terms:]
        effects = effects @ sparse.diags_array(np.maximum(effects.sum(axis=0), 1) ** -0.5)
        for values in residuals:
            solution, reason, *_ = lsmr(effects, values - values.mean(), atol=1e-10, btol=1e-10, maxiter=2000)
            if reason == 7:  # It has not converged.
                return False
            values -= values.mean() + effects @ solution
        return bool(np.linalg.eigvalsh(residuals @ residuals.T)[0] > _NO_VARIATION)

    def infinite_term(self) -> tuple[int, int] | None:
        """The position of a term without a finite estimate, and the sign in which it can grow; or None.

        A linear program looks for the change. It starts with some dyads, and adds those that its answer violates.
        """
        from scipy.optimize import linprog

        ties, n_terms = self.graph.edges()[:2], len(self.units)
        rows = self.rows(*np.hstack([ties, self._empty_dyads()]))
        is_tie, is_used = np.arange(rows.shape[0]) < len(ties[0]), np.zeros(rows.shape[0], bool)
        is_used[:: 1 + rows.shape[0] // _FIRST_DYADS] = True
        limits = np.where(np.arange(rows.shape[1]) < n_terms, 1, _MAX_CHANGE)
        for term in range(n_terms):
            for sign in (-1, 1):
                goal = -sign * (np.arange(rows.shape[1]) == term)
                while True:
                    empty, tied = rows[is_used & ~is_tie], rows[is_used & is_tie]
                    change = linprog(
                        goal,
                        empty,
                        np.zeros(empty.shape[0]),
                        tied,
                        np.zeros(tied.shape[0]),
                        np.column_stack([-limits, limits]),
                    ).x
                    if change is None or sign * change[term] < 1e3 * _ZERO:
                        break
                    z = rows @ change
                    violations = np.where(is_tie, np.abs(z), z) * ~is_used
                    if violations.max() < _ZERO:
                        return term, sign
                    worst = np.argsort(-violations)[:_FIRST_DYADS]
                    is_used[worst[violations[worst] >= _ZERO]] = True
        return None

    def _empty_dyads(self) -> Ints:
        """The sources and targets of the dyads that could have edges, and have none.

        Of a huge graph they are those that a term lists, the loops, and a sample. Leaving some out can make a finite
        estimate look infinite, but never the reverse.
        """
        graph, n = self.graph, self.graph.n_vertices
        if graph.observed is not None and not graph.observed.lists_gaps:
            ends = np.array([graph.observed.source, graph.observed.target])
        elif n * n <= _MAX_PAIRS:
            ends = np.array(all_dyads(n, graph.directed, graph.self_loops, graph.sides))
        else:
            listed = [np.divmod(term.keys, STRIDE) for term in self.terms.members if term.keys is not None]
            sample = np.random.default_rng(0).integers(n, size=(2, _MAX_PAIRS))
            ends = np.hstack([*listed, np.tile(np.arange(n), (2, 1)), sample])
        could_have = (self.model.block_urn.urn.dyad_balls(*ends) > 0) & (
            self.model.propensities.of_dyads(*ends) > 0
        )
        return ends[:, could_have & (graph.counts_at(*ends) == 0)]
