"""Judge a method by how well it predicts ties that were hidden from it (Ghasemian, Hosseinmardi and Clauset 2018).

A fifth of the tied pairs are hidden, both directions together. All pairs without a visible tie are then ranked. The
sums here are dense, which suits networks of a few thousand vertices.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from bccm import Multigraph, predict_links
from bccm.core.numerics.arrays import Floats, Ints


class Split(NamedTuple):
    """The graph that a method sees, and two symmetric matrices: of its ties, and of those that were hidden."""

    visible: Multigraph
    ties: Any
    hidden: Any


def hide_ties(graph: Multigraph, seed: int, share: float = 0.2) -> Split:
    source, target, count = graph.edges()
    ties = np.zeros((graph.n_vertices,) * 2, bool)
    ties[source, target] = ties[target, source] = source != target
    pairs = np.random.default_rng(seed).permutation(np.argwhere(np.triu(ties)))
    hidden = np.zeros_like(ties)
    hidden[tuple(pairs[: round(share * len(pairs))].T)] = True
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
    tied, empty = (
        scores[np.triu(~split.ties, 1) & is_of_kind] for is_of_kind in (split.hidden, ~split.hidden)
    )
    return float(mannwhitneyu(tied, empty, method="asymptotic").statistic / (len(tied) * len(empty)))


def scored_dyads(split: Split, seed: int) -> tuple[Ints, Ints, Floats]:
    """The dyads of all pairs without a visible tie, and their scores by `predict_links`."""
    is_empty = np.triu(~split.ties, 1)
    source, target = np.nonzero(is_empty | is_empty.T if split.visible.directed else is_empty)
    names = np.asarray(split.visible.vertex_names)
    pairs = pd.DataFrame({"source": names[source], "target": names[target]})
    return source, target, predict_links(split.visible, pairs, seed=seed, progress=False).score.to_numpy()


def link_scores(split: Split, seed: int) -> Floats:
    """Those scores by pair, with both directions added up."""
    (source, target, of_dyads), scores = scored_dyads(split, seed), np.zeros(split.ties.shape)
    scores[source, target] = of_dyads
    return np.asarray(scores + scores.T)


def resource_allocation(split: Split) -> Floats:
    """For each pair, the sum of 1 / k over its shared neighbours, where k is the number of their ties."""
    return np.asarray(split.ties / split.ties.sum(axis=0).clip(1) @ split.ties)
