"""Two checks of blocks that were found, which do not rest on the model that found them."""

from __future__ import annotations

from typing import Any, NamedTuple

from bccm.core.graph import Multigraph
from bccm.core.numerics.seeds import make_rng
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.estimation.fitting import fit
from bccm.inference.rewiring import without_blocks
from bccm.options import FAMILIES
from bccm.prediction.forecast import Gain

# The difference in evidence, in nats, that counts as clear: odds of 20 to 1.
CLEAR_EVIDENCE = 3.0
# One rewired copy is only a sample, so the graph must have this many times its evidence.
_OVER_REWIRED = 2


class BlockChecks(NamedTuple):
    """The blocks' evidence over none, their gain on hidden pairs, and the evidence of blocks in a rewired copy."""

    evidence: float
    held_out: Gain | None = None
    rewired: float = 0.0
    why_untested: str = ""

    @property
    def beat_rewired(self) -> bool:
        return self.evidence > _OVER_REWIRED * self.rewired

    @property
    def are_passed(self) -> bool:
        return self.held_out is not None and self.held_out.clear_sign > 0 and self.beat_rewired


def best_evidence(graph: Multigraph, labels: Any, blocks: str) -> float:
    """The evidence of a partition under the urn that suits it better."""
    return max(fit(graph, labels, blocks, family=family).log_evidence for family in FAMILIES)


def gain_when_rewired(graph: Multigraph, algorithm: str, settings: Settings, seed: int) -> float:
    """The evidence of what an algorithm finds in a copy of the graph that has no blocks."""
    copy = without_blocks(graph, make_rng(seed))
    labels = DETECTOR_OF[algorithm](copy, settings)(seed)
    if len(set(labels[copy.has_edges])) == 1:
        return 0.0
    return max(best_evidence(copy, labels, settings.blocks) - best_evidence(copy, None, settings.blocks), 0.0)
