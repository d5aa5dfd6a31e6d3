"""The evidence of a partition: a score of the graph and the labels, with ω integrated out.

The ω of each class has a gamma prior; there is one prior for the classes inside blocks, and one for those between.
BIC charges the same for every class. Here an empty class costs only as much as its emptiness is surprising, so many
small blocks can be found. It is measured in the graph's `events`, and docs/detection.md has the formula.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from math import log, pi
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import gammaln

from bccm.core.classes import MAX_DENSE_BLOCKS, Classes
from bccm.core.fit import degrees_per_vertex
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition, by_side
from bccm.core.numerics.arrays import CHUNK, Floats, Ints
from bccm.core.urn import BlockUrn, Urn
from bccm.errors import InputError
from bccm.estimation.configuration import one_block, whole_weight
from bccm.estimation.estimators import estimate
from bccm.estimation.events import Events, Ties
from bccm.estimation.gamma_prior import Prior, best_prior, empty_score, occupied_score, prior_cost
from bccm.options import FAMILIES, FitOptions

# The `_charges` of each graph, by whether its degrees are regular. They are kept for as long as it exists.
_CHARGES: WeakKeyDictionary[Multigraph, dict[bool, dict[str, float]]] = WeakKeyDictionary()


def label_cost(sizes: Any) -> float:
    """The nats that it takes to write down the number of blocks, then their sizes, then which vertex goes where."""
    n, n_blocks = int(sizes.sum()), int(np.count_nonzero(sizes))
    for_sizes = log(n) + gammaln(n) - gammaln(n_blocks) - gammaln(n - n_blocks + 1)
    return float(for_sizes + gammaln(n + 1) - gammaln(sizes + 1).sum())


def cost_of_labels(graph: Multigraph, partition: Partition) -> float:
    """The `label_cost` of the vertices that have edges. In a two-mode graph the sides are known, and cost nothing."""
    cost = label_cost(np.bincount(by_side(partition.codes, graph.sides)[graph.has_edges]))
    return cost if graph.sides is None else cost - label_cost(np.bincount(graph.sides[graph.has_edges]))


class Scored(NamedTuple):
    """A law fitted to a graph's ties; and the log-probability of those and of the labels, with ω integrated out."""

    score: float
    events: Events


def score_partition(
    graph: Multigraph, classes: Classes, laws: Iterable[str], is_regular: bool = False
) -> list[Scored]:
    """A partition's score under each of these laws, best first."""
    ties, classes = Ties.of(graph), classes_by_side(graph, classes)

    def scored(events: Events) -> Scored:
        observed, urn = events.by_class, events.urn
        balls = urn.over(classes.partition).class_balls(classes, events.keys)
        # The likelihood has each ω at its best. That gain is replaced by the one with ω integrated out.
        at_best = float((observed * np.log(observed / balls * (whole_weight(urn) / observed.sum()))).sum())
        score = events.log_likelihood - at_best + block_gain(urn, classes, events.keys, observed)
        # It is rounded, so that ties hold on every machine.
        return Scored(round(score - cost_of_labels(ties.graph, classes.partition), 5), events)

    fits = [scored(ties.fit(classes, law, is_regular)) for law in laws]
    return sorted(fits, key=lambda each: -each.score)


def classes_by_side(graph: Multigraph, classes: Classes) -> Classes:
    """In a two-mode graph it means nothing that a left block has the name of a right one, so they are told apart."""
    if not graph.two_mode or classes.between_key is not None:
        return classes
    codes = by_side(classes.partition.codes, graph.sides)
    return Classes(Partition(codes, np.arange(codes.max() + 1)), "directed")


def log_evidence(graph: Multigraph, scores: list[Scored], family: str, is_regular: bool = False) -> float:
    """The evidence under one family of urn, from the `scores` that a partition has under it."""
    # Pólya's urn pays for its dispersion even where it needs none.
    unused = log(graph.n_edges) / 2 if family == "polya" else 0.0
    allowed = [each.score - (0.0 if each.events.is_ranked else unused) for each in scores]
    return max(allowed, default=-unused) - _charges(graph, is_regular)[family]


