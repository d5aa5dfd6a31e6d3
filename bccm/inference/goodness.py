"""`gof_test`: the goodness of fit, measured against the model that has a propensity for each dyad."""

from __future__ import annotations

from functools import partial

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Ints
from bccm.core.numerics.seeds import Seed, spawn_seeds
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import TestResult, bootstrap, check_fitted
from bccm.inference.rewiring import degree_misfit, rewirings

# How many random graphs a deviance is centred on: for each bootstrap sample, and for the observed graph, whose
# statistic should hardly vary with the seed.
_DRAWS, _DRAWS_OBSERVED = 8, 64
# With more edges than this on the average occupied dyad, the degrees hardly vary, and nothing is rewired.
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

    The statistic is the deviance 2 Σ A log(A / expected), less its mean over random rewirings that keep the degrees
    and the edges between each pair of blocks. This centring matters in a sparse graph: there the deviance mostly
    reflects how unequal the degrees are, and a sample's are more unequal than the graph's. The p-value comes from a
    parametric bootstrap, as in `lr_test`.

    For Pólya's urn, and with fitted degrees, covariates or unobserved pairs, the deviance is centred on samples of the
    fit instead, and divided by the dispersion.
    The test then finds counts with heavier tails than the urn's; `check` finds more kinds of misfit.

    Parameters
    ----------
    model
        A model fitted to a graph.
    seed
        The same seed gives the same result, on any number of cores.
    n_samples
        The number of bootstrap samples. The smallest possible p-value is 1 / (n_samples + 1).
    cores
        How many processes to use; by default all cores, if the work is long enough to gain from them.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    TestResult
        A small `p_value` says that the model does not fit.

    Examples
    --------
    >>> import bccm
    >>> labels = [0] * 10 + [1] * 10
    >>> graph = bccm.BCCM([40] * 20, None, labels, [[5, 1], [1, 5]], 400).sample(seed=0)
    >>> model = bccm.fit(graph, labels)
    >>> without_blocks = bccm.fit(graph)
    >>> bccm.gof_test(without_blocks, seed=0, n_samples=19).p_value
    0.05
    """
    check_fitted(model)
    n_draws, n_draws_observed = _DRAWS, _DRAWS_OBSERVED
    # A rewiring would put edges on unobserved dyads.
    if model.parameters.is_weighted or model.terms or model.graph.observed is not None:
        statistic = _centred_on_samples
    else:
        statistic = _centred_on_rewirings
        if model.n_edges > _DENSE * len(model.graph.edges()[0]):
            n_draws = n_draws_observed = 0
    observed_seed, samples_seed = spawn_seeds(seed, 2)
    values = bootstrap(model, partial(statistic, model, n_draws), n_samples, samples_seed, cores, progress)
    observed = statistic(model, n_draws_observed, model.graph, np.random.default_rng(observed_seed))
    return TestResult("Goodness-of-fit test", observed, values)


def deviance(model: FittedBCCM) -> float:
    """2 Σ A log(A / expected) over the dyads, where each class's edges are shared out in proportion to the balls."""
    source, target, count = model.graph.edges()
    within = (count * np.log(count / model.urn.dyad_balls(source, target).astype(float))).sum()
    return 2 * float(within - _class_term(model.class_edges, model.class_balls))


def _class_term(edges: Ints, balls: Ints) -> float:
    """Σ A log(A / Ξ) over classes."""
    return float((edges * np.log(edges / balls.astype(float))).sum())


def _centred_on_rewirings(
    model: FittedBCCM, n_draws: int, graph: Multigraph, rng: np.random.Generator
) -> float:
    """The graph's deviance, less what its degrees alone would give. With 0 draws that is computed, not sampled."""
    refitted = model.refit(graph)
    if model.degrees == "regular":
        return deviance(refitted)
    if n_draws == 0:
        return deviance(refitted) - 2 * (0 if graph.self_loops else degree_misfit(graph, model.partition))
    pairs = Classes(model.partition, "directed" if model.directed else "symmetric")
    keys, edges = pairs.count_edges(graph)
    pair_term = _class_term(edges, refitted.block_urn.class_balls(pairs, keys))
    # What the model loses where one class pools several pairs of blocks. Rewirings keep it, so it is not centred away.
    pooling = pair_term - _class_term(refitted.class_edges, refitted.class_balls)
    rewired = np.mean([_dyad_term(other) for other in rewirings(graph, model.partition.codes, n_draws, rng)])
    return 2 * float(pooling + _dyad_term(graph) - rewired)


def _centred_on_samples(
    model: FittedBCCM, n_draws: int, graph: Multigraph, rng: np.random.Generator
) -> float:
    """The graph's deviance less its mean over samples of the fit, in units of the dispersion."""
    refitted = model.refit(graph)

    def deviance_of(each: Multigraph) -> float:
        source, target, count = each.edges()
        return 2 * float((count * np.log(count / refitted.expected_counts(source, target))).sum())

    centre = np.mean([deviance_of(refitted.sample(rng)) for _ in range(n_draws)])
    return float((deviance_of(graph) - centre) / refitted.dispersion)


def _dyad_term(graph: Multigraph) -> float:
    """Σ A log A over dyads: the only part of the deviance that a rewiring changes."""
    source, target, count = graph.edges()
    # A loop of an undirected graph has half the balls of another dyad.
    has_half = (source == target) & (not graph.directed)
    return float((count * np.log(np.where(has_half, 2 * count, count))).sum())
