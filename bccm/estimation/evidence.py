"""The evidence of a partition: the log-probability of the graph with ω integrated out, less the cost of the labels.

The ω of each class has a gamma prior; there is one prior for the classes inside blocks, and one for those between.
BIC charges the same for every class. Here an empty class costs only as much as its emptiness is surprising, so many
small blocks can be found. docs/detection.md has the formula.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import permutations
from math import log
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from bccm.errors import InputError
from bccm.estimation.estimators import Estimate, estimate, known_weights
from bccm.estimation.outliers import Trimmed, without_lone_ties, without_loops
from bccm.estimation.scores import degrees_per_vertex
from bccm.graph import Multigraph
from bccm.graph.partition import Partition, by_side
from bccm.model.classes import MAX_DENSE_BLOCKS, Classes
from bccm.model.polya.family import Polya
from bccm.model.polya.maximum import maximise
from bccm.model.wallenius.urn import BlockUrn, Urn
from bccm.numerics.arrays import CHUNK, Floats, Ints, float_sums
from bccm.numerics.gamma_prior import best_prior, empty_score, occupied_score, prior_cost
from bccm.options import FitOptions

# A smaller correlation between a dyad and its reverse is due to chance, or too small to matter.
_MIN_RECIPROCITY = 0.05
# The correction of the degrees for unobserved dyads settles within so many rounds.
_COVERAGE_ROUNDS = 20
# Results that no partition changes, kept for as long as their graph exists.
_REPLY_FACTORS: WeakKeyDictionary[Multigraph, float] = WeakKeyDictionary()
_TRIMMED: WeakKeyDictionary[Multigraph, Trimmed | None] = WeakKeyDictionary()


def label_cost(sizes: Any) -> float:
    """The nats that it takes to write down the number of blocks, then their sizes, then which vertex goes where."""
    n, n_blocks = int(sizes.sum()), int(np.count_nonzero(sizes))
    for_sizes = log(n) + gammaln(n) - gammaln(n_blocks) - gammaln(n - n_blocks + 1)
    return float(for_sizes + gammaln(n + 1) - gammaln(sizes + 1).sum())


def cost_of_labels(graph: Multigraph, partition: Partition) -> float:
    """The `label_cost` of the vertices that have edges. In a two-mode graph the sides are known, and cost nothing."""
    cost = label_cost(np.bincount(by_side(partition.codes, graph.sides)[graph.has_edges]))
    return cost if graph.sides is None else cost - label_cost(np.bincount(graph.sides[graph.has_edges]))


def urn_of_counts(graph: Multigraph, counts: Floats) -> Urn:
    """The configuration model's urn if the occupied dyads held these counts.

    A vertex with unobserved dyads has a lower degree for that reason alone. So each degree is divided by the share of
    its partners' weight with which the vertex was observed.
    """
    source, target, _ = graph.edges()
    outs, ins = (float_sums(ends, counts, graph.n_vertices) for ends in (source, target))
    if not graph.directed:
        outs = ins = outs + ins
    if (observed := graph.observed) is not None:
        (tails, heads), degrees = observed.ordered_pairs, (outs, ins)

        def corrected(degree: Floats, partners: Floats, here: Ints, there: Ints) -> Floats:
            of_all = partners.sum() - (0 if graph.self_loops else partners)
            seen = observed.total(of_all, float_sums(here, partners[there], len(degree)))
            return np.asarray(np.divide(degree * of_all, seen, out=np.zeros(len(degree)), where=degree > 0))

        for _ in range(_COVERAGE_ROUNDS):
            new_outs = corrected(degrees[0], ins, tails, heads)
            if graph.directed:
                outs, ins = new_outs, corrected(degrees[1], new_outs, heads, tails)
            else:
                outs = ins = np.sqrt(outs * new_outs)  # A full step would swing to and fro.
    return replace(
        Urn.from_degrees(outs, ins if graph.directed else None, graph.self_loops), observed=observed
    )


def whole_weight(urn: Urn) -> float:
    """The total of Ξ over all dyads."""
    return float(urn.over(_one_block(urn.n_vertices)).inside[0])


def _one_block(n_vertices: int) -> Partition:
    return Partition(np.zeros(n_vertices, np.int64), np.zeros(1))


def reply_factor(graph: Multigraph) -> float:
    """How many edges of a directed graph are worth one independent edge: from 1, up to 2 if all get a reply.

    It is 1 plus the correlation of each dyad with its reverse, beyond what the degrees explain.
    """
    if graph.directed and not graph.two_mode and graph not in _REPLY_FACTORS:
        correlation = _reciprocity(graph)
        _REPLY_FACTORS[graph] = 1 + min(correlation, 1) if correlation > _MIN_RECIPROCITY else 1.0
    return _REPLY_FACTORS.get(graph, 1.0)


def _reciprocity(graph: Multigraph) -> float:
    """The correlation between the residuals of a dyad and its reverse, in effective counts and without blocks.

    It is taken over the pairs of two vertices that were observed in both directions.
    """
    source, target, _ = graph.edges()
    n, no_blocks = graph.n_vertices, Classes(_one_block(graph.n_vertices), "symmetric")
    counts = Polya(maximise(graph, no_blocks).parameters).effective(graph).counts
    is_kept, observed = source != target, graph.observed
    if observed is not None:
        observed = observed.keeping(observed.source != observed.target).in_both_directions()
        is_kept &= observed.includes(source, target)
    source, target, counts = source[is_kept], target[is_kept], counts[is_kept]
    urn = urn_of_counts(Multigraph((source, target, counts), n, True, False, observed=observed), counts)
    outs, ins = urn.out_stubs, urn.in_stubs
    diagonal = outs * ins
    # Sums over all dyads of Ξ, of Ξ times its reverse, and of Ξ². They factorise, so the empty dyads need no visit.
    sums = [
        outs.sum() * ins.sum() - diagonal.sum(),
        diagonal.sum() ** 2 - (diagonal**2).sum(),
        (outs**2).sum() * (ins**2).sum() - (diagonal**2).sum(),
    ]
    if observed is not None:
        there, back = (
            urn.balls_if_observed(*ends) for ends in permutations((observed.source, observed.target))
        )
        sums = observed.total(np.array(sums), np.array([there.sum(), (there * back).sum(), (there**2).sum()]))
    n_balls, crossed_balls, squared_balls = sums
    if not n_balls > 0:
        return 0.0
    scale = counts.sum() / n_balls
    forward, backward = source < target, source > target
    upper = sparse.csr_array((counts[forward], (source[forward], target[forward])), shape=(n, n))
    lower = sparse.csr_array((counts[backward], (target[backward], source[backward])), shape=(n, n))
    covariance = 2 * upper.multiply(lower).sum() - 2 * scale * (counts * outs[target] * ins[source]).sum()
    covariance += scale**2 * crossed_balls
    variance = (counts**2).sum() - 2 * scale * (counts * outs[source] * ins[target]).sum()
    variance += scale**2 * squared_balls
    return float(covariance / variance) if variance > 1e-9 * (counts**2).sum() else 0.0


def trim_outliers(graph: Multigraph) -> Trimmed | None:
    """The graph without its outliers, if that raises its evidence under Pólya's urn with no blocks; else None."""

    def total(each: Trimmed) -> float:
        no_blocks = estimate(each.graph, _one_block(graph.n_vertices), FitOptions(family="polya"))
        return evidence_of_counts(no_blocks) - each.cost

    if graph not in _TRIMMED:
        best = Trimmed(graph, 0.0, "")
        for trim in (without_loops, without_lone_ties):
            if (further := trim(best.graph)) is not None:
                what = " and ".join(filter(None, [best.what, further.what]))
                best = max(best, Trimmed(further.graph, best.cost + further.cost, what), key=total)
        _TRIMMED[graph] = best if best.what else None
    return _TRIMMED[graph]


