"""Errors of the coefficients that trust no urn: a sandwich whose clusters are pairs of vertices.

An estimate moves by h (y − μ) for each dyad, where y is its effective count, μ the mean of that, and h its influence.
The variance is the sum over pairs of the square of that. Among the most active vertices every pair is visited.
Elsewhere y (y − μ) stands for (y − μ)², which has the same mean and needs only the occupied dyads.
All loops are one cluster: each is "the same" in every category, so a taste for loops would pass for an effect of any.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from bccm.errors import FitWarning
from bccm.estimation.estimators import Estimate
from bccm.estimation.identification import check_beyond_degrees, check_identified, profile, unusable
from bccm.estimation.regression import Likelihood
from bccm.graph.dyads import dyad_keys
from bccm.numerics import polya
from bccm.numerics.arrays import CHUNK, Floats, Ints, look_up

if TYPE_CHECKING:
    import pandas as pd

CORE_VERTICES = 1000
# Where observed degrees leave less than these shares of a term, its estimate is biased, or worthless.
_LITTLE_LEFT, _NOTHING_LEFT = 0.3, 0.02
# Below this mean, a dyad's replies by chance are not taken off, which widens an error by half a percent at most.
_LIKELY = 0.01


class _Influence:
    def __init__(self, estimate: Estimate) -> None:
        graph, model = estimate.graph, estimate.parameters
        is_observed = estimate.fit_options.degrees == "observed"
        self.graph, self.model = graph, model
        self.likelihood = likelihood = Likelihood(
            graph, model, estimate.class_edges, is_observed and model.family == "polya"
        )
        steps, self.information = profile(likelihood)
        check_identified(likelihood, self.information, estimate.class_edges)
        totals = likelihood.totals(likelihood.origin, by_vertex=True)
        self.whole = totals.by_class.sum()
        *thetas, by_class, _, _ = np.split(steps, likelihood.cuts, axis=1)
        self.by_class = np.pad(by_class, ((0, 0), (1, 0)))
        self.by_end = [thetas[0], thetas[-1]] if thetas else []
        self.centres = np.zeros(len(steps))
        degrees = graph.out_degrees, graph.in_degrees
        for k, step in enumerate(steps):
            size = likelihood.surface.nudge(step)
            there = likelihood.totals(size * step, by_vertex=is_observed and not thetas)
            moved = there.by_class.sum()
            self.centres[k] = np.log(moved / self.whole) / size
            if is_observed and not thetas:
                # An edge more also adds to the urn, in its row and its column.
                self.by_end = self.by_end or list(np.zeros((2, len(steps), graph.n_vertices)))
                for end, (old, new) in enumerate(zip(totals[2:], there[2:], strict=True)):
                    change = (new / moved - old / self.whole) / size * graph.n_edges * (2 - graph.directed)
                    self.by_end[end][k] = -change / np.maximum(degrees[end], 1)
        self.by_end = [np.ascontiguousarray(each.T) for each in self.by_end]
        shares = [totals.rows, totals.columns] if graph.directed else [totals.rows + totals.columns] * 2
        self.inverse_shares = [is_observed * self.whole / np.where(each > 0, each, np.inf) for each in shares]
        self.inverse_classes = np.append(0, self.whole / totals.by_class)
        self.inverse = np.linalg.inv(self.information)

    def at(
        self, source: Ints, target: Ints, count: Ints, values: Floats | None = None
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Each dyad's y, μ, what is left of its terms once all else is fitted, and the others' leverage for each μ."""
        likelihood, model = self.likelihood, self.model
        values = likelihood.terms.at(source, target) if values is None else values
        numbers = np.arange(1, len(likelihood.keys) + 1)
        places = look_up(likelihood.keys, numbers, model.propensities.classes.of_dyads(source, target))
        omega = np.append(0, model.propensities.values).take(places) * np.exp(
            np.einsum("k,kp", model.beta, values)
        )
        shares = likelihood.urn.dyad_balls(source, target).astype(float) * omega / self.whole
        fresh = count.astype(float)
        if likelihood.is_bursty:
            fresh = polya.rising_in_any_order(shares * model.concentration, count).fresh * (count > 0)
        values /= likelihood.units[:, None]
        values += (self.by_class - self.centres[:, None]).take(places, axis=1)
        for table, ends in zip(self.by_end, (source, target), strict=False):
            values += table.take(ends, axis=0).T
        inverse = self.inverse_shares[0].take(source) + self.inverse_shares[1].take(target)
        return (
            fresh,
            shares * likelihood.n_fresh,
            values,
            (inverse + self.inverse_classes.take(places)) / likelihood.n_fresh,
        )


