"""The score of a missing tie: four predictors, with weights that are learned by hiding ties of the same graph.

Each of several runs hides another tenth of the ties, and finds blocks in the rest. How well each predictor then tells
the hidden ties from the empty pairs gives its weight. The runs' partitions are fitted again to the whole graph, and
averaged.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.numerics.seeds import Seed, make_rng
from bccm.detection.pooling import default_runs
from bccm.detection.restarts import Report, Restarts
from bccm.errors import InputError
from bccm.prediction.link_weights import ONE_IN, PREDICTORS, Weights, best_weights
from bccm.prediction.pairs import Pairs, without_ties
from bccm.prediction.paths import Paths
from bccm.prediction.rates import Rates

# A run learns from at most so many empty pairs, plus one for every two occupied dyads.
_EMPTY_PAIRS = 20_000


class TooFewTies(InputError):
    """The graph has too few ties to learn from."""


@dataclass(frozen=True)
class LinkModel:
    """The partitions fitted to the whole graph, each with its weight in the raw score; and the graph's paths."""

    graph: Multigraph
    weighted_rates: list[tuple[float, Rates]]
    paths: Paths
    weights: Weights

    @property
    def weight_of_paths(self) -> float:
        return self.weights.of("paths")

    @property
    def least_raw_score(self) -> float:
        return self.weights.of("any pair")

    def raw_scores(self, source: Ints, target: Ints, paths: Floats | None = None) -> Floats:
        """The raw score of each dyad. `paths` are their sums over paths, if those are at hand."""
        paths = self.paths.at(source, target) if paths is None else paths
        of_blocks = sum(weight * rates.at(source, target) for weight, rates in self.weighted_rates)
        return np.asarray(of_blocks + self.weight_of_paths * paths + self.least_raw_score)


class _Run(NamedTuple):
    """A run's blocks and communities; and for its hidden ties and empty dyads, a row for each predictor."""

    labels: dict[str, Ints]
    predictors: Floats
    is_edge: Floats
    stands_for: Floats


def learn(graph: Multigraph, seed: Seed, cores: int | None, progress: bool | None) -> LinkModel:
    """The model of the missing ties of a graph that has no loops, and some empty pair."""
    rng, n_dyads = make_rng(seed), len(graph.edges()[0])
    pairs = Pairs.of(graph, rng, _EMPTY_PAIRS + n_dyads // 2)
    if pairs.n_tied < ONE_IN:
        raise TooFewTies(
            f"prediction learns by hiding one tie in {ONE_IN}, but the graph has only {pairs.n_tied} tied pairs of "
            "distinct vertices"
        )
    folds = pairs.draw_folds(ONE_IN, rng)

    def run(number: int, rng: np.random.Generator, report: Report) -> _Run:
        is_hidden = pairs.is_tied & (folds == number)
        visible, judged = (
            without_ties(graph, pairs.taking(is_hidden)),
            pairs.taking(is_hidden | ~pairs.is_tied),
        )
        labels = _find_partitions(visible, rng, report)
        source, target, counts, pair = judged.dyads(graph)
        by_name = {name: _rates_of_ties(visible, each).at(source, target) for name, each in labels.items()}
        by_name |= {"paths": Paths(visible).at(source, target), "any pair": np.ones(len(pair))}
        predictors = np.array([by_name[name] for name in PREDICTORS])
        return _Run(labels, predictors, (counts > 0).astype(float), judged.weights[pair])

    runs = Restarts(default_runs(n_dyads), rng, cores, progress, "predict").run_numbered(run)
    weights = best_weights(
        np.hstack([each.predictors for each in runs]),
        np.concatenate([each.is_edge for each in runs]),
        np.concatenate([each.stands_for for each in runs]),
    )
    weighted_rates = [
        (weights.of(name) / len(runs), _rates_of_ties(graph, labels))
        for each in runs
        for name, labels in each.labels.items()
    ]
    return LinkModel(graph, weighted_rates, Paths(graph), weights)


def _find_partitions(graph: Multigraph, rng: np.random.Generator, report: Report) -> dict[str, Ints]:
    """The blocks of one restart of the search, and Louvain's communities of the ties. A vertex without any gets −1.

    The communities are mostly too weak for the evidence, and yet say who lies near whom.
    """
    from bccm.detection.search.communities import find_communities
    from bccm.detection.search.event_search import EventSearch
    from bccm.detection.search.problem import MAX_BLOCKS, Problem, without_isolated

    linked, labels = without_isolated(graph), np.full((2, graph.n_vertices), -1)
    structure = "directed" if graph.two_mode else "symmetric"
    labels[0, graph.has_edges] = (
        EventSearch(linked, "polya", structure, None, None).restart(rng, report).labels
    )
    ties = Problem(linked.with_observed(None), structure, "mdl", np.ones(len(linked.edges()[0])))
    labels[1, graph.has_edges] = find_communities(ties, MAX_BLOCKS, rng)[0]
    return {"blocks": labels[0], "communities": labels[1]}


def _rates_of_ties(graph: Multigraph, labels: Ints) -> Rates:
    """The rates if each occupied dyad is one event. Each direction between two blocks has its own."""
    partition = Partition.from_labels(labels.clip(0), len(labels))
    classes = Classes(partition, "directed" if graph.directed else "symmetric")
    return Rates(graph, classes, np.ones(len(graph.edges()[0])), is_placed=labels >= 0)
