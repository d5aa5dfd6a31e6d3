"""`detect`: find the blocks with the model itself."""

from __future__ import annotations

import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from bccm.errors import FitWarning, InputError, InputWarning, check_choice, check_positive
from bccm.estimation.estimators import check_blocks, check_has_edges
from bccm.estimation.evidence import trimmed
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit, loss
from bccm.graph import Multigraph
from bccm.graph.labelling import partition_graph
from bccm.graph.partition import by_side
from bccm.io.inputs import as_graph, as_labels
from bccm.numerics.arrays import Ints
from bccm.numerics.parallel import count_cores, progress_bar
from bccm.numerics.seeds import Seed, make_rng, spawn_seeds
from bccm.options import CRITERIA, FAMILIES, SEARCHED_STRUCTURES


def detect(
    graph: Any,
    criterion: str = "evidence",
    seed: Seed = None,
    family: str | None = None,
    *,
    blocks: str = "symmetric",
    n_blocks: int | None = None,
    initial: Any = None,
    restarts: int | None = None,
    directed: bool | None = None,
    two_mode: bool | None = None,
    cores: int | None = None,
    progress: bool | None = None,
) -> FittedBCCM:
    """Search for the partition with the best criterion, and return its exact fit.

    Any block structure can be found: communities, two modes, core and periphery, directed flows. Blocks
    are numbered from 0, largest first, and isolated vertices join block 0. In a two-mode graph no block
    spans the sides, and `n_blocks` counts those of both.

    Parameters
    ----------
    graph, directed, two_mode
        As for `fit`.
    criterion
        "evidence", which sees small blocks and is seldom misled by bursts; "mdl", a description length, which
        is blind to the first and misled by the second; or "aic" or "bic", which also find blocks in noise.
    family
        "wallenius" or "polya". By default the search by evidence tries both, and the result's `family` says
        which was better. The other criteria know only Wallenius' urn.
    blocks
        "symmetric", or "directed" for a propensity for each ordered pair of blocks.
    n_blocks
        A fixed number of blocks; by default the search chooses, up to 8,192.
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
    from bccm.detection.search.both_families import FamilySearch
    from bccm.detection.search.mdl_search import MAX_BLOCKS, SMALL_DYADS, MdlSearch
    from bccm.detection.search.state import Problem

    check_choice("criterion", criterion, CRITERIA)
    check_choice("blocks", blocks, SEARCHED_STRUCTURES)
    if family is not None:
        check_choice("family", family, FAMILIES)
    if family == "polya" and criterion != "evidence":
        raise InputError(
            f"the criterion {criterion!r} is for Wallenius' urn; Pólya's is searched by 'evidence'"
        )
    graph = as_graph(graph, directed, two_mode=two_mode)
    check_has_edges(graph)
    check_blocks(graph, blocks)
    graph, partitions = partition_graph(graph, {None: as_labels(initial, graph)})
    has_edges = graph.has_edges
    blocks = "directed" if graph.two_mode else blocks
    start, plain = (
        by_side(codes, graph.sides)[has_edges] for codes in (partitions[None].codes, 0 * has_edges)
    )
    if len(np.unique(start)) > MAX_BLOCKS:
        raise InputError(f"the initial partition has more blocks than the limit of {MAX_BLOCKS:,}")
    if n_blocks is not None:
        check_positive("n_blocks", n_blocks)
        if graph.two_mode and n_blocks == 1:
            raise InputError("n_blocks counts the blocks of both sides, so it must be 2 or more")
        if n_blocks > min(len(start), MAX_BLOCKS):
            raise InputError(
                f"n_blocks is {n_blocks:,}, but {len(start):,} vertices have edges, and the limit is {MAX_BLOCKS:,}"
            )
    if restarts is None:
        restarts = 4 if len(graph.edges()[0]) <= SMALL_DYADS else 1
    check_positive("restarts", restarts)

    given = None if initial is None else start
    with _restarts(restarts, seed, cores, progress) as each_restart:

        def by_evidence(counts: Multigraph, family: str | None) -> FittedBCCM:
            found = FamilySearch(_linked(counts), blocks, n_blocks, given, each_restart).run(family)
            return fit(
                graph, _numbered(found.labels, graph), blocks, family=found.estimate.fit_options.family
            )

        if criterion == "evidence":
            best = by_evidence(graph, family)
            if family != "wallenius" and (less := trimmed(graph)):
                best = max(best, by_evidence(less.graph, "polya"), key=lambda model: model.log_evidence)
                if best.set_aside:
                    logging.getLogger("bccm").info(
                        f"the evidence sets aside {best.set_aside}, which blocks would only mimic"
                    )
        else:
            problem = Problem(_linked(graph), blocks, criterion)
            results = each_restart(lambda *own: MdlSearch(problem, n_blocks, *own).run(given), None)
            # The search's own score is approximate, so the exact one has the last word, also against doing nothing.
            models = (fit(graph, _numbered(each, graph), blocks) for each in [plain, start, *results])
            allowed = (model for model in models if n_blocks in (None, model.n_blocks))
            best = min(allowed, key=lambda model: round(loss(criterion, model), 6))
    if criterion != "evidence" or family == "wallenius":
        _warn_of_bursts(best)
    if n_blocks is None and best.n_blocks > 0.9 * MAX_BLOCKS:
        warnings.warn(
            f"the search stopped near its limit of {MAX_BLOCKS:,} blocks", InputWarning, stacklevel=2
        )
    return best


def _linked(graph: Multigraph) -> Multigraph:
    return graph if graph.has_edges.all() else graph.subgraph(graph.has_edges)


@contextmanager
def _restarts(default: int, seed: Seed, cores: int | None, progress: bool | None) -> Iterator[Any]:
    """Yield a function that runs a search so many times on threads, each with a generator and a report of its own."""
    is_cancelled, rng = threading.Event(), make_rng(seed)
    with (
        progress_bar(None, "detect", " steps", progress) as bar,
        ThreadPoolExecutor(count_cores(cores)) as pool,
    ):

        def report(title: str, current_blocks: int) -> None:
            if is_cancelled.is_set():
                raise KeyboardInterrupt
            bar.set_postfix_str(f"{title}, {current_blocks} blocks", refresh=False)
            bar.update()

        def each_restart(search: Callable[..., Any], count: int | None) -> list[Any]:
            generators = list(map(np.random.default_rng, spawn_seeds(rng, count or default)))
            reports = [
                partial(report, f"restart {k + 1} of {len(generators)}") for k in range(len(generators))
            ]
            return list(pool.map(search, generators, reports))

        try:
            yield each_restart
        finally:
            is_cancelled.set()


def _warn_of_bursts(model: FittedBCCM) -> None:
    if model.burstiness:
        message = (
            f"{model.burstiness} The default search, by evidence under both families, allows for bursts."
        )
        warnings.warn(message, FitWarning, stacklevel=3)


def _numbered(labels: Ints, graph: Multigraph) -> Ints:
    """Number the blocks by falling size, then by first vertex, and put the isolated vertices back."""
    _, firsts, codes, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    whole, has_edges = np.zeros(graph.n_vertices, np.int64), graph.has_edges
    whole[has_edges] = np.argsort(np.lexsort((firsts, -sizes)))[codes]
    for side in () if graph.sides is None else (graph.sides, ~graph.sides):
        whole[side & ~has_edges] = whole[side & has_edges].min()
    return whole