class _Meat:
    """Sums over pairs: the squares, what fitting took from them for a dispersion of 1, and that dispersion's parts."""

    def __init__(self, influence: _Influence) -> None:
        self.influence = influence
        self.squares, self.taken, self.left = np.zeros((3, *influence.inverse.shape))
        self.residual = self.freedom = 0.0

    def add_fitted(self, weights: Floats, means: Floats, values: Floats, leverage: Floats) -> None:
        own = (np.einsum("kl,lp->kp", self.influence.inverse, values) * values).sum(axis=0)
        leverage = np.minimum(means * (leverage + own), 1)
        self.taken += np.einsum("kp,lp->kl", values * (weights * leverage), values)
        self.left += np.diag(np.einsum("kp,kp,p->k", values, values, weights))
        self.freedom += float((weights * (1 - leverage)).sum())

    def add_core(self, vertices: Ints) -> None:
        graph = self.influence.graph
        pairs = vertices[np.array(np.triu_indices(len(vertices), 1))]
        for start in range(0, pairs.shape[1], CHUNK):
            low, high = pairs[:, start : start + CHUNK]
            moves, residuals = np.zeros((len(self.squares), len(low))), np.zeros(len(low))
            for source, target in ((low, high), (high, low))[: 1 + graph.directed]:
                fresh, means, values, leverage = self.influence.at(
                    source, target, graph.counts_at(source, target)
                )
                moves += values * (errors := fresh - means)
                residuals += errors
                self.add_fitted(means, means, values, leverage)
            self.squares += np.einsum("kp,lp->kl", moves, moves)
            self.residual += float((residuals**2).sum())

    def add_loops(self) -> None:
        graph = self.influence.graph
        vertices = np.arange(graph.n_vertices)
        fresh, means, values, leverage = self.influence.at(
            vertices, vertices, graph.counts_at(vertices, vertices)
        )
        move = np.einsum("kp,p", values, fresh - means)
        self.squares += np.outer(move, move)
        self.residual += float(((fresh - means) ** 2).sum())
        self.add_fitted(means, means, values, leverage)

    def add_rest(self, is_rest: NDArray[np.bool_]) -> None:
        graph = self.influence.graph
        source, target, count = graph.edges()
        columns = self.influence.likelihood.terms.on_edges(graph)
        has_replies = graph.directed and not graph.two_mode
        for start in range(0, len(count), CHUNK):
            part = slice(start, start + CHUNK)
            values = np.array([column[part] for column in columns], float)
            fresh, means, values, leverage = self.influence.at(
                source[part], target[part], count[part], values
            )
            fresh *= is_rest[part]
            self.squares += np.einsum("kp,lp->kl", values * (squares := fresh * (fresh - means)), values)
            self.residual += float(squares.sum())
            self.add_fitted(fresh, means, values, leverage)
            if has_replies and (is_likely := (means > _LIKELY) & is_rest[part]).any():
                ends = target[part][is_likely], source[part][is_likely]
                _, returned, other, _ = self.influence.at(*ends, np.zeros_like(ends[0]))
                cross = np.einsum("kp,lp->kl", values[:, is_likely] * (fresh[is_likely] * returned), other)
                self.squares -= (cross + cross.T) / 2
        if has_replies:
            keys = dyad_keys(source, target, graph.n_vertices, False)[is_rest]
            keys.sort()
            mutual = keys[1:][keys[1:] == keys[:-1]]
            for start in range(0, len(mutual), CHUNK):
                ends = np.divmod(mutual[start : start + CHUNK], graph.n_vertices)
                there, back = (self.influence.at(a, b, graph.counts_at(a, b)) for a, b in (ends, ends[::-1]))
                cross = np.einsum("kp,lp->kl", there[2] * (there[0] * back[0]), back[2])
                self.squares += cross + cross.T


def covariance(estimate: Estimate) -> Floats:
    """Of the coefficients. A term that the graph cannot tell anything about is refused."""
    influence, graph = _Influence(estimate), estimate.graph
    meat, activity = _Meat(influence), graph.out_degrees + graph.in_degrees
    is_core = np.zeros(graph.n_vertices, bool)
    is_core[np.argsort(-activity, kind="stable")[:CORE_VERTICES]] = True
    meat.add_core(np.flatnonzero(is_core))
    is_rest = ~(is_core.take(graph.edges()[0]) & is_core.take(graph.edges()[1]))
    if graph.self_loops:
        meat.add_loops()
        is_rest &= graph.edges()[0] != graph.edges()[1]
    if is_rest.any():
        meat.add_rest(is_rest)
    left = meat.left.diagonal() / influence.information.diagonal()
    if left.min() < _LITTLE_LEFT and estimate.fit_options.degrees == "observed":
        check_beyond_degrees(Likelihood(graph, estimate.parameters, estimate.class_edges, True))
        if estimate.fit_options.family == "wallenius":
            name, way_out = (
                influence.likelihood.terms.names[left.argmin()],
                "use family='polya' (--family polya)",
            )
            if left.min() < _NOTHING_LEFT:
                raise unusable(
                    name,
                    f"is absorbed by the degrees, all but a trace; look for extreme values, or {way_out}",
                )
            message = (
                f"The observed degrees take up most of the term {name!r}, which pulls its estimate toward 0"
            )
            warnings.warn(f"{message}; {way_out}.", FitWarning, stacklevel=2)
    dispersion = meat.residual / meat.freedom if meat.freedom > 1 and meat.residual > 0 else 1
    # The sum without the empty dyads is no square, and by chance can fall below 0 in some direction.
    sizes, directions = np.linalg.eigh(meat.squares)
    squares = (directions * np.abs(sizes)) @ directions.T
    scaled = influence.inverse / influence.likelihood.units[:, None]
    return np.asarray(scaled @ (squares + dispersion * meat.taken) @ scaled.T)


def coefficient_table(names: list[str], beta: Floats, errors: Floats) -> pd.DataFrame:
    import pandas as pd

    margin = ndtri(0.975) * errors
    columns = {"estimate": beta, "std_error": errors, "low": beta - margin, "high": beta + margin}
    return pd.DataFrame(
        {**columns, "p_value": 2 * ndtr(-np.abs(beta / errors))}, pd.Index(names, name="term")
    )
