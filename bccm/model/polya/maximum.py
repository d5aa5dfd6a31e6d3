"""The maximum of the likelihood of Pólya's urn, over the vertex weights θ, the propensities ω and the concentration.

At the maximum, each class and each vertex has the share of the urn that it has of the effective counts, and the
effective counts add up to the fresh draws that the urn expects. One round rescales ω and θ to those shares, and
takes a Newton step for the concentration. A single edge always counts 1, so a round visits only repeated dyads.
"""

from __future__ import annotations

from dataclasses import replace
from math import expm1, inf, log, log1p
from typing import NamedTuple

import numpy as np

from bccm.graph import Multigraph
from bccm.model.classes import Classes
from bccm.model.parameters import Parameters
from bccm.model.polya.class_sums import ClassSums
from bccm.model.wallenius.propensities import MIN_RATIO, Propensities
from bccm.model.wallenius.urn import Urn
from bccm.numerics import polya
from bccm.numerics.acceleration import Step, Summit, climb
from bccm.numerics.arrays import CHUNK, Floats, Ints, float_sums, look_up

# Fits take 5 to 50 rounds. Where some weights have no finite best value, they take a few hundred.
MAX_ROUNDS = 2000
# The gain in nats, for each occupied dyad, below which a fit has converged.
_TOLERANCE = 1e-10
# A Newton step may change the concentration by this factor at most.
_MAX_FACTOR = 20
# With a single occupied dyad the best concentration is 0. This one is as likely, to nine digits.
_MIN_CONCENTRATION = 1e-11
# Products of weights within this many nats of 1 stay far inside the range of a float.
_MAX_LOG = 100
# On so few occupied dyads, in all and for each parameter, the likelihood can have a second maximum.
_FEW_DYADS, _FEW_DYADS_A_PARAMETER = 1000, 1.5
# An urn that expects fewer copies than this in the whole graph is the multinomial.
_NO_COPIES = 1e-5
NOT_CONVERGED = "The fit has not converged: its likelihood is too low, and its estimates may be wrong."


class Maximum(NamedTuple):
    parameters: Parameters
    class_edges: Ints
    converged: bool


class _Effective(NamedTuple):
    """The effective counts of the repeated dyads, and the sums of `polya.Rising` over them."""

    counts: Floats
    log_ratio: float
    information: float


def maximise(
    graph: Multigraph, classes: Classes, known_urn: Urn | None = None, reinforces: bool = True
) -> Maximum:
    """θ is fitted unless the urn is known. Without `reinforces`, this fits the multinomial."""
    problem = _Problem(graph, classes, known_urn, reinforces)
    noise = 4e-15 * graph.n_edges * (1 + log(graph.n_edges))
    tolerance = _TOLERANCE * (problem.n_occupied + 100)

    def ascend(problem: _Problem, start: Floats | None = None) -> Summit:
        start = problem.start() if start is None else start
        return climb(problem.step, start, problem.scales(), tolerance, noise, MAX_ROUNDS)

    summit = ascend(problem)
    is_nearly_saturated = problem.n_occupied < min(
        _FEW_DYADS, _FEW_DYADS_A_PARAMETER * np.count_nonzero(problem.scales())
    )
    if is_nearly_saturated and summit.point[-1] > 0:
        # Weights that follow each count can explain them as well as bursts do.
        other = ascend(_Problem(graph, classes, known_urn, False))
        summit = ascend(problem, other.point) if other.value > summit.value else summit
    return Maximum(problem.parameters(summit.point), problem.class_edges, summit.converged)


