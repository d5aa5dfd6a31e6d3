"""Wallenius' urn with covariates, in which each dyad has its own propensity; and the choice of a model's rules."""

from __future__ import annotations

from functools import cached_property
from math import factorial, inf

import numpy as np
from numpy.polynomial import polynomial
from scipy.special import gammaln

from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.model.families.covariate_sampling import listed_dyads, sample_with_terms
from bccm.model.families.wallenius import Wallenius
from bccm.model.wallenius.likelihood import HEAVY_COUNTS, DyadTerms, multinomial_log_pmf
from bccm.numerics import wallenius
from bccm.numerics.arrays import Floats, Ints, float_sums

# Up to so many dyads, the means are summed over them. Beyond, over the powers of Ω, of which few are needed.
_LISTED_DYADS, _MAX_POWER = 10**6, 30


class WalleniusWithTerms(Wallenius):
    def log_probability(self, graph: Multigraph, class_edges: Ints, likelihood: str) -> float:
        import pandas as pd

        terms, m = DyadTerms.of(graph, self.urn), graph.n_edges
        constant = terms.exact if likelihood == "exact" else terms.multinomial
        if constant == -inf or class_edges.sum() < m:
            return -inf
        source, target, count = graph.edges()
        own = self.parameters
        assert own.terms is not None
        shares = np.exp(own.terms.edge_predictor(own.beta, graph)) / own.class_weights.sum()
        shares *= own.propensities.of_dyads(source, target)
        if m > HEAVY_COUNTS * len(count):
            # Colours: each occupied dyad, and all others as one. Their balls weigh so little that none is missed.
            balls, light = self.urn.dyad_balls(source, target).astype(float), shares.min() * 1e-30
            left = np.append(balls - count, max(1 - (balls * shares).sum(), 0) / light)
            log_pmf = wallenius.log_pmf if likelihood == "exact" else multinomial_log_pmf
            return log_pmf(np.append(count, 0.0), left, np.append(shares, light))
        codes, shares = pd.factorize(shares)
        drawn = float_sums(codes, count)
        if likelihood == "exact":
            rest = 1 - float((drawn * shares).sum())
            return constant + wallenius.log_integral(drawn, shares, rest if rest > 1e-14 else 0)
        return float(constant + gammaln(m + 1) + (drawn * np.log(shares)).sum())

    def sample(self, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        return sample_with_terms(self.parameters, rng)

    @cached_property
    def _means(self) -> tuple[float, Floats]:
        """The stopping time, and the expected edges of each class."""
        own = self.parameters
        if listed := listed_dyads(own, _LISTED_DYADS):
            source, target, balls, omega = listed
            time = wallenius.stopping_time(balls[omega > 0], omega[omega > 0], own.n_edges)
            members = np.searchsorted(
                own.propensities.keys, own.propensities.classes.of_dyads(source, target)
            )
            return time, float_sums(members, balls * -np.expm1(-omega * time), len(own.propensities.keys))
        first = own.n_edges / own.class_weights.sum()
        series = [np.zeros(len(own.class_weights))]
        for power in range(1, _MAX_POWER):
            series.append(-own.class_moments(power) * (-first) ** power / factorial(power))
            if np.abs(series[-1]).sum() < 1e-13 * own.n_edges:
                total, factor = np.sum(series, axis=1), 1.0
                for _ in range(50):
                    slope = polynomial.polyval(factor, polynomial.polyder(total))
                    factor -= (polynomial.polyval(factor, total) - own.n_edges) / slope
                return first * factor, np.asarray(polynomial.polyval(factor, np.array(series)))
        raise InputError(
            "some dyads use up their balls, so the expected counts cannot be summed; use family='polya'"
        )

    @property
    def _stopping_time(self) -> float:
        return self._means[0]

    def class_means(self) -> Floats:
        return self._means[1]
