"""The configuration model, without blocks, for any counts on a graph's occupied dyads."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, float_sums
from bccm.core.urn import Urn

# The correction of the degrees for unobserved dyads settles within so many rounds.
_COVERAGE_ROUNDS = 20


def one_block(n_vertices: int) -> Partition:
    return Partition(np.zeros(n_vertices, np.int64), np.zeros(1))


def degrees_of_counts(graph: Multigraph, counts: Floats) -> tuple[Floats, Floats]:
    outs, ins = (float_sums(ends, counts, graph.n_vertices) for ends in graph.edges()[:2])
    return (outs, ins) if graph.directed else (outs + ins, outs + ins)


def weight_of_partners(graph: Multigraph, weights: Floats, is_outgoing: bool) -> tuple[Floats, Floats]:
    """For each vertex, the summed weights of the partners with which it was observed, and of all that it could have."""
    of_all = weights.sum() - (np.zeros(len(weights)) if graph.self_loops else weights)
    if (observed := graph.observed) is None:
        return of_all, of_all
    here, there = observed.ordered_pairs if is_outgoing else observed.ordered_pairs[::-1]
    return observed.total(of_all, float_sums(here, weights[there], len(weights))), of_all


def urn_of_counts(graph: Multigraph, counts: Floats) -> Urn:
    """The configuration model's urn if the occupied dyads held these counts.

    A vertex with unobserved dyads has a lower degree for that reason alone. So each degree is divided by the share of
    its partners' weight with which the vertex was observed.
    """
    outs, ins = degrees_of_counts(graph, counts)
    if graph.observed is not None:
        degrees = outs, ins

        def corrected(degree: Floats, partners: Floats, is_outgoing: bool) -> Floats:
            seen, of_all = weight_of_partners(graph, partners, is_outgoing)
            return np.asarray(np.divide(degree * of_all, seen, out=np.zeros(len(degree)), where=degree > 0))

        for _ in range(_COVERAGE_ROUNDS):
            new_outs = corrected(degrees[0], ins, is_outgoing=True)
            if graph.directed:
                outs, ins = new_outs, corrected(degrees[1], new_outs, is_outgoing=False)
            else:
                outs = ins = np.sqrt(outs * new_outs)  # A full step would swing to and fro.
    return replace(
        Urn.from_degrees(outs, ins if graph.directed else None, graph.self_loops), observed=graph.observed
    )


def whole_weight(urn: Urn) -> float:
    """The total of Ξ over all dyads."""
    return float(urn.over(one_block(urn.n_vertices)).inside[0])
