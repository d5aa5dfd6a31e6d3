"""Confidence intervals for the propensities, and for their cross-ratios."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints, float_sums, look_up
from bccm.core.numerics.seeds import Seed
from bccm.errors import InputError, option
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import bootstrap, check_fitted, check_level
from bccm.inference.validity_warnings import warn_if_invalid

if TYPE_CHECKING:
    import pandas as pd

# The limit on classes times bootstrap samples: an array of 800 MB.
MAX_VALUES = 10**8
# Below this many edges the bootstrap's percentiles are too narrow; with none they are [0, 0].
_FEW_EDGES = 20


def confidence_intervals(
    model: FittedBCCM,
    level: float = 0.95,
    seed: Seed = None,
    *,
    reference: tuple[Any, Any] | None = None,
    n_samples: int = 999,
    cores: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """A confidence interval for the propensity ω of each class, relative to a reference class.

    Only ratios of propensities are identified. With observed degrees, even those are relative to the urn of the
    expected degrees; `cross_ratios` gives what holds for any degrees.

    The intervals are percentiles of a parametric bootstrap that estimates the degrees again. Where either class has
    fewer than 20 edges, they are widened to hold the Clopper–Pearson interval of the two counts. In Pólya's urn, edges
    count only for as many independent ones as would carry the same information.

    Parameters
    ----------
    model
        A model fitted to a graph.
    level
        The confidence level.
    seed
        The same seed gives the same result, on any number of cores.
    reference
        A pair of block names whose class is given ω = 1; by default the class that has ω = 1 in the model.
    n_samples
        The number of bootstrap samples.
    cores
        How many processes to use; by default all cores, if the work is long enough to gain from them.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    DataFrame
        A row for each class that can have edges: source_block, target_block, edges, omega, lower, upper.

    Examples
    --------
    >>> import bccm
    >>> labels = [0] * 10 + [1] * 10
    >>> graph = bccm.BCCM([40] * 20, None, labels, [[5, 1], [1, 5]], 400).sample(seed=0)
    >>> model = bccm.fit(graph, labels)
    >>> between = bccm.confidence_intervals(model, seed=0, reference=(0, 0), n_samples=99).iloc[1]
    >>> bool(between.lower < 1 / 5 < between.upper)
    True
    """
    import pandas as pd

    check_fitted(model)
    check_level(level)
    classes = model.classes
    if classes.n_keys * n_samples > MAX_VALUES:
        raise InputError(
            f"{classes.n_keys:,} classes times {n_samples:,} samples are past the limit of {MAX_VALUES:,}"
        )
    keys = np.arange(classes.n_keys)
    if model.blocks == "symmetric":
        keys = keys[keys // model.n_blocks <= keys % model.n_blocks]
    balls = model.block_urn.class_balls(classes, keys).astype(float)
    keys, balls = keys[balls > 0], balls[balls > 0]
    omega = model.propensities.of_classes(keys)
    edges = look_up(model.propensities.keys, model.class_edges, keys)
    base = int(omega.argmax()) if reference is None else _find_class(model, reference, keys, edges)

    warn_if_invalid(model)
    tails = [(1 - level) / 2, (1 + level) / 2]
    ratios = bootstrap(model, partial(_ratios, model, keys, base), n_samples, seed, cores, progress)
    lower, upper = np.quantile(ratios, tails, axis=0, method="inverted_cdf")
    information = look_up(model.propensities.keys, _information_of_classes(model), keys)
    few = np.flatnonzero(np.minimum(information, information[base]) < _FEW_EDGES)
    # The Clopper–Pearson limits of a class's share of the edges that it and the reference have together.
    low = np.nan_to_num(betaincinv(information[few], information[base] + 1, tails[0]))
    high = betaincinv(information[few] + 1, information[base], tails[1])
    # A class's edges divided by its exposure are its propensity, up to a common factor.
    exposure = balls
    if model.parameters.is_weighted or model.terms:
        exposure = np.divide(
            information, omega, out=balls * _effective_count_per_weight(model), where=omega > 0
        )
    lower[few] = np.minimum(lower[few], low / (1 - low) * exposure[base] / exposure[few])
    upper[few] = np.maximum(upper[few], high / (1 - high) * exposure[base] / exposure[few])
    lower[base] = upper[base] = 1
    columns = {"edges": edges, "omega": omega / omega[base], "lower": lower, "upper": upper}
    return pd.DataFrame({**classes.name_columns(keys), **columns})


def _information_of_classes(model: FittedBCCM) -> Floats:
    """For each class of positive ω, the number of independent edges that would tell as much about it as its edges."""
    source, target, _ = model.graph.edges()
    members = np.searchsorted(model.propensities.keys, model.classes.of_dyads(source, target))
    return float_sums(members, model.distribution.effective(model.graph).information)


def _effective_count_per_weight(model: FittedBCCM) -> float:
    return float(model.effective_counts.sum() / model.parameters.class_weights.sum())


def _find_class(model: FittedBCCM, pair: tuple[Any, Any], keys: Ints, edges: Ints) -> int:
    """The position in `keys` of the class that a pair of block names means."""
    names = model.partition.names.tolist()
    if len(pair) != 2 or any(name not in names for name in pair):
        raise InputError(f"reference must be a pair of block names, not {pair!r}")
    key = model.classes.of_blocks(*(np.array([names.index(name)]) for name in pair))
    if look_up(keys, edges, key)[0] == 0:
        raise InputError(f"the reference class {pair!r} has no edges")
    return int(np.searchsorted(keys, key[0]))


def _ratios(model: FittedBCCM, keys: Ints, base: int, graph: Multigraph, _: np.random.Generator) -> Floats:
    """The bootstrap's statistic: a sample's propensities, relative to that of the reference class."""
    omega = model.refit(graph).propensities.of_classes(keys)
    return omega / omega[base] if omega[base] else np.where(omega > 0, np.inf, 0.0)


def cross_ratios(model: FittedBCCM, level: float = 0.95) -> pd.DataFrame:
    """The cross-ratio ω_rr ω_ss / (ω_rs ω_sr) of each pair of blocks, with a confidence interval.

    Unlike ω itself, it does not depend on the degrees. Above 1, the two blocks prefer themselves to each other. The
    interval is the normal one on the log scale, which needs about ten edges in each class.

    In a two-mode model a ratio needs two blocks of each side, r and r′ by s and s′, and is ω_rs ω_r′s′ / (ω_rs′ ω_r′s).

    Parameters
    ----------
    model
        A fitted model without covariates, whose block structure is "symmetric" or "directed".
    level
        The confidence level.

    Returns
    -------
    DataFrame
        source_block, target_block, cross_ratio, lower, upper. Pairs with an empty class are left out. For a
        two-mode model, other_source_block and other_target_block name r′ and s′.

    Examples
    --------
    >>> import bccm
    >>> labels = [0] * 10 + [1] * 10
    >>> graph = bccm.BCCM([40] * 20, None, labels, [[5, 1], [1, 5]], 400).sample(seed=0)
    >>> model = bccm.fit(graph, labels)
    >>> ratio = bccm.cross_ratios(model).iloc[0]
    >>> bool(ratio.lower < 25 < ratio.upper)
    True
    """
    import pandas as pd

    check_fitted(model)
    check_level(level)
    model.parameters.check_no_covariates("cross_ratios", "confidence_intervals allows for them")
    if model.classes.between_key is not None:
        raise InputError(
            "cross-ratios need a propensity for each pair of blocks: "
            f"{option('blocks', 'symmetric')} or {option('blocks', 'directed')}"
        )
    warn_if_invalid(model)
    keys = model.propensities.keys
    class_keys = np.array([model.classes.of_blocks(*pair) for pair in _block_pairs(model)])
    class_keys = class_keys[:, (model.propensities.of_classes(class_keys) > 0).all(axis=0)]
    omega = model.propensities.of_classes(class_keys)
    information = look_up(keys, _information_of_classes(model), class_keys)
    ratio = omega[0] * omega[1] / (omega[2] * omega[3])
    # A symmetric class stands twice in the ratio, and its error with it.
    repeats = 2 if model.blocks == "symmetric" else 1
    variance = (1 / information[:2]).sum(axis=0) + (1 / information[2:]).sum(axis=0) * repeats
    factor = np.exp(_standard_errors_to_limit(model, level) * np.sqrt(variance))
    columns = {"cross_ratio": ratio, "lower": ratio / factor, "upper": ratio * factor}
    names = model.classes.name_columns(class_keys[0 if model.two_mode else 2])
    if model.two_mode:
        names |= {f"other_{key}": values for key, values in model.classes.name_columns(class_keys[1]).items()}
    return pd.DataFrame({**names, **columns})


def _standard_errors_to_limit(model: FittedBCCM, level: float) -> float:
    """How many standard errors lie between an estimate and its confidence limit: 1.96 for a normal 95% interval.

    Pólya's dispersion is estimated beside the weights, as a variance is beside means, so there Student's t applies.
    """
    if model.family != "polya" or model.dispersion == 1:
        return float(ndtri((1 + level) / 2))
    graph = model.graph.subgraph(model.graph.has_edges)
    freedom = max(graph.n_dyads - model.n_parameters + model.n_vertices - graph.n_vertices, 1)
    return float(stdtrit(freedom, (1 + level) / 2) * np.sqrt(graph.n_dyads / freedom))


def _block_pairs(model: FittedBCCM) -> tuple[tuple[Ints, Ints], ...]:
    """For each cross-ratio, the two pairs of blocks in its numerator, and then the two in its denominator."""
    if not model.two_mode:
        keys = model.propensities.keys
        r, s = np.divmod(keys[keys // model.n_blocks < keys % model.n_blocks], model.n_blocks)
        return (r, r), (s, s), (r, s), (s, r)
    if (
        count := math.prod(math.comb(len(axis), 2) for axis in model.parameters.block_axes)
    ) > MAX_VALUES // 100:
        raise InputError(f"{count:,} cross-ratios are past the limit of {MAX_VALUES // 100:,}")
    rows, columns = (axis[np.array(np.triu_indices(len(axis), 1))] for axis in model.parameters.block_axes)
    (r, other_r), (s, other_s) = np.repeat(rows, columns.shape[1], axis=1), np.tile(columns, rows.shape[1])
    return (r, s), (other_r, other_s), (r, other_s), (other_r, s)
