"""What a search works on: the graph as arrays for the kernels, and the costs of the criterion."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from math import log
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints, sum_by
from bccm.core.urn import Urn
from bccm.detection.search.kernels.blocks import (
    DIAGONAL,
    DIRECTED,
    IN,
    OUT,
    STEP,
    SYMMETRISED,
    UNDIRECTED,
    Network,
)
from bccm.detection.search.kernels.mdl import Costs
from bccm.errors import InputError
from bccm.estimation.configuration import urn_of_counts, whole_weight
from bccm.estimation.events import Ties
from bccm.estimation.evidence import score_partition
from bccm.estimation.fitted import FittedBCCM

# The sums between blocks are a dense matrix: half a GiB at this number, for each restart that is running.
MAX_BLOCKS = 8192
# Graphs with at most this many occupied dyads count as small, and get a more patient search.
SMALL_DYADS = 12_000

Lists = tuple[Any, Any, Any]
_NO_LISTS = np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0)


def _rounded(values: Floats) -> Floats:
    """The nearest multiples of `STEP`. What is positive stays so."""
    return np.maximum(np.rint(values / STEP), values > 0) * STEP


def lists_of(matrix: Any) -> Lists:
    """The rows of a sparse matrix as the kernels take them: where each starts, its columns, and its values."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data


def _adjacency_lists(source: Ints, target: Ints, values: Floats, n: int, channels: int) -> Lists:
    """Each dyad's value in the lists of both its ends. Loops are left out."""
    is_kept = source != target
    tails, heads = source[is_kept].astype(np.int32), target[is_kept].astype(np.int32)
    rows = np.concatenate([tails * channels, heads * channels + channels - 1])
    entries = np.tile(values[is_kept], 2), (rows, np.concatenate([heads, tails]))
    return lists_of(sparse.csr_array(entries, shape=(n * channels, n)))


def with_listed(network: Network, lists: Lists) -> Network:
    return network._replace(listed_starts=lists[0], listed_neighbours=lists[1], listed_balls=lists[2])


class Problem:
    """A graph without isolated vertices, and a criterion. All restarts share one, and none changes it.

    `counts`, such as events, take the place of the graph's counts, and the weights of `urn` that of their degrees.
    `total` is the sum of the counts, and `scale` turns a product of weights into expected edges. `unlisted` is 0 if the
    graph lists its observed dyads, and otherwise 1.
    """

    def __init__(
        self,
        graph: Multigraph,
        blocks: str,
        criterion: str,
        counts: Floats | None = None,
        urn: Urn | None = None,
    ) -> None:
        self.graph, n = graph, graph.n_vertices
        source, target, _ = graph.edges()
        self.counts = count = graph.edges()[2].astype(float) if counts is None else _rounded(counts)
        is_loop, urn = source == target, urn or urn_of_counts(graph, count)
        outs, ins = _rounded(urn.out_stubs), _rounded(urn.in_stubs)
        urn = replace(urn, out_stubs=outs, in_stubs=ins)
        loops = sum_by(source[is_loop], count[is_loop], n)
        observed = graph.observed
        self.unlisted = 1.0 if observed is None or observed.lists_gaps else 0.0
        missing_diagonal = np.zeros(n) if graph.self_loops else self.unlisted * outs * ins
        profiles = np.column_stack([outs, ins, loops, missing_diagonal, np.ones(n)])
        self.total = float(count.sum())
        self.scale = self.total / whole_weight(urn)

        channels = 2 if blocks == "directed" else 1
        if blocks == "directed":
            symmetry = DIRECTED
        elif graph.directed:
            symmetry = SYMMETRISED
        else:
            symmetry = UNDIRECTED
        lists = _adjacency_lists(source, target, count, n, channels)
        self.network = Network(*lists, profiles, channels, symmetry, graph.two_mode, *_NO_LISTS)
        if observed is not None:
            tails, heads = observed.source, observed.target
            balls = urn.balls_if_observed(tails, heads) * (-1 if observed.lists_gaps else 1)
            profiles[tails[tails == heads], DIAGONAL] -= balls[tails == heads]
            self.network = with_listed(self.network, _adjacency_lists(tails, heads, balls, n, channels))
        per_class = 1.0 if criterion == "aic" else log(self.total) / 2
        self.costs = Costs(
            per_class, labels=1.0 if criterion == "mdl" else 0.0, tolerance=1e-7 + 1e-13 * self.total
        )

    @property
    def no_blocks(self) -> Ints:
        """The labels of the model without blocks: all 0, or in a two-mode graph each vertex's side."""
        return (self.network.two_mode & (self.network.profiles[:, IN] > 0)).astype(np.int64)

    @property
    def min_blocks(self) -> int:
        """The number of blocks in `no_blocks`."""
        return 2 if self.network.two_mode else 1

    def with_degrees_for_weights(self) -> Problem:
        """The same counts, with their degrees in place of the vertex weights, and with every dyad observed."""
        other, graph = copy(self), self.graph.with_observed(None)
        urn = urn_of_counts(graph, self.counts)
        profiles = self.network.profiles.copy()
        profiles[:, OUT], profiles[:, IN] = urn.out_stubs, urn.in_stubs
        profiles[:, DIAGONAL] = 0 if graph.self_loops else urn.out_stubs * urn.in_stubs
        other.graph, other.unlisted, other.scale = graph, 1.0, self.total / whole_weight(urn)
        other.network = with_listed(self.network._replace(profiles=profiles), _NO_LISTS)
        return other


def without_isolated(graph: Multigraph) -> Multigraph:
    return graph if graph.has_edges.all() else graph.subgraph(graph.has_edges)


def problem_of_model(model: FittedBCCM) -> tuple[Problem, NDArray[np.bool_]]:
    """The problem whose evidence is that of a fitted model, for `membership` and `hierarchy`.

    It leaves out loops, unless there is nothing else, and then the isolated vertices. A mask of those that it keeps is
    returned with it.
    """
    if model.n_blocks > MAX_BLOCKS:
        raise InputError(f"{model.n_blocks:,} blocks are past the limit of {MAX_BLOCKS:,}")
    ties = model.graph.without_loops()
    graph = ties if ties.n_edges else model.graph
    has_edges, graph = graph.has_edges, without_isolated(graph)
    blocks = "directed" if model.blocks == "directed" or graph.two_mode else "symmetric"
    partition = Partition.from_labels(model.partition.codes[has_edges], graph.n_vertices)
    scores = score_partition(graph, Classes(partition, blocks), Ties.of(graph).laws(model.family))
    problem = Problem(
        graph, blocks, "mdl", *((scores[0].events.counts, scores[0].events.urn) if scores else ())
    )
    if np.intersect1d(*model.parameters.block_axes).size:
        # Blocks that the user let span the sides of a two-mode graph may go on doing so.
        problem.network = problem.network._replace(two_mode=False)
    return problem, has_edges
