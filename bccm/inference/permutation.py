"""`permutation_test`: do the labels matter at all?

A *pool* is a set of vertices among which labels are shuffled: a block of the null model, or a part of one.
"""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, gammaincc, xlogy

from bccm.core.classes import Classes
from bccm.core.graph.partition import Partition, by_side
from bccm.core.numerics.arrays import CHUNK, Floats, Ints, float_sums, positions_in_runs
from bccm.core.numerics.seeds import Seed, make_rng
from bccm.core.urn import BlockUrn
from bccm.errors import FitWarning, InputError, by_interface
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.parallel import progress_bar
from bccm.inference.bootstrap import TestResult, check_n_samples
from bccm.inference.nested import comparable, refines
from bccm.inference.one_side import divided_side, shares_by_block
from bccm.options import FitOptions

# Labels count as following the degrees if either of two tests gives less than this p-value: by chance, once in 20.
_FOLLOWS_DEGREES = 0.025
# Shuffling by degree has little power if it changes less than this share of the labels that free shuffling would.
_FEW_MOVES = 0.25
_BY_DEGREE = (
    "The labels were shuffled only among vertices of similar degree, and overdispersion was discounted."
)
_ONE_SIDE = (
    "The labels divide only one side, so the statistic is the share of the pairs with a common partner that have "
    "the same label."
)
_TIED_TO_DEGREES = (
    "The labels are so tied to the degrees that few can be shuffled, so this p-value is no evidence against the "
    "blocks. Only a model can tell the two apart: try the likelihood-ratio test under Pólya's urn, though for "
    "such labels it rejects too often."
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
    """Test whether the alternative's labels say more about the edges than shuffled labels do.

    The labels are shuffled over the vertices that have edges, within the null model's blocks. This assumes nothing
    about the distribution of the counts. The statistic is the likelihood ratio in the limit of a large urn. For
    Pólya's urn it is taken on the null model's vertex weights and effective counts. No p-value is valid for blocks
    that were found in the same graph; `cross_validate` can judge those.

    If the labels divide only one side of a two-mode graph, the statistic is the share of the pairs with a common
    partner that have the same label.

    Parameters
    ----------
    null
        A fitted model with coarser blocks, or with none.
    alternative
        A model fitted to the same graph, each of whose blocks lies inside one of the null model's.
    n_samples
        The number of shuffles. The smallest possible p-value is 1 / (n_samples + 1).
    seed
        The same seed gives the same result.
    by_degree
        Whether to shuffle only among vertices of similar degree, and to use effective counts. By default this is done
        if the labels follow the degrees, because free shuffles then reject too often. If few labels can move, a large
        p-value comes with a warning.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    TestResult
        A small `p_value` says that the labels matter. If too few labels could move for a large one to mean
        anything, `is_conclusive` is False.

    Examples
    --------
    >>> import bccm
    >>> labels = [0] * 10 + [1] * 10
    >>> graph = bccm.BCCM([40] * 20, None, labels, [[5, 1], [1, 5]], 400).sample(seed=0)
    >>> model = bccm.fit(graph, labels)
    >>> bccm.permutation_test(bccm.fit(graph), model, n_samples=99, seed=0).p_value
    0.01
    """
    null, alternative = comparable(null, alternative)
    _check_can_shuffle(null, alternative)
    check_n_samples(n_samples)
    null.urn.check_whole_balls()

    graph, codes, rng = null.graph, alternative.partition.codes, make_rng(seed)
    n_ties = np.bincount(np.concatenate(graph.edges()[:2]), minlength=graph.n_vertices)
    has_edges = n_ties > 0
    kinds_of_degree = n_ties, graph.out_degrees + graph.in_degrees
    pools = np.where(has_edges, by_side(null.partition.codes, graph.sides), -1)
    if by_degree is None:
        by_degree = any(
            _blocks_differ_in_degree(
                by_side(codes, graph.sides)[has_edges], degrees[has_edges], pools[has_edges]
            )
            or _has_block_of_hubs(codes[has_edges], degrees[has_edges], pools[has_edges])
            for degrees in kinds_of_degree
        )
    free_moves = _expected_moves(codes, pools)
    for degrees in kinds_of_degree if by_degree else ():
        pools = _pools_of_similar_degree(pools, degrees, rng)
    # One very large count gives both its ends a high degree, and so the same label. Effective counts discount it.
    counting_model = null
    if by_degree and null.family != "polya":
        counting_model = FittedBCCM(
            estimate(graph, null.partition, FitOptions(null.blocks, null.degrees, family="polya"))
        )
    scorer = _LabelScorer(counting_model)
    null_score = scorer(null.partition.codes[None, :], null)[0]
    side = None if null.degrees == "regular" else divided_side(graph, codes)

    def statistics(labellings: Ints) -> Floats:
        if side is None:
            return 2 * (scorer(labellings, alternative) - null_score)
        return np.array([shares_by_block(graph, side, each, scorer.counts).sum() for each in labellings])

    order = np.argsort(pools, kind="stable")
    values = []
    with progress_bar(n_samples, "permutation", "shuffle", progress) as bar:
        for start in range(0, n_samples, scorer.batch):
            size = min(scorer.batch, n_samples - start)
            shuffled = np.empty((size, len(codes)), np.int64)
            shuffled[:, order] = codes[np.argsort(pools + rng.random(shuffled.shape), axis=1)]
            values.append(statistics(shuffled))
            bar.update(size)
    notes = (_BY_DEGREE,) * bool(by_degree) + (_ONE_SIDE,) * (side is not None)
    result = TestResult(
        "Permutation test", statistics(codes[None, :])[0], np.concatenate(values), "shuffles", notes
    )
    if (
        result.p_value > 0.05
        and result.n_samples >= 19
        and _expected_moves(codes, pools) < _FEW_MOVES * free_moves
    ):
        warnings.warn(_TIED_TO_DEGREES, FitWarning, stacklevel=2)
        return replace(result, notes=(*notes, _TIED_TO_DEGREES), is_conclusive=False)
    return result


def _check_can_shuffle(null: FittedBCCM, alternative: FittedBCCM) -> None:
    for model in (null, alternative):
        model.parameters.check_no_covariates(
            "the permutation test", "go by its coefficients, or by the likelihood-ratio test"
        )
    lr_test = by_interface(python="lr_test", command="--kind lr")
    if null.degrees != alternative.degrees:
        raise InputError(
            f"shuffling tests labels, so both models need the same degrees; {lr_test} compares those"
        )
    if not refines(alternative, null):
        hint = (
            "the simpler model goes first" if refines(null, alternative) else "cross them, as in 'site+team'"
        )
        raise InputError(f"each block of the alternative must lie inside one block of the null model; {hint}")
    if refines(null, alternative):
        raise InputError(
            f"the two models have the same partition, so there is nothing to shuffle; use {lr_test}"
        )


def _expected_moves(codes: Ints, pools: Ints) -> float:
    """The expected number of vertices whose label changes in a shuffle within the pools."""
    cells, sizes = np.unique((pools + 1) * (codes.max() + 1) + codes, return_counts=True)
    return float((sizes * (1 - sizes / np.bincount(pools + 1)[cells // (codes.max() + 1)])).sum())


def _has_block_of_hubs(codes: Ints, degrees: Ints, pools: Ints) -> bool:
    """Whether a block's degrees are the very highest of its pool. For a small block, mean ranks miss that."""
    keys = pools * (degrees.max() + 1) + degrees
    ordered, sizes = np.sort(keys), np.bincount(pools)[pools]
    ends = np.searchsorted(ordered, (pools + 1) * (degrees.max() + 1))
    above = ends - (np.searchsorted(ordered, keys) + np.searchsorted(ordered, keys, "right")) / 2
    _, first, blocks, members = np.unique(
        pools * (codes.max() + 1) + codes, return_index=True, return_inverse=True, return_counts=True
    )
    # Minus the log of a uniform rank is exponential, so its sum over a block's members has a gamma distribution.
    tails = gammaincc(members, np.bincount(blocks, -np.log(above / sizes)))[2 * members < sizes[first]]
    return bool(len(tails) and tails.min() * len(tails) < _FOLLOWS_DEGREES)


def _blocks_differ_in_degree(codes: Ints, degrees: Ints, pools: Ints) -> bool:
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


def _pools_of_similar_degree(pools: Ints, degrees: Ints, rng: np.random.Generator) -> Ints:
    """Cut each pool, in order of degree, into smaller pools of about the square root of its size."""
    order = np.lexsort((rng.random(len(pools)), -degrees, pools))
    sizes = np.unique(pools, return_counts=True)[1]
    lengths = np.repeat(np.ceil(np.sqrt(sizes)).astype(np.int64), sizes)
    runs = np.empty_like(pools)
    runs[order] = np.cumsum(positions_in_runs(sizes) % lengths == 0)
    return runs


class _LabelScorer:
    """The log-likelihood in the limit of a large urn, Σ A log(A / Ξ) over the classes, for many labellings at once.

    Each labelling is treated as a copy of the graph with blocks of its own. `batch` is how many fit into memory.
    """

    def __init__(self, null: FittedBCCM) -> None:
        self.urn = urn = null.urn
        self.source, self.target, _ = null.graph.edges()
        self.counts = null.effective_counts
        outs, ins = urn.out_stubs.astype(float), urn.in_stubs.astype(float)
        self.weights = outs, ins
        self.batch = max(
            1, CHUNK // max(len(self.counts), urn.n_vertices, len(urn.observed.source) if urn.observed else 0)
        )

    def __call__(self, codes: Ints, like: FittedBCCM) -> Floats:
        """The score of each row of `codes`, with the block structure and the number of blocks of `like`."""
        n_copies, size, classes = len(codes), like.n_blocks, like.classes
        copies = np.arange(n_copies)[:, None]
        small = codes.astype(np.min_scalar_type(size))
        keys = classes.of_blocks(small.take(self.source, axis=1), small.take(self.target, axis=1))
        keys += copies * classes.n_keys
        counts = np.tile(self.counts, n_copies)
        # With many more classes than dyads, list only the classes that occur.
        if classes.n_keys > 4 * len(self.counts):
            keys, members = np.unique(keys, return_inverse=True)
            edges = np.bincount(members.ravel(), counts)
        else:
            edges = np.bincount(keys.ravel(), counts)
            edges = edges[keys := np.flatnonzero(edges)]
        copy, keys = np.divmod(keys, classes.n_keys)

        outs, ins = (np.tile(each, n_copies) for each in self.weights)
        tiled = replace(self.urn, out_stubs=outs, in_stubs=ins)
        if (observed := self.urn.observed) is not None:
            source, target = (
                (ends + copies * self.urn.n_vertices).ravel() for ends in (observed.source, observed.target)
            )
            tiled = replace(tiled, observed=replace(observed, source=source, target=target))
        sums = tiled.over(Partition((codes + copies * size).ravel(), np.arange(n_copies * size)))
        balls = _class_balls(sums, like, copy, keys)
        return float_sums(copy, xlogy(edges, edges / balls), n_copies)


def _class_balls(sums: BlockUrn, like: FittedBCCM, copy: Ints, keys: Ints) -> Floats:
    """The balls of the class `keys[i]` in the copy `copy[i]`. `sums` lists the copies' blocks one after the other."""
    size, classes, urn = like.n_blocks, like.classes, sums.urn
    if classes.between_key is None:
        row, column = np.divmod(keys, size)
        row, column = row + copy * size, column + copy * size
        return sums.class_balls(Classes(sums.partition, like.blocks), row * sums.partition.n_blocks + column)
    inside, outs, ins = (each.reshape(-1, size) for each in (sums.inside, sums.out_stubs, sums.in_stubs))
    between = (
        (outs * (ins.sum(axis=1, keepdims=True) - ins)).sum(axis=1) * urn.pair_scale / (2 - urn.directed)
    )
    if urn.observed is not None:
        pairs, balls = sums.listed_block_pairs
        row, column = np.divmod(pairs, sums.partition.n_blocks)
        between = urn.observed.total(between, float_sums(row // size, balls * (row != column), len(between)))
    if like.blocks == "homophily":
        inside = inside.sum(axis=1)
    return np.column_stack([inside, between])[copy, keys]
