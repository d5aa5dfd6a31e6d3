"""igraph's community detection algorithms, run as the paper ran them."""

from __future__ import annotations

import warnings
from functools import cached_property
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import larger_of_each_pair
from bccm.core.igraph_worker import Task, WeightedGraph, run_here, run_in_worker
from bccm.core.numerics.arrays import Ints
from bccm.core.numerics.seeds import make_rng
from bccm.errors import FitWarning, InputError, check_choice, option
from bccm.options import ALGORITHMS


class NotApplicable(InputError):
    """The algorithm is not defined on this graph, or would take far too long. Tables show NA for it."""


class TimedOut(NotApplicable):
    """One run reached its time limit."""


def limit_reached(name: str, n_blocks: int) -> str:
    """A sentence if an algorithm has found as many blocks as it can, and otherwise nothing."""
    if name not in ALGORITHMS or n_blocks < (most := ALGORITHMS[name].max_blocks):
        return ""
    return f"{name} can find at most {most} blocks and has reached that, so there may be more"


class Runner:
    """Runs igraph's algorithms on one graph, which is converted only once for all of them."""

    def __init__(self, graph: Multigraph) -> None:
        self.graph = graph
        self._converted: dict[bool, Any] = {}

    @cached_property
    def undirected(self) -> Multigraph:
        """The graph without direction. As in the paper, a pair gets the larger of its two counts, not their sum."""
        if not self.graph.directed:
            return self.graph
        return Multigraph.from_edges(*larger_of_each_pair(self.graph), self.graph.n_vertices, False)

    def _weighted(self, keeps_direction: bool) -> WeightedGraph:
        graph = self.graph if keeps_direction and not self.graph.two_mode else self.undirected
        source, target, count = graph.edges()
        return WeightedGraph(graph.n_vertices, np.column_stack([source, target]), graph.directed, count)

    def converted(self, keeps_direction: bool) -> Any:
        """The graph as igraph's, with the counts as the edge attribute "weight"."""
        if keeps_direction not in self._converted:
            self._converted[keeps_direction] = self._weighted(keeps_direction).to_igraph()
        return self._converted[keeps_direction]

    def _check_applies(self, name: str) -> None:
        algorithm = ALGORITHMS[name]
        if self.graph.observed is not None:
            raise NotApplicable(f"{name} cannot tell unobserved pairs from empty ones")
        sizes = {
            "vertices": (self.graph.n_vertices, algorithm.max_vertices),
            "occupied dyads": (len(self.graph.edges()[0]), algorithm.max_dyads),
        }
        for what, (size, limit) in sizes.items():
            if size > limit:
                raise NotApplicable(
                    f"{name} is too slow for more than {limit:,} {what}; the graph has {size:,}"
                )
        if algorithm.needs_connected and not self.converted(False).is_connected():
            raise NotApplicable(f"{name} is not defined on a disconnected graph")

    def run(self, name: str, seed: int | None = 0, time_limit: float | None = None) -> Ints:
        """Each vertex's block by one algorithm. The arguments are those of `bccm.run_algorithm`."""
        labels = self._run(name, seed, time_limit)
        if note := limit_reached(name, len(np.unique(labels))):
            warnings.warn(note, FitWarning, stacklevel=2)
        return labels

    def _run(self, name: str, seed: int | None, time_limit: float | None) -> Ints:
        check_choice("algorithm", name, ALGORITHMS)
        algorithm = ALGORITHMS[name]
        seconds = algorithm.time_limit if time_limit is None else time_limit
        if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) > 0:
            raise InputError(f"{option('time_limit')} must be a number of seconds above 0, not {seconds!r}")
        self._check_applies(name)
        arguments = {**algorithm.arguments, algorithm.weights: "weight"}
        # In 2018 igraph's Louvain took the vertices in order; now it shuffles them. Seed 0 does as it did then.
        is_in_order = name == "louvain" and seed == 0
        task = Task(algorithm.method, arguments, _python_seed(seed), is_in_order)
        if seconds == inf:
            return np.array(run_here(self.converted(algorithm.keeps_direction), task))
        try:
            return np.array(run_in_worker(self._weighted(algorithm.keeps_direction), task, float(seconds)))
        except TimeoutError:
            raise TimedOut(
                f"{name} had not ended after {seconds:g} s with seed {seed}; {option('time_limit')} allows more"
            ) from None
        except ChildProcessError:
            # Not NotApplicable, which the workflow would keep as a result rather than try again.
            raise InputError(f"{name} died with seed {seed}, perhaps for lack of memory") from None


def _python_seed(seed: Any) -> Any:
    """The seed in a form that Python's `random` takes: it refuses numpy's integers and generators."""
    if isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(make_rng(seed).integers(2**63))
    seed = seed.item() if isinstance(seed, np.generic) else seed
    if not isinstance(seed, int | float | str | bytes | None):
        raise InputError(f"{option('seed')} must be a whole number, not {seed!r}")
    return seed
