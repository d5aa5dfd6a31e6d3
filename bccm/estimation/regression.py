"""The maximum of the likelihood with covariates: Pólya's own, or the multinomial one for Wallenius' urn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import inf, log

import numpy as np

from bccm.graph import Multigraph
from bccm.model.covariates.dyad_sums import Totals
from bccm.model.parameters import Parameters
from bccm.model.wallenius.propensities import MIN_RATIO
from bccm.numerics import polya
from bccm.numerics.arrays import CHUNK, Floats, Ints, float_sums
from bccm.numerics.newton import Surface, dot
from bccm.numerics.parallel import progress_bar

# An urn that expects fewer copies than this in the whole graph is the multinomial.
_NO_COPIES = 1e-3
# A fit that sums over more pairs than this shows its progress on a terminal.
_MANY_PAIRS = 10**6


class Likelihood:
    """A point holds the changes from a model: to log θ if fitted, log ω, β in `units`, and log α₀ if finite."""

    def __init__(self, graph: Multigraph, model: Parameters, class_edges: Ints, fits_weights: bool) -> None:
        assert model.terms is not None
        self.graph, self.model, self.terms, self.sums = graph, model, model.terms, model.dyad_sums
        self.urn, self.keys = model.block_urn.urn, model.propensities.keys
        self.is_bursty, self.on_pass = model.concentration < inf, lambda: None
        n_sides = (1 + graph.directed) * fits_weights
        self.cuts = np.cumsum([graph.n_vertices] * n_sides + [len(self.keys), len(model.beta)])
        self.betas = slice(self.cuts[-2], self.cuts[-1])
        by_term, self.units, extent = self._survey()
        degrees = (graph.out_degrees, graph.in_degrees)[:n_sides]
        self.observed = np.concatenate([*degrees, class_edges, by_term / self.units, [0.0] * self.is_bursty])

        source, target, count = graph.edges()
        repeated = np.flatnonzero(count > 1) if self.is_bursty else np.zeros(0, np.int64)
        repeated = repeated[polya.order_for_rising(count[repeated])]
        self.source, self.target, self.count = (
            source[repeated],
            target[repeated],
            count[repeated].astype(float),
        )
        self.member = np.searchsorted(
            self.keys, model.propensities.classes.of_dyads(self.source, self.target)
        )
        self.values = self.terms.at(self.source, self.target) / self.units[:, None]
        self.weights = self.urn.dyad_balls(self.source, self.target) * model.of_dyads(
            self.source, self.target
        )

        self.origin = np.zeros(len(self.observed))
        fresh = self.count
        if self.is_bursty:
            fresh = polya.rising(
                self.weights / model.class_weights.sum() * model.concentration, self.count
            ).fresh
        self.n_fresh = graph.n_edges - float((self.count - fresh).sum())
        curvatures, reach = self.observed - self._summed(self.count - fresh), np.ones(len(self.observed))
        curvatures[self.betas], reach[self.betas] = self.n_fresh, extent / self.units
        curvatures[self.cuts[-1] :] = min(self.n_fresh, graph.n_edges - self.n_fresh) / 2
        self.surface = Surface(self.at, curvatures, reach)

    def _survey(self) -> tuple[Floats, Floats, Floats]:
        """Each term's sum over the edges, its spread over the occupied dyads, and its largest size anywhere."""
        count, columns = self.graph.edges()[2], self.terms.on_edges(self.graph)
        totals, sums, squares = np.zeros((3, len(self.terms.each)))
        first = np.array([column[:1] for column in columns], float)
        for start in range(0, len(count), CHUNK):
            part = slice(start, start + CHUNK)
            values = np.array([column[part] for column in columns], float)
            totals += np.einsum("kp,p", values, count[part].astype(float))
            values -= first
            sums += values.sum(axis=1)
            squares += np.einsum("kp,kp->k", values, values)
        spread = np.sqrt(np.maximum(squares / len(count) - (sums / len(count)) ** 2, 0))
        sizes = [
            1 if term.kind == "same" else np.ptp(np.append(term.values, [0] * (term.keys is not None)))
            for term in self.terms.each
        ]
        extent = np.array([size or 1 for size in sizes], float)
        return totals, np.where(spread > 1e-9 * extent, spread, extent), extent

    def _summed(self, counts: Floats) -> Floats:
        """What counts on the repeated dyads add to `observed`."""
        ends = (
            [float_sums(each, counts, self.graph.n_vertices) for each in (self.source, self.target)]
            if len(self.cuts) > 2
            else []
        )
        by_class = float_sums(self.member, counts, len(self.keys))
        return self._joined(ends, by_class, np.einsum("kp,p", self.values, counts))

    def _joined(self, ends: list[Floats], by_class: Floats, by_term: Floats) -> Floats:
        ends = [] if len(self.cuts) == 2 else ends if self.graph.directed else [ends[0] + ends[1]]
        return np.concatenate([*ends, by_class, by_term, [0.0] * self.is_bursty])

    def totals(self, point: Floats, by_vertex: bool = False) -> Totals:
        *thetas, omega, beta, _ = np.split(point, self.cuts)
        urn = self.urn
        if thetas:
            urn = replace(
                urn, out_stubs=urn.out_stubs * np.exp(thetas[0]), in_stubs=urn.in_stubs * np.exp(thetas[-1])
            )
        omega, beta = self.model.propensities.values * np.exp(omega), self.model.beta + beta / self.units
        self.on_pass()
        return self.sums.totals(urn, self.keys, omega, beta, by_vertex or bool(thetas))

    def at(self, point: Floats) -> tuple[float, Floats]:
        with np.errstate(all="ignore"):  # A trial point may overflow, and is then turned down.
            totals, m = self.totals(point), self.graph.n_edges
            whole = totals.by_class.sum()
            value, observed, fresh = dot(self.observed, point) - m * np.log(whole), self.observed, float(m)
            if self.is_bursty:
                *thetas, omega, beta, _ = np.split(point, self.cuts)
                changes = omega.take(self.member) + np.einsum("k,kp", beta, self.values)
                if thetas:
                    changes += thetas[0].take(self.source) + thetas[-1].take(self.target)
                concentration = self.model.concentration * np.exp(point[-1:])
                own = polya.rising(self.weights * np.exp(changes) * (concentration / whole), self.count)
                urn = polya.rising(concentration, np.array([float(m)]))
                value += own.log_ratio.sum() - urn.log_ratio[0]
                observed, fresh = (
                    observed - self._summed(self.count - own.fresh),
                    m - (self.count - own.fresh).sum(),
                )
                observed[-1] = fresh - urn.fresh[0]
            expected = self._joined(
                [totals.rows, totals.columns], totals.by_class, totals.by_term / self.units
            )
            gradient = observed - expected * (fresh / whole)
        return (float(value) if np.isfinite(value) and np.isfinite(gradient).all() else -inf), gradient

    def model_at(self, point: Floats) -> Parameters:
        *thetas, omega, beta, rest = np.split(point, self.cuts)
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
        concentration = model.concentration * float(np.exp(rest.sum()))
        return replace(
            model,
            block_urn=urn.over(model.block_urn.partition),
            propensities=replace(model.propensities, values=np.maximum(omega / omega.max(), MIN_RATIO)),
            beta=model.beta + beta / self.units,
            concentration=inf if m * m / 2 / concentration < _NO_COPIES else concentration,
        )

    def _block_factors(self, outs: Floats, ins: Floats, totals: Totals) -> tuple[Floats, Floats]:
        """As without covariates, a block's θ add up to its expected degrees, where they trade off against ω."""
        classes = self.model.propensities.classes
        scale = self.graph.n_edges * (2 - self.graph.directed) / totals.by_class.sum()
        wanted, present = (
            np.array([float_sums(classes.partition.codes, each) for each in pair])
            for pair in ((totals.rows * scale, totals.columns * scale), (outs, ins))
        )
        overall = wanted.sum(axis=1, keepdims=True) / present.sum(axis=1, keepdims=True)
        present *= overall
        if classes.structure == "symmetric":
            wanted, present = wanted.sum(axis=0), present.sum(axis=0)
        own = np.divide(
            wanted, present, out=np.ones_like(wanted), where=(present > 0) & (classes.between_key is None)
        )
        factors = overall * own
        return factors[0], factors[int(self.graph.directed)]


