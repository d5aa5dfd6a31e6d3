"""`detect`: find the blocks with the model itself."""

from __future__ import annotations

import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import FitWarning, InputError, InputWarning, check_choice, check_positive, option
from bccm.estimation.estimators import check_blocks, check_has_edges
from bccm.estimation.evidence import trim_outliers
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit, loss
from bccm.graph import Multigraph
from bccm.graph.label_forms import MISSING_BLOCK
from bccm.graph.labelling import partition_graph
from bccm.graph.partition import by_side
from bccm.io.inputs import as_graph, as_labels
from bccm.numerics.arrays import Ints
from bccm.numerics.parallel import count_cores, progress_bar
from bccm.numerics.seeds import Seed, make_rng, spawn_seeds
from bccm.options import CRITERIA, FAMILIES, SEARCHED_STRUCTURES

# The search is imported only inside functions, because it loads numba, which is slow.
if TYPE_CHECKING:
    from bccm.detection.search.family_search import RunRestarts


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
    """Search for the partition with the best criterion, and return the model fitted to it.

    Any block structure can be found: communities, two sides, core and periphery, directed flows. The search is a
    heuristic, so another seed or more restarts may find a better partition.

    Parameters
    ----------
    graph
        A graph, in any form that `fit` takes.
    criterion
        "evidence" finds small blocks, and seldom takes overdispersion for blocks. "mdl", the description length,
        misses small blocks and is misled by overdispersion. "aic" and "bic" also find blocks in noise.
    seed
        The same seed gives the same partition.
    family
        "wallenius" or "polya". By default the search by evidence tries both, and the result's `family` says
        which was better. The other criteria know only Wallenius' urn.
    blocks
        "symmetric", or "directed" for a propensity for each ordered pair of blocks.
    n_blocks
        A fixed number of blocks; by default the search chooses, up to 8,192. In a two-mode graph it counts the
        blocks of both sides.
    initial
        Labels to start from, in any form that `fit` takes. The result is never worse than they are. Vertices
        that have no label start in one block of their own.
    restarts
        How many independent searches to run: by default 4 on up to 12,000 occupied dyads, and 1 beyond.
    directed, two_mode
        As for `fit`.
    cores
        How many restarts run at once; by default one on each core. It does not change the result.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    FittedBCCM
        The exact fit of the best partition. Its blocks are numbered from 0, largest first, and isolated vertices
        join the largest block. In a two-mode graph no block spans the two sides.

    Examples
    --------
    >>> from bccm import Multigraph
    >>> triangles = Multigraph.from_edges([0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3], [9] * 6, directed=False)
    >>> detect(triangles, seed=0).labels
    array([0, 0, 0, 1, 1, 1])

    References
    ----------
    G. Casiraghi, Analytical formulation of the block-constrained configuration model, arXiv:1811.05337, for the
    model. The search is not in that paper; docs/detection.md describes it.
    """
    from bccm.detection.search.problem import MAX_BLOCKS, SMALL_DYADS

    check_choice("criterion", criterion, CRITERIA)
    check_choice("blocks", blocks, SEARCHED_STRUCTURES)
    if family is not None:
        check_choice("family", family, FAMILIES)
    if family == "polya" and criterion != "evidence":
        raise InputError(
            f"{option('criterion', criterion)} is for Wallenius' urn; "
            f"Pólya's urn needs {option('criterion', 'evidence')}"
        )
    graph = as_graph(graph, directed, two_mode=two_mode)
    check_has_edges(graph)
    check_blocks(graph, blocks)
    if graph.observed is not None and criterion != "evidence":
        raise InputError(
            f"{option('criterion', criterion)} cannot tell unobserved pairs from empty ones; "
            f"use {option('criterion', 'evidence')}"
        )
    graph, partitions = partition_graph(graph, {None: as_labels(initial, graph)}, missing="block")
    if n_unlabelled := partitions[None].labels[graph.has_edges].tolist().count(MISSING_BLOCK):
        logging.getLogger("bccm").info(
            f"{n_unlabelled:,} vertices have no label, and start in a block of their own"
        )
    blocks = "directed" if graph.two_mode else blocks
    # The search sees only the vertices that have edges.
    start = by_side(partitions[None].codes, graph.sides)[graph.has_edges]
    if len(np.unique(start)) > MAX_BLOCKS:
        raise InputError(f"the initial partition has more blocks than the limit of {MAX_BLOCKS:,}")
    if n_blocks is not None:
        _check_n_blocks(n_blocks, graph, MAX_BLOCKS)
    if restarts is None:
        restarts = 4 if len(graph.edges()[0]) <= SMALL_DYADS else 1
    check_positive("restarts", restarts)

    initial_labels = None if initial is None else start
    with _restart_runner(restarts, seed, cores, progress) as run_restarts:
        if criterion == "evidence":
            best = _best_by_evidence(graph, family, blocks, n_blocks, initial_labels, run_restarts)
        else:
            best = _best_by_penalty(graph, criterion, blocks, n_blocks, initial_labels, run_restarts)
    if (criterion != "evidence" or family == "wallenius") and best.burstiness:
        advice = "The default search, by evidence under both families, allows for overdispersion."
        warnings.warn(f"{best.burstiness} {advice}", FitWarning, stacklevel=2)
    if n_blocks is None and best.n_blocks > 0.9 * MAX_BLOCKS:
        warnings.warn(
            f"the search stopped near its limit of {MAX_BLOCKS:,} blocks", InputWarning, stacklevel=2
        )
    return best


