"""igraph's community detection algorithms, run as the paper ran them."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bccm.arrays import Ints
from bccm.errors import InputError, check_choice
from bccm.graph import Multigraph
from bccm.interop import as_graph


class NotApplicable(InputError):
    """The algorithm is not defined on this graph, or would take hopelessly long."""


@dataclass(frozen=True)
class Algorithm:
    """`run` takes an igraph graph with weights. Past either limit, one run would take many minutes."""

    run: Callable[[Any], Any]
    keeps_direction: bool = False
    max_vertices: float = np.inf
    max_dyads: float = np.inf


def _leiden(graph: Any) -> Any:
    return graph.community_leiden(objective_function="modularity", weights="weight")


ALGORITHMS = {
    "fast_greedy": Algorithm(lambda g: g.community_fastgreedy("weight").as_clustering(), max_vertices=50_000),
    "infomap": Algorithm(lambda g: g.community_infomap("weight"), keeps_direction=True, max_dyads=500_000),
    "label_prop": Algorithm(lambda g: g.community_label_propagation("weight"), keeps_direction=True),
    "spinglass": Algorithm(lambda g: g.community_spinglass("weight"), max_vertices=2_000, max_dyads=100_000),
    "louvain": Algorithm(lambda g: g.community_multilevel("weight")),
    "leiden": Algorithm(_leiden),
    "walktrap": Algorithm(lambda g: g.community_walktrap("weight").as_clustering(), max_vertices=20_000),
}


class _NoShuffle(random.Random):
    """Always draws its largest value, which makes igraph's shuffles leave everything in place."""

    def getrandbits(self, k: int) -> int:
        return (1 << k) - 1

    def randint(self, a: int, b: int) -> int:
        return b

    def random(self) -> float:
        return 1 - 2.0**-53


@contextmanager
def _drawing_from(generator: random.Random) -> Iterator[None]:
    import igraph

    igraph.set_random_number_generator(generator)
    try:
        yield
    finally:
        igraph.set_random_number_generator(random)


class Runner:
    """Runs algorithms on one graph, which is converted only once."""

    def __init__(self, graph: Multigraph) -> None:
        self.graph = graph

    def _weighted(self, directed: bool, source: Ints, target: Ints, count: Ints) -> Any:
        return Multigraph((source, target, count), self.graph.n_vertices, directed, True).to_igraph()

    @cached_property
    def as_it_is(self) -> Any:
        return self._weighted(self.graph.directed, *self.graph.edges())

    @cached_property
    def undirected(self) -> Any:
        """As in the paper, a pair's weight is the larger of its two counts, not their sum."""
        if not self.graph.directed:
            return self.as_it_is
        source, target, count = self.graph.edges()
        back = self.graph.counts_at(target, source)
        once = (source <= target) | (back == 0)
        edges = source[once], target[once], np.maximum(count, back)[once]
        return self._weighted(False, *Multigraph.from_edges(*edges, self.graph.n_vertices, False).edges())

    def run(self, name: str, seed: int = 0) -> Ints:
        check_choice("algorithm", name, ALGORITHMS)
        algorithm = ALGORITHMS[name]
        sizes = {
            "vertices": (self.graph.n_vertices, algorithm.max_vertices),
            "occupied dyads": (len(self.graph.edges()[0]), algorithm.max_dyads),
        }
        for what, (size, limit) in sizes.items():
            if size > limit:
                raise NotApplicable(
                    f"{name} is too slow for more than {limit:,} {what}; the graph has {size:,}"
                )
        weighted = self.as_it_is if algorithm.keeps_direction else self.undirected
        if name == "spinglass" and not weighted.is_connected():
            raise NotApplicable("spinglass is not defined on a disconnected graph")
        with _drawing_from(_NoShuffle() if (name, seed) == ("louvain", 0) else random.Random(seed)):
            return np.array(algorithm.run(weighted).membership)


def run_algorithm(graph: Any, name: str, seed: int = 0) -> Ints:
    """Return the labels that one of igraph's algorithms finds, with the edge counts as weights.

    Parameters
    ----------
    name
        "fast_greedy", "infomap", "label_prop", "spinglass", "louvain", "leiden" or "walktrap".
    seed
        A seed of Python's `random`. For Louvain, 0 takes the vertices in order, as igraph did in 2018,
        and any other seed shuffles them.
    """
    return Runner(as_graph(graph)).run(name, seed)
