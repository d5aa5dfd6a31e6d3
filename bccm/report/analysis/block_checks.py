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
# Rewired copies are only a sample, so the graph must have this many times the evidence of the best.
_OVER_REWIRED = 2
# Copies differ by up to a hundred nats. So up to this many are tried, unless the graph leads by far more than that.
_MAX_COPIES, _SAFE_LEAD = 5, 200


class BlockChecks(NamedTuple):
    """The blocks' evidence over none, their gain on hidden pairs, and the evidence of blocks in rewired copies."""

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


def gain_when_rewired(
    graph: Multigraph, algorithm: str, settings: Settings, seed: int, evidence: float
) -> float:
    """The most evidence that an algorithm finds in copies of the graph that have no blocks.

    `evidence` is that of the graph's own blocks, and decides only how many copies are needed.
    """
    rng, most = make_rng(seed), 0.0
    for _ in range(_MAX_COPIES):
        copy = without_blocks(graph, rng)
        labels = DETECTOR_OF[algorithm](copy, settings)(seed)
        if len(set(labels[copy.has_edges])) > 1:
            most = max(
                most,
                best_evidence(copy, labels, settings.blocks) - best_evidence(copy, None, settings.blocks),
            )
        if not 0 < evidence - _OVER_REWIRED * most < _SAFE_LEAD:
            break
    return most
