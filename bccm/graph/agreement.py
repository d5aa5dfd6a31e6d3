"""How well two partitions agree, by igraph's measures: 1 if they are equal, and near 0 if unrelated."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from bccm.graph.partition import by_first_vertex


def _compare(first: ArrayLike, second: ArrayLike, method: str) -> float:
    import igraph

    codes = [np.unique(labels, return_inverse=True)[1] for labels in (first, second)]
    # igraph's adjusted Rand index is undefined if both have one block, or only single vertices.
    if len(np.unique(codes[0] * len(codes[0]) + codes[1])) == codes[0].max() + 1 == codes[1].max() + 1:
        return 1.0
    return float(igraph.compare_communities(*(each.tolist() for each in codes), method=method))


def normalised_mutual_information(first: ArrayLike, second: ArrayLike) -> float:
    """Mutual information over the mean of the two entropies."""
    return _compare(first, second, "nmi")


def agreement(first: ArrayLike, second: ArrayLike) -> dict[str, float]:
    return {"nmi": _compare(first, second, "nmi"), "adjusted_rand": _compare(first, second, "adjusted_rand")}


def equal_partitions(labellings: Mapping[str, ArrayLike]) -> list[list[str]]:
    """The names, in groups whose partitions are the same but for what their blocks are called."""
    groups: dict[bytes, list[str]] = {}
    for name, labels in labellings.items():
        groups.setdefault(by_first_vertex(labels).tobytes(), []).append(name)
    return list(groups.values())