class _Problem:
    """A point holds log θ_out, log θ_in if directed, log ω, and last log(1 + m / α₀), which is 0 for the multinomial.

    The θ are relative to each vertex's number of occupied dyads, so that those without edges stay at 0.
    """

    def __init__(self, graph: Multigraph, classes: Classes, known_urn: Urn | None, reinforces: bool) -> None:
        self.graph, self.classes, self.known_urn = graph, classes, known_urn
        source, target, count = graph.edges()
        n, self.m, self.n_occupied = graph.n_vertices, graph.n_edges, len(count)
        self.keys, self.class_edges = classes.count_edges(graph)
        self.sums = ClassSums(classes, self.keys, graph.self_loops)

        repeated = np.flatnonzero(count > 1)
        repeated = repeated[polya.order_for_rising(count[repeated])]
        self.source, self.target, self.count = (
            source[repeated],
            target[repeated],
            count[repeated].astype(float),
        )
        self.member = self._places(classes.of_dyads(self.source, self.target))
        self.reinforces = reinforces and len(repeated) > 0
        self.n_sides = 0 if known_urn else 1 + graph.directed
        self.degrees = [each.astype(float) for each in (graph.out_degrees, graph.in_degrees)[: self.n_sides]]
        # What the dyads with a single edge add to the effective counts of each class and each vertex.
        self.single_by_class = self.class_edges - float_sums(self.member, self.count, len(self.keys))
        self.single_by_vertex = [
            a - b for a, b in zip(self.degrees, self._by_vertex(self.count), strict=True)
        ]
        ones = np.ones(len(repeated))
        self.bases = [a + b for a, b in zip(self.single_by_vertex, self._by_vertex(ones), strict=True)]
        self.occupied_by_class = self.single_by_class + float_sums(self.member, ones, len(self.keys))
        self.cuts = np.cumsum([n] * self.n_sides + [len(self.keys)])
        if known_urn:
            self.factor = known_urn.dyad_balls(self.source, self.target).astype(float)
            self.known_totals = (
                known_urn.over(classes.partition).class_balls(classes, self.keys).astype(float)
            )
        else:
            self.factor = 1.0 + ((self.source != self.target) & (not graph.directed))

    def _places(self, keys: Ints) -> Ints:
        if self.classes.n_keys > max(len(keys), CHUNK):
            return np.searchsorted(self.keys, keys)
        return look_up(self.keys, np.arange(len(self.keys)), np.arange(self.classes.n_keys)).take(keys)

    def _by_vertex(self, values: Floats) -> list[Floats]:
        if self.known_urn:
            return []
        outs, ins = (float_sums(ends, values, self.graph.n_vertices) for ends in (self.source, self.target))
        return [outs, ins] if self.graph.directed else [outs + ins]

    def scales(self) -> Floats:
        return np.sqrt(np.concatenate([*self.bases, self.occupied_by_class, [len(self.count)]]))

    def start(self) -> Floats:
        """As if each occupied dyad had been drawn fresh once."""
        from scipy.optimize import brentq

        sides = [self.sums.side(base) for base in self.bases]
        totals = self.sums.by_class(sides[0], sides[-1]) if sides else self.known_totals
        log_omega = np.log(self.occupied_by_class / self.n_occupied / totals)
        excess = 0.0
        if self.reinforces:
            share = self.n_occupied / self.m
            excess = brentq(lambda w: w / expm1(w) - share, 1e-300, 100)
        return np.concatenate([np.zeros(self.n_sides * self.graph.n_vertices), log_omega, [excess]])

    def _concentration(self, excess: float) -> float:
        if excess * self.m / 2 < _NO_COPIES:
            return inf
        return max(self.m / expm1(min(excess, 100)), _MIN_CONCENTRATION)

    def step(self, point: Floats) -> Step:
        if not max(point.max(), -point.min()) < _MAX_LOG:
            return Step(-inf, point, inf)
        *log_thetas, log_omega, (excess,) = np.split(point, self.cuts)
        with np.errstate(all="ignore"):  # An extrapolated point may overflow, and is then turned down.
            return self._step(log_thetas, log_omega, self._concentration(excess))

    def _step(self, log_thetas: list[Floats], log_omega: Floats, concentration: float) -> Step:
        sides = [self.sums.side(base * np.exp(x)) for base, x in zip(self.bases, log_thetas, strict=True)]
        totals = self.sums.by_class(sides[0], sides[-1]) if sides else self.known_totals
        omega = np.exp(log_omega)
        whole = float((omega * totals).sum())
        shares = self.factor * (omega / whole).take(self.member)
        if sides:
            shares *= sides[0].vertices.take(self.source)
            shares *= sides[-1].vertices.take(self.target)
        effective = self._effective(shares, concentration)
        value = float((self.class_edges * log_omega).sum() - self.m * np.log(whole)) + effective.log_ratio
        value += sum(float((degrees * x).sum()) for degrees, x in zip(self.degrees, log_thetas, strict=True))

        by_class = self.single_by_class + float_sums(self.member, effective.counts, len(self.keys))
        fresh = float(by_class.sum())
        excess, promise, log_ratio = self._next_excess(concentration, shares, effective, fresh)
        change = np.log(by_class / fresh / (omega * totals / whole))
        promise += float((by_class * change**2).sum()) / 2
        omega = by_class / fresh / totals
        targets = []
        for end, repeated in enumerate(self._by_vertex(effective.counts)):
            wanted = self.single_by_vertex[end] + repeated
            # An undirected vertex has its row and its column, which are alike.
            reach = self.sums.reach(omega, sides[end - 1], end == 0) * (fresh * (2 - self.graph.directed))
            change = np.log(
                np.divide(wanted, reach * sides[end].vertices, out=np.ones_like(reach), where=wanted > 0)
            )
            promise += float((wanted * change * change).sum()) / 2
            targets.append(log_thetas[end] + change)
            if end + 1 < self.n_sides:
                sides[end] = self.sums.side(self.bases[end] * np.exp(targets[end]))
        is_sound = np.isfinite(value + promise)
        target = np.concatenate([*targets, np.log(omega), [excess]])
        return Step(value - log_ratio if is_sound else -inf, target, promise)

    def _effective(self, shares: Floats, concentration: float) -> _Effective:
        if concentration == inf:
            return _Effective(self.count, 0.0, 0.0)
        counts, log_ratio, information = np.empty(len(shares)), 0.0, 0.0
        for start in range(0, len(shares), CHUNK // 4):
            part = slice(start, start + CHUNK // 4)
            sums = polya.rising(shares[part] * concentration, self.count[part])
            counts[part] = sums.fresh
            log_ratio, information = log_ratio + sums.log_ratio.sum(), information + sums.information.sum()
        return _Effective(counts, float(log_ratio), float(information))

    def _next_excess(
        self, concentration: float, shares: Floats, effective: _Effective, fresh: float
    ) -> tuple[float, float, float]:
        """The next log(1 + m / α₀), what moving there should gain, and the whole urn's `log_ratio`."""
        if not self.reinforces:
            return 0.0, 0.0, 0.0
        m = self.m

        def surplus() -> float:
            """Pairs of edges on one dyad, over those that the multinomial expects, less 1."""
            return float((self.count * (self.count - 1) / shares).sum() / (m * (m - 1.0))) - 1

        if concentration == inf:
            rise = min(max(surplus(), 0.0), 0.1)
            return rise, rise * rise * len(shares) / 4, 0.0
        log_ratio, expected, information = (
            each[0] for each in polya.rising(np.array([concentration]), np.array([float(m)]))
        )
        # The odds of a copy, found over expected. Their inverse is nearly linear in 1 / α₀, in sparse graphs and dense.
        ratio = (m - fresh) / fresh / ((m - expected) / expected)
        found_slope = effective.counts.sum() - effective.information
        slope = m * (
            (expected - information) / (expected * (m - expected)) - found_slope / (fresh * (m - fresh))
        )
        factor = 1 + (ratio - 1) / slope if slope > 0 else _MAX_FACTOR if ratio > 1 else 0.0
        if factor <= 0 and surplus() <= 0:
            factor = 0.0
        else:
            factor = min(max(factor, 1 / _MAX_FACTOR), _MAX_FACTOR, concentration / _MIN_CONCENTRATION)
        promise = abs((expected - fresh) * (factor - 1) / (factor + 1))
        return log1p(m / concentration * factor), float(promise), float(log_ratio)

    def parameters(self, point: Floats) -> Parameters:
        *log_thetas, log_omega, (excess,) = np.split(point, self.cuts)
        omega, urn = np.exp(log_omega - log_omega.max()), self.known_urn
        if urn is None:
            thetas = [base * np.exp(x) for base, x in zip(self.bases, log_thetas, strict=True)]
            outs, ins, omega = self._rescaled(thetas[0], thetas[-1], omega)
            urn = Urn.from_degrees(outs, ins if self.graph.directed else None, self.graph.self_loops)
        propensities = Propensities(self.classes, self.keys, np.maximum(omega / omega.max(), MIN_RATIO))
        parameters = Parameters(urn.over(self.classes.partition), propensities, self.m, self.graph.names)
        return replace(
            parameters, family="polya", concentration=self._concentration(excess), sides=self.graph.sides
        )

    def _rescaled(self, outs: Floats, ins: Floats, omega: Floats) -> tuple[Floats, Floats, Floats]:
        """Where a block's θ and its ω trade off, let its θ add up to its expected degrees; else all θ together."""
        sums, structure = self.sums, self.classes.structure
        sides = sums.side(outs), sums.side(ins)
        class_shares = omega * sums.by_class(*sides)
        scale = self.m * (2 - self.graph.directed) / class_shares.sum()
        leaving = float_sums(sums.codes, outs * sums.reach(omega, sides[1], True)) * scale
        arriving = float_sums(sums.codes, ins * sums.reach(omega, sides[0], False)) * scale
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
        return outs, ins, class_shares / sums.by_class(sums.side(outs), sums.side(ins))
