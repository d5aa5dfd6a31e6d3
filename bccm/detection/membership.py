"""`membership`: how sure it is that each vertex lies in its block."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bccm.core.numerics.arrays import Floats
from bccm.core.numerics.seeds import Seed
from bccm.detection.pooling import pool_runs
from bccm.errors import InputError, by_interface
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import check_fitted

if TYPE_CHECKING:
    import pandas as pd

# The limit on vertices times blocks: a table of 800 MB.
MAX_CELLS = 10**8


def membership(
    model: FittedBCCM,
    seed: Seed = None,
    *,
    n_sweeps: int | None = None,
    n_runs: int | None = None,
    cores: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Each vertex's probability of lying in each block.

    Real networks have many good partitions. So the search runs again several times, partitions near each result and
    near the model's are drawn by Gibbs sampling, and their blocks are matched to the model's. The other runs choose
    their own number of blocks if `detect` chose the model's, and otherwise keep it. A vertex without edges gets each
    block's share of the other vertices.

    Parameters
    ----------
    model
        A fitted model without covariates. The probabilities mean most for a partition that `detect` found.
    seed
        The same seed gives the same probabilities.
    n_sweeps
        How often each vertex's block is drawn, over all runs: by default 300 times on small graphs, down to 10 on the
        largest.
    n_runs
        How many runs to pool, the model's own included: by default 8, or 3 above 50,000 occupied dyads, and 1 above
        500,000. With 1, other optima are not allowed for.
    cores
        How many runs go at once; by default one on each core. It does not change the result.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    DataFrame
        A row for each vertex, which sums to 1, and a column for each block. `attrs["blocks_of_runs"]` says how
        many blocks each run has.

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
    model.parameters.check_no_covariates("the search for blocks")
    if model.n_vertices * model.n_blocks > MAX_CELLS:
        raise InputError(
            f"{model.n_vertices:,} vertices times {model.n_blocks:,} blocks are past the limit of {MAX_CELLS:,}; "
            f"{by_interface(python='certainty', command='--output')} gives the probability of each vertex's own block"
        )
    pooled = pool_runs(
        model,
        seed,
        n_sweeps,
        n_runs,
        cores,
        progress,
        only_own=False,
        chooses_n_blocks=model.search_chose_n_blocks,
    )
    table = pd.DataFrame(
        pooled.probabilities,
        pd.Index(model.graph.vertex_names, name="vertex", tupleize_cols=False),
        pd.Index(model.partition.names, name="block", tupleize_cols=False),
    )
    table.attrs["blocks_of_runs"] = pooled.blocks_of_runs
    return table


def certainty(
    model: FittedBCCM,
    seed: Seed = None,
    *,
    n_sweeps: int | None = None,
    n_runs: int | None = None,
    cores: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """Each vertex's probability of lying in the block that the model gives it.

    These are entries of `membership`, computed without its table of all vertices by all blocks.

    Parameters
    ----------
    model, seed, n_sweeps, n_runs, cores, progress
        As for `membership`.

    Returns
    -------
    ndarray
        One probability for each vertex, in the graph's order.
    """
    check_fitted(model)
    model.parameters.check_no_covariates("the search for blocks")
    pooled = pool_runs(
        model,
        seed,
        n_sweeps,
        n_runs,
        cores,
        progress,
        only_own=True,
        chooses_n_blocks=model.search_chose_n_blocks,
    )
    return pooled.probabilities[:, 0]
