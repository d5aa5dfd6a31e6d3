"""Fit Pólya's urn: maximise its likelihood over the vertex weights θ, the propensities ω and the concentration α₀.

At the maximum, each class and each vertex has the same share of the urn as of the effective counts, and the effective
counts add up to the number of independent events that the urn expects. One round rescales ω and θ to those shares, and
takes a Newton step for the concentration. A dyad with one edge always has the effective count 1, so a round visits only
the dyads with repeated edges.
"""

from __future__ import annotations

from dataclasses import replace
from math import expm1, inf, log, log1p
from typing import NamedTuple

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import CHUNK, Floats, Ints, float_sums
from bccm.core.propensities import MIN_RATIO, Propensities
from bccm.core.urn import Urn
from bccm.model.parameters import Parameters
from bccm.model.polya import distribution as polya
from bccm.model.polya.acceleration import Peak, Step, climb
from bccm.model.polya.class_sums import ClassSums

# Fits take 5 to 50 rounds. Where some weights have no finite best value, they take a few hundred.
MAX_ROUNDS = 2000
# A fit has converged when it has less than this to gain, in nats for each occupied dyad.
_TOLERANCE = 1e-10
# A Newton step may change the concentration by this factor at most.
_MAX_FACTOR = 20
# With a single occupied dyad the best concentration is 0. This one has the same likelihood, to nine digits.
_MIN_CONCENTRATION = 1e-11
# While the logarithms of all weights are within this of 0, their products stay far inside the range of a float.
_MAX_LOG = 100
# With fewer occupied dyads than this, both in all and for each parameter, the likelihood can have a second maximum.
_FEW_DYADS = 1000
_FEW_DYADS_PER_PARAMETER = 1.5
# An urn that expects fewer copies than this in the whole graph is taken to be the multinomial.
_NO_COPIES = 1e-5
NOT_CONVERGED = "The fit has not converged: its likelihood is too low, and its estimates may be wrong."


class Maximum(NamedTuple):
    """The fitted parameters, the observed edges of each class that has any, and whether the fit converged."""

    parameters: Parameters
    class_edges: Ints
    converged: bool


class _Effective(NamedTuple):
    """The effective counts of the repeated dyads, and the other two fields of `polya.EffectiveCounts`, summed."""

    counts: Floats
    log_ratio: float
    information: float


def maximise(
    graph: Multigraph, classes: Classes, known_urn: Urn | None = None, allows_copies: bool = True
) -> Maximum:
    """Fit Pólya's urn to a graph.

    The vertex weights are fitted unless `known_urn` gives them. If `allows_copies` is false, the dispersion is held
    at 1, so that this fits the multinomial.
    """
    fit = _Iteration(graph, classes, known_urn, allows_copies)
    noise = 4e-15 * graph.n_edges * (1 + log(graph.n_edges))
    tolerance = _TOLERANCE * (fit.n_occupied + 100)

    def ascend(fit: _Iteration, start: Floats | None = None) -> Peak:
        start = fit.start() if start is None else start
        return climb(fit.step, start, fit.scales(), tolerance, noise, MAX_ROUNDS)

    peak = ascend(fit)
    is_nearly_saturated = fit.n_occupied < min(
        _FEW_DYADS, _FEW_DYADS_PER_PARAMETER * np.count_nonzero(fit.scales())
    )
    if is_nearly_saturated and peak.point[-1] > 0:
        # With so many parameters, the weights can explain the counts as well as overdispersion does.
        multinomial = ascend(_Iteration(graph, classes, known_urn, False))
        peak = ascend(fit, multinomial.point) if multinomial.value > peak.value else peak
    return Maximum(fit.parameters(peak.point), fit.class_edges, peak.converged)


