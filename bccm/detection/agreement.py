"""How well two partitions agree."""

from numpy.typing import ArrayLike


def normalised_mutual_information(first: ArrayLike, second: ArrayLike) -> float:
    """Mutual information over the mean of the two entropies: 1 for equal partitions, 0 for unrelated ones."""
    import igraph
    import numpy as np

    codes = (np.unique(labels, return_inverse=True)[1].tolist() for labels in (first, second))
    return float(igraph.compare_communities(*codes, method="nmi"))
