"""A data set's regressions on its covariates, and which of the user's partitions they hold fixed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bccm.core.comparison import GivenPartitions
from bccm.core.graph import Multigraph
from bccm.errors import errors_at
from bccm.estimation.covariates import parse_covariates, same
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.estimation.identification import UnusableTerm
from bccm.report.analysis.dataset import Dataset

# A further partition is crossed with the others only if that leaves so many ties for each propensity.
_TIES_PER_CLASS = 10


@dataclass(frozen=True)
class Regression:
    """The covariates, fitted beside some of the `given` partitions.

    Those `as_blocks` are crossed, and get a propensity for each pair of blocks. Those `as_terms` get only a term for
    having the same label.
    """

    dataset: Dataset
    graph: Multigraph
    given: GivenPartitions
    as_blocks: tuple[str, ...] = ()
    as_terms: tuple[str, ...] = ()
    _fits: dict[tuple[str, str], FittedBCCM] = field(default_factory=dict, init=False)

    @classmethod
    def as_asked(cls, dataset: Dataset, graph: Multigraph, given: GivenPartitions) -> Regression:
        """With the partition that the data set names for its regression, if it names one."""
        return cls(
            dataset, graph, given, (dataset.regression_partition,) if dataset.regression_partition else ()
        )

    @classmethod
    def adjusted(
        cls, dataset: Dataset, graph: Multigraph, given: GivenPartitions, names: Sequence[str]
    ) -> Regression:
        """With the partition that the data set names; or else with as many of these, in turn, as can be held fixed."""
        best = cls.as_asked(dataset, graph, given)
        for name in () if dataset.regression_partition else names:
            ways = [
                replace(best, as_blocks=(*best.as_blocks, name)),
                replace(best, as_terms=(*best.as_terms, name)),
            ]
            if best.as_blocks and _TIES_PER_CLASS * ways[0]._n_classes > len(graph.edges()[0]):
                del ways[0]
            best = next((way for way in ways if way._can_be_fitted), best)
        return best

    @property
    def _labels(self) -> dict[Any, str] | None:
        by_name = [self.given.by_vertex_name(self.graph, name) for name in self.as_blocks]
        return (
            {vertex: repr([each[vertex] for each in by_name]) for vertex in by_name[0]} if by_name else None
        )

    @property
    def _n_classes(self) -> int:
        n_blocks = len(set((self._labels or {}).values()))
        return n_blocks * (n_blocks + 1) // 2

    @property
    def _can_be_fitted(self) -> bool:
        try:
            return self.flows is not None
        except UnusableTerm:
            return False

    @property
    def names(self) -> list[str]:
        """Those of the user's own covariates."""
        return list(parse_covariates(self.dataset.covariates))

    def fit(self, family: str, degrees: str) -> FittedBCCM:
        # Pólya's urn fits the vertex weights whichever of the two is asked for.
        key = family, "observed" if (family, degrees) == ("polya", "fitted") else degrees
        if key not in self._fits:
            dataset, terms = self.dataset, parse_covariates(self.dataset.covariates)
            terms |= {
                f"(the same {name})": same(self.given.by_vertex_name(self.graph, name))
                for name in self.as_terms
            }
            self._fits[key] = fit(
                self.graph,
                self._labels,
                dataset.blocks,
                key[1],
                family=family,
                covariates=terms,
                missing=dataset.missing,
            )
        return self._fits[key]

    @property
    def flows(self) -> FittedBCCM:
        """The regression of how much flows: Poisson, with an effect for each vertex unless the degrees are regular."""
        return self.fit("wallenius", "regular" if self.dataset.regression_degrees == "regular" else "fitted")

    @property
    def tie_starts(self) -> FittedBCCM | None:
        """The regression of how often ties start, under Pólya's urn; None if all pairs are tied."""
        ties = self.graph.without_loops()
        if len(ties.edges()[0]) == ties.subgraph(ties.has_edges).n_dyads:
            return None
        return self.fit("polya", self.dataset.regression_degrees)


def check_covariates(dataset: Dataset, graph: Multigraph, given: GivenPartitions) -> None:
    """Refuse covariates that cannot be read or estimated."""
    if dataset.covariates:
        with errors_at(f"data set {dataset.name}"):
            _ = Regression.as_asked(dataset, graph, given).flows
