"""Standard errors of the coefficients, which hold even if neither urn describes the variance of the counts.

They are sandwich errors, with each pair of vertices as a cluster. A dyad moves an estimate by h (y − μ), where y is its
effective count, μ the mean of y, and h the dyad's influence. The variance is the sum over the pairs of the square of
that. Among the most active vertices, every pair is visited. Elsewhere y (y − μ) stands in for (y − μ)²; it has the same
mean, and is 0 on the empty dyads.

All loops together are one cluster. A loop is "the same" in every category, so a general tendency to loops would
otherwise look like a significant effect of any category.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from bccm.core.graph.dyads import dyad_keys
from bccm.core.numerics.arrays import CHUNK, Floats, Ints, look_up
from bccm.errors import FitWarning
from bccm.estimation.estimators import Estimate
from bccm.estimation.identification import (
    check_beyond_degrees,
    check_identified,
    degrees_option,
    profile,
    unusable,
)
from bccm.estimation.regression import Likelihood
from bccm.model.polya import distribution as polya

if TYPE_CHECKING:
    import pandas as pd

# The *core* is this many of the most active vertices. All pairs among them are visited, with or without edges.
CORE_VERTICES = 1000
# If the observed degrees leave less than the first share of a term's information, its estimate is biased. If they
# leave less than the second, it is worthless.
_LITTLE_LEFT, _NOTHING_LEFT = 0.3, 0.02
# On dyads that expect fewer edges than this, the replies that chance alone would give are not subtracted. That widens
# an error by half a percent at most.
_LIKELY = 0.01


class _DyadInfluence(NamedTuple):
    """What the variance needs to know of some dyads.

    Attributes
    ----------
    effective, means
        y and μ.
    values
        With a row for each term, what is left of its x once all other parameters are fitted.
    leverage
        The leverage that those other parameters give the dyad, divided by μ.
    """

    effective: Floats
    means: Floats
    values: Floats
    leverage: Floats


class _Influence:
    """How much each dyad's count moves the estimates: the "bread" of the sandwich.

    `inverse` is the inverse of the profile information. `by_class`, `by_end` and `centres` say how much of each term
    the propensities, the vertex weights and the total number of edges absorb.
    """

    def __init__(self, estimate: Estimate) -> None:
        graph, model = estimate.graph, estimate.parameters
        has_degrees = estimate.fit_options.degrees != "regular"
        self.graph, self.model = graph, model
        self.likelihood = likelihood = Likelihood(
            graph, model, estimate.class_edges, estimate.fits_vertex_weights
        )
        check_identified(likelihood)
        steps, self.information = profile(likelihood)
        eigenvalues, directions = np.linalg.eigh(np.nan_to_num(self.information))
        if eigenvalues[0] <= 0:
            name = likelihood.terms.names[np.abs(directions[:, 0]).argmax()]
            raise unusable(
                name, "varies only where the counts are too small, beside the others, to give it an error"
            )
        totals = likelihood.totals(likelihood.origin, by_vertex=True)
        self.total_weight = totals.by_class.sum()
        *thetas, by_class, _, _ = np.split(steps, likelihood.part_ends, axis=1)
        self.by_class = np.pad(by_class, ((0, 0), (1, 0)))
        self.by_end = [thetas[0], thetas[-1]] if thetas else []
        self.centres = np.zeros(len(steps))
        degrees = graph.out_degrees, graph.in_degrees
        for k, step in enumerate(steps):
            size = likelihood.objective.difference_step(step)
            there = likelihood.totals(size * step, by_vertex=has_degrees and not thetas)
            new_total = there.by_class.sum()
            self.centres[k] = np.log(new_total / self.total_weight) / size
            if has_degrees and not thetas:
                # In Wallenius' urn one more edge also raises two degrees, and so adds balls to a row and a column.
                self.by_end = self.by_end or list(np.zeros((2, len(steps), graph.n_vertices)))
                for end, (old, new) in enumerate(
                    [(totals.rows, there.rows), (totals.columns, there.columns)]
                ):
                    change = (
                        (new / new_total - old / self.total_weight)
                        / size
                        * graph.n_edges
                        * likelihood.urn.orders_per_dyad
                    )
                    self.by_end[end][k] = -change / np.maximum(degrees[end], 1)
        self.by_end = [np.ascontiguousarray(each.T) for each in self.by_end]
        shares = [totals.rows, totals.columns] if graph.directed else [totals.rows + totals.columns] * 2
        # Regular degrees are not estimated, so they give no leverage.
        numerator = self.total_weight if has_degrees else 0.0
        self.inverse_shares = [numerator / np.where(each > 0, each, np.inf) for each in shares]
        self.inverse_classes = np.append(0, self.total_weight / totals.by_class)
        self.inverse = np.linalg.inv(self.information)

    def at(self, source: Ints, target: Ints, count: Ints, values: Floats | None = None) -> _DyadInfluence:
        """The influence of the given dyads. `values` are their x, if those are at hand; they are overwritten."""
        likelihood, model = self.likelihood, self.model
        values = likelihood.terms.at(source, target) if values is None else values
        numbers = np.arange(1, len(likelihood.keys) + 1)
        places = look_up(likelihood.keys, numbers, model.propensities.classes.of_dyads(source, target))
        omega = np.append(0, model.propensities.values).take(places) * np.exp(
            np.einsum("k,kp", model.beta, values)
        )
        shares = likelihood.urn.dyad_balls(source, target).astype(float) * omega / self.total_weight
        effective = count.astype(float)
        if likelihood.is_overdispersed:
            effective = polya.effective_counts(shares * model.concentration, count).counts
            effective[count == 0] = 0
        values /= likelihood.units[:, None]
        values += (self.by_class - self.centres[:, None]).take(places, axis=1)
        for table, ends in zip(self.by_end, (source, target), strict=False):
            values += table.take(ends, axis=0).T
        inverse = self.inverse_shares[0].take(source) + self.inverse_shares[1].take(target)
        leverage = (inverse + self.inverse_classes.take(places)) / likelihood.n_events
        return _DyadInfluence(effective, shares * likelihood.n_events, values, leverage)


class _ClusterSums:
    """Sums over the clusters: the "meat" of the sandwich.

    Attributes
    ----------
    squares
        The sum of the outer products of each cluster's residuals, weighted by the terms.
    lost_to_fitting
        By how much fitting has shrunk those squares, if the dispersion were 1.
    information_left
        On its diagonal, each term's information once the degrees have taken their share.
    squared_residuals, degrees_of_freedom
        Their ratio estimates the dispersion.
    """

    def __init__(self, influence: _Influence) -> None:
        self.influence = influence
        self.squares, self.lost_to_fitting, self.information_left = np.zeros((3, *influence.inverse.shape))
        self.squared_residuals = self.degrees_of_freedom = 0.0

    def add_fitted(self, weights: Floats, means: Floats, values: Floats, leverage: Floats) -> None:
        """Add the effects of fitting on some dyads. `weights` are their μ, or y as an estimate of it."""
        term_leverage = (np.einsum("kl,lp->kp", self.influence.inverse, values) * values).sum(axis=0)
        leverage = np.minimum(means * (leverage + term_leverage), 1)
        self.lost_to_fitting += np.einsum("kp,lp->kl", values * (weights * leverage), values)
        self.information_left += np.diag(np.einsum("kp,kp,p->k", values, values, weights))
        self.degrees_of_freedom += float((weights * (1 - leverage)).sum())

    def add_core(self, vertices: Ints) -> None:
        """Add every pair among these vertices."""
        graph = self.influence.graph
        pairs = vertices[np.array(np.triu_indices(len(vertices), 1))]
        for start in range(0, pairs.shape[1], CHUNK):
            low, high = pairs[:, start : start + CHUNK]
            moves, residuals = np.zeros((len(self.squares), len(low))), np.zeros(len(low))
            directions = [(low, high), (high, low)] if graph.directed else [(low, high)]
            for source, target in directions:
                effective, means, values, leverage = self.influence.at(
                    source, target, graph.counts_at(source, target)
                )
                moves += values * (errors := effective - means)
                residuals += errors
                self.add_fitted(means, means, values, leverage)
            self.squares += np.einsum("kp,lp->kl", moves, moves)
            self.squared_residuals += float((residuals**2).sum())

    def add_loops(self) -> None:
        """Add all loops, as one cluster."""
        graph = self.influence.graph
        vertices = np.arange(graph.n_vertices)
        effective, means, values, leverage = self.influence.at(
            vertices, vertices, graph.counts_at(vertices, vertices)
        )
        move = np.einsum("kp,p", values, effective - means)
        self.squares += np.outer(move, move)
        self.squared_residuals += float(((effective - means) ** 2).sum())
        self.add_fitted(means, means, values, leverage)

    def add_periphery(self, is_peripheral: NDArray[np.bool_]) -> None:
        """Add the pairs outside the core, from those occupied dyads that the mask marks."""
        graph = self.influence.graph
        source, target, count = graph.edges()
        columns = self.influence.likelihood.terms.on_edges(graph)
        has_replies = graph.directed and not graph.two_mode
        for start in range(0, len(count), CHUNK):
            part = slice(start, start + CHUNK)
            values = np.array([column[part] for column in columns], float)
            effective, means, values, leverage = self.influence.at(
                source[part], target[part], count[part], values
            )
            effective[~is_peripheral[part]] = 0
            self.squares += np.einsum(
                "kp,lp->kl", values * (squares := effective * (effective - means)), values
            )
            self.squared_residuals += float(squares.sum())
            self.add_fitted(effective, means, values, leverage)
            if has_replies and (is_likely := (means > _LIKELY) & is_peripheral[part]).any():
                ends = target[part][is_likely], source[part][is_likely]
                _, reply_means, reply_values, _ = self.influence.at(*ends, np.zeros_like(ends[0]))
                cross = np.einsum(
                    "kp,lp->kl", values[:, is_likely] * (effective[is_likely] * reply_means), reply_values
                )
                self.squares -= (cross + cross.T) / 2
        if has_replies:
            # A pair with edges in both directions is one cluster, so the two residuals multiply.
            keys = dyad_keys(source, target, graph.n_vertices, False)[is_peripheral]
            keys.sort()
            mutual = keys[1:][keys[1:] == keys[:-1]]
            for start in range(0, len(mutual), CHUNK):
                ends = np.divmod(mutual[start : start + CHUNK], graph.n_vertices)
                there, back = (self.influence.at(a, b, graph.counts_at(a, b)) for a, b in (ends, ends[::-1]))
                cross = np.einsum("kp,lp->kl", there.values * (there.effective * back.effective), back.values)
                self.squares += cross + cross.T


def covariance(estimate: Estimate) -> Floats:
    """The covariance matrix of the coefficients. A term that cannot be estimated raises `UnusableTerm`."""
    influence, graph = _Influence(estimate), estimate.graph
    sums, activity = _ClusterSums(influence), graph.out_degrees + graph.in_degrees
    is_core = np.zeros(graph.n_vertices, bool)
    is_core[np.argsort(-activity, kind="stable")[:CORE_VERTICES]] = True
    sums.add_core(np.flatnonzero(is_core))
    is_peripheral = ~(is_core.take(graph.edges()[0]) & is_core.take(graph.edges()[1]))
    if graph.self_loops:
        sums.add_loops()
        is_peripheral &= graph.edges()[0] != graph.edges()[1]
    if is_peripheral.any():
        sums.add_periphery(is_peripheral)
    if estimate.fit_options.degrees != "regular":
        _check_share_left(estimate, sums.information_left.diagonal() / influence.information.diagonal())
    dispersion = (
        sums.squared_residuals / sums.degrees_of_freedom
        if sums.degrees_of_freedom > 1 and sums.squared_residuals > 0
        else 1
    )
    # Outside the core the sum is not one of squares, so by chance it can fall below 0 in some direction.
    eigenvalues, directions = np.linalg.eigh(sums.squares)
    squares = (directions * np.abs(eigenvalues)) @ directions.T
    scaled = influence.inverse / influence.likelihood.units[:, None]
    return np.asarray(scaled @ (squares + dispersion * sums.lost_to_fitting) @ scaled.T)


def _check_share_left(estimate: Estimate, shares: Floats) -> None:
    """Warn of a term, or refuse it, if the observed degrees leave only a small share of its information."""
    if not shares.min() < _LITTLE_LEFT:
        return
    likelihood = Likelihood(estimate.graph, estimate.parameters, estimate.class_edges, fits_weights=True)
    check_beyond_degrees(likelihood)
    if estimate.fits_vertex_weights:
        return
    name, advice = likelihood.terms.names[shares.argmin()], f"set {degrees_option('fitted')}"
    if shares.min() < _NOTHING_LEFT:
        raise unusable(
            name, f"is absorbed by the degrees, all but a trace; look for extreme values, or {advice}"
        )
    message = f"The observed degrees take up most of the term {name!r}, which pulls its estimate toward 0"
    warnings.warn(f"{message}; {advice}.", FitWarning, stacklevel=3)


def coefficient_table(names: list[str], beta: Floats, errors: Floats) -> pd.DataFrame:
    """Each coefficient with its standard error, 95% interval and two-sided p-value, from the normal distribution."""
    import pandas as pd

    margin = ndtri(0.975) * errors
    columns = {"estimate": beta, "std_error": errors, "low": beta - margin, "high": beta + margin}
    return pd.DataFrame(
        {**columns, "p_value": 2 * ndtr(-np.abs(beta / errors))}, pd.Index(names, name="term")
    )
