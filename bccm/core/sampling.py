"""Draw a graph from the distribution of equation 3, exactly.

`bccm.core.numerics.wallenius.sample` says how many balls are drawn from each rectangle of dyads. Within a rectangle all
balls have the same ω, so those drawn are a uniform subset. A ball is a pair of stubs, whose vertices are its dyad.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from bccm.core.graph.dyads import dyad_keys, edges_from_keys
from bccm.core.numerics import wallenius
from bccm.core.numerics.arrays import CHUNK, Ints, positions_in_runs
from bccm.core.propensities import Propensities
from bccm.core.rectangles import Rectangles, check_sample_size, cover
from bccm.core.urn import Urn


def sample_edges(
    urn: Urn, propensities: Propensities, n_edges: int, rng: np.random.Generator
) -> tuple[Ints, Ints, Ints]:
    """The source, target and count of each occupied dyad of one sample, as `Multigraph.edges` gives them."""
    urn.check_whole_balls()
    order, rectangles = cover(urn, propensities)
    n_dyads = rectangles.area.sum()
    by_stubs = urn.fits_int64 and n_edges < n_dyads
    check_sample_size(n_edges, n_dyads, by_stubs)
    draw = _draw_by_stubs if by_stubs else _draw_by_dyads
    return edges_from_keys(*draw(urn, order, rectangles, n_edges, rng), urn.n_vertices)


def _draw_by_dyads(
    urn: Urn, order: Ints, rectangles: Rectangles, n_edges: int, rng: np.random.Generator
) -> tuple[Ints, Ints | None]:
    """The keys and counts of the occupied dyads. This suits more edges than dyads: its cost does not grow with m."""
    source, target, omega = rectangles.dyads(order)
    count = wallenius.sample(urn.dyad_balls(source, target).astype(float), omega, n_edges, rng)
    drawn = count > 0
    return dyad_keys(source[drawn], target[drawn], urn.n_vertices, urn.directed), count[drawn]


def _draw_by_stubs(
    urn: Urn, order: Ints, rectangles: Rectangles, n_edges: int, rng: np.random.Generator
) -> tuple[Ints, Ints | None]:
    """The key of each edge's dyad, and no counts. This suits sparse graphs: its cost does not grow with n²."""
    out_bounds, source_of = _stub_owners(urn.out_stubs, order, n_edges)
    in_bounds, target_of = (
        _stub_owners(urn.in_stubs, order, n_edges) if urn.directed else (out_bounds, source_of)
    )
    top, left = out_bounds[rectangles.top], in_bounds[rectangles.left]
    scales = np.where(rectangles.is_loop, urn.loop_scale, urn.pair_scale)
    row_length = (in_bounds[rectangles.right] - left) * scales
    balls = (out_bounds[rectangles.bottom] - top) * row_length
    counts = wallenius.sample(balls.astype(float), rectangles.weight, n_edges, rng)

    used = np.flatnonzero(counts)
    last_edge = np.cumsum(counts[used])
    batch_starts = np.unique(np.searchsorted(last_edge, np.arange(0, n_edges, CHUNK), side="right"))
    keys = np.empty(n_edges, np.int64)
    for first, stop in pairwise([*batch_starts, len(used)]):
        batch = used[first:stop]
        count = counts[batch]
        ball = uniform_subsets(balls[batch], count, rng)
        stub_row, stub_column = np.divmod(ball, np.repeat(row_length[batch], count))
        if urn.pair_scale > 1:
            stub_column //= np.repeat(scales[batch], count)
        source = source_of(stub_row + np.repeat(top[batch], count))
        target = target_of(stub_column + np.repeat(left[batch], count))
        end = last_edge[stop - 1]
        keys[end - len(ball) : end] = dyad_keys(source, target, urn.n_vertices, urn.directed)
    return keys, None


def _stub_owners(stubs: Ints, order: Ints, n_edges: int) -> tuple[Ints, Callable[[Ints], Any]]:
    """Number the stubs along `order`. Return each vertex's first stub, and a function from a stub to its vertex."""
    ordered = stubs[order]
    bounds = np.concatenate([[0], np.cumsum(ordered)])
    if bounds[-1] <= 4 * n_edges:
        return bounds, np.repeat(order.astype(np.int32), ordered).take
    return bounds, lambda stub: order[np.searchsorted(bounds, stub, side="right") - 1]


def uniform_subsets(sizes: Ints, counts: Ints, rng: np.random.Generator) -> Ints:
    """For each i, draw `counts[i]` distinct numbers below `sizes[i]`, uniformly. All are returned in one array."""
    offsets = np.cumsum(sizes) - sizes
    # Redrawing repeats is slow in a set that is nearly used up, so draw what stays out instead.
    is_dense = 2 * counts > sizes
    n_picks = np.where(is_dense, sizes - counts, counts)
    low, span = np.repeat(offsets, n_picks), np.repeat(sizes, n_picks)
    picks = low + rng.integers(span)
    while True:
        # Sorting keeps every pick within the positions of its own set.
        picks.sort()
        repeats = np.flatnonzero(picks[1:] == picks[:-1])
        if repeats.size == 0:
            break
        picks[repeats] = low[repeats] + rng.integers(span[repeats])
    if not is_dense.any():
        return picks - low
    whole = np.repeat(offsets[is_dense], sizes[is_dense]) + positions_in_runs(sizes[is_dense])
    return np.setxor1d(picks, whole, assume_unique=True) - np.repeat(offsets, counts)
