"""What makes a test or an interval under Wallenius' urn untrustworthy."""

import warnings

from bccm.errors import FitWarning
from bccm.estimation.fitted import WAY_OUT, FittedBCCM
from bccm.inference.rewiring import degree_misfit

# Nats a block that the observed degrees lose against fitted weights. In simulations, intervals cover as they
# should up to 8, and far too rarely from 60.
_MAX_DEGREE_MISFIT = 15.0
_BIASED = (
    "The graph is dense and has no loops, so in its small blocks the observed degrees are a biased urn: p-values "
    "and intervals can be too small."
)


def warn_if_invalid(model: FittedBCCM) -> str | None:
    """For the public functions to call. Gives one warning at most, and returns it."""
    doubt = model.burstiness or (_BIASED if _has_biased_urn(model) else None)
    if doubt:
        doubt = f"{doubt} {WAY_OUT}"
        warnings.warn(doubt, FitWarning, stacklevel=3)
    return doubt


def _has_biased_urn(model: FittedBCCM) -> bool:
    if model.family != "wallenius" or model.degrees != "observed" or model.self_loops or model.two_mode:
        return False
    # The loss comes from dyads with many edges, so a sparse graph is spared working it out.
    is_dense = model.n_edges > 5 * len(model.graph.edges()[0])
    return is_dense and degree_misfit(model.graph, model.partition) > _MAX_DEGREE_MISFIT * model.n_blocks
