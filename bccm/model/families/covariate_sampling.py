"""Draw the edges of a graph with covariates, exactly.

Dyads are proposed from the positive pieces of `DyadSums`, which together lie above their weights, and thinned.
Wallenius' urn is then the draws with replacement, less those of a ball that came before.
"""

from __future__ import annotations

from math import inf

import numpy as np

from bccm.errors import InputError
from bccm.graph.dyads import dyad_keys, edges_from_keys
from bccm.model.parameters import Parameters
from bccm.model.polya.sampling import Line
from bccm.model.wallenius.rectangles import check_sample_size, cover
from bccm.model.wallenius.urn import Urn
from bccm.numerics import polya, wallenius
from bccm.numerics.arrays import CHUNK, Floats, Ints

_FEW_DYADS = 20_000
# Proposals for each edge, past which the urn is too nearly empty, or the weights too uneven.
_MAX_TRIES = 1000


def listed_dyads(model: Parameters, at_most: float) -> tuple[Ints, Ints, Floats, Floats] | None:
    """The ends, the balls and Ω of every dyad of positive propensity, unless they are too many."""
    urn = model.block_urn.urn
    order, rectangles = cover(urn, model.propensities)
    if rectangles.area.sum() > at_most:
        return None
    check_sample_size(model.n_edges, rectangles.area.sum(), False)
    source, target, _ = rectangles.dyads(order)
    return source, target, urn.dyad_balls(source, target).astype(float), model.of_dyads(source, target)


def sample_with_terms(model: Parameters, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
    assert model.terms is not None
    model.terms.check_given("a sample, or a test that rests on samples,")
    urn, m, concentration = model.block_urn.urn, model.n_edges, model.concentration
    if listed := listed_dyads(model, max(m, _FEW_DYADS)):
        source, target, balls, omega = listed
        if model.family == "polya":
            count = polya.sample(balls * omega, concentration, m, rng)
        else:
            count = wallenius.sample(balls, omega / omega.max(), m, rng)
        keys = dyad_keys(source, target, urn.n_vertices, urn.directed)
        return edges_from_keys(keys[count > 0], count[count > 0], urn.n_vertices)
    check_sample_size(m, inf, True)
    draws = _Draws(model, rng)
    if model.family == "polya":
        sizes = None if concentration == inf else polya.burst_sizes(concentration, m, rng)
        return edges_from_keys(draws.take(m if sizes is None else len(sizes)), sizes, urn.n_vertices)
    return edges_from_keys(_distinct_balls(draws, urn, m, rng), None, urn.n_vertices)


def _distinct_balls(draws: _Draws, urn: Urn, m: int, rng: np.random.Generator) -> Ints:
    keys, balls = np.zeros(0, np.int64), np.zeros(0, np.int64)
    while len(keys) < m:
        # Only as many as are lacking, so that no order among them has to be kept.
        more = draws.take(m - len(keys))
        held = urn.dyad_balls(*np.divmod(more, urn.n_vertices))
        keys, balls = (
            np.append(keys, more),
            np.append(balls, rng.integers(np.minimum(held, 1 << 62).astype(np.int64))),
        )
        order = np.lexsort((balls, keys))
        keys, balls = keys[order], balls[order]
        is_new = np.append(True, (np.diff(keys) != 0) | (np.diff(balls) != 0))
        keys, balls = keys[is_new], balls[is_new]
    return keys


class _Draws:
    """Independent dyads, each with a chance in proportion to Ξ Ω."""

    def __init__(self, model: Parameters, rng: np.random.Generator) -> None:
        self.model, self.rng, self.sums, self.urn = model, rng, model.dyad_sums, model.block_urn.urn
        self.spare, self.n_tries = np.zeros(0, np.int64), 0
        sums, beta = self.sums, model.beta
        # The coefficients of what the pieces of cells add up to.
        self.upper = beta.copy()
        self.upper[sums.multiplied], self.upper[sums.layers] = np.maximum(beta[sums.multiplied], 0), 0
        self.ends = sums.end_weights(self.urn, beta)
        omega, self.chances = np.append(0, model.propensities.values), []
        for piece, places, (left, right) in zip(
            sums.pieces, sums.places(model.propensities.keys), sums.cell_weights(*self.ends), strict=True
        ):
            weights = np.exp(np.einsum("k,kp", self.upper[piece.listed], piece.values))
            if piece.cell_of is None:
                true = piece.factor * np.exp(np.einsum("k,kp", beta[piece.listed], piece.values))
                weights = np.maximum(true - weights, 0)
            weights *= omega[places] * np.prod(np.expm1(self.upper[list(piece.agreed)]))
            self.chances.append(weights[piece.pattern] * left[piece.rows] * right[piece.columns])

    def take(self, n_draws: int) -> Ints:
        found = [self.spare]
        while (lacking := n_draws - sum(map(len, found))) > 0:
            size = min(2 * lacking + 1000, 64 * CHUNK)
            self.n_tries += size
            if self.n_tries > _MAX_TRIES * (self.model.n_edges + 1000):
                raise InputError(
                    "the coefficients leave too few likely balls to draw from; the sample was given up"
                )
            found.append(self.rng.permutation(self._thinned(*self._proposed(size))))
        drawn, self.spare = np.split(np.concatenate(found), [n_draws])
        return drawn

    def _proposed(self, size: int) -> tuple[Ints, Ints]:
        by_piece = polya.sample(np.array([each.sum() for each in self.chances]), inf, size, self.rng)
        ends: tuple[list[Ints], list[Ints]] = [], []
        for number in np.flatnonzero(by_piece):
            piece, counts = (
                self.sums.pieces[number],
                polya.sample(self.chances[number], inf, by_piece[number], self.rng),
            )
            used = np.flatnonzero(counts)
            if piece.cell_of is not None:
                cells = piece.cell_of[self.sums.kind_of]
                order, bounds = np.argsort(cells, kind="stable"), np.append(0, np.cumsum(np.bincount(cells)))
            for found, weights, index in zip(
                ends, self.ends, (piece.rows[used], piece.columns[used]), strict=True
            ):
                if piece.cell_of is None:
                    found.append(np.repeat(index, counts[used]))
                else:
                    found.append(
                        Line(weights, order).draw(bounds[index], bounds[index + 1], counts[used], self.rng)
                    )
        return np.concatenate(ends[0]), np.concatenate(ends[1])

    def _thinned(self, source: Ints, target: Ints) -> Ints:
        ratios = np.exp(self.sums.terms.predictor(self.model.beta - self.upper, source, target))
        is_kept = self.rng.random(len(source)) < ratios * np.where(source == target, self.sums.loop_factor, 1)
        return dyad_keys(source[is_kept], target[is_kept], self.urn.n_vertices, self.urn.directed)
