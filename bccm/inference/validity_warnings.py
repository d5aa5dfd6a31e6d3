"""The warnings for a test or an interval that cannot be trusted under Wallenius' urn."""

import warnings

from bccm.errors import FitWarning
from bccm.estimation.degree_bias import MAX_DEGREE_MISFIT
from bccm.estimation.fitted import FittedBCCM, advice_for_overdispersion
from bccm.inference.rewiring import degree_misfit

_BIASED = (
    "The graph is dense and has no loops, so in its small blocks the observed degrees give a biased urn: p-values "
    "and intervals can be too small."
)


def warn_if_invalid(model: FittedBCCM) -> str | None:
    """Warn if the counts are overdispersed, or else if the urn is biased. Return the warning's text, if any.

    Call it directly from a public function, so that the warning points to the user's line.
    """
    reason = model.misfit_of_urn or (_BIASED if _has_biased_urn(model) else None)
    if not reason:
        return None
    message = f"{reason} {advice_for_overdispersion()}"
    warnings.warn(message, FitWarning, stacklevel=3)
    return message


def _has_biased_urn(model: FittedBCCM) -> bool:
    """Whether the observed degrees clearly understate the hubs' weights, as hubs cannot link to themselves."""
    if model.parameters.is_weighted or model.degrees != "observed" or model.self_loops or model.two_mode:
        return False
    if model.graph.observed is not None:
        return False  # `misfit_of_urn` has compared the degrees with fitted weights already.
    # The loss comes from dyads with many edges, so a sparse graph is spared working it out.
    is_dense = model.n_edges > 5 * len(model.graph.edges()[0])
    return is_dense and degree_misfit(model.graph, model.partition) > MAX_DEGREE_MISFIT * model.n_blocks