class Evidence(NamedTuple):
    """The log-evidence of a fit, and in words the outliers that were set aside to reach it, if any."""

    log_evidence: float
    set_aside: str = ""


def evaluate_evidence(model: Estimate) -> Evidence:
    """The evidence of a fit. Under Pólya's urn, the graph's outliers are set aside if that gives a higher one."""
    of_all_edges = Evidence(evidence_of_counts(model))
    if model.parameters.family != "polya" or (remainder := trim_outliers(model.graph)) is None:
        return of_all_edges
    refitted = estimate(remainder.graph, model.parameters.block_urn.partition, model.fit_options)
    without_outliers = Evidence(evidence_of_counts(refitted) - remainder.cost, remainder.what)
    return max(of_all_edges, without_outliers, key=lambda evidence: evidence.log_evidence)


def evidence_of_counts(model: Estimate) -> float:
    """The log-evidence of a fit, with no outliers set aside."""
    graph, parameters, m = model.graph, model.parameters, model.graph.n_edges
    source, target, count = graph.edges()
    classes, factor = parameters.propensities.classes, reply_factor(graph)
    # The log-likelihood is this constant plus Σ effective count · log(the dyad's share of the urn).
    if parameters.family == "polya":
        distribution = Polya(parameters)
        counts = distribution.effective(graph).counts
        constant = model.log_likelihood - (counts * np.log(distribution.shares(source, target))).sum()
    else:
        counts = count.astype(float)
        constant = gammaln(m + 1) - gammaln(counts[count > 1] + 1).sum()
    keys = parameters.propensities.keys
    if graph.two_mode and classes.between_key is None:
        # That a left block has the name of a right one means nothing, so no class counts as inside.
        codes = by_side(classes.partition.codes, graph.sides)
        classes = Classes(Partition(codes, np.arange(codes.max() + 1)), "directed")
        keys = classes.count_edges(graph)[0]
    observed = float_sums(np.searchsorted(keys, classes.of_dyads(source, target)), counts) / factor

    def score_with_weights(urn: Urn) -> float:
        without_blocks = (
            constant + (counts * np.log(urn.dyad_balls(source, target) / whole_weight(urn))).sum()
        )
        return float(without_blocks / factor + block_gain(urn, classes, keys, observed))

    if known := known_weights(graph, model.fit_options):
        best = score_with_weights(known)
    else:
        # Take the better of two sets of vertex weights. The degrees understate the weight of a hub that cannot link
        # to itself, while the fitted weights may need propensities that the prior finds unlikely.
        fitted = parameters
        if not parameters.is_weighted:
            fitted = maximise(graph, classes, allows_copies=False).parameters
        best = max(score_with_weights(urn_of_counts(graph, counts)), score_with_weights(fitted.block_urn.urn))
    # The vertex weights and the dispersion are not integrated out, so each costs half of log m, as in BIC.
    n_fitted = (
        1 if model.fit_options.degrees == "regular" else graph.has_edges.sum() * degrees_per_vertex(graph)
    )
    if parameters.family == "polya":
        n_fitted += 1
    costs = cost_of_labels(graph, classes.partition) + n_fitted * log(m) / 2
    return float(best - costs)


