"""The evidence of a partition: the probability of the graph with ω integrated out, less the cost of the labels.

Each class's ω has a gamma prior, one for the classes inside blocks and one for those between. An empty class costs
only as much as its emptiness is surprising, so many small blocks can be afforded. docs/detection.md has the formula.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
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

# A smaller correlation between a dyad and its reverse is chance, or too little to matter.
_MIN_RECIPROCITY = 0.05
_REPLY_FACTORS: WeakKeyDictionary[Multigraph, float] = WeakKeyDictionary()
_TRIMMED: WeakKeyDictionary[Multigraph, Trimmed | None] = WeakKeyDictionary()


def label_cost(sizes: Any) -> float:
    """The nats that it takes to write down the number of blocks, then their sizes, then which vertex goes where."""
    n, n_blocks = int(sizes.sum()), int(np.count_nonzero(sizes))
    for_sizes = log(n) + gammaln(n) - gammaln(n_blocks) - gammaln(n - n_blocks + 1)
    return float(for_sizes + gammaln(n + 1) - gammaln(sizes + 1).sum())


def cost_of_labels(graph: Multigraph, partition: Partition) -> float:
    """Of the vertices that have edges. In a two-mode graph their sides are known, and cost nothing."""
    cost = label_cost(np.bincount(by_side(partition.codes, graph.sides)[graph.has_edges]))
    return cost if graph.sides is None else cost - label_cost(np.bincount(graph.sides[graph.has_edges]))


def urn_of_counts(graph: Multigraph, counts: Floats) -> Urn:
    """The configuration model's urn if the occupied dyads held these counts."""
    source, target, _ = graph.edges()
    outs, ins = (float_sums(ends, counts, graph.n_vertices) for ends in (source, target))
    return (
        Urn.from_degrees(outs, ins, graph.self_loops)
        if graph.directed
        else Urn.from_degrees(outs + ins, None, graph.self_loops)
    )


def whole_weight(urn: Urn) -> float:
    return float(urn.over(Partition(np.zeros(urn.n_vertices, np.int64), np.zeros(1))).inside[0])


def reply_factor(graph: Multigraph) -> float:
    """How many edges of a directed graph are worth one independent edge: 1, and up to 2 if all are answered.

    It is 1 plus the correlation of each dyad with its reverse, beyond what the degrees explain.
    """
    if graph.directed and not graph.two_mode and graph not in _REPLY_FACTORS:
        correlation = _reciprocity(graph)
        _REPLY_FACTORS[graph] = 1 + min(correlation, 1) if correlation > _MIN_RECIPROCITY else 1.0
    return _REPLY_FACTORS.get(graph, 1.0)


def _reciprocity(graph: Multigraph) -> float:
    source, target, _ = graph.edges()
    n, apart = graph.n_vertices, source != target
    forward, backward = source < target, source > target
    plain = Classes(Partition(np.zeros(n, np.int64), np.zeros(1)), "symmetric")
    counts = Polya(maximise(graph, plain).parameters).effective(graph).fresh
    there = sparse.csr_array((counts[forward], (source[forward], target[forward])), shape=(n, n))
    back = sparse.csr_array((counts[backward], (target[backward], source[backward])), shape=(n, n))
    source, target, counts = source[apart], target[apart], counts[apart]
    outs, ins = float_sums(source, counts, n), float_sums(target, counts, n)
    own = outs * ins
    if not (whole := outs.sum() * ins.sum() - own.sum()) > 0:
        return 0.0
    scale = counts.sum() / whole
    # Both sums run over all dyads. The terms that need no edge are products of sums.
    covariance = 2 * there.multiply(back).sum() - 2 * scale * (counts * outs[target] * ins[source]).sum()
    covariance += scale**2 * (own.sum() ** 2 - (own**2).sum())
    variance = (counts**2).sum() - 2 * scale * (counts * outs[source] * ins[target]).sum()
    variance += scale**2 * ((outs**2).sum() * (ins**2).sum() - (own**2).sum())
    return float(covariance / variance) if variance > 1e-9 * (counts**2).sum() else 0.0


def trimmed(graph: Multigraph) -> Trimmed | None:
    """The graph without its outliers, if that makes it likelier under Pólya's urn with no blocks."""

    def total(each: Trimmed) -> float:
        plain = Partition.from_labels(np.zeros(graph.n_vertices, np.int64), graph.n_vertices)
        return evidence_of_counts(estimate(each.graph, plain, FitOptions(family="polya"))) - each.cost

    if graph not in _TRIMMED:
        best = Trimmed(graph, 0.0, "")
        for trim in (without_loops, without_lone_ties):
            if (less := trim(best.graph)) is not None:
                what = " and ".join(filter(None, [best.what, less.what]))
                best = max(best, Trimmed(less.graph, best.cost + less.cost, what), key=total)
        _TRIMMED[graph] = best if best.what else None
    return _TRIMMED[graph]