class _Iteration:
    """The data of one fit, and one round of its iteration.

    A *point* is one array of all parameters: log θ_out, log θ_in if directed, log ω, and last log(1 + m / α₀). That
    last is nearly the logarithm of the dispersion, and is 0 for the multinomial. Each θ is relative to its vertex's
    number of occupied dyads, so that a vertex without edges keeps the weight 0.
    """

    def __init__(
        self, graph: Multigraph, classes: Classes, known_urn: Urn | None, allows_copies: bool
    ) -> None:
        self.graph, self.classes, self.known_urn = graph, classes, known_urn
        source, target, count = graph.edges()
        n, self.m, self.n_occupied = graph.n_vertices, graph.n_edges, len(count)
        self.keys, self.class_edges = classes.count_edges(graph)
        self.sums = ClassSums(classes, self.keys, graph.self_loops, graph.observed)

        repeated = np.flatnonzero(count > 1)
        repeated = repeated[polya.descending_order(count[repeated])]
        # From here on, only the dyads with repeated edges are kept.
        self.source, self.target = source[repeated], target[repeated]
        self.count = count[repeated].astype(float)
        self.class_index = self.sums.positions(classes.of_dyads(self.source, self.target))
        self.allows_copies = allows_copies and len(repeated) > 0
        # How many sets of vertex weights are fitted: none, one if undirected, or θ_out and θ_in.
        n_ends = 2 if graph.directed else 1
        self.n_sides = 0 if known_urn else n_ends
        self.orders_per_dyad = 1 if graph.directed else 2
        self.degrees = [each.astype(float) for each in (graph.out_degrees, graph.in_degrees)[: self.n_sides]]
        # What the dyads with a single edge add to the effective counts of each class and each vertex.
        self.single_by_class = self.class_edges - float_sums(self.class_index, self.count, len(self.keys))
        self.single_by_vertex = [
            degrees - repeats
            for degrees, repeats in zip(self.degrees, self._by_vertex(self.count), strict=True)
        ]
        ones = np.ones(len(repeated))
        self.occupied_by_vertex = [
            singles + repeats
            for singles, repeats in zip(self.single_by_vertex, self._by_vertex(ones), strict=True)
        ]
        self.occupied_by_class = self.single_by_class + float_sums(self.class_index, ones, len(self.keys))
        self.part_ends = np.cumsum([n] * self.n_sides + [len(self.keys)])
        # A dyad's factor is the part of its weight that is not fitted.
        if known_urn:
            self.dyad_factors = known_urn.dyad_balls(self.source, self.target).astype(float)
            self.known_totals = (
                known_urn.over(classes.partition).class_balls(classes, self.keys).astype(float)
            )
        else:
            self.dyad_factors = np.where(self.source == self.target, 1.0, float(self.orders_per_dyad))

    def _by_vertex(self, values: Floats) -> list[Floats]:
        """Values on the repeated dyads, summed by vertex: one array for each set of fitted weights."""
        if self.known_urn:
            return []
        outs, ins = (float_sums(ends, values, self.graph.n_vertices) for ends in (self.source, self.target))
        return [outs, ins] if self.graph.directed else [outs + ins]

    def scales(self) -> Floats:
        """For each coordinate of a point, about the square root of the log-likelihood's curvature."""
        return np.sqrt(np.concatenate([*self.occupied_by_vertex, self.occupied_by_class, [len(self.count)]]))

    def start(self) -> Floats:
        """The point that would be best if each occupied dyad held exactly one independent event."""
        from scipy.optimize import brentq

        sides = [self.sums.end_weights(base) for base in self.occupied_by_vertex]
        totals = self.sums.by_class(sides[0], sides[-1]) if sides else self.known_totals
        log_omega = np.log(self.occupied_by_class / self.n_occupied / totals)
        log_dispersion = 0.0
        if self.allows_copies:
            share = self.n_occupied / self.m
            log_dispersion = brentq(lambda w: w / expm1(w) - share, 1e-300, 100)
        return np.concatenate([np.zeros(self.n_sides * self.graph.n_vertices), log_omega, [log_dispersion]])

    def _thetas(self, log_thetas: list[Floats]) -> list[Floats]:
        return [base * np.exp(x) for base, x in zip(self.occupied_by_vertex, log_thetas, strict=True)]

    def _concentration(self, log_dispersion: float) -> float:
        if log_dispersion * self.m / 2 < _NO_COPIES:
            return inf
        return max(self.m / expm1(min(log_dispersion, 100)), _MIN_CONCENTRATION)

    def step(self, point: Floats) -> Step:
        """The log-likelihood at a point, up to a constant, and the point to which one round leads."""
        if not max(point.max(), -point.min()) < _MAX_LOG:
            return Step(-inf, point, inf)
        *log_thetas, log_omega, (log_dispersion,) = np.split(point, self.part_ends)
        with np.errstate(all="ignore"):  # An extrapolated point may overflow, and is then rejected.
            return self._step(log_thetas, log_omega, self._concentration(log_dispersion))

    def _step(self, log_thetas: list[Floats], log_omega: Floats, concentration: float) -> Step:
        sides = [self.sums.end_weights(theta) for theta in self._thetas(log_thetas)]
        totals = self.sums.by_class(sides[0], sides[-1]) if sides else self.known_totals
        omega = np.exp(log_omega)
        total_weight = float((omega * totals).sum())
        shares = self.dyad_factors * (omega / total_weight).take(self.class_index)
        if sides:
            shares *= sides[0].vertices.take(self.source)
            shares *= sides[-1].vertices.take(self.target)
        effective = self._effective(shares, concentration)
        value = (
            float((self.class_edges * log_omega).sum() - self.m * np.log(total_weight)) + effective.log_ratio
        )
        value += sum(float((degrees * x).sum()) for degrees, x in zip(self.degrees, log_thetas, strict=True))

        # Update the concentration, then ω, then each set of vertex weights in turn.
        by_class = self.single_by_class + float_sums(self.class_index, effective.counts, len(self.keys))
        n_events = float(by_class.sum())
        log_dispersion, predicted_gain, log_ratio = self._next_log_dispersion(
            concentration, shares, effective, n_events
        )
        change = np.log(by_class / n_events / (omega * totals / total_weight))
        predicted_gain += float((by_class * change**2).sum()) / 2
        omega = by_class / n_events / totals
        targets = []
        for end, repeated in enumerate(self._by_vertex(effective.counts)):
            wanted = self.single_by_vertex[end] + repeated
            # An undirected vertex has its row and its column, which are alike.
            partner_weight = self.sums.by_vertex(omega, sides[end - 1], end == 0) * (
                n_events * self.orders_per_dyad
            )
            change = np.log(
                np.divide(
                    wanted,
                    partner_weight * sides[end].vertices,
                    out=np.ones_like(partner_weight),
                    where=wanted > 0,
                )
            )
            predicted_gain += float((wanted * change * change).sum()) / 2
            targets.append(log_thetas[end] + change)
            if end + 1 < self.n_sides:
                sides[end] = self.sums.end_weights(self.occupied_by_vertex[end] * np.exp(targets[end]))
        is_finite = np.isfinite(value + predicted_gain)
        target = np.concatenate([*targets, np.log(omega), [log_dispersion]])
        return Step(value - log_ratio if is_finite else -inf, target, predicted_gain)

    def _effective(self, shares: Floats, concentration: float) -> _Effective:
        if concentration == inf:
            return _Effective(self.count, 0.0, 0.0)
        counts, log_ratio, information = np.empty(len(shares)), 0.0, 0.0
        for start in range(0, len(shares), CHUNK // 4):
            part = slice(start, start + CHUNK // 4)
            sums = polya.effective_counts_of_ordered(shares[part] * concentration, self.count[part])
            counts[part] = sums.counts
            log_ratio, information = log_ratio + sums.log_ratio.sum(), information + sums.information.sum()
        return _Effective(counts, float(log_ratio), float(information))

    def _next_log_dispersion(
        self, concentration: float, shares: Floats, effective: _Effective, n_events: float
    ) -> tuple[float, float, float]:
        """The next log(1 + m / α₀), what moving there should gain, and the `log_ratio` of the urn as a whole."""
        if not self.allows_copies:
            return 0.0, 0.0, 0.0
        m = self.m

        def excess_of_repeats() -> float:
            """By what share the pairs of edges on one dyad outnumber those that the multinomial expects."""
            return float((self.count * (self.count - 1) / shares).sum() / (m * (m - 1.0))) - 1

        if concentration == inf:
            rise = min(max(excess_of_repeats(), 0.0), 0.1)
            return rise, rise * rise * len(shares) / 4, 0.0
        log_ratio, expected, information = (
            each[0]
            for each in polya.effective_counts_of_ordered(np.array([concentration]), np.array([float(m)]))
        )
        # The odds that an edge is a copy, as found over as expected. Newton's method works on the inverse of this
        # ratio, which is nearly linear in 1 / α₀ in both sparse and dense graphs.
        ratio = (m - n_events) / n_events / ((m - expected) / expected)
        found_slope = effective.counts.sum() - effective.information
        slope = m * (
            (expected - information) / (expected * (m - expected)) - found_slope / (n_events * (m - n_events))
        )
        if slope > 0:
            factor = 1 + (ratio - 1) / slope
        elif ratio > 1:
            factor = _MAX_FACTOR
        else:
            factor = 0.0
        if factor <= 0 and excess_of_repeats() <= 0:
            factor = 0.0
        else:
            factor = min(max(factor, 1 / _MAX_FACTOR), _MAX_FACTOR, concentration / _MIN_CONCENTRATION)
        predicted_gain = abs((expected - n_events) * (factor - 1) / (factor + 1))
        return log1p(m / concentration * factor), float(predicted_gain), float(log_ratio)

    def parameters(self, point: Floats) -> Parameters:
        """The model that a point stands for."""
        *log_thetas, log_omega, (log_dispersion,) = np.split(point, self.part_ends)
        omega, urn = np.exp(log_omega - log_omega.max()), self.known_urn
        if urn is None:
            thetas = self._thetas(log_thetas)
            outs, ins, omega = self._rescaled(thetas[0], thetas[-1], omega)
            urn = Urn.from_degrees(outs, ins if self.graph.directed else None, self.graph.self_loops)
            urn = replace(urn, observed=self.graph.observed)
        propensities = Propensities(self.classes, self.keys, np.maximum(omega / omega.max(), MIN_RATIO))
        parameters = Parameters(urn.over(self.classes.partition), propensities, self.m, self.graph.names)
        return replace(
            parameters,
            family="polya",
            concentration=self._concentration(log_dispersion),
            sides=self.graph.sides,
        )

    def _rescaled(self, outs: Floats, ins: Floats, omega: Floats) -> tuple[Floats, Floats, Floats]:
        """θ_out, θ_in and ω on a scale that can be read like Wallenius' urn. The distribution does not change.

        Where scaling a block's θ can be undone by scaling its ω, each block's θ are made to add up to its expected
        degrees. Otherwise that holds only for all θ together.
        """
        sums, structure = self.sums, self.classes.structure
        sides = sums.end_weights(outs), sums.end_weights(ins)
        class_shares = omega * sums.by_class(*sides)
        scale = self.m * self.orders_per_dyad / class_shares.sum()
        leaving = float_sums(sums.codes, outs * sums.by_vertex(omega, sides[1], True)) * scale
        arriving = float_sums(sums.codes, ins * sums.by_vertex(omega, sides[0], False)) * scale
        out_factor, in_factor = np.full(
            (2, sums.size), [[leaving.sum() / outs.sum()], [arriving.sum() / ins.sum()]]
        )
        out_sums, in_sums = sides[0].blocks * out_factor, sides[1].blocks * in_factor

        def ratio(wanted: Floats, present: Floats) -> Floats:
            return np.divide(wanted, present, out=np.ones(sums.size), where=present > 0)

        if structure == "directed":
            out_factor, in_factor = (
                out_factor * ratio(leaving, out_sums),
                in_factor * ratio(arriving, in_sums),
            )
        elif structure == "symmetric" or (structure, sums.size) == ("in_block", 2):
            both = ratio(leaving + arriving, out_sums + in_sums)
            out_factor, in_factor = out_factor * both, in_factor * both
        outs, ins = outs * out_factor[sums.codes], ins * in_factor[sums.codes]
        return outs, ins, class_shares / sums.by_class(sums.end_weights(outs), sums.end_weights(ins))