def block_gain(urn: Urn, classes: Classes, keys: Ints, observed: Floats) -> float:
    """The log Bayes factor of given labels against no blocks. `observed` are the counts of the classes `keys`."""
    sums, scale = urn.over(classes.partition), observed.sum() / whole_weight(urn)
    if sums.count_classes(classes.structure) == 1:
        return 0.0
    size, expected = classes.partition.n_blocks, sums.class_balls(classes, keys) * scale
    inside = (sums.inside.sum(keepdims=True) if classes.structure == "homophily" else sums.inside) * scale
    between = sums.between * scale
    if classes.between_key is None:
        is_between, n_between = keys // size != keys % size, size * size // 2
        if_empty = _between_if_empty(sums, classes, scale)
    else:
        is_between, n_between = keys == classes.between_key, 1
        if_empty = partial(empty_score, np.array([between]))

    def score(
        part: Any, if_empty: Callable[[float, float], float], total_expected: float, n_classes: int
    ) -> float:
        """The score of the classes inside blocks, or of those between, under the prior that suits them best."""

        def at(shape: float, rate: float) -> float:
            return occupied_score(observed[part], expected[part], shape, rate) + if_empty(shape, rate)

        return best_prior(at, observed[part].sum(), total_expected, n_classes).score

    total = score(~is_between, partial(empty_score, inside), inside.sum(), size)
    total += score(is_between, if_empty, between, n_between)
    # Only one of the two priors is paid for, since the mean of the other follows from the number of edges.
    return float(total + observed.sum() - prior_cost(observed.sum()))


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
