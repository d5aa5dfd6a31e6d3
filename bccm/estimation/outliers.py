"""Counts that are cheaper to state one by one than to explain: lone heavy ties, and loops.

Pólya's urn has a light tail and takes a loop for a tie inside a block, so blocks of one or two vertices would pay.
"""

from __future__ import annotations

from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from bccm.graph import Multigraph
from bccm.numerics.arrays import positions_in_runs

LOOPS = "the loops"
# At most this share of the occupied dyads is cut, so that blocks that show in the counts keep them.
_HEAVIEST = 0.05
# A tie is not alone if both its ends have so many others as heavy. Four vertices can then make a heavy block.
_COMPANY = 2
# Unless some count is so many times its cap, cutting cannot pay, and is not worked out.
_FLAGRANT = 3


class Trimmed(NamedTuple):
    """`cost` is the nats that it takes to state what was taken from the graph. Every vertex keeps an edge."""

    graph: Multigraph
    cost: float
    what: str


def without_lone_ties(graph: Multigraph) -> Trimmed | None:
    """Cut the heaviest ties to what their ends have with others. The excess is stated by a power law."""
    source, target, count = graph.edges()
    floor = int(np.quantile(count, 1 - _HEAVIEST, method="lower"))
    heavy = np.flatnonzero(count > floor)
    ends, weights = np.append(source[heavy], target[heavy]), np.tile(count[heavy], 2)
    order = np.lexsort((-weights, ends))
    # A reply is no other tie.
    company = _COMPANY * (1 + (graph.directed and not graph.two_mode))
    next_heaviest = order[positions_in_runs(np.unique(ends, return_counts=True)[1]) == company]
    usual = np.full(graph.n_vertices, floor)
    usual[ends[next_heaviest]] = weights[next_heaviest]
    caps = np.minimum(usual[source[heavy]], usual[target[heavy]])
    if not (count[heavy] >= _FLAGRANT * caps).any():
        return None
    cut, caps = heavy[count[heavy] > caps], caps[count[heavy] > caps]
    exponent = len(cut) / np.log(count[cut] / (caps + 0.5)).sum()
    log_tails = -exponent * np.log((count[cut] - 0.5) / (caps + 0.5))
    sizes = -(log_tails + np.log(-np.expm1(-exponent * np.log1p(1 / (count[cut] - 0.5))))).sum()
    k, among = len(cut), int((count >= floor).sum())
    which = log(among) + gammaln(among + 1) - gammaln(k + 1) - gammaln(among - k + 1)
    counts = count.copy()
    counts[cut] = caps
    return Trimmed(
        graph.with_counts(counts),
        float(which + sizes + log(k) / 2),
        f"the excess of {k:,} heavy tie{'s' * (k > 1)}",
    )


def without_loops(graph: Multigraph) -> Trimmed | None:
    """If most vertices have loops, as a filled diagonal gives. Each is stated by how common its count is."""
    source, target, count = graph.edges()
    is_loop, n = source == target, int(graph.has_edges.sum())
    if 2 * is_loop.sum() <= n or is_loop.all():
        return None
    has_others = np.bincount(np.append(source[~is_loop], target[~is_loop]), minlength=graph.n_vertices) > 0
    counts = np.where(is_loop, ~has_others[source], count)
    values, repeats = np.unique((count - counts)[is_loop], return_counts=True)
    repeats = np.append(repeats, n - is_loop.sum())
    cost = -xlogy(repeats, repeats / n).sum() + (log(n) / 2 + 2 * np.log(values + 2)).sum()
    return Trimmed(graph.with_counts(counts), float(cost), LOOPS)