def _check_n_blocks(n_blocks: int, graph: Multigraph, limit: int) -> None:
    check_positive("n_blocks", n_blocks)
    if graph.two_mode and n_blocks == 1:
        raise InputError(f"{option('n_blocks')} counts the blocks of both sides, so it must be 2 or more")
    n_linked = int(graph.has_edges.sum())
    if n_blocks > min(n_linked, limit):
        raise InputError(
            f"{option('n_blocks')} is {n_blocks:,}, but {n_linked:,} vertices have edges, and the limit is {limit:,}"
        )


def _best_by_evidence(
    graph: Multigraph,
    family: str | None,
    blocks: str,
    n_blocks: int | None,
    initial: Ints | None,
    run_restarts: RunRestarts,
) -> FittedBCCM:
    """Search the graph, and then the graph without its outliers if it has any. The fit is always of the whole graph."""
    from bccm.detection.search.family_search import FamilySearch
    from bccm.detection.search.problem import without_isolated

    def search(searched: Multigraph, family: str | None) -> FittedBCCM:
        found = FamilySearch(without_isolated(searched), blocks, n_blocks, initial, run_restarts).run(family)
        return fit(graph, _labels_of_all_vertices(found.labels, graph), blocks, family=found.family)

    best = search(graph, family)
    if family != "wallenius" and (without_outliers := trim_outliers(graph)):
        best = max(best, search(without_outliers.graph, "polya"), key=lambda model: model.log_evidence)
        if best.set_aside:
            logging.getLogger("bccm").info(
                f"the evidence sets aside {best.set_aside}, which would otherwise be taken for small blocks"
            )
    return best


def _best_by_penalty(
    graph: Multigraph,
    criterion: str,
    blocks: str,
    n_blocks: int | None,
    initial: Ints | None,
    run_restarts: RunRestarts,
) -> FittedBCCM:
    """Search by a penalised likelihood: the description length, AIC or BIC."""
    from bccm.detection.search.mdl_search import MdlSearch
    from bccm.detection.search.problem import Problem, without_isolated

    problem = Problem(without_isolated(graph), blocks, criterion)
    found = run_restarts(lambda rng, report: MdlSearch(problem, n_blocks, rng, report).run(initial), None)
    # The search's score is approximate, so exact fits choose among its results, its start and no blocks at all.
    starts = [problem.no_blocks] if initial is None else [problem.no_blocks, initial]
    models = (fit(graph, _labels_of_all_vertices(labels, graph), blocks) for labels in [*starts, *found])
    allowed = (model for model in models if n_blocks in (None, model.n_blocks))
    return min(allowed, key=lambda model: round(loss(criterion, model), 6))


@contextmanager
def _restart_runner(
    default: int, seed: Seed, cores: int | None, progress: bool | None
) -> Iterator[RunRestarts]:
    """Yield a function that runs the restarts of a search on threads, with one progress bar for all.

    When the block is left, as on Ctrl-C, restarts that are still running stop at their next report.
    """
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

        def run_restarts(search: Callable[..., Any], count: int | None) -> list[Any]:
            generators = list(map(np.random.default_rng, spawn_seeds(rng, count or default)))
            reports = [
                partial(report, f"restart {k + 1} of {len(generators)}") for k in range(len(generators))
            ]
            return list(pool.map(search, generators, reports))

        try:
            yield run_restarts
        finally:
            is_cancelled.set()


def _labels_of_all_vertices(labels: Ints, graph: Multigraph) -> Ints:
    """Number the blocks by falling size, then by first vertex. Isolated vertices join the largest on their side."""
    _, firsts, codes, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    numbered, has_edges = np.zeros(graph.n_vertices, np.int64), graph.has_edges
    numbered[has_edges] = np.argsort(np.lexsort((firsts, -sizes)))[codes]
    for side in () if graph.sides is None else (graph.sides, ~graph.sides):
        numbered[side & ~has_edges] = numbered[side & has_edges].min()
    return numbered
