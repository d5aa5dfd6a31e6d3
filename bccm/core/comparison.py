"""Tables 2 and 3: run an algorithm for several seeds, and score all partitions of a graph side by side."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bccm.core.algorithms import NotApplicable, limit_reached
from bccm.core.fit import fit_partition
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition, by_first_vertex, into_largest_block
from bccm.core.numerics.arrays import Ints
from bccm.options import FitOptions

# Scores that differ by less than this differ only by rounding.
_TIE = 1e-5


@dataclass(frozen=True)
class LoadedGraph:
    """A data set's graph, with where it came from and the warnings that reading it gave.

    If the graph could not be had, it is None and `source` says why.
    """

    name: str
    source: str
    graph: Multigraph | None = None
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class GivenPartitions:
    """The partitions that come with a graph, such as its planted blocks: by name, a label for each vertex.

    A user's label files may name further vertices. These have no edges, and come last. In a two-mode graph,
    `added_sides` has their sides. `warnings` are those that reading the labels gave.
    """

    labels: dict[str, list[Any]] = field(default_factory=dict)
    added_vertices: Sequence[Any] = ()
    added_sides: Sequence[bool] = ()
    warnings: Sequence[str] = ()

    def whole_graph(self, graph: Multigraph) -> Multigraph:
        return graph.with_isolated(self.added_vertices, self.added_sides)

    def by_vertex_name(self, graph: Multigraph, partition: str) -> dict[Any, Any]:
        return dict(zip([*graph.vertex_names, *self.added_vertices], self.labels[partition], strict=True))


@dataclass(frozen=True)
class Runs:
    """What one algorithm found: the seed `first_seed + k` gave the labels `partitions[found[k]]`.

    If it could not run all of its seeds, `why_stopped` says why.
    """

    algorithm: str
    first_seed: int
    found: list[int]
    partitions: Sequence[Any]
    why_stopped: str | None


def run_seeds(algorithm: str, detector: Callable[[int], Ints], first_seed: int, n_seeds: int) -> Runs:
    """Call `detector`, which takes a seed and returns labels, for each seed in turn."""
    distinct: dict[bytes, int] = {}
    found, why_stopped = [], None
    try:
        for seed in range(first_seed, first_seed + n_seeds):
            labels = by_first_vertex(detector(seed)).astype(np.int32)
            found.append(distinct.setdefault(labels.tobytes(), len(distinct)))
    except NotApplicable as reason:
        why_stopped = str(reason)
        logging.getLogger("bccm").info(why_stopped)
    return Runs(algorithm, first_seed, found, [np.frombuffer(key, np.int32) for key in distinct], why_stopped)


@dataclass
class Comparison:
    """The partitions of one graph. Those that were not `given` are named after the algorithm that found them.

    Attributes
    ----------
    graph
        Its numbers of vertices and edges, and whether it is directed, has loops and has two modes. Empty if the data
        set is missing, and `source` then says why.
    vertices
        Their names, in the order of the labels.
    labels, fits
        By partition, and for an algorithm from its first seed: the labels, and the scores of `Fit.scores`.
    runs
        By algorithm, the seed and those scores for every run.
    skipped
        By algorithm, why it gave nothing.
    cut_short
        By algorithm, why it ran only some of its seeds.
    """

    name: str
    source: str
    graph: dict[str, int | bool] = field(default_factory=dict)
    vertices: list[Any] = field(default_factory=list)
    given: list[str] = field(default_factory=list)
    labels: dict[str, list[Any]] = field(default_factory=dict)
    fits: dict[str, dict[str, Any]] = field(default_factory=dict)
    runs: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    cut_short: dict[str, str] = field(default_factory=dict)

    def column(self, key: str, among: Iterable[str]) -> dict[str, Any]:
        """One score, such as "aic", for those `among` the partitions that exist."""
        return {name: self.fits[name][key] for name in among if name in self.fits}

    @property
    def at_limit(self) -> list[str]:
        """A sentence for each algorithm whose first run found as many blocks as it can."""
        return list(
            filter(None, (limit_reached(name, runs[0]["blocks"]) for name, runs in self.runs.items()))
        )

    @property
    def absence(self) -> str:
        """For a data set that is missing, a sentence that says so."""
        return f"The data set {self.name} is missing: {self.source}."


def compare_partitions(
    loaded: LoadedGraph, all_runs: Iterable[Runs], given: GivenPartitions, options: FitOptions
) -> Comparison:
    """Fit the model to what each run found, and to the given labels. Runs come in the order of their seeds."""
    result = Comparison(loaded.name, loaded.source)
    if loaded.graph is None:
        return result
    graph = given.whole_graph(loaded.graph)

    def scores_of(labels: Any) -> dict[str, float]:
        return fit_partition(graph, Partition.from_labels(labels, graph.n_vertices), options).scores()

    for runs in all_runs:
        name = runs.algorithm
        # Tables show the first seed. If that gave nothing, no later one may stand in for it.
        if name in result.skipped or not (runs.found or name in result.runs):
            result.skipped.setdefault(name, str(runs.why_stopped))
            continue
        if runs.why_stopped:
            result.cut_short.setdefault(name, runs.why_stopped)
        partitions = [_with_added_vertices(graph, labels) for labels in runs.partitions]
        scores = [scores_of(labels) for labels in partitions]
        result.runs.setdefault(name, []).extend(
            {"seed": seed, **scores[index]} for seed, index in enumerate(runs.found, runs.first_seed)
        )
        if name not in result.labels:
            first = runs.found[0]
            result.labels[name], result.fits[name] = (partitions[first].tolist(), scores[first])
    for name, labels in given.labels.items():
        result.given.append(name)
        result.labels[name], result.fits[name] = labels, scores_of(labels)
    result.vertices = list(graph.vertex_names)
    facts = "n_vertices", "n_edges", "directed", "self_loops", "two_mode"
    result.graph = {key: getattr(graph, key) for key in facts}
    return result


def _with_added_vertices(graph: Multigraph, labels: Sequence[int]) -> Ints:
    """Vertices that only a label file names have no edges, and the algorithms have not seen them."""
    return into_largest_block(
        graph, np.resize(labels, graph.n_vertices), np.arange(graph.n_vertices) >= len(labels)
    )


def lowest(values: dict[str, float]) -> list[str]:
    """The keys that share the lowest value, but for rounding."""
    return [key for key, value in values.items() if value <= min(values.values()) + _TIE]


def rank_of(key: str, values: dict[str, float]) -> int:
    """The rank of a key, from 1 for the lowest value. Values that differ only by rounding share a rank."""
    return 1 + sum(value < values[key] - _TIE for value in values.values())
