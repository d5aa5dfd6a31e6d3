"""Fit a model with covariates by Newton's method.

Pólya's urn maximises its own likelihood. Wallenius' urn maximises the multinomial approximation to its likelihood.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import inf, log

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import CHUNK, Floats, Ints, dot, float_sums
from bccm.core.propensities import MIN_RATIO
from bccm.estimation.newton import Objective
from bccm.estimation.parallel import progress_bar
from bccm.model.covariates.dyad_sums import Totals
from bccm.model.covariates.terms import Term
from bccm.model.parameters import Parameters
from bccm.model.polya import distribution as polya

# An urn that expects fewer copies than this in the whole graph is taken to be the multinomial.
_NO_COPIES = 1e-3
# A fit that sums over more pairs than this shows its progress on a terminal.
_MANY_PAIRS = 10**6


class Likelihood:
    """The log-likelihood and its gradient, in the neighbourhood of a given model.

    A *point* is one array of changes from that model: to log θ if the vertex weights are fitted, to log ω, to β, and
    to log α₀ if the counts are overdispersed.

    Attributes
    ----------
    origin
        The point of the given model, all zeros.
    part_ends, betas
        Where each part of a point ends, and the slice that holds β.
    units
        The spread of each term. A point holds β times this, so that all its coordinates are of similar size.
    observed
        For each coordinate, the statistic of the graph that it must match: a degree, a class's edges, or Σ A x.
    n_events
        The sum of the effective counts.
    on_pass
        Called at each sum over all dyads, to advance a progress bar.
    """

    def __init__(self, graph: Multigraph, model: Parameters, class_edges: Ints, fits_weights: bool) -> None:
        assert model.terms is not None
        self.graph, self.model, self.terms, self.sums = graph, model, model.terms, model.dyad_sums
        self.urn, self.keys = model.block_urn.urn, model.propensities.keys
        self.is_overdispersed, self.fits_weights = model.concentration < inf, fits_weights
        self.on_pass: Callable[[], None] = lambda: None
        degrees = []
        if fits_weights:
            degrees = [graph.out_degrees, graph.in_degrees] if graph.directed else [graph.out_degrees]
        self.part_ends = np.cumsum([*map(len, degrees), len(self.keys), len(model.beta)])
        self.betas = slice(self.part_ends[-2], self.part_ends[-1])
        by_term, self.units, extent = self._summarise_terms()
        # The last coordinate, log α₀, has no observed statistic.
        self._concentration_slot = [0.0] if self.is_overdispersed else []
        self.observed = np.concatenate(
            [*degrees, class_edges, by_term / self.units, self._concentration_slot]
        )

        # Only on dyads with repeated edges can the effective count differ from the count.
        source, target, count = graph.edges()
        repeated = np.flatnonzero(count > 1) if self.is_overdispersed else np.zeros(0, np.int64)
        repeated = repeated[polya.descending_order(count[repeated])]
        self.source, self.target = source[repeated], target[repeated]
        self.count = count[repeated].astype(float)
        self.class_index = np.searchsorted(
            self.keys, model.propensities.classes.of_dyads(self.source, self.target)
        )
        self.values = self.terms.at(self.source, self.target) / self.units[:, None]
        self.weights = self.urn.dyad_balls(self.source, self.target) * model.of_dyads(
            self.source, self.target
        )

        self.origin = np.zeros(len(self.observed))
        effective = self.count
        if self.is_overdispersed:
            effective = polya.effective_counts_of_ordered(
                self.weights / model.class_weights.sum() * model.concentration, self.count
            ).counts
        self.n_events = graph.n_edges - float((self.count - effective).sum())
        curvatures, sensitivities = (
            self.observed - self._statistics_of(self.count - effective),
            np.ones(len(self.observed)),
        )
        curvatures[self.betas], sensitivities[self.betas] = self.n_events, extent / self.units
        curvatures[self.part_ends[-1] :] = min(self.n_events, graph.n_edges - self.n_events) / 2
        self.objective = Objective(self.at, curvatures, sensitivities)

    def _summarise_terms(self) -> tuple[Floats, Floats, Floats]:
        """Each term's sum over the edges, its spread over the occupied dyads, and its range over all dyads."""
        count, columns = self.graph.edges()[2], self.terms.on_edges(self.graph)
        totals, sums, squares = np.zeros((3, len(self.terms.members)))
        first = np.array([column[:1] for column in columns], float)
        for start in range(0, len(count), CHUNK):
            part = slice(start, start + CHUNK)
            values = np.array([column[part] for column in columns], float)
            totals += np.einsum("kp,p", values, count[part].astype(float))
            values -= first
            sums += values.sum(axis=1)
            squares += np.einsum("kp,kp->k", values, values)
        spread = np.sqrt(np.maximum(squares / len(count) - (sums / len(count)) ** 2, 0))
        extent = np.array([_range_of(term) or 1 for term in self.terms.members], float)
        return totals, np.where(spread > 1e-9 * extent, spread, extent), extent

    def _statistics_of(self, counts: Floats) -> Floats:
        """What these counts on the repeated dyads add to `observed`."""
        ends = []
        if self.fits_weights:
            ends = [float_sums(each, counts, self.graph.n_vertices) for each in (self.source, self.target)]
        by_class = float_sums(self.class_index, counts, len(self.keys))
        return self._as_point(ends, by_class, np.einsum("kp,p", self.values, counts))

    def _as_point(self, ends: list[Floats], by_class: Floats, by_term: Floats) -> Floats:
        """Sums by vertex, by class and by term, joined in the order of a point's coordinates."""
        if not self.fits_weights:
            ends = []
        elif not self.graph.directed:
            ends = [ends[0] + ends[1]]
        return np.concatenate([*ends, by_class, by_term, self._concentration_slot])

    def totals(self, point: Floats, by_vertex: bool = False) -> Totals:
        """The sums of the weights over all dyads, at a point."""
        *thetas, omega, beta, _ = np.split(point, self.part_ends)
        urn = self.urn
        if thetas:
            urn = replace(
                urn, out_stubs=urn.out_stubs * np.exp(thetas[0]), in_stubs=urn.in_stubs * np.exp(thetas[-1])
            )
        omega, beta = self.model.propensities.values * np.exp(omega), self.model.beta + beta / self.units
        self.on_pass()
        return self.sums.totals(urn, self.keys, omega, beta, by_vertex or bool(thetas))

    def at(self, point: Floats) -> tuple[float, Floats]:
        """The log-likelihood at a point, up to a constant, and its gradient."""
        with np.errstate(all="ignore"):  # A trial point may overflow, and is then rejected.
            totals, m = self.totals(point), self.graph.n_edges
            total_weight = totals.by_class.sum()
            value, observed, n_events = (
                dot(self.observed, point) - m * np.log(total_weight),
                self.observed,
                float(m),
            )
            if self.is_overdispersed:
                *thetas, omega, beta, _ = np.split(point, self.part_ends)
                changes = omega.take(self.class_index) + np.einsum("k,kp", beta, self.values)
                if thetas:
                    changes += thetas[0].take(self.source) + thetas[-1].take(self.target)
                concentration = self.model.concentration * np.exp(point[-1:])
                by_dyad = polya.effective_counts_of_ordered(
                    self.weights * np.exp(changes) * (concentration / total_weight), self.count
                )
                urn = polya.effective_counts_of_ordered(concentration, np.array([float(m)]))
                value += by_dyad.log_ratio.sum() - urn.log_ratio[0]
                copies = self.count - by_dyad.counts
                observed, n_events = observed - self._statistics_of(copies), m - copies.sum()
                observed[-1] = n_events - urn.counts[0]
            expected = self._as_point(
                [totals.rows, totals.columns], totals.by_class, totals.by_term / self.units
            )
            gradient = observed - expected * (n_events / total_weight)
        return (float(value) if np.isfinite(value) and np.isfinite(gradient).all() else -inf), gradient

    def model_at(self, point: Floats) -> Parameters:
        """The model that a point stands for."""
        *thetas, omega, beta, log_concentration = np.split(point, self.part_ends)
        model, urn, m = self.model, self.urn, self.graph.n_edges
        omega = model.propensities.values * np.exp(omega)
        if thetas:
            outs, ins = urn.out_stubs * np.exp(thetas[0]), urn.in_stubs * np.exp(thetas[-1])
            out_factors, in_factors = self._block_factors(outs, ins, self.totals(point))
            classes, codes = model.propensities.classes, model.block_urn.partition.codes
            urn = replace(urn, out_stubs=outs * out_factors[codes], in_stubs=ins * in_factors[codes])
            if classes.between_key is None:
                row, column = np.divmod(self.keys, len(out_factors))
                omega = omega / (out_factors[row] * in_factors[column])
        concentration = model.concentration * float(np.exp(log_concentration.sum()))
        return replace(
            model,
            block_urn=urn.over(model.block_urn.partition),
            propensities=replace(model.propensities, values=np.maximum(omega / omega.max(), MIN_RATIO)),
            beta=model.beta + beta / self.units,
            concentration=inf if m * m / 2 / concentration < _NO_COPIES else concentration,
        )

    def _block_factors(self, outs: Floats, ins: Floats, totals: Totals) -> tuple[Floats, Floats]:
        """Factors for each block's θ_out and θ_in that make them add up to its expected degrees.

        As without covariates, this is done block by block only where ω can make up for it, and otherwise overall.
        """
        classes = self.model.propensities.classes
        scale = self.graph.n_edges * self.urn.orders_per_dyad / totals.by_class.sum()
        wanted, present = (
            np.array([float_sums(classes.partition.codes, each) for each in pair])
            for pair in ((totals.rows * scale, totals.columns * scale), (outs, ins))
        )
        overall = wanted.sum(axis=1, keepdims=True) / present.sum(axis=1, keepdims=True)
        present *= overall
        if classes.structure == "symmetric":
            wanted, present = wanted.sum(axis=0), present.sum(axis=0)
        by_block = np.divide(
            wanted, present, out=np.ones_like(wanted), where=(present > 0) & (classes.between_key is None)
        )
        factors = overall * by_block
        return factors[0], factors[int(self.graph.directed)]


