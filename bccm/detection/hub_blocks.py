"""Whether blocks that were found reflect only the hubs.

The urn expects many edges between two hubs. A graph that cannot repeat a tie has at most one, so the hubs look like a
block that avoids itself. Such blocks are also there after rewiring, which keeps the degrees and destroys all else.
"""

from __future__ import annotations

import numpy as np

from bccm.core.graph import Multigraph
from bccm.estimation.evidence import cost_of_labels
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.inference.rewiring import without_blocks

# Blocks are in doubt if they keep this share of their gain in a rewired copy.
_KEPT_SHARE = 0.5


def doubt_about_hubs(model: FittedBCCM) -> str | None:
    """A warning if the model's own labels explain a rewired copy of its graph nearly as well. There is no search."""
    graph = model.graph.without_loops()
    if model.n_blocks <= 1 + graph.two_mode or not _has_hubs(graph):
        return None
    own, rewired = (_gain(each, model) for each in (graph, without_blocks(graph, np.random.default_rng(0))))
    if not rewired > _KEPT_SHARE * own > 0:
        return None
    return (
        "These blocks may reflect only the degrees: the model expects more ties between hubs than a graph can have. "
        f"The same labels gain {rewired:,.0f} nats in a rewired copy that has no blocks, against {own:,.0f} here. "
        "bccm.report checks them further."
    )


def _has_hubs(graph: Multigraph) -> bool:
    """Whether the numbers of neighbours would give some pair more than one tie."""
    source, target, _ = graph.edges()
    if not graph.directed:
        source, target = np.append(source, target), np.append(target, source)
    return bool(len(source) and np.bincount(source).max() * np.bincount(target).max() > len(source))


def _gain(graph: Multigraph, model: FittedBCCM) -> float:
    """The evidence of the model's labels over no blocks, without their cost, which is the same in a copy."""
    with_blocks, without = (
        fit(graph, each, model.blocks, family=model.family) for each in (model.labels, None)
    )
    return with_blocks.log_evidence + cost_of_labels(graph, with_blocks.partition) - without.log_evidence
