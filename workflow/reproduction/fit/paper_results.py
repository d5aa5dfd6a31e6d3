"""The results on the paper's graphs, gathered for its tables, the verification and the report."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Generic

from workflow.reproduction.jobs.files import Scores, read_by_name, read_json
from workflow.reproduction.load.paper_networks import PAPER_NETWORKS


@dataclass(frozen=True)
class PaperResults(Generic[Scores]):
    """`graphs` are the five networks and three_blocks; `synthetic` is what `fit_equations` returned.

    The paper's own rules have each graph's `Comparison`. Experiments get its `PartitionScores`, which add to that.
    """

    graphs: dict[str, Scores]
    synthetic: dict[str, Any]

    @classmethod
    def read(cls, kind: type[Scores], paths: Iterable[str], synthetic_path: str) -> PaperResults[Scores]:
        return cls(read_by_name(kind, paths), read_json(synthetic_path))

    @property
    def networks(self) -> list[Scores]:
        return [self.graphs[name] for name in PAPER_NETWORKS]

    @property
    def absences(self) -> list[str]:
        """A sentence for each network that could not be downloaded."""
        return [data.absence for data in self.networks if not data.graph]

    @property
    def graphs_as_published(self) -> list[str]:
        """The graphs, real and synthetic, that this run has just as the paper had them."""
        return [
            name
            for name in (*PAPER_NETWORKS, *self.synthetic["has_paper_recipe"])
            if not self.why_unchecked(name)
        ]

    def why_unchecked(self, name: str) -> str | None:
        """Why the published numbers of a graph cannot be compared with this run's, if they cannot."""
        if name in PAPER_NETWORKS:
            return None if self.graphs[name].graph else self.graphs[name].absence
        return (
            None
            if self.synthetic["has_paper_recipe"][name]
            else f"The config gives {name} another size or seed than the paper's."
        )
