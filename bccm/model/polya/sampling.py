"""Draw the edges of a graph from Pólya's urn, exactly: the fresh draws with replacement, each with its copies."""

from __future__ import annotations

from itertools import pairwise
from math import inf

import numpy as np

from bccm.graph.dyads import dyad_keys, edges_from_keys
from bccm.model.parameters import Parameters
from bccm.model.wallenius.rectangles import Rectangles, check_sample_size, cover
from bccm.model.wallenius.urn import Urn
from bccm.numerics import polya
from bccm.numerics.arrays import CHUNK, Floats, Ints


def sample_polya_edges(model: Parameters, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
    """Return the arrays of `Multigraph.edges` for one exact sample."""
    urn, m, concentration = model.block_urn.urn, model.n_edges, model.concentration
    order, rectangles = cover(urn, model.propensities)
    n_dyads = rectangles.area.sum()
    check_sample_size(m, n_dyads, m < n_dyads)
    if m >= n_dyads:
        source, target, omega = rectangles.dyads(order)
        count = polya.sample(urn.dyad_balls(source, target) * omega, concentration, m, rng)
        keys = dyad_keys(source, target, urn.n_vertices, urn.directed)
        return edges_from_keys(keys[count > 0], count[count > 0], urn.n_vertices)
    sizes = None if concentration == inf else polya.burst_sizes(concentration, m, rng)
    keys = _fresh_draws(urn, order, rectangles, m if sizes is None else len(sizes), rng)
    return edges_from_keys(keys, sizes, urn.n_vertices)


class Line:
    """The vertices side by side, each as long as its weight. Whole numbers keep short stretches exact."""

    def __init__(self, weights: Floats, order: Ints) -> None:
        self.order = order
        lengths = np.ceil(weights[order] * (2.0**61 / weights.sum())).astype(np.int64)
        self.bounds = np.concatenate([[0], np.cumsum(lengths)])
        # The first vertex of each of some equal stretches, which spares most points a binary search.
        self.shift = 60 - len(order).bit_length()
        firsts = -(-self.bounds >> self.shift)
        self.guide = np.repeat(np.arange(len(order), dtype=np.int32), np.diff(firsts))

    def draw(self, first: Ints, stop: Ints, counts: Ints, rng: np.random.Generator) -> Ints:
        """`counts[k]` vertices from the positions `first[k]` to `stop[k]`, by weight."""
        low = self.bounds[first]
        span = np.repeat(self.bounds[stop] - low, counts)
        points = np.minimum((rng.random(len(span)) * span).astype(np.int64), span - 1) + np.repeat(
            low, counts
        )
        ends, places = self.bounds[1:], self.guide.take(points >> self.shift)
        places += ends.take(places) <= points
        further = np.flatnonzero(ends.take(places) <= points)
        places[further] = np.searchsorted(ends, points[further], side="right")
        return self.order.take(places)


def _fresh_draws(
    urn: Urn, order: Ints, rectangles: Rectangles, n_draws: int, rng: np.random.Generator
) -> Ints:
    outs = Line(urn.out_stubs.astype(float), order)
    ins = Line(urn.in_stubs.astype(float), order) if urn.directed else outs
    top, bottom, left, right, omega, is_loop = rectangles
    weights = omega * (outs.bounds[bottom] - outs.bounds[top]) * (ins.bounds[right] - ins.bounds[left])
    counts = polya.sample(weights * np.where(is_loop, urn.loop_scale / urn.pair_scale, 1), inf, n_draws, rng)
    used = np.flatnonzero(counts)
    cuts = np.unique(np.searchsorted(np.cumsum(counts[used]), np.arange(0, n_draws, CHUNK), side="right"))
    keys = []
    for first, stop in pairwise([*cuts, len(used)]):
        batch = used[first:stop]
        source = outs.draw(top[batch], bottom[batch], counts[batch], rng)
        target = ins.draw(left[batch], right[batch], counts[batch], rng)
        keys.append(dyad_keys(source, target, urn.n_vertices, urn.directed))
    return np.concatenate(keys)
