"""Draw a graph from Pólya's urn, exactly.

With fewer edges than dyads, first the size of each independent event is drawn, and then its dyad, by weight and with
replacement. With more edges than dyads, the counts of all dyads are drawn at once.
"""

from __future__ import annotations

from itertools import pairwise
from math import inf

import numpy as np

from bccm.core.graph.dyads import dyad_keys, edges_from_keys
from bccm.core.numerics.arrays import CHUNK, Floats, Ints
from bccm.core.rectangles import Rectangles, check_sample_size, cover
from bccm.core.urn import Urn
from bccm.model.parameters import Parameters
from bccm.model.polya import distribution as polya


def sample_polya_edges(model: Parameters, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
    """The source, target and count of each occupied dyad of one sample, as `Multigraph.edges` gives them."""
    urn, m, concentration = model.block_urn.urn, model.n_edges, model.concentration
    order, rectangles = cover(urn, model.propensities)
    n_dyads = rectangles.area.sum()
    check_sample_size(m, n_dyads, m < n_dyads)
    if m >= n_dyads:
        source, target, omega = rectangles.dyads(order)
        count = polya.sample(urn.dyad_balls(source, target) * omega, concentration, m, rng)
        keys = dyad_keys(source, target, urn.n_vertices, urn.directed)
        return edges_from_keys(keys[count > 0], count[count > 0], urn.n_vertices)
    sizes = None if concentration == inf else polya.event_sizes(concentration, m, rng)
    keys = _independent_events(urn, order, rectangles, m if sizes is None else len(sizes), rng)
    return edges_from_keys(keys, sizes, urn.n_vertices)


class VertexSampler:
    """Draws vertices by weight, from any stretch of a given order.

    The vertices lie side by side on a line, each as long as its weight, and a random point picks one. The lengths are
    whole numbers, so that a light stretch beside a heavy one is not lost to rounding.
    """

    def __init__(self, weights: Floats, order: Ints) -> None:
        self.order = order
        lengths = np.ceil(weights[order] * (2.0**61 / weights.sum())).astype(np.int64)
        self.bounds = np.concatenate([[0], np.cumsum(lengths)])
        # A guide table: the line is cut into equal stretches, and the first vertex of each is kept. Most points
        # then need no binary search.
        self.shift = 60 - len(order).bit_length()
        firsts = -(-self.bounds >> self.shift)
        self.guide = np.repeat(np.arange(len(order), dtype=np.int32), np.diff(firsts))

    def draw(self, first: Ints, stop: Ints, counts: Ints, rng: np.random.Generator) -> Ints:
        """For each k, draw `counts[k]` vertices from the positions `first[k]` up to, but not including, `stop[k]`."""
        low = self.bounds[first]
        span = np.repeat(self.bounds[stop] - low, counts)
        offsets = np.minimum((rng.random(len(span)) * span).astype(np.int64), span - 1)
        points = offsets + np.repeat(low, counts)
        ends, places = self.bounds[1:], self.guide.take(points >> self.shift)
        places += ends.take(places) <= points
        overshot = np.flatnonzero(ends.take(places) <= points)
        places[overshot] = np.searchsorted(ends, points[overshot], side="right")
        return self.order.take(places)


def _independent_events(
    urn: Urn, order: Ints, rectangles: Rectangles, n_draws: int, rng: np.random.Generator
) -> Ints:
    """The keys of `n_draws` dyads, drawn with replacement in proportion to their weights."""
    outs = VertexSampler(urn.out_stubs.astype(float), order)
    ins = VertexSampler(urn.in_stubs.astype(float), order) if urn.directed else outs
    top, bottom, left, right, omega, is_loop = rectangles
    weights = omega * (outs.bounds[bottom] - outs.bounds[top]) * (ins.bounds[right] - ins.bounds[left])
    counts = polya.sample(weights * np.where(is_loop, urn.loop_scale / urn.pair_scale, 1), inf, n_draws, rng)
    used = np.flatnonzero(counts)
    batch_starts = np.unique(
        np.searchsorted(np.cumsum(counts[used]), np.arange(0, n_draws, CHUNK), side="right")
    )
    keys = []
    for first, stop in pairwise([*batch_starts, len(used)]):
        batch = used[first:stop]
        source = outs.draw(top[batch], bottom[batch], counts[batch], rng)
        target = ins.draw(left[batch], right[batch], counts[batch], rng)
        keys.append(dyad_keys(source, target, urn.n_vertices, urn.directed))
    return np.concatenate(keys)
