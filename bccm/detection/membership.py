"""`membership`: how sure it is that each vertex lies in its block."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bccm.errors import InputError, check_positive
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import check_fitted
from bccm.numerics.arrays import Floats
from bccm.numerics.parallel import progress_bar
from bccm.numerics.seeds import Seed, make_rng

if TYPE_CHECKING:
    import pandas as pd

# Vertices times blocks: 800 MB.
MAX_CELLS = 10**8
# By default as many sweeps as fit into so many steps, a few seconds' worth, within these bounds.
_STEPS, _MIN_SWEEPS, _MAX_SWEEPS = 2e9, 10, 300


def membership(
    model: FittedBCCM, seed: Seed = None, *, n_sweeps: int | None = None, progress: bool | None = None
) -> pd.DataFrame:
    """Each vertex's probability of each block: a row for each vertex, which sums to 1, and a column for each block.

    Partitions with the same number of blocks are sampled by their evidence, starting from the model's. The
    probabilities mean most for a partition that `detect` found. A vertex without edges gets the blocks' shares.

    Parameters
    ----------
    n_sweeps
        How often each vertex is drawn anew: by default 300 on small graphs, down to 10 on the largest.
    progress
        As for `detect`.
    """
    import pandas as pd

    check_fitted(model)
    model.check_no_covariates("the search for blocks")
    if model.n_vertices * model.n_blocks > MAX_CELLS:
        raise InputError(
            f"{model.n_vertices:,} vertices times {model.n_blocks:,} blocks are past the limit of {MAX_CELLS:,}; "
            "certainty gives the probability of each vertex's own block"
        )
    return pd.DataFrame(
        _chances(model, seed, n_sweeps, False, progress),
        pd.Index(model.graph.vertex_names, name="vertex", tupleize_cols=False),
        pd.Index(model.partition.names, name="block", tupleize_cols=False),
    )


def certainty(
    model: FittedBCCM, seed: Seed = None, *, n_sweeps: int | None = None, progress: bool | None = None
) -> Floats:
    """Of `membership`, only each vertex's probability of its own block, in vertex order. It needs no table."""
    check_fitted(model)
    model.check_no_covariates("the search for blocks")
    return _chances(model, seed, n_sweeps, True, progress)[:, 0]


def _chances(
    model: FittedBCCM, seed: Seed, n_sweeps: int | None, only_own: bool, progress: bool | None
) -> Floats:
    from bccm.detection.search.gibbs import sample_chances
    from bccm.detection.search.problems import problem_of

    problem, has_edges = problem_of(model)
    codes, rng = model.partition.codes, make_rng(seed)
    present, found = np.unique(codes[has_edges], return_inverse=True)
    if n_sweeps is None:
        steps = len(present) * (len(problem.network.neighbours) + 10 * len(found) + 100 * len(present))
        n_sweeps = int(np.clip(_STEPS / steps, _MIN_SWEEPS, _MAX_SWEEPS))
    check_positive("n_sweeps", n_sweeps)
    shares = np.bincount(codes[has_edges], minlength=model.n_blocks) / len(found)
    chances = shares[codes, None] if only_own else np.tile(shares, (len(codes), 1))
    if problem.network.two_mode:
        # A vertex without edges gets the shares of its own side.
        is_right = np.isin(np.arange(model.n_blocks), model.block_axes[1])
        own = np.where(np.array([~is_right, is_right]), shares, 0)
        own, sides = own / own.sum(axis=1, keepdims=True), np.asarray(model.sides, int)
        chances = own[sides, codes, None] if only_own else own[sides]
    if len(present) > 1:
        with progress_bar(None, "membership", " sweeps", progress) as bar:
            sampled = sample_chances(problem, found, n_sweeps, only_own, rng, bar.update)
        chances[np.ix_(has_edges, np.arange(1) if only_own else present)] = sampled
    return chances
