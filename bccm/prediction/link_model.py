"""The score of a missing tie: four predictors, with weights that are learned by hiding ties of the same graph.

Each of several runs hides another tenth of the ties, and finds blocks in the rest. How well each predictor then tells
the hidden ties from the empty pairs gives its weight. The runs' partitions are fitted again to the whole graph, and
averaged.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bccm.core.classes import Classes, structure_for
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.numerics.seeds import Seed, make_rng
from bccm.detection.pooling import default_runs
from bccm.detection.restarts import Report, Restarts
from bccm.errors import InputError
from bccm.options import BCCM_SEARCH
from bccm.prediction.cross_validation import HeldOut
from bccm.prediction.link_weights import ONE_IN, PREDICTORS, PredictorWeights, best_weights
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
    weights: PredictorWeights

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


class _HiddenTies(NamedTuple):
    """A run's blocks and communities; and for its hidden ties and empty dyads, a row for each predictor."""

    labels: dict[str, Ints]
    predictors: Floats
    is_edge: Floats
    stands_for: Floats


def learn(
    graph: Multigraph, seed: Seed, cores: int | None, progress: bool | None, held_out: HeldOut | None = None
) -> LinkModel:
    """The model of the missing ties of a graph that has no loops, and some empty pair.

    If the search has been cross-validated on this graph, its runs in `held_out` serve here too. Each has seen none of
    the ties of its fold, so some of those can be hidden again.
    """
    rng, n_dyads = make_rng(seed), len(graph.edges()[0])
    pairs = Pairs.of(graph, rng, _EMPTY_PAIRS + n_dyads // 2)
    if pairs.n_tied < ONE_IN:
        raise TooFewTies(
            f"prediction learns by hiding one tie in {ONE_IN}, but the graph has only {pairs.n_tied} tied pairs of "
            "distinct vertices"
        )
    folds, known = pairs.draw_folds(ONE_IN, rng), []
    if held_out is not None and (known := _reusable_runs(held_out)):
        # Both lists of pairs begin with all tied ones, in the same order.
        of_ties, folds = held_out.folds[: pairs.n_tied], np.full(len(pairs), -1)
        for number, (fold, _) in enumerate(known):
            folds[rng.permutation(np.flatnonzero(of_ties == fold))[: pairs.n_tied // ONE_IN]] = number

    def run(number: int, rng: np.random.Generator, report: Report) -> _HiddenTies:
        is_hidden = pairs.is_tied & (folds == number)
        visible, judged = (
            without_ties(graph, pairs.taking(is_hidden)),
            pairs.taking(is_hidden | ~pairs.is_tied),
        )
        blocks = known[number][1] if known else _find_blocks(visible, rng, report)
        labels = {"blocks": blocks, "communities": _find_communities(visible, rng)}
        source, target, counts, pair = judged.dyads(graph)
        by_name = {name: _rates_of_ties(visible, each).at(source, target) for name, each in labels.items()}
        by_name |= {"paths": Paths(visible).at(source, target), "any pair": np.ones(len(pair))}
        predictors = np.array([by_name[name] for name in PREDICTORS])
        return _HiddenTies(labels, predictors, (counts > 0).astype(float), judged.weights[pair])

    runs = Restarts(len(known) or default_runs(n_dyads), rng, cores, progress, "predict").run_numbered(run)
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


def _reusable_runs(held_out: HeldOut) -> list[tuple[int, Ints]]:
    """Each fold's number and the search's labels; none if the folds hid less than a tenth or more than a fifth."""
    runs = list(held_out.records[BCCM_SEARCH].labels.items())
    return runs if ONE_IN / 2 <= len(runs) <= held_out.folds.max() + 1 <= ONE_IN else []


def _find_blocks(graph: Multigraph, rng: np.random.Generator, report: Report) -> Ints:
    """The blocks of one restart of the search. A vertex without ties gets −1."""
    from bccm.detection.search.event_search import EventSearch
    from bccm.detection.search.problem import without_isolated

    search = EventSearch(without_isolated(graph), "polya", structure_for(graph, "symmetric"), None, None)
    labels = np.full(graph.n_vertices, -1)
    labels[graph.has_edges] = search.restart(rng, report).labels
    return labels


def _find_communities(graph: Multigraph, rng: np.random.Generator) -> Ints:
    """Likewise Louvain's communities of the ties. Though mostly too weak for the evidence, they say who is near."""
    from bccm.detection.search.communities import find_communities
    from bccm.detection.search.problem import MAX_BLOCKS, Problem, without_isolated

    linked, labels = without_isolated(graph).with_observed(None), np.full(graph.n_vertices, -1)
    ties = Problem(linked, structure_for(graph, "symmetric"), "mdl", np.ones(len(linked.edges()[0])))
    labels[graph.has_edges] = find_communities(ties, MAX_BLOCKS, rng)[0]
    return labels


def _rates_of_ties(graph: Multigraph, labels: Ints) -> Rates:
    """The rates if each occupied dyad is one event. Each direction between two blocks has its own."""
    partition = Partition.from_labels(labels.clip(0), len(labels))
    classes = Classes(partition, "directed" if graph.directed else "symmetric")
    return Rates(graph, classes, np.ones(len(graph.edges()[0])), is_placed=labels >= 0)
