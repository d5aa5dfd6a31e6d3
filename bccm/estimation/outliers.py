"""Outliers that the evidence may set aside: single heavy ties, and loops on most vertices.

Pólya's urn has a light tail, and takes a loop for a tie inside a block. So it would explain such counts by false blocks
of one or two vertices. Instead they can be removed from the graph, at the cost of stating them one by one.
"""

from __future__ import annotations

from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from bccm.graph import Multigraph
from bccm.numerics.arrays import positions_in_runs

LOOPS = "the loops"
# At most this share of the occupied dyads is cut, so that blocks that show only in the counts stay visible.
_HEAVIEST_SHARE = 0.05
# A tie is no outlier if each of its ends has this many other ties as heavy. Four vertices can then make a heavy block.
_OTHER_TIES = 2
# Cutting can only pay if some count is at least this many times its cap. Otherwise it is not tried.
_MIN_EXCESS = 3


class Trimmed(NamedTuple):
    """A graph without some outliers, in which every vertex that had an edge keeps one.

    `cost` is the nats that it takes to state what was removed, and `what` describes that in words.
    """

    graph: Multigraph
    cost: float
    what: str


def without_lone_ties(graph: Multigraph) -> Trimmed | None:
    """Cut each of the heaviest ties down to the counts that its ends have with others. None if none stands out."""
    source, target, count = graph.edges()
    threshold = int(np.quantile(count, 1 - _HEAVIEST_SHARE, method="lower"))
    heavy = np.flatnonzero(count > threshold)
    ends, weights = np.append(source[heavy], target[heavy]), np.tile(count[heavy], 2)
    order = np.lexsort((-weights, ends))
    # A tie and its reply are one relationship, so a directed graph needs twice as many.
    n_others = 2 * _OTHER_TIES if graph.directed and not graph.two_mode else _OTHER_TIES
    next_heaviest = order[positions_in_runs(np.unique(ends, return_counts=True)[1]) == n_others]
    vertex_caps = np.full(graph.n_vertices, threshold)
    vertex_caps[ends[next_heaviest]] = weights[next_heaviest]
    caps = np.minimum(vertex_caps[source[heavy]], vertex_caps[target[heavy]])
    if not (count[heavy] >= _MIN_EXCESS * caps).any():
        return None
    cut, caps = heavy[count[heavy] > caps], caps[count[heavy] > caps]
    # Stating a count costs its log-probability under a power law above its cap, fitted to these counts.
    exponent = len(cut) / np.log(count[cut] / (caps + 0.5)).sum()
    log_tails = -exponent * np.log((count[cut] - 0.5) / (caps + 0.5))
    cost_of_sizes = -(log_tails + np.log(-np.expm1(-exponent * np.log1p(1 / (count[cut] - 0.5))))).sum()
    n_cut, n_candidates = len(cut), int((count >= threshold).sum())
    cost_of_choice = (
        log(n_candidates) + gammaln(n_candidates + 1) - gammaln(n_cut + 1) - gammaln(n_candidates - n_cut + 1)
    )
    counts = count.copy()
    counts[cut] = caps
    return Trimmed(
        graph.with_counts(counts),
        float(cost_of_choice + cost_of_sizes + log(n_cut) / 2),
        f"the excess of {n_cut:,} heavy tie{'s' if n_cut > 1 else ''}",
    )


def without_loops(graph: Multigraph) -> Trimmed | None:
    """Remove the loops if most vertices have some, as in a matrix whose diagonal was filled in. Otherwise None.

    The cost of stating a vertex's number of loops is lower the more vertices share that number.
    """
    source, target, count = graph.edges()
    is_loop, n = source == target, int(graph.has_edges.sum())
    if 2 * is_loop.sum() <= n or is_loop.all():
        return None
    has_others = np.bincount(np.append(source[~is_loop], target[~is_loop]), minlength=graph.n_vertices) > 0
    # A vertex with nothing but loops keeps one of them.
    counts = np.where(is_loop, ~has_others[source], count)
    values, repeats = np.unique((count - counts)[is_loop], return_counts=True)
    repeats = np.append(repeats, n - is_loop.sum())
    cost = -xlogy(repeats, repeats / n).sum() + (log(n) / 2 + 2 * np.log(values + 2)).sum()
    return Trimmed(graph.with_counts(counts), float(cost), LOOPS)
