"""`membership`: how sure it is that each vertex lies in its block."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bccm.errors import InputError, by_interface, check_positive
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import check_fitted
from bccm.numerics.arrays import Floats
from bccm.numerics.parallel import progress_bar
from bccm.numerics.seeds import Seed, make_rng

if TYPE_CHECKING:
    import pandas as pd

# The limit on vertices times blocks: a table of 800 MB.
MAX_CELLS = 10**8
# The default number of sweeps is what fits into so many elementary steps, a few seconds' worth, within two bounds.
_STEPS, _MIN_SWEEPS, _MAX_SWEEPS = 2e9, 10, 300


def membership(
    model: FittedBCCM, seed: Seed = None, *, n_sweeps: int | None = None, progress: bool | None = None
) -> pd.DataFrame:
    """Each vertex's probability of lying in each block.

    Partitions with the model's number of blocks are drawn by Gibbs sampling, in proportion to their evidence, starting
    from the model's. A vertex without edges gets each block's share of the other vertices.

    Parameters
    ----------
    model
        A fitted model without covariates. The probabilities mean most for a partition that `detect` found.
    seed
        The same seed gives the same probabilities.
    n_sweeps
        How often each vertex's block is drawn: by default 300 times on small graphs, down to 10 on the largest.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    DataFrame
        A row for each vertex, which sums to 1, and a column for each block.

    Examples
    --------
    >>> import bccm
    >>> graph = bccm.Multigraph.from_edges([0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3], [9] * 6, directed=False)
    >>> model = bccm.fit(graph, [0, 0, 0, 1, 1, 1])
    >>> bccm.membership(model, seed=0, n_sweeps=20).idxmax(axis=1).tolist()
    [0, 0, 0, 1, 1, 1]
    """
    import pandas as pd

    check_fitted(model)
    model.check_no_covariates("the search for blocks")
    if model.n_vertices * model.n_blocks > MAX_CELLS:
        raise InputError(
            f"{model.n_vertices:,} vertices times {model.n_blocks:,} blocks are past the limit of {MAX_CELLS:,}; "
            f"{by_interface(python='certainty', command='--output')} gives the probability of each vertex's own block"
        )
    return pd.DataFrame(
        _probabilities(model, seed, n_sweeps, progress, only_own=False),
        pd.Index(model.graph.vertex_names, name="vertex", tupleize_cols=False),
        pd.Index(model.partition.names, name="block", tupleize_cols=False),
    )


def certainty(
    model: FittedBCCM, seed: Seed = None, *, n_sweeps: int | None = None, progress: bool | None = None
) -> Floats:
    """Each vertex's probability of lying in the block that the model gives it.

    These are entries of `membership`, computed without its table of all vertices by all blocks.

    Parameters
    ----------
    model
        A fitted model without covariates. The probabilities mean most for a partition that `detect` found.
    seed
        The same seed gives the same probabilities.
    n_sweeps
        How often each vertex's block is drawn: by default 300 times on small graphs, down to 10 on the largest.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    ndarray
        One probability for each vertex, in the graph's order.
    """
    check_fitted(model)
    model.check_no_covariates("the search for blocks")
    return _probabilities(model, seed, n_sweeps, progress, only_own=True)[:, 0]


def _probabilities(
    model: FittedBCCM, seed: Seed, n_sweeps: int | None, progress: bool | None, only_own: bool
) -> Floats:
    """A row for each vertex, with a column for each block, or with `only_own` one for the vertex's block."""
    from bccm.detection.search.gibbs import sample_membership
    from bccm.detection.search.problem import problem_of_model

    problem, has_edges = problem_of_model(model)
    codes, rng = model.partition.codes, make_rng(seed)
    present, labels = np.unique(codes[has_edges], return_inverse=True)
    if n_sweeps is None:
        steps = len(present) * (len(problem.network.neighbours) + 10 * len(labels) + 100 * len(present))
        n_sweeps = int(np.clip(_STEPS / steps, _MIN_SWEEPS, _MAX_SWEEPS))
    check_positive("n_sweeps", n_sweeps)
    # Every vertex starts with the blocks' shares. Sampling then replaces the rows of those with edges.
    shares = np.bincount(codes[has_edges], minlength=model.n_blocks) / len(labels)
    probabilities = shares[codes, None] if only_own else np.tile(shares, (len(codes), 1))
    if problem.network.two_mode:
        # A vertex without edges gets the shares of its own side.
        is_right = np.isin(np.arange(model.n_blocks), model.block_axes[1])
        side_shares = np.where(np.array([~is_right, is_right]), shares, 0)
        side_shares = side_shares / side_shares.sum(axis=1, keepdims=True)
        sides = np.asarray(model.sides, int)
        probabilities = side_shares[sides, codes, None] if only_own else side_shares[sides]
    if len(present) > 1:
        with progress_bar(None, "membership", " sweeps", progress) as bar:
            sampled = sample_membership(problem, labels, n_sweeps, only_own, rng, bar.update)
        probabilities[np.ix_(has_edges, np.arange(1) if only_own else present)] = sampled
    return probabilities