def _charges(graph: Multigraph, is_regular: bool) -> dict[str, float]:
    """What each family's evidence lacks of a partition's score. It is the same for all partitions.

    The vertex weights are not integrated out, so each costs half of log m, as in BIC. And the laws of the events may
    fit better than the urn does, or gain by leaving out loops. Their lead without blocks is taken off, so that the
    evidence can be read beside the urn's likelihood.
    """
    known = _CHARGES.setdefault(graph, {})
    if is_regular not in known:
        ties, m, no_blocks = Ties.of(graph), graph.n_edges, one_block(graph.n_vertices)
        classes, degrees = Classes(no_blocks, "symmetric"), "regular" if is_regular else "observed"
        fits = [ties.fit(classes, law, is_regular) for law in ties.laws("polya")]
        of_laws = [each.log_likelihood for each in fits] or [0.0]
        of_urns = {
            family: estimate(graph, no_blocks, FitOptions(degrees=degrees, family=family)).log_likelihood
            for family in FAMILIES
        }
        n_weights = 1 if is_regular else graph.has_edges.sum() * degrees_per_vertex(graph)
        # The laws also draw the number of edges, which an urn is given. That costs them ½ log 2πm.
        charge = float(n_weights * log(m) / 2 + max(max(of_laws) - of_urns["polya"], -log(2 * pi * m) / 2))
        # Heavy loops can cost Wallenius' urn more than all that.
        known[is_regular] = {"polya": charge, "wallenius": max(charge, of_laws[0] - of_urns["wallenius"])}
    return known[is_regular]


def block_gain(urn: Urn, classes: Classes, keys: Ints, observed: Floats) -> float:
    """The log Bayes factor of given labels against no blocks. `observed` are the counts of the classes `keys`."""
    sums = urn.over(classes.partition)
    if sums.count_classes(classes.structure) == 1:
        return 0.0
    inside, between = priors_of_omega(sums, classes, keys, observed)
    # Only one of the two priors is paid for, since the mean of the other follows from the number of edges.
    return float(inside.score + between.score + observed.sum() - prior_cost(observed.sum()))


def priors_of_omega(sums: BlockUrn, classes: Classes, keys: Ints, observed: Floats) -> tuple[Prior, Prior]:
    """The priors that suit the classes best: one for those inside blocks, and one for those between.

    ω is on the scale on which it is 1 without blocks.
    """
    scale, size = observed.sum() / whole_weight(sums.urn), classes.partition.n_blocks
    expected, is_between = sums.class_balls(classes, keys) * scale, classes.are_between(keys)
    inside = (sums.inside.sum(keepdims=True) if classes.structure == "homophily" else sums.inside) * scale
    between = sums.between * scale
    if classes.between_key is None:
        n_between, if_empty = size * size // 2, _between_if_empty(sums, classes, scale)
    else:
        n_between, if_empty = 1, partial(empty_score, np.array([between]))

    def prior(
        part: Any, if_empty: Callable[[float, float], float], total_expected: float, n_classes: int
    ) -> Prior:
        def at(shape: float, rate: float) -> float:
            return occupied_score(observed[part], expected[part], shape, rate) + if_empty(shape, rate)

        return best_prior(at, observed[part].sum(), total_expected, n_classes)

    return (
        prior(~is_between, partial(empty_score, inside), inside.sum(), size),
        prior(is_between, if_empty, between, n_between),
    )


def _between_if_empty(sums: BlockUrn, classes: Classes, scale: float) -> Callable[[float, float], float]:
    """The score that all classes between blocks would have if empty, as a function of the prior's shape and rate."""
    if (observed := sums.urn.observed) is None:
        return _all_between_if_empty(sums, classes.structure, scale)
    row, column = np.divmod(sums.listed_block_pairs[0], classes.partition.n_blocks)
    keys = np.unique(classes.of_blocks(row, column)[row != column])
    of_listed = partial(empty_score, sums.class_balls(classes, keys) * scale)
    if not observed.lists_gaps:
        return of_listed
    of_all = _all_between_if_empty(sums, classes.structure, scale)
    if_observed = partial(empty_score, sums.if_all_observed.class_balls(classes, keys) * scale)
    return lambda shape, rate: of_all(shape, rate) - if_observed(shape, rate) + of_listed(shape, rate)


def _all_between_if_empty(sums: BlockUrn, structure: str, scale: float) -> Callable[[float, float], float]:
    """The same if every dyad is observed. Blocks of equal weight are summed together, since many may be small."""
    block_weights, repeats = np.unique(
        np.column_stack([sums.out_stubs, sums.in_stubs]), axis=0, return_counts=True
    )
    if len(block_weights) > MAX_DENSE_BLOCKS:
        raise InputError(
            f"the evidence takes all pairs of blocks, and is limited to {MAX_DENSE_BLOCKS:,} of them"
        )
    outs, ins = (
        block_weights[:, 0] * scale * sums.urn.pair_scale / sums.urn.orders_per_dyad,
        block_weights[:, 1],
    )
    step = max(1, CHUNK // len(block_weights))

    def score(shape: float, rate: float) -> float:
        total = 0.0
        for start in range(0, len(block_weights), step):
            rows = np.arange(start, min(start + step, len(block_weights)))
            expected = np.outer(outs[rows], ins)
            if structure == "symmetric":
                expected += np.outer(ins[rows], outs)
            pairs = np.outer(repeats[rows], repeats)
            pairs[rows - start, rows] -= repeats[rows]
            total += (pairs * np.log1p(expected / rate)).sum()
        return -shape * total / (2 if structure == "symmetric" else 1)

    return score
