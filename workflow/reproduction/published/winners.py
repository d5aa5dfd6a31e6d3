"""Which algorithm the paper ranks first, and how often it wins here."""

import numpy as np

from bccm.core.comparison import Comparison, lowest
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.published.claims import cell_id, read_claims


def published_winners(dataset: str) -> list[str]:
    claims = read_claims()
    ids = {name: f"{cell_id(dataset, name)}.aic" for name in PAPER_ALGORITHMS}
    return lowest({name: claims[key].value for name, key in ids.items() if key in claims})


def winning_share(data: Comparison, winner: str, key: str = "aic", shuffles_louvain: bool = False) -> float:
    """How often one run of `winner` has the lowest score, ties included, against one run of each other algorithm.

    The paper's Louvain took the vertices in order, which is our seed 0. Only if it `shuffles_louvain` do others count.
    """
    aics = {
        name: np.sort([run[key] for run in runs if shuffles_louvain or name != "louvain" or run["seed"] == 0])
        for name, runs in data.runs.items()
        if name in PAPER_ALGORITHMS
    }
    own = aics.pop(winner, None)
    if own is None:
        return 0.0
    not_beaten = [1 - np.searchsorted(other, own - 1e-5) / len(other) for other in aics.values()]
    return float(np.prod(not_beaten, axis=0).mean())
