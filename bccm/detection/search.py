"""`detect`: find the blocks with the model itself."""

from __future__ import annotations

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from bccm.choices import CRITERIA, SEARCHED_STRUCTURES
from bccm.errors import InputError, InputWarning, check_choice, check_positive
from bccm.estimation.estimators import check_blocks, check_has_edges
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.io.inputs import as_graph
from bccm.io.labelling import partition_graph
from bccm.numerics.arrays import Ints
from bccm.numerics.parallel import count_cores, progress_bar
from bccm.numerics.seeds import Seed, spawn_seeds


def detect(
    graph: Any,
    criterion: str = "mdl",
    seed: Seed = None,
    *,
    blocks: str = "symmetric",
    n_blocks: int | None = None,
    initial: Any = None,
    restarts: int | None = None,
    directed: bool | None = None,
    cores: int | None = None,
    progress: bool | None = None,
) -> FittedBCCM:
    """Search for the partition with the lowest criterion, and return its exact fit.

    Any block structure can be found: communities, two modes, core and periphery, directed flows. Blocks
    are numbered from 0, largest first, and isolated vertices join block 0.

    Parameters
    ----------
    graph, directed
        As for `fit`.
    criterion
        "mdl", a description length that pays for the labels; or "aic" or "bic", which do not, and so
        find blocks in noise.
    blocks
        "symmetric", or "directed" for a propensity for each ordered pair of blocks.
    n_blocks
        A fixed number of blocks; by default the search chooses, up to 1,024.
    initial
        Labels to start from, in any form that `fit` takes. The result is never worse than they are.
    restarts
        How many independent searches to run: by default 4 on up to 12,000 occupied dyads, and 1 beyond.
    cores, progress
        How many restarts run at once, by default one a core, and whether to show progress, by default
        on a terminal. Neither changes the result.

    Examples
    --------
    >>> from bccm import Multigraph
    >>> triangles = Multigraph.from_edges([0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3], [9] * 6, directed=False)
    >>> detect(triangles, seed=0).labels
    array([0, 0, 0, 1, 1, 1])
    """
    from bccm.detection.restart import MAX_BLOCKS, SMALL_DYADS, Restart
    from bccm.detection.state import Problem

    check_choice("criterion", criterion, CRITERIA)
    check_choice("blocks", blocks, SEARCHED_STRUCTURES)
    graph = as_graph(graph, directed)
    check_has_edges(graph)
    check_blocks(graph, blocks)
    graph, partitions = partition_graph(graph, {None: initial})
    has_edges = graph.out_degrees + graph.in_degrees > 0
    start = partitions[None].codes[has_edges]
    if len(np.unique(start)) > MAX_BLOCKS:
        raise InputError(f"the initial partition has more blocks than the limit of {MAX_BLOCKS:,}")
    if n_blocks is not None:
        check_positive("n_blocks", n_blocks)
        if n_blocks > min(len(start), MAX_BLOCKS):
            raise InputError(
                f"n_blocks is {n_blocks:,}, but {len(start):,} vertices have edges, and the limit is {MAX_BLOCKS:,}"
            )
    if restarts is None:
        restarts = 4 if len(graph.edges()[0]) <= SMALL_DYADS else 1
    check_positive("restarts", restarts)

    problem = Problem(graph if has_edges.all() else graph.subgraph(has_edges), blocks, criterion)
    is_cancelled = threading.Event()
    with (
        progress_bar(None, "detect", " steps", progress) as bar,
        ThreadPoolExecutor(count_cores(cores)) as pool,
    ):

        def search(number: int, own_seed: np.random.SeedSequence) -> Ints:
            def report(current_blocks: int) -> None:
                if is_cancelled.is_set():
                    raise KeyboardInterrupt
                bar.set_postfix_str(
                    f"restart {number + 1} of {restarts}, {current_blocks} blocks", refresh=False
                )
                bar.update()

            restart = Restart(problem, n_blocks, np.random.default_rng(own_seed), report)
            return restart.run(None if initial is None else start)

        try:
            found = list(pool.map(search, range(restarts), spawn_seeds(seed, restarts)))
        finally:
            is_cancelled.set()

    # The search's own score is approximate, so the exact one has the last word, also against doing nothing.
    models = (
        fit(graph, _numbered(labels, has_edges), blocks) for labels in [np.zeros_like(start), start, *found]
    )
    allowed = (model for model in models if n_blocks in (None, model.n_blocks))
    best = min(allowed, key=lambda model: round(getattr(model, CRITERIA[criterion]), 6))
    if n_blocks is None and best.n_blocks > 0.9 * MAX_BLOCKS:
        warnings.warn(
            f"the search stopped near its limit of {MAX_BLOCKS:,} blocks", InputWarning, stacklevel=2
        )
    return best


def _numbered(labels: Ints, has_edges: Any) -> Ints:
    """Number the blocks by falling size, then by first vertex, and put the isolated vertices back."""
    _, firsts, codes, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    whole = np.zeros(len(has_edges), np.int64)
    whole[has_edges] = np.argsort(np.lexsort((firsts, -sizes)))[codes]
    return whole
