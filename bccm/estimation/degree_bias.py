"""Where the observed degrees are poor vertex weights for Wallenius' urn, as fitted weights beside them show."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bccm.core.numerics.arrays import Floats
from bccm.estimation.estimators import Estimate, estimate
from bccm.estimation.identification import degrees_option

# The log-likelihood, for each block, that the observed degrees may lose against fitted vertex weights. In simulations,
# intervals cover as they should up to 8 nats, and far too rarely from 60.
MAX_DEGREE_MISFIT = 15.0
# A coefficient counts as biased if fitted weights move it by more than so many standard errors.
_MAX_ERRORS = 2


def _refitted(model: Estimate, degrees: str) -> Estimate:
    fit_options = replace(model.fit_options, degrees=degrees, likelihood="multinomial")
    return estimate(model.graph, model.parameters.block_urn.partition, fit_options, model.parameters.terms)


def _takes_observed_degrees(model: Estimate) -> bool:
    return model.fit_options.degrees == "observed" and not model.parameters.is_weighted


def bias_from_gaps(model: Estimate) -> str | None:
    """A warning if unobserved pairs have left the degrees a poor guide to the vertices' activity; else None."""
    if model.graph.observed is None or not _takes_observed_degrees(model):
        return None
    loss = _refitted(model, "fitted").log_likelihood - _refitted(model, "observed").log_likelihood
    if loss <= MAX_DEGREE_MISFIT * model.parameters.block_urn.partition.n_blocks:
        return None
    return (
        "A vertex with many unobserved pairs has a low degree for that reason alone. The observed degrees therefore "
        "give a biased urn here, whose scores and tests take the gaps for structure."
    )


def bias_of_coefficients(model: Estimate, errors: Floats) -> str | None:
    """A warning that names each coefficient that fitted vertex weights would clearly move; else None."""
    if (terms := model.parameters.terms) is None or not _takes_observed_degrees(model):
        return None
    observed, fitted = model.parameters.beta, _refitted(model, "fitted").parameters.beta
    moves = [
        f"{terms.names[k]!r} from {observed[k]:.3g} to {fitted[k]:.3g}"
        for k in np.flatnonzero(np.abs(fitted - observed) > _MAX_ERRORS * errors)
    ]
    if not moves:
        return None
    return (
        "The observed degrees already hold a part of the covariates' effect, which biases these estimates. Fitting the "
        f"degrees along with them moves {', and '.join(moves)}; set {degrees_option('fitted')}."
    )
