"""Draw a graph from a model with covariates, exactly.

In a large graph this is rejection sampling. Dyads are proposed from the pieces of `DyadSums`, with weights that are
never below their true ones, and each is accepted with the ratio of the two. That gives draws with replacement, which is
what Pólya's urn needs. For Wallenius' urn each draw also picks one of its dyad's balls, and is discarded if that ball
was drawn before.
"""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np

from bccm.core.graph.dyads import dyad_keys, edges_from_keys
from bccm.core.numerics import wallenius
from bccm.core.numerics.arrays import CHUNK, Floats, Ints
from bccm.core.rectangles import check_sample_size, cover
from bccm.core.urn import Urn
from bccm.errors import InputError
from bccm.model.parameters import Parameters
from bccm.model.polya import distribution as polya
from bccm.model.polya.sampling import VertexSampler

# Up to this many dyads, or up to as many as there are edges, all dyads are listed and their counts drawn at once.
_FEW_DYADS = 20_000
# A sample is given up after this many proposals for each edge: the urn is nearly empty, or its weights too uneven.
_MAX_TRIES = 1000


class ListedDyads(NamedTuple):
    """The ends, the balls Ξ and the propensity Ω of each dyad."""

    source: Ints
    target: Ints
    balls: Floats
    omega: Floats


def listed_dyads(model: Parameters, at_most: float) -> ListedDyads | None:
    """Every dyad of positive propensity, or None if there are more than `at_most`."""
    urn = model.block_urn.urn
    order, rectangles = cover(urn, model.propensities)
    if rectangles.area.sum() > at_most:
        return None
    check_sample_size(model.n_edges, rectangles.area.sum(), False)
    source, target, _ = rectangles.dyads(order)
    balls = urn.dyad_balls(source, target).astype(float)
    return ListedDyads(source, target, balls, model.of_dyads(source, target))