class Judged(NamedTuple):
    """`fit` is that on whose counts the evidence was taken, and `set_aside` says what those lack."""

    evidence: float
    fit: Estimate
    set_aside: str = ""


def judge(model: Estimate) -> Judged:
    """Under Pólya's urn, the better of two accounts: the blocks explain all edges, or all but the outliers."""
    whole = Judged(evidence_of_counts(model), model)
    if model.parameters.family != "polya" or (less := trimmed(model.graph)) is None:
        return whole
    rest = estimate(less.graph, model.parameters.block_urn.partition, model.fit_options)
    return max(
        whole, Judged(evidence_of_counts(rest) - less.cost, rest, less.what), key=lambda each: each.evidence
    )


def evidence_of_counts(model: Estimate) -> float:
    graph, parameters, m = model.graph, model.parameters, model.graph.n_edges
    source, target, count = graph.edges()
    classes, factor = parameters.propensities.classes, reply_factor(graph)
    # The log-likelihood is this constant plus Σ effective count · log(the dyad's share of the urn).
    if parameters.family == "polya":
        rules = Polya(parameters)
        counts = rules.effective(graph).fresh
        constant = model.log_likelihood - (counts * np.log(rules.shares(source, target))).sum()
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

    def with_weights(urn: Urn) -> float:
        plain = constant + (counts * np.log(urn.dyad_balls(source, target) / whole_weight(urn))).sum()
        return float(plain / factor + block_gain(urn, classes, keys, observed))

    if known := known_weights(graph, model.fit_options):
        best = with_weights(known)
    else:
        # Degrees understate the weight of a hub that cannot link to itself; fitted weights can defy the prior.
        fitted = (
            parameters
            if parameters.family == "polya"
            else maximise(graph, classes, reinforces=False).parameters
        )
        best = max(with_weights(urn_of_counts(graph, counts)), with_weights(fitted.block_urn.urn))
    n_weights = (
        1 if model.fit_options.degrees == "regular" else graph.has_edges.sum() * degrees_per_vertex(graph)
    )
    costs = cost_of_labels(graph, classes.partition)
    costs += (n_weights + (parameters.family == "polya")) * log(m) / 2
    return float(best - costs)


def block_gain(urn: Urn, classes: Classes, keys: Ints, observed: Floats) -> float:
    """The log Bayes factor of given labels against no blocks. `observed` are the counts of the classes `keys`."""
    sums, scale = urn.over(classes.partition), observed.sum() / whole_weight(urn)
    if sums.count_classes(classes.structure) == 1:
        return 0.0
    size, expected = classes.partition.n_blocks, sums.class_balls(classes, keys) * scale
    inside = (
        sums.inside * scale if classes.structure != "homophily" else sums.inside.sum(keepdims=True) * scale
    )
    between, n_between = sums.between * scale, size * size // 2
    if classes.between_key is None:
        is_between, if_empty = keys // size != keys % size, _between_if_empty(sums, classes.structure, scale)
    else:
        is_between, if_empty, n_between = (
            keys == classes.between_key,
            partial(empty_score, np.array([between])),
            1,
        )

    def score(part: Any, if_empty: Callable[[float, float], float], whole: float, n_classes: int) -> float:
        def at(shape: float, rate: float) -> float:
            return occupied_score(observed[part], expected[part], shape, rate) + if_empty(shape, rate)

        return best_prior(at, observed[part].sum(), whole, n_classes).score

    total = score(~is_between, partial(empty_score, inside), inside.sum(), size)
    total += score(is_between, if_empty, between, n_between)
    # Of the two priors' means, one follows from the number of edges.
    return float(total + observed.sum() - prior_cost(observed.sum()))


def _between_if_empty(sums: BlockUrn, structure: str, scale: float) -> Callable[[float, float], float]:
    """The score of all classes between blocks, were they empty. Blocks of equal weights are taken together."""
    kinds, repeats = np.unique(np.column_stack([sums.out_stubs, sums.in_stubs]), axis=0, return_counts=True)
    if len(kinds) > MAX_DENSE_BLOCKS:
        raise InputError(
            f"the evidence takes all pairs of blocks, and is limited to {MAX_DENSE_BLOCKS:,} of them"
        )
    outs, ins = kinds[:, 0] * scale * sums.urn.pair_scale / (2 - sums.urn.directed), kinds[:, 1]
    step = max(1, CHUNK // len(kinds))

    def score(shape: float, rate: float) -> float:
        total = 0.0
        for start in range(0, len(kinds), step):
            rows = np.arange(start, min(start + step, len(kinds)))
            expected = np.outer(outs[rows], ins)
            if structure == "symmetric":
                expected += np.outer(ins[rows], outs)
            pairs = np.outer(repeats[rows], repeats)
            pairs[rows - start, rows] -= repeats[rows]
            total += (pairs * np.log1p(expected / rate)).sum()
        return -shape * total / (2 if structure == "symmetric" else 1)

    return score
