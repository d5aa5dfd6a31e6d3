"""Confidence intervals for the propensities, and for their cross-ratios."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from bccm.errors import InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.graph import Multigraph
from bccm.inference.bootstrap import bootstrap, check_fitted, check_level
from bccm.inference.validity_warnings import warn_if_invalid
from bccm.numerics.arrays import Floats, Ints, float_sums, look_up
from bccm.numerics.seeds import Seed

if TYPE_CHECKING:
    import pandas as pd

# Classes times bootstrap samples: 800 MB.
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
    """An interval for ω of each class that has balls, relative to a reference class.

    Only ratios of propensities are identified, and with observed degrees only relative to the urn of the
    expected degrees; `cross_ratios` gives what holds for any degrees. The intervals are percentiles of a
    parametric bootstrap that re-estimates the degrees. Where either class has fewer than 20 edges, they
    are widened to hold the Clopper–Pearson interval of the two counts. In Pólya's urn, bursts count as fewer edges.

    Parameters
    ----------
    reference
        A pair of block names whose class is given ω = 1; by default the class that has ω = 1 in the model.
    n_samples, cores, progress
        As for `lr_test`.

    Returns
    -------
    DataFrame
        source_block, target_block, edges, omega, lower, upper.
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
    omega, edges = (
        model.propensities.of_classes(keys),
        look_up(model.propensities.keys, model.class_edges, keys),
    )
    base = int(omega.argmax()) if reference is None else _find_class(model, reference, keys, edges)

    warn_if_invalid(model)
    tails = [(1 - level) / 2, (1 + level) / 2]
    ratios = bootstrap(model, partial(_ratios, model, keys, base), n_samples, seed, cores, progress)
    lower, upper = np.quantile(ratios, tails, axis=0, method="inverted_cdf")
    worth = look_up(model.propensities.keys, _information(model), keys)
    few = np.flatnonzero(np.minimum(worth, worth[base]) < _FEW_EDGES)
    low = np.nan_to_num(betaincinv(worth[few], worth[base] + 1, tails[0]))
    high = betaincinv(worth[few] + 1, worth[base], tails[1])
    # What turns a ratio of those counts into one of propensities.
    exposure = balls
    if model.family == "polya" or model.terms:
        exposure = np.divide(worth, omega, out=balls * _fresh_per_weight(model), where=omega > 0)
    lower[few] = np.minimum(lower[few], low / (1 - low) * exposure[base] / exposure[few])
    upper[few] = np.maximum(upper[few], high / (1 - high) * exposure[base] / exposure[few])
    lower[base] = upper[base] = 1
    columns = {"edges": edges, "omega": omega / omega[base], "lower": lower, "upper": upper}
    return pd.DataFrame({**classes.name_columns(keys), **columns})


def _information(model: FittedBCCM) -> Floats:
    """For each class of positive ω, how many independent edges would tell as much about it as its own do."""
    source, target, _ = model.graph.edges()
    members = np.searchsorted(model.propensities.keys, model.classes.of_dyads(source, target))
    return float_sums(members, model.distribution.effective(model.graph).information)


def _fresh_per_weight(model: FittedBCCM) -> float:
    return float(model.effective_counts.sum() / model.parameters.class_weights.sum())


def _find_class(model: FittedBCCM, pair: tuple[Any, Any], keys: Ints, edges: Ints) -> int:
    names = model.partition.names.tolist()
    if len(pair) != 2 or any(name not in names for name in pair):
        raise InputError(f"reference must be a pair of block names, not {pair!r}")
    key = model.classes.of_blocks(*(np.array([names.index(name)]) for name in pair))
    if look_up(keys, edges, key)[0] == 0:
        raise InputError(f"the reference class {pair!r} has no edges")
    return int(np.searchsorted(keys, key[0]))


def _ratios(model: FittedBCCM, keys: Ints, base: int, graph: Multigraph, _: np.random.Generator) -> Floats:
    omega = model.refit(graph).propensities.of_classes(keys)
    return omega / omega[base] if omega[base] else np.where(omega > 0, np.inf, 0.0)


def cross_ratios(model: FittedBCCM, level: float = 0.95) -> pd.DataFrame:
    """ω_rr ω_ss / (ω_rs ω_sr) for each pair of blocks, which the degrees cannot absorb.

    The interval is the normal one on the log scale, which needs about ten edges in each class. Pairs
    with an empty class are left out. In a two-mode model a ratio needs two blocks of each side, r and r′ by s and
    s′, and is ω_rs ω_r′s′ / (ω_rs′ ω_r′s); other_source_block and other_target_block name r′ and s′.

    Returns
    -------
    DataFrame
        source_block, target_block, cross_ratio, lower, upper.
    """
    import pandas as pd

    check_fitted(model)
    check_level(level)
    model.check_no_covariates("cross_ratios", "confidence_intervals allows for them")
    if model.classes.between_key is not None:
        raise InputError(
            "cross-ratios need a propensity for each pair of blocks: blocks='symmetric' or 'directed'"
        )
    warn_if_invalid(model)
    keys = model.propensities.keys
    corners = np.array([model.classes.of_blocks(*pair) for pair in _corners(model)])
    corners = corners[:, (model.propensities.of_classes(corners) > 0).all(axis=0)]
    omega, edges = model.propensities.of_classes(corners), look_up(keys, _information(model), corners)
    ratio = omega[0] * omega[1] / (omega[2] * omega[3])
    # A symmetric class stands twice in the ratio, and its error with it.
    variance = (1 / edges[:2]).sum(axis=0) + (1 / edges[2:]).sum(axis=0) * (
        2 if model.blocks == "symmetric" else 1
    )
    factor = np.exp(_quantile(model, level) * np.sqrt(variance))
    columns = {"cross_ratio": ratio, "lower": ratio / factor, "upper": ratio * factor}
    names = model.classes.name_columns(corners[0 if model.two_mode else 2])
    if model.two_mode:
        names |= {f"other_{key}": values for key, values in model.classes.name_columns(corners[1]).items()}
    return pd.DataFrame({**names, **columns})


def _quantile(model: FittedBCCM, level: float) -> float:
    """Pólya's dispersion is estimated beside the weights, as a variance is beside means, so Student's t applies."""
    if model.family != "polya" or model.dispersion == 1:
        return float(ndtri((1 + level) / 2))
    graph = model.graph.subgraph(model.graph.has_edges)
    freedom = max(graph.n_dyads - model.n_parameters + model.n_vertices - graph.n_vertices, 1)
    return float(stdtrit(freedom, (1 + level) / 2) * np.sqrt(graph.n_dyads / freedom))


def _corners(model: FittedBCCM) -> tuple[tuple[Ints, Ints], ...]:
    """For each cross-ratio, the two pairs of blocks above the line, and the two below it."""
    if not model.two_mode:
        keys = model.propensities.keys
        r, s = np.divmod(keys[keys // model.n_blocks < keys % model.n_blocks], model.n_blocks)
        return (r, r), (s, s), (r, s), (s, r)
    if (count := math.prod(math.comb(len(axis), 2) for axis in model.block_axes)) > MAX_VALUES // 100:
        raise InputError(f"{count:,} cross-ratios are past the limit of {MAX_VALUES // 100:,}")
    rows, columns = (axis[np.array(np.triu_indices(len(axis), 1))] for axis in model.block_axes)
    (r, other_r), (s, other_s) = np.repeat(rows, columns.shape[1], axis=1), np.tile(columns, rows.shape[1])
    return (r, s), (other_r, other_s), (r, other_s), (other_r, s)