def sample_with_terms(model: Parameters, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
    """The source, target and count of each occupied dyad of one sample, as `Multigraph.edges` gives them."""
    assert model.terms is not None
    model.terms.check_not_from_graph("a sample, or a test that rests on samples,")
    urn, m, concentration = model.block_urn.urn, model.n_edges, model.concentration
    are_all_listed = urn.observed is not None and not urn.observed.lists_gaps
    if listed := listed_dyads(model, inf if are_all_listed else max(m, _FEW_DYADS)):
        source, target, balls, omega = listed
        if model.is_weighted:
            count = polya.sample(balls * omega, concentration, m, rng)
        else:
            count = wallenius.sample(balls, omega / omega.max(), m, rng)
        keys = dyad_keys(source, target, urn.n_vertices, urn.directed)
        return edges_from_keys(keys[count > 0], count[count > 0], urn.n_vertices)
    check_sample_size(m, inf, True)
    sampler = _DyadSampler(model, rng)
    if model.is_weighted:
        sizes = None if concentration == inf else polya.event_sizes(concentration, m, rng)
        return edges_from_keys(sampler.take(m if sizes is None else len(sizes)), sizes, urn.n_vertices)
    return edges_from_keys(_distinct_balls(sampler, urn, m, rng), None, urn.n_vertices)


def _distinct_balls(sampler: _DyadSampler, urn: Urn, m: int, rng: np.random.Generator) -> Ints:
    """The keys of the dyads of m balls that are drawn without replacement."""
    keys, balls = np.zeros(0, np.int64), np.zeros(0, np.int64)
    while len(keys) < m:
        # Drawing only as many as are lacking can never give too many, so their order need not be kept.
        more = sampler.take(m - len(keys))
        n_balls = urn.dyad_balls(*np.divmod(more, urn.n_vertices))
        keys = np.append(keys, more)
        balls = np.append(balls, rng.integers(np.minimum(n_balls, 1 << 62).astype(np.int64)))
        order = np.lexsort((balls, keys))
        keys, balls = keys[order], balls[order]
        is_new = np.append(True, (np.diff(keys) != 0) | (np.diff(balls) != 0))
        keys, balls = keys[is_new], balls[is_new]
    return keys


class _DyadSampler:
    """Draws dyads with replacement, each with a chance in proportion to Ξ Ω."""

    def __init__(self, model: Parameters, rng: np.random.Generator) -> None:
        self.model, self.rng, self.sums, self.urn = model, rng, model.dyad_sums, model.block_urn.urn
        self.unused, self.n_tries = np.zeros(0, np.int64), 0
        sums, beta = self.sums, model.beta
        # Pairs of cells are proposed under these coefficients, which leave out the layers and any negative effect
        # of an expanded term, so that no piece has a negative weight.
        self.proposal_beta = beta.copy()
        self.proposal_beta[sums.expanded_terms], self.proposal_beta[sums.layers] = (
            np.maximum(beta[sums.expanded_terms], 0),
            0,
        )
        self.ends = sums.end_weights(self.urn, beta)
        omega, self.chances = np.append(0, model.propensities.values), []
        for piece, places, (left, right) in zip(
            sums.pieces, sums.places(model.propensities.keys), sums.cell_weights(*self.ends), strict=True
        ):
            weights = np.exp(np.einsum("k,kp", self.proposal_beta[piece.listed], piece.values))
            if piece.cell_of is None:
                true_weights = piece.factor * np.exp(np.einsum("k,kp", beta[piece.listed], piece.values))
                weights = np.maximum(true_weights - weights, 0)
            weights *= omega[places] * np.prod(np.expm1(self.proposal_beta[list(piece.agreed)]))
            self.chances.append(weights[piece.pattern] * left[piece.rows] * right[piece.columns])

    def take(self, n_draws: int) -> Ints:
        """The keys of the next `n_draws` dyads."""
        found = [self.unused]
        while (n_lacking := n_draws - sum(map(len, found))) > 0:
            size = min(2 * n_lacking + 1000, 64 * CHUNK)
            self.n_tries += size
            if self.n_tries > _MAX_TRIES * (self.model.n_edges + 1000):
                raise InputError(
                    "the coefficients leave too few likely balls to draw from; the sample was given up"
                )
            found.append(self.rng.permutation(self._accepted(*self._proposed(size))))
        drawn, self.unused = np.split(np.concatenate(found), [n_draws])
        return drawn

    def _proposed(self, size: int) -> tuple[Ints, Ints]:
        """The sources and targets of `size` proposals: first a piece is drawn, then a pair of it, then its ends."""
        by_piece = polya.sample(np.array([each.sum() for each in self.chances]), inf, size, self.rng)
        ends: tuple[list[Ints], list[Ints]] = [], []
        for number in np.flatnonzero(by_piece):
            piece = self.sums.pieces[number]
            counts = polya.sample(self.chances[number], inf, by_piece[number], self.rng)
            used = np.flatnonzero(counts)
            if piece.cell_of is not None:
                cells = piece.cell_of[self.sums.profile_of]
                order, bounds = np.argsort(cells, kind="stable"), np.append(0, np.cumsum(np.bincount(cells)))
            for found, weights, index in zip(
                ends, self.ends, (piece.rows[used], piece.columns[used]), strict=True
            ):
                if piece.cell_of is None:
                    found.append(np.repeat(index, counts[used]))
                else:
                    found.append(
                        VertexSampler(weights, order).draw(
                            bounds[index], bounds[index + 1], counts[used], self.rng
                        )
                    )
        return np.concatenate(ends[0]), np.concatenate(ends[1])

    def _accepted(self, source: Ints, target: Ints) -> Ints:
        """The keys of those proposals that pass the rejection step."""
        ratios = np.exp(self.sums.terms.predictor(self.model.beta - self.proposal_beta, source, target))
        is_kept = self.rng.random(len(source)) < ratios * np.where(source == target, self.sums.loop_factor, 1)
        if self.urn.observed is not None:
            is_kept &= self.urn.observed.includes(source, target)
        return dyad_keys(source[is_kept], target[is_kept], self.urn.n_vertices, self.urn.directed)
