"""The goodness-of-fit test, against the model with one propensity a dyad."""

from __future__ import annotations

from functools import partial

import numpy as np

from bccm.estimation.fitted import FittedBCCM
from bccm.graph import Multigraph
from bccm.inference.bootstrap import TestResult, bootstrap, check_fitted
from bccm.inference.rewiring import degree_misfit, rewirings
from bccm.model.classes import Classes
from bccm.numerics.arrays import Ints
from bccm.numerics.seeds import Seed, spawn_seeds

# Rewirings for each sample, and for the observed graph, whose statistic should hardly vary with the seed.
_REWIRINGS, _REWIRINGS_OBSERVED = 8, 64
# With more edges than this on the average occupied dyad, the rewirings' mean is computed instead.
_DENSE = 100


def gof_test(
    model: FittedBCCM,
    seed: Seed = None,
    *,
    n_samples: int = 999,
    cores: int | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Test whether the model explains the graph as well as one with a propensity for every dyad.

    The statistic is the deviance 2 Σ A log(A / expected), less its mean over random rewirings that keep
    the degrees and the edges between each pair of blocks. It is calibrated as in `lr_test`, whose
    arguments these are. The centring matters in a sparse graph: there the deviance mostly reflects how
    widely the degrees are spread, and the samples spread them more widely than the graph itself.

    For Pólya's urn, and with covariates, the deviance is centred on samples of the fit instead, and divided by
    the dispersion. The test then finds counts with heavier tails than the urn's;
    `check` finds more kinds of misfit.
    """
    check_fitted(model)
    is_sparse = model.n_edges <= _DENSE * len(model.graph.edges()[0])
    statistic = _polya_statistic if model.family == "polya" or model.terms else _statistic
    is_centred = is_sparse or statistic is _polya_statistic
    own_seed, samples_seed = spawn_seeds(seed, 2)
    values = bootstrap(
        model, partial(statistic, model, _REWIRINGS * is_centred), n_samples, samples_seed, cores, progress
    )
    observed = statistic(
        model, _REWIRINGS_OBSERVED * is_centred, model.graph, np.random.default_rng(own_seed)
    )
    return TestResult("Goodness-of-fit test", observed, values)


def deviance(model: FittedBCCM) -> float:
    """2 Σ A log(A / expected), where a class's edges are expected in proportion to its balls."""
    source, target, count = model.graph.edges()
    within = (count * np.log(count / model.urn.dyad_balls(source, target).astype(float))).sum()
    return 2 * float(within - _class_term(model.class_edges, model.class_balls))


def _class_term(edges: Ints, balls: Ints) -> float:
    return float((edges * np.log(edges / balls.astype(float))).sum())


def _statistic(model: FittedBCCM, n_rewirings: int, graph: Multigraph, rng: np.random.Generator) -> float:
    refitted = model.refit(graph)
    if model.degrees == "regular":
        return deviance(refitted)
    if n_rewirings == 0:
        return deviance(refitted) - 2 * (0 if graph.self_loops else degree_misfit(graph, model.partition))
    pairs = Classes(model.partition, "directed" if model.directed else "symmetric")
    keys, edges = pairs.count_edges(graph)
    pair_term = _class_term(edges, refitted.block_urn.class_balls(pairs, keys))
    # A rewiring changes the deviance only through Σ A log A, and is not charged for pooled classes.
    pooling = pair_term - _class_term(refitted.class_edges, refitted.class_balls)
    rewired = np.mean(
        [_clumping(other) for other in rewirings(graph, model.partition.codes, n_rewirings, rng)]
    )
    return 2 * float(pooling + _clumping(graph) - rewired)


def _polya_statistic(
    model: FittedBCCM, n_centring: int, graph: Multigraph, rng: np.random.Generator
) -> float:
    refitted = model.refit(graph)

    def plain(each: Multigraph) -> float:
        source, target, count = each.edges()
        return 2 * float((count * np.log(count / refitted.expected_counts(source, target))).sum())

    centre = np.mean([plain(refitted.sample(rng)) for _ in range(n_centring)])
    return float((plain(graph) - centre) / refitted.dispersion)


def _clumping(graph: Multigraph) -> float:
    source, target, count = graph.edges()
    # A loop of an undirected graph has half the balls of another dyad.
    has_half = (source == target) & (not graph.directed)
    return float((count * np.log(count * (1 + has_half))).sum())
