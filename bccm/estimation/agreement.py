"""How well two partitions agree, by igraph's measures: 1 if they are equal, and near 0 if unrelated."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bccm.core.graph.multigraph import Multigraph
from bccm.core.graph.partition import by_first_vertex


class Agreement(NamedTuple):
    """The normalised mutual information and the adjusted Rand index of two partitions."""

    nmi: float
    adjusted_rand: float


def agreement(
    graph: Multigraph, first: ArrayLike, second: ArrayLike, among: NDArray[np.bool_] | None = None
) -> Agreement:
    """The agreement of two labellings of a graph, on the vertices `among`: by default, those that have edges."""
    among = graph.has_edges if among is None or not among.any() else among
    sides = np.zeros(graph.n_vertices, bool) if graph.sides is None else graph.sides
    return agreement_on_sides(*(np.asarray(each)[among] for each in (first, second, sides)))


def agreement_on_sides(first: ArrayLike, second: ArrayLike, sides: NDArray[np.bool_]) -> Agreement:
    """The agreement of two labellings, given the side of each vertex, which is the same for all in a one-mode graph.

    Two partitions of a two-mode graph would seem to agree merely because both separate the sides. So each side is
    compared separately, and the result is the mean over the sides that at least one of the labellings divides.
    """
    codes = np.array([by_first_vertex(first), by_first_vertex(second)])
    codes_by_side = (codes[:, sides == side] for side in (False, True))
    # A side is divided if some vertex lies in another block than the first vertex, in either labelling.
    divided = [pair for pair in codes_by_side if (pair != pair[:, :1]).any()]
    if not divided:
        return Agreement(1.0, 1.0)
    means = (np.mean([_compare(*pair, method=method) for pair in divided]) for method in Agreement._fields)
    return Agreement(*map(float, means))


def share_in_commonest(fine: ArrayLike, coarse: ArrayLike) -> float:
    """The share of the vertices whose `coarse` label is the commonest in their `fine` block."""
    codes = np.array([by_first_vertex(fine), by_first_vertex(coarse)])
    (blocks, _), overlaps = np.unique(codes, axis=1, return_counts=True)
    largest = np.zeros(blocks.max() + 1, np.int64)
    np.maximum.at(largest, blocks, overlaps)
    return float(largest.sum() / overlaps.sum())


def normalised_mutual_information(first: ArrayLike, second: ArrayLike) -> float:
    """The mutual information of two labellings, divided by the mean of their entropies."""
    return _compare(first, second, method="nmi")


def _compare(first: ArrayLike, second: ArrayLike, *, method: str) -> float:
    import igraph

    codes = [by_first_vertex(labels) - 1 for labels in (first, second)]
    # igraph's adjusted Rand index is undefined if both have one block, or only single vertices.
    if np.array_equal(codes[0], codes[1]):
        return 1.0
    return float(igraph.compare_communities(*(each.tolist() for each in codes), method=method))


def equal_partitions(labellings: Mapping[str, ArrayLike]) -> list[list[str]]:
    """Group the names of the labellings that give the same partition, whatever they call its blocks."""
    groups: dict[bytes, list[str]] = {}
    for name, labels in labellings.items():
        groups.setdefault(by_first_vertex(labels).tobytes(), []).append(name)
    return list(groups.values())
