"""Judge a method by how well it predicts ties that were hidden from it (Ghasemian, Hosseinmardi and Clauset 2018).

A fifth of the tied pairs are hidden, both directions together. All pairs without a visible tie are then ranked. The
sums here are dense, which suits networks of a few thousand vertices.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata

from bccm import Multigraph
from bccm.numerics.arrays import Floats, Ints

_HIDDEN_SHARE = 0.2


class Split(NamedTuple):
    """The graph that a method sees, and two symmetric matrices: of its ties, and of those that were hidden."""

    visible: Multigraph
    ties: Any
    hidden: Any


def hide_ties(graph: Multigraph, seed: int) -> Split:
    source, target, count = graph.edges()
    ties = np.zeros((graph.n_vertices,) * 2, bool)
    ties[source, target] = ties[target, source] = source != target
    pairs = np.random.default_rng(seed).permutation(np.argwhere(np.triu(ties)))
    hidden = np.zeros_like(ties)
    hidden[tuple(pairs[: round(_HIDDEN_SHARE * len(pairs))].T)] = True
    hidden |= hidden.T
    return Split(graph.with_counts(count * ~hidden[source, target]), ties & ~hidden, hidden)


def block_scores(split: Split, labels: Ints) -> Floats:
    """The one score that every method's labels get: a product of degrees, times the blocks' observed over expected."""
    members = np.eye(labels.max() + 1)[labels]
    neighbours = split.ties.sum(axis=1)
    totals = neighbours @ members
    ratios = (members.T @ split.ties @ members + 0.5) / (np.outer(totals, totals) / neighbours.sum() + 0.5)
    return np.asarray(np.outer(neighbours + 0.5, neighbours + 0.5) * ratios[np.ix_(labels, labels)])


def auc(split: Split, scores: Floats) -> float:
    """The chance that a hidden tie outranks a pair that has none."""
    is_ranked = np.triu(~split.ties, 1)
    is_tie = split.hidden[is_ranked]
    mean_rank = rankdata(scores[is_ranked])[is_tie].mean()
    return float((mean_rank - (is_tie.sum() + 1) / 2) / (~is_tie).sum())
