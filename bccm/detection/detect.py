"""`detect`: find the blocks with the model itself."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition, by_side
from bccm.core.numerics.arrays import Ints
from bccm.core.numerics.seeds import Seed
from bccm.detection.hub_blocks import doubt_about_hubs
from bccm.detection.restarts import Restarts
from bccm.errors import FitWarning, InputError, InputWarning, check_choice, check_positive, counted, option
from bccm.estimation.estimators import check_blocks, check_has_edges, estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import loss
from bccm.io.inputs import as_graph, as_labels
from bccm.io.labels.forms import MISSING_BLOCK
from bccm.io.labels.partitions import partition_graph
from bccm.options import CRITERIA, FAMILIES, SEARCHED_STRUCTURES, FitOptions

# The search is imported only inside functions, because it loads numba, which is slow.

# Up to this many occupied dyads, the search by evidence is so quick that it gets several restarts.
_FEW_DYADS = 1500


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
    heuristic, so another seed or more restarts may find a better partition. A `FitWarning` says if the blocks
    are likely to reflect only the hubs.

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
        How many independent searches to run: by default 4 on up to 1,500 occupied dyads, or 12,000 for criteria other
        than the evidence; and 1 beyond.
    directed, two_mode
        As for `fit`.
    cores
        How many restarts run at once; by default one on each core. It does not change the result.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    FittedBCCM
        The exact fit of the best partition. Its blocks are numbered from 0, largest first. Isolated vertices
        have the label of the largest block, but none in files and figures. No block spans the two sides of a
        two-mode graph.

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
    graph = as_graph(graph, directed, two_mode=two_mode)
    model = search_blocks(
        graph, criterion, seed, family, blocks, n_blocks, initial, restarts, cores, progress
    )
    if n_blocks is None and (doubt := doubt_about_hubs(model)):
        warnings.warn(doubt, FitWarning, stacklevel=2)
    return model


def search_blocks(
    graph: Multigraph,
    criterion: str,
    seed: Seed,
    family: str | None,
    blocks: str,
    n_blocks: int | None,
    initial: Any,
    restarts: int | None,
    cores: int | None,
    progress: bool | None,
) -> FittedBCCM:
    """`detect` without its check for hubs, for callers that search many times and judge the result themselves."""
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
            f"{counted(n_unlabelled, 'vertex has', 'vertices have')} no label, and will start in a separate block"
        )
    blocks = "directed" if graph.two_mode else blocks
    # The search sees only the vertices that have edges. To the evidence, loops are none.
    searched = graph.without_loops() if criterion == "evidence" else graph
    start = by_side(partitions[None].codes, graph.sides)[searched.has_edges]
    if len(np.unique(start)) > MAX_BLOCKS:
        raise InputError(f"the initial partition has more blocks than the limit of {MAX_BLOCKS:,}")
    if n_blocks is not None:
        _check_n_blocks(n_blocks, searched, MAX_BLOCKS)
    if restarts is None:
        restarts = (
            4 if len(graph.edges()[0]) <= (_FEW_DYADS if criterion == "evidence" else SMALL_DYADS) else 1
        )
    check_positive("restarts", restarts)

    initial_labels = None if initial is None else start
    runs = Restarts(restarts, seed, cores, progress, "detect")
    chooses_n_blocks = criterion == "evidence" and n_blocks is None

    def fit_found(labels: Ints, family: str) -> FittedBCCM:
        partition = Partition.from_labels(labels, graph.n_vertices)
        fitted = estimate(graph, partition, FitOptions(blocks, family=family))
        return FittedBCCM(fitted, was_found=True, search_chose_n_blocks=chooses_n_blocks)

    if criterion == "evidence":
        best = _best_by_evidence(fit_found, searched, family, blocks, n_blocks, initial_labels, runs)
    else:
        best = _best_by_penalty(fit_found, graph, criterion, blocks, n_blocks, initial_labels, runs)
    if (criterion != "evidence" or family == "wallenius") and best.burstiness:
        advice = "The default search, by evidence under both families, allows for overdispersion."
        warnings.warn(f"{best.burstiness} {advice}", FitWarning, stacklevel=3)
    if n_blocks is None and best.n_blocks > 0.9 * MAX_BLOCKS:
        warnings.warn(
            f"the search stopped near its limit of {MAX_BLOCKS:,} blocks", InputWarning, stacklevel=3
        )
    return best


def _check_n_blocks(n_blocks: int, graph: Multigraph, limit: int) -> None:
    check_positive("n_blocks", n_blocks)
    if graph.two_mode and n_blocks == 1:
        raise InputError(f"{option('n_blocks')} counts the blocks of both sides, so it must be 2 or more")
    n_linked = int(graph.has_edges.sum())
    if n_blocks > min(max(n_linked, 1), limit):
        raise InputError(
            f"{option('n_blocks')} is {n_blocks:,}, but {n_linked:,} vertices have edges to search on, "
            f"and the limit is {limit:,}"
        )


def _best_by_evidence(
    fit: Callable[[Ints, str], FittedBCCM],
    ties: Multigraph,
    family: str | None,
    blocks: str,
    n_blocks: int | None,
    initial: Ints | None,
    runs: Restarts,
) -> FittedBCCM:
    """Search `ties`, the graph without its loops, and `fit` the whole graph under the family that suits it."""
    from bccm.detection.search.event_search import EventSearch, best_found
    from bccm.detection.search.problem import without_isolated

    if ties.n_edges == 0:
        return fit(np.zeros(ties.n_vertices, np.int64), family or "wallenius")
    best = best_found(
        runs.run(EventSearch(without_isolated(ties), family or "polya", blocks, n_blocks, initial).restart)
    )
    labels = _labels_of_all_vertices(best.labels, ties)
    model = fit(labels, family or ("polya" if best.events.is_ranked else "wallenius"))
    if family is not None or model.family == "polya" or model.graph.edges()[2].max() == 1:
        return model
    # The search scores only the laws of the ties. Wallenius' urn may suit the counts or the loops far worse.
    return max(model, fit(labels, "polya"), key=lambda each: round(each.log_evidence, 6))


def _best_by_penalty(
    fit: Callable[[Ints, str], FittedBCCM],
    graph: Multigraph,
    criterion: str,
    blocks: str,
    n_blocks: int | None,
    initial: Ints | None,
    runs: Restarts,
) -> FittedBCCM:
    """Search by a penalised likelihood: the description length, AIC or BIC."""
    from bccm.detection.search.mdl_search import MdlSearch
    from bccm.detection.search.problem import Problem, without_isolated

    problem = Problem(without_isolated(graph), blocks, criterion)
    found = runs.run(lambda rng, report: MdlSearch(problem, n_blocks, rng, report).run(initial))
    # The search's score is approximate, so exact fits choose among its results, its start and no blocks at all.
    starts = [problem.no_blocks] if initial is None else [problem.no_blocks, initial]
    models = (fit(_labels_of_all_vertices(labels, graph), "wallenius") for labels in [*starts, *found])
    allowed = (model for model in models if n_blocks in (None, model.n_blocks))
    return min(allowed, key=lambda model: round(loss(criterion, model), 6))


def _labels_of_all_vertices(labels: Ints, graph: Multigraph) -> Ints:
    """Number the blocks by falling size, then by first vertex. Isolated vertices join the largest on their side."""
    _, firsts, codes, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    numbered, has_edges = np.zeros(graph.n_vertices, np.int64), graph.has_edges
    numbered[has_edges] = np.argsort(np.lexsort((firsts, -sizes)))[codes]
    for side in () if graph.sides is None else (graph.sides, ~graph.sides):
        numbered[side & ~has_edges] = numbered[side & has_edges].min()
    return numbered