def _range_of(term: Term) -> float:
    """The spread from a term's smallest value to its largest. A layer is 0 on the dyads that it does not list."""
    if term.kind == "same":
        return 1
    return float(np.ptp(term.values if term.keys is None else np.append(term.values, 0)))


def maximise_with_terms(
    graph: Multigraph, start: Parameters, class_edges: Ints, fits_weights: bool
) -> tuple[Parameters, bool]:
    """The parameters of highest likelihood, and whether the search converged. `start` is a fit without covariates."""
    is_long = start.dyad_sums.n_pairs > _MANY_PAIRS
    with progress_bar(0, "covariates", "pass", None if is_long else False) as bar:
        model, converged = _maximum(Likelihood(graph, start, class_edges, fits_weights), bar.update)
        if (
            model.family == "polya"
            and start.concentration == inf
            and (excess := _excess_of_repeats(graph, model)) > 0
        ):
            # The counts showed no overdispersion without the covariates, but do with them.
            model = replace(model, concentration=graph.n_edges / min(excess, 0.1))
            model, converged = _maximum(Likelihood(graph, model, class_edges, fits_weights), bar.update)
    return model, converged


def _maximum(likelihood: Likelihood, on_pass: Callable[[], None]) -> tuple[Parameters, bool]:
    m, likelihood.on_pass = likelihood.graph.n_edges, on_pass
    tolerance, noise = 1e-7 + 1e-11 * likelihood.n_events, 1e-14 * m * (1 + log(m))
    point, converged = likelihood.objective.maximise(likelihood.origin, tolerance, noise)
    return likelihood.model_at(point), converged


def _excess_of_repeats(graph: Multigraph, model: Parameters) -> float:
    """By what share the pairs of edges on one dyad outnumber those that the multinomial expects."""
    source, target, count = graph.edges()
    shares = (
        model.block_urn.urn.dyad_balls(source, target)
        * model.of_dyads(source, target)
        / model.class_weights.sum()
    )
    return float((count * (count - 1.0) / shares).sum() / max(graph.n_edges * (graph.n_edges - 1.0), 1)) - 1
