"""What a data set's report is about, and the models that its sections share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bccm.choices import FAMILIES, OWN_SEARCH
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.graph import Multigraph
from bccm.inference.checking import check
from bccm.pipeline.graph_store import Loaded
from bccm.pipeline.scored import Scored

# Past so many edges, tests and checks take fewer samples, and say so.
_MANY_EDGES = 300_000
# Evidence within so many nats tells two partitions no more apart than odds of 20 to 1.
CLEAR_EVIDENCE = 3.0


@dataclass
class Subject:
    """`given` are the user's partitions by vertex name, and `doubts` the warnings of reading them.

    `regression` is the data set's, and empty without covariates. A partition's name of None means no blocks.
    """

    loaded: Loaded
    data: Scored
    given: dict[str, Any]
    doubts: Sequence[str]
    regression: dict[str, Any]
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

    def model(self, name: str | None, family: str | None = None) -> FittedBCCM:
        """By default under the urn that leads."""
        key = name, family or self.data.family
        if key not in self._models:
            labels = None if name is None else self.data.labels[name]
            self._models[key] = fit(self.graph, labels, self.data.blocks, family=key[1])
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
        return next(iter(self.ranked(sorted(self.data.runs, key=lambda name: name != OWN_SEARCH))), None)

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
        return f"{FAMILIES[self.data.family]} with {blocks}"