def maximise_with_terms(
    graph: Multigraph, start: Parameters, class_edges: Ints, fits_weights: bool
) -> tuple[Parameters, bool]:
    """From the fit without covariates; and whether it converged."""
    is_long = start.dyad_sums.n_pairs > _MANY_PAIRS
    with progress_bar(0, "covariates", "pass", None if is_long else False) as bar:
        model, converged = _summit(Likelihood(graph, start, class_edges, fits_weights), bar.update)
        if model.family == "polya" and start.concentration == inf and (excess := _surplus(graph, model)) > 0:
            model = replace(model, concentration=graph.n_edges / min(excess, 0.1))
            model, converged = _summit(Likelihood(graph, model, class_edges, fits_weights), bar.update)
    return model, converged


def _summit(likelihood: Likelihood, on_pass: Callable[[], None]) -> tuple[Parameters, bool]:
    m, likelihood.on_pass = likelihood.graph.n_edges, on_pass
    tolerance, noise = 1e-7 + 1e-11 * likelihood.n_fresh, 1e-14 * m * (1 + log(m))
    point, converged = likelihood.surface.summit(likelihood.origin, tolerance, noise)
    return likelihood.model_at(point), converged


def _surplus(graph: Multigraph, model: Parameters) -> float:
    """Pairs of edges on one dyad, over those that the multinomial expects, less 1."""
    source, target, count = graph.edges()
    shares = (
        model.block_urn.urn.dyad_balls(source, target)
        * model.of_dyads(source, target)
        / model.class_weights.sum()
    )
    return float((count * (count - 1.0) / shares).sum() / max(graph.n_edges * (graph.n_edges - 1.0), 1)) - 1
