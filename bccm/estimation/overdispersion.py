"""Whether the counts vary more than Wallenius' urn allows."""

from __future__ import annotations

from math import log

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.urn import Urn
from bccm.model.polya import distribution as polya
from bccm.model.polya.family import Polya
from bccm.model.polya.maximum import maximise

# At this dispersion a test at the 5% level rejects 7% of true hypotheses. Less is not worth a warning.
CLEAR_DISPERSION = 1.2
# The nats by which Pólya's urn must beat the multinomial. Chance gives that once in 60,000 graphs or less.
_CLEAR_GAIN = 8.0


def clear_dispersion(graph: Multigraph, classes: Classes, known_urn: Urn | None = None) -> float | None:
    """The dispersion that Pólya's urn finds with the same classes, if it is clearly above 1; else None."""
    # Each occupied dyad holds at least one independent event, so a graph with few repeated edges cannot have a
    # high dispersion, and needs no fit.
    if len(graph.edges()[0]) > graph.n_edges * log(CLEAR_DISPERSION) / (CLEAR_DISPERSION - 1):
        return None
    fitted = maximise(graph, classes, known_urn)
    dispersion = polya.dispersion(fitted.parameters.concentration, graph.n_edges)
    if dispersion < CLEAR_DISPERSION:
        return None
    with_copies, without = (
        Polya(each.parameters).log_probability(graph, each.class_edges, "exact")
        for each in (fitted, maximise(graph, classes, known_urn, allows_copies=False))
    )
    return dispersion if with_copies - without > _CLEAR_GAIN else None
