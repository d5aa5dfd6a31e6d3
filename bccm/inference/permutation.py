"""The permutation test: do the labels matter at all?"""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, gammaincc, xlogy

from bccm.errors import FitWarning, InputError, check_positive
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.graph.partition import Partition, by_side
from bccm.inference.bootstrap import TestResult
from bccm.inference.nested import comparable, refines
from bccm.model.classes import Classes
from bccm.model.wallenius.urn import BlockUrn
from bccm.numerics.arrays import CHUNK, Floats, Ints, float_sums, positions_in_runs
from bccm.numerics.parallel import progress_bar
from bccm.numerics.seeds import Seed, make_rng
from bccm.options import FitOptions

# Labels count as following the degrees at this p-value, in either of two tests: by chance, once in 20.
_FOLLOWS_DEGREES = 0.025
# Shuffles by degree that change a smaller share than this of what free ones would have little power.
_FEW_MOVES = 0.25
_TIED_TO_DEGREES = (
    "The labels are so tied to the degrees that few can be shuffled, so this p-value is no evidence against the "
    "blocks. Only a model can tell the two apart: use the likelihood-ratio test under Pólya's urn."
)


def permutation_test(
    null: FittedBCCM,
    alternative: FittedBCCM,
    n_samples: int = 999,
    seed: Seed = None,
    *,
    by_degree: bool | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Test whether the alternative's labels say more about the edges than shuffled ones, whatever the counts.

    The labels are shuffled over the vertices that have edges, within the null model's blocks. The statistic is
    the likelihood ratio in the limit of a large urn; for Pólya's urn, on the null model's weights and effective
    counts. No test is valid for blocks that were found in the same graph.

    Parameters
    ----------
    n_samples
        The number of shuffles. The smallest possible p-value is 1 / (n_samples + 1).
    by_degree
        Whether to shuffle only among vertices of similar degree, and count as Pólya's urn does; by default if the
        labels follow the degrees, which makes free shuffles reject too often. If few labels can then move, a large
        p-value comes with a warning.
    progress
        As for `lr_test`.
    """
    null, alternative = comparable(null, alternative)
    for model in (null, alternative):
        model.check_no_covariates(
            "the permutation test", "go by its coefficients, or by the likelihood-ratio test"
        )
    check_positive("n_samples", n_samples)
    if null.degrees != alternative.degrees:
        raise InputError(
            "shuffling tests labels, so both models need the same degrees; lr_test compares those"
        )
    if not refines(alternative, null):
        hint = (
            "; the simpler model goes first"
            if refines(null, alternative)
            else "; cross them, as in 'site+team'"
        )
        raise InputError(f"each block of the alternative must lie inside one block of the null model{hint}")
    if refines(null, alternative):
        raise InputError(
            "the two models have the same partition, so there is nothing to shuffle; use lr_test"
        )
    null.urn.check_whole_balls()

    graph, codes, rng = null.graph, alternative.partition.codes, make_rng(seed)
    partners = np.bincount(np.concatenate(graph.edges()[:2]), minlength=graph.n_vertices)
    activities, has_edges = (partners, graph.out_degrees + graph.in_degrees), partners > 0
    pools = np.where(has_edges, by_side(null.partition.codes, graph.sides), -1)
    if by_degree is None:
        by_degree = any(
            _follow(by_side(codes, graph.sides)[has_edges], each[has_edges], pools[has_edges])
            or _singles_out_hubs(codes[has_edges], each[has_edges], pools[has_edges])
            for each in activities
        )
    free_moves = _expected_moves(codes, pools)
    for activity in activities if by_degree else ():
        pools = _of_similar_degree(pools, activity, rng)
    # A long burst gives both its ends a high degree, and so one label. Only effective counts see through that.
    weighing = null
    if by_degree and null.family != "polya":
        weighing = FittedBCCM(
            estimate(graph, null.partition, FitOptions(null.blocks, null.degrees, family="polya"))
        )
    score = _Scorer(weighing)
    coarse = score(null.partition.codes[None, :], null)[0]
    order = np.argsort(pools, kind="stable")
    values = []
    with progress_bar(n_samples, "permutation", "shuffle", progress) as bar:
        for start in range(0, n_samples, score.batch):
            size = min(score.batch, n_samples - start)
            shuffled = np.empty((size, len(codes)), np.int64)
            shuffled[:, order] = codes[np.argsort(pools + rng.random(shuffled.shape), axis=1)]
            values.append(score(shuffled, alternative))
            bar.update(size)
    notes = (
        "The labels were shuffled only among vertices of similar degree, and bursts were discounted.",
    ) * bool(by_degree)
    observed = score(codes[None, :], alternative)[0]
    result = TestResult(
        "Permutation test", 2 * (observed - coarse), 2 * (np.concatenate(values) - coarse), "shuffles", notes
    )
    if (
        result.p_value > 0.05
        and result.n_samples >= 19
        and _expected_moves(codes, pools) < _FEW_MOVES * free_moves
    ):
        warnings.warn(_TIED_TO_DEGREES, FitWarning, stacklevel=2)
        return replace(result, notes=(*notes, _TIED_TO_DEGREES), is_conclusive=False)
    return result


def _expected_moves(codes: Ints, pools: Ints) -> float:
    """How many vertices a shuffle within the pools gives another label."""
    cells, sizes = np.unique((pools + 1) * (codes.max() + 1) + codes, return_counts=True)
    return float((sizes * (1 - sizes / np.bincount(pools + 1)[cells // (codes.max() + 1)])).sum())


def _singles_out_hubs(codes: Ints, degrees: Ints, pools: Ints) -> bool:
    """Whether a block lies at the very top of its pool, which the ranks' means miss if it has only a few vertices."""
    keys = pools * (degrees.max() + 1) + degrees
    ordered, sizes = np.sort(keys), np.bincount(pools)[pools]
    ends = np.searchsorted(ordered, (pools + 1) * (degrees.max() + 1))
    above = ends - (np.searchsorted(ordered, keys) + np.searchsorted(ordered, keys, "right")) / 2
    _, first, blocks, members = np.unique(
        pools * (codes.max() + 1) + codes, return_index=True, return_inverse=True, return_counts=True
    )
    # Minus the logarithm of a uniform rank is exponential.
    tails = gammaincc(members, np.bincount(blocks, -np.log(above / sizes)))[2 * members < sizes[first]]
    return bool(len(tails) and tails.min() * len(tails) < _FOLLOWS_DEGREES)


def _follow(codes: Ints, degrees: Ints, pools: Ints) -> bool:
    """Whether, within the pools, the blocks differ in the mean rank of their degrees or in its spread."""
    _, inverse, ties = np.unique(degrees, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - ties / 2)[inverse]

    def centred(values: Floats, groups: Ints) -> Floats:
        return values - (np.bincount(groups, values) / np.maximum(np.bincount(groups), 1))[groups]

    statistic, ranks = 0.0, centred(ranks, pools)
    for values in (ranks, centred(np.abs(ranks), pools)):
        if total := (values**2).sum():
            statistic += (len(values) - len(set(pools))) * (1 - (centred(values, codes) ** 2).sum() / total)
    freedom = 2 * (len(np.unique(codes)) - len(np.unique(pools)))
    return bool(freedom and chdtrc(freedom, statistic) < _FOLLOWS_DEGREES)


def _of_similar_degree(pools: Ints, degrees: Ints, rng: np.random.Generator) -> Ints:
    """Cut each pool, in order of degree, into runs about as long as the root of its size."""
    order = np.lexsort((rng.random(len(pools)), -degrees, pools))
    sizes = np.unique(pools, return_counts=True)[1]
    lengths = np.repeat(np.ceil(np.sqrt(sizes)).astype(np.int64), sizes)
    runs = np.empty_like(pools)
    runs[order] = np.cumsum(positions_in_runs(sizes) % lengths == 0)
    return runs


class _Scorer:
    """Σ A log(A / Ξ) over the classes, for many labellings at once: as if each were a copy of the graph."""

    def __init__(self, null: FittedBCCM) -> None:
        self.urn = urn = null.urn
        self.source, self.target, _ = null.graph.edges()
        self.counts = null.effective_counts
        outs, ins = urn.out_stubs.astype(float), urn.in_stubs.astype(float)
        self.weights = outs, ins
        self.batch = max(1, CHUNK // max(len(self.counts), urn.n_vertices))

    def __call__(self, codes: Ints, like: FittedBCCM) -> Floats:
        n_copies, size, classes = len(codes), like.n_blocks, like.classes
        copies = np.arange(n_copies)[:, None]
        small = codes.astype(np.min_scalar_type(size))
        keys = classes.of_blocks(small.take(self.source, axis=1), small.take(self.target, axis=1))
        keys += copies * classes.n_keys
        counts = np.tile(self.counts, n_copies)
        if classes.n_keys > 4 * len(self.counts):
            keys, members = np.unique(keys, return_inverse=True)
            edges = np.bincount(members.ravel(), counts)
        else:
            edges = np.bincount(keys.ravel(), counts)
            edges = edges[keys := np.flatnonzero(edges)]
        copy, keys = np.divmod(keys, classes.n_keys)

        outs, ins = (np.tile(each, n_copies) for each in self.weights)
        tiled = replace(self.urn, out_stubs=outs, in_stubs=ins)
        sums = tiled.over(Partition((codes + copies * size).ravel(), np.arange(n_copies * size)))
        balls = _class_balls(sums, like, copy, keys)
        return float_sums(copy, xlogy(edges, edges / balls), n_copies)


def _class_balls(sums: BlockUrn, like: FittedBCCM, copy: Ints, keys: Ints) -> Floats:
    """`BlockUrn.class_balls` within each of the copies whose blocks `sums` lists one after the other."""
    size, classes, urn = like.n_blocks, like.classes, sums.urn
    if classes.between_key is None:
        row, column = np.divmod(keys, size)
        row, column = row + copy * size, column + copy * size
        return sums.class_balls(Classes(sums.partition, like.blocks), row * sums.partition.n_blocks + column)
    inside, outs, ins = (each.reshape(-1, size) for each in (sums.inside, sums.out_stubs, sums.in_stubs))
    between = (
        (outs * (ins.sum(axis=1, keepdims=True) - ins)).sum(axis=1) * urn.pair_scale / (2 - urn.directed)
    )
    return np.column_stack([inside.sum(axis=1) if like.blocks == "homophily" else inside, between])[
        copy, keys
    ]
