"""The two urns with covariates, under which each dyad has its own propensity Ω = ω exp(β x)."""

from __future__ import annotations

from functools import cached_property
from math import factorial, inf

import numpy as np
from numpy.polynomial import polynomial
from scipy.special import gammaln

from bccm.core.graph import Multigraph
from bccm.core.likelihood import LikelihoodConstants, has_heavy_counts, multinomial_log_pmf
from bccm.core.numerics import wallenius
from bccm.core.numerics.arrays import Floats, Ints, float_sums
from bccm.errors import InputError, option
from bccm.model.families.covariate_sampling import listed_dyads, sample_with_terms
from bccm.model.families.wallenius import Wallenius
from bccm.model.polya.family import Polya

# Up to this many dyads, the expected counts are summed dyad by dyad.
_LISTED_DYADS = 10**6
# With more dyads they are summed as a power series in Ω, which may have this many terms; mostly few are needed.
_MAX_POWER = 30


class PolyaWithCovariates(Polya):
    """Pólya's urn with covariates."""

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        return sample_with_terms(self.parameters, rng)


class WalleniusWithCovariates(Wallenius):
    """Wallenius' urn with covariates: the paper's equations 1, 2 and 9, with an Ω for each dyad."""

    def log_probability(self, graph: Multigraph, class_edges: Ints, likelihood: str) -> float:
        import pandas as pd

        constants, m = LikelihoodConstants.of(graph, self.urn), graph.n_edges
        constant = constants.exact if likelihood == "exact" else constants.multinomial
        if constant == -inf or class_edges.sum() < m:
            return -inf
        source, target, count = graph.edges()
        model = self.parameters
        assert model.terms is not None
        shares = np.exp(model.terms.edge_predictor(model.beta, graph)) / model.class_weights.sum()
        shares *= model.propensities.of_dyads(source, target)
        if has_heavy_counts(graph):
            # Each occupied dyad is one colour. The empty dyads are pooled as very many balls of tiny weight, which
            # is exact because only the total weight of undrawn balls enters the probability.
            balls, tiny_share = self.urn.dyad_balls(source, target).astype(float), shares.min() * 1e-30
            left = np.append(balls - count, max(1 - (balls * shares).sum(), 0) / tiny_share)
            log_pmf = wallenius.log_pmf if likelihood == "exact" else multinomial_log_pmf
            return log_pmf(np.append(count, 0.0), left, np.append(shares, tiny_share))
        # Dyads whose balls have equal weight enter the integral as one.
        codes, shares = pd.factorize(shares)
        drawn = float_sums(codes, count)
        if likelihood == "exact":
            weight_left = 1 - float((drawn * shares).sum())
            return constant + wallenius.log_integral(drawn, shares, weight_left if weight_left > 1e-14 else 0)
        return float(constant + gammaln(m + 1) + (drawn * np.log(shares)).sum())

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        return sample_with_terms(self.parameters, rng)

    @cached_property
    def _means(self) -> tuple[float, Floats]:
        """The stopping time τ at which the expected counts add up to m, and the expected edges of each class."""
        model = self.parameters
        if listed := listed_dyads(model, _LISTED_DYADS):
            source, target, balls, omega = listed
            time = wallenius.stopping_time(balls[omega > 0], omega[omega > 0], model.n_edges)
            class_index = np.searchsorted(
                model.propensities.keys, model.propensities.classes.of_dyads(source, target)
            )
            return time, float_sums(
                class_index, balls * -np.expm1(-omega * time), len(model.propensities.keys)
            )
        # Expand 1 − exp(−Ω τ) in powers of τ, then solve for τ / first_guess by Newton's method.
        first_guess = model.n_edges / model.class_weights.sum()
        series = [np.zeros(len(model.class_weights))]
        for power in range(1, _MAX_POWER):
            series.append(-model.class_moments(power) * (-first_guess) ** power / factorial(power))
            if np.abs(series[-1]).sum() < 1e-13 * model.n_edges:
                total, factor = np.sum(series, axis=1), 1.0
                for _ in range(50):
                    slope = polynomial.polyval(factor, polynomial.polyder(total))
                    factor -= (polynomial.polyval(factor, total) - model.n_edges) / slope
                return first_guess * factor, np.asarray(polynomial.polyval(factor, np.array(series)))
        raise InputError(
            "some dyads use up their balls, so the expected counts cannot be summed; "
            f"use {option('family', 'polya')}"
        )

    @property
    def _stopping_time(self) -> float:
        return self._means[0]

    def class_means(self) -> Floats:
        return self._means[1]
