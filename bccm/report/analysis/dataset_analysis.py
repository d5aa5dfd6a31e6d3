"""What a data set's report is about, and the models that its sections share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bccm.detection.detect import detect
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.graph import Multigraph
from bccm.inference.checking import check
from bccm.options import BCCM_SEARCH, FAMILIES
from bccm.report.analysis.loading import LoadedGraph
from bccm.report.analysis.partition_scores import PartitionScores

# Past so many edges, tests and checks take fewer samples, and say so.
_MANY_EDGES = 300_000
# Evidence within so many nats tells two partitions no more apart than odds of 20 to 1.
CLEAR_EVIDENCE = 3.0
# Searches differ by some nats, so it takes more to overrule the structure of the blocks.
CLEAR_FLOWS = 10.0


@dataclass
class DatasetAnalysis:
    """`given` are the user's partitions by vertex name, and `doubts` the warnings of reading them.

    `regression` is the data set's, and empty without covariates; `wanted_family` may be "auto". A partition's name
    of None means no blocks.
    """

    loaded: LoadedGraph
    data: PartitionScores
    given: dict[str, Any]
    doubts: Sequence[str]
    regression: dict[str, Any]
    wanted_family: str
    seed: int
    cores: int | None
    _models: dict[tuple[str | None, str], FittedBCCM] = field(default_factory=dict, init=False)

    @cached_property
    def graph(self) -> Multigraph:
        assert self.loaded.graph is not None
        return self.loaded.graph.with_isolated(self.data.added_vertices, self.data.added_sides)

    @property
    def is_large(self) -> bool:
        return self.graph.n_edges > _MANY_EDGES

    @property
    def blocks(self) -> str:
        """Each pair of blocks has a propensity, as in the search, whatever else the data set's tables use."""
        return "directed" if self.data.blocks == "directed" else "symmetric"

    @cached_property
    def best_under_polya(self) -> str | None:
        """The partition by which bursts are judged: too many blocks hide them, and too few mimic them."""
        return max(
            [None, *self.data.labels], key=lambda name: round(self.model(name, "polya").log_evidence, 3)
        )

    @cached_property
    def is_bursty(self) -> bool:
        return self.model(self.best_under_polya, "wallenius").burstiness is not None

    @property
    def family(self) -> str:
        return (
            self.wanted_family if self.wanted_family != "auto" else "polya" if self.is_bursty else "wallenius"
        )

    @cached_property
    def lead_of_flows(self) -> float:
        """On a directed graph, the evidence that is lost by giving both directions between blocks one propensity."""
        if self.blocks == "directed" or not self.graph.directed or self.graph.two_mode:
            return 0.0
        models = [
            fit(self.graph, self.data.labels[name], "directed", family=f)
            for name in self.data.given
            for f in FAMILIES
        ]
        if BCCM_SEARCH in self.data.runs:
            models.append(detect(self.graph, seed=self.seed, blocks="directed", cores=self.cores))
        # A second search may simply find better blocks, so each is set against its own labels too.
        best = max(models, key=lambda model: model.log_evidence, default=None)
        if best is None:
            return 0.0
        rivals = [self.likelier(self.best), *(fit(self.graph, best.labels, family=f) for f in FAMILIES)]
        return best.log_evidence - max(model.log_evidence for model in rivals)

    def model(self, name: str | None, family: str | None = None) -> FittedBCCM:
        """By default under the urn that leads."""
        key = name, family or self.family
        if key not in self._models:
            labels = None if name is None else self.data.labels[name]
            self._models[key] = fit(self.graph, labels, self.blocks, family=key[1])
        return self._models[key]

    def likelier(self, name: str | None) -> FittedBCCM:
        """Under the urn with the better evidence."""
        return max((self.model(name, family) for family in FAMILIES), key=lambda model: model.log_evidence)

    def gain(self, name: str | None) -> float:
        return self.likelier(name).log_evidence - self.likelier(None).log_evidence

    def ranked(self, names: Sequence[Any]) -> list[Any]:
        return sorted(names, key=lambda name: -round(self.gain(name), 3))

    @cached_property
    def found(self) -> str | None:
        """The algorithm with the best evidence, if any ran; of equals, the model's own search."""
        return next(iter(self.ranked(sorted(self.data.runs, key=lambda name: name != BCCM_SEARCH))), None)

    @cached_property
    def best(self) -> str | None:
        """The partition that is checked, and against which ties are judged."""
        return self.ranked([None, *self.data.given, *filter(None, [self.found])])[0]

    @cached_property
    def checked(self) -> Any:
        """What `check` says of the best model."""
        return check(
            self.model(self.best), self.seed, n_samples=39 if self.is_large else 199, cores=self.cores
        )

    @property
    def best_in_words(self) -> str:
        blocks = (
            f"the {self.model(self.best).n_blocks:,} blocks of “{self.best}”" if self.best else "no blocks"
        )
        return f"{FAMILIES[self.family]} with {blocks}"
