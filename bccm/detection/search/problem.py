"""The search's view of a fitted model, and of its blocks as vertices."""

from __future__ import annotations

from copy import copy

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bccm.detection.search.kernel import SIZE
from bccm.detection.search.mdl_search import MAX_BLOCKS
from bccm.detection.search.state import Problem, Sums
from bccm.errors import InputError
from bccm.estimation.estimators import estimate
from bccm.estimation.evidence import reply_factor, trimmed
from bccm.estimation.fitted import FittedBCCM
from bccm.numerics.arrays import Ints


def problem_of(model: FittedBCCM) -> tuple[Problem, NDArray[np.bool_]]:
    """On the counts by which the model's evidence is taken; and the vertices that it keeps, those with edges."""
    if model.family == "polya" and (less := trimmed(model.graph)) and model.set_aside:
        model = FittedBCCM(estimate(less.graph, model.partition, model.fit_options))
    graph = model.graph
    if model.n_blocks > MAX_BLOCKS:
        raise InputError(f"{model.n_blocks:,} blocks are past the limit of {MAX_BLOCKS:,}")
    has_edges = graph.has_edges
    blocks = "directed" if model.blocks == "directed" else "symmetric"
    linked = graph if has_edges.all() else graph.subgraph(has_edges)
    problem = Problem(
        linked, "directed" if graph.two_mode else blocks, "mdl", model.effective_counts / reply_factor(graph)
    )
    if np.intersect1d(*model.block_axes).size:
        # Blocks that the user let span the sides of a two-mode graph may go on doing so.
        problem.network = problem.network._replace(two_mode=False)
    return problem, has_edges


def of_blocks(problem: Problem, labels: Ints) -> Problem:
    """The same evidence, for partitions that keep these blocks whole."""
    blocks, coarse = Sums(problem, labels).blocks, copy(problem)
    lists = sparse.csr_array(blocks.links.transpose(1, 0, 2).reshape(-1, len(blocks.profiles)))
    blocks.profiles[:, SIZE] = 1
    coarse.network = problem.network._replace(
        starts=lists.indptr.astype(np.int64),
        neighbours=lists.indices.astype(np.int32),
        counts=lists.data,
        profiles=blocks.profiles,
    )
    return coarse
