"""One run of an igraph algorithm: in this process, or in a worker process that can be stopped.

igraph's loops never return to the interpreter, so only ending their process stops them. This file is also the
program that a worker runs.
"""

from __future__ import annotations

import atexit
import faulthandler
import os
import pickle
import random
import subprocess
import sys
import threading
import time
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

# igraph has one random generator for the whole process, so threads must take turns.
_GENERATOR_LOCK = threading.Lock()
# Starting a worker takes longer than most runs, so workers are used again. They are listed by the id of their parent,
# because a forked child must not share them.
_IDLE_WORKERS: dict[int, list[subprocess.Popen[bytes]]] = {}
# The longest that the watchdog can wait on every platform.
_MAX_SECONDS = 1e6
# A worker's first line. Whatever comes before it was printed as Python started, as by a `sitecustomize`.
_READY = b"bccm worker ready\n"


class Task(NamedTuple):
    """A call of a method of `igraph.Graph`. `is_in_order` turns igraph's shuffling of the vertices off."""

    method: str
    arguments: dict[str, Any]
    seed: int
    is_in_order: bool


class WeightedGraph(NamedTuple):
    """A graph as plain arrays, which are quick to send to a worker. `ends` has a row for each occupied dyad."""

    n_vertices: int
    ends: Any
    directed: bool
    counts: Any

    def to_igraph(self) -> Any:
        import igraph

        return igraph.Graph(
            self.n_vertices, self.ends, self.directed, edge_attrs={"weight": self.counts.tolist()}
        )


class _NoShuffle(random.Random):
    """Always draws its largest value, which makes igraph's shuffles leave everything in place."""

    def getrandbits(self, k: int) -> int:
        return (1 << k) - 1

    def randint(self, a: int, b: int) -> int:
        return b

    def random(self) -> float:
        return 1 - 2.0**-53


def run_here(graph: Any, task: Task) -> list[int]:
    """Run the task on an igraph graph in this process, and return each vertex's block."""
    import igraph

    arguments = dict(task.arguments)
    if task.method == "community_leiden" and any(graph.is_loop()):
        # The default leaves loops out of the degrees, though modularity counts them.
        arguments["node_weights"] = graph.strength(weights="weight")
    with _GENERATOR_LOCK:
        igraph.set_random_number_generator(_NoShuffle() if task.is_in_order else random.Random(task.seed))
        try:
            found = getattr(graph, task.method)(**arguments)
        finally:
            igraph.set_random_number_generator(random)
    if task.method == "community_walktrap" and any(graph.is_loop()):
        found.optimal_count = graph.vcount() - _best_number_of_merges(graph, found.merges)
    return list((found.as_clustering() if hasattr(found, "as_clustering") else found).membership)


def _best_number_of_merges(graph: Any, merges: list[tuple[int, int]]) -> int:
    """Where to cut a dendrogram for the highest modularity. With loops, walktrap's own modularities are wrong."""
    degrees = graph.strength(weights="weight")
    total, gains = sum(degrees), [0.0]
    # The weight between two clusters is filed under a vertex of each. The one with fewer neighbours joins the other.
    links: list[dict[int, float]] = [{} for _ in degrees]
    for (first, second), weight in zip(graph.get_edgelist(), graph.es["weight"], strict=True):
        if first != second:
            links[first][second] = links[second][first] = weight
    vertex_of = list(range(len(degrees)))
    for pair in merges:
        gone, kept = sorted((vertex_of[cluster] for cluster in pair), key=lambda vertex: len(links[vertex]))
        links[kept].pop(gone, None)
        gains.append(gains[-1] + links[gone].pop(kept, 0) - degrees[gone] * degrees[kept] / total)
        for other, weight in links[gone].items():
            del links[other][gone]
            links[other][kept] = links[kept][other] = links[kept].get(other, 0) + weight
        degrees[kept] += degrees[gone]
        vertex_of.append(kept)
    return gains.index(max(gains))


def run_in_worker(graph: WeightedGraph, task: Task, seconds: float) -> list[int]:
    """As `run_here`, in a worker. Raises TimeoutError after `seconds`, and ChildProcessError if the worker dies."""
    idle = _IDLE_WORKERS.setdefault(os.getpid(), [])
    reused = _take_idle(idle)
    worker = reused or _start_worker()
    assert worker.stdin is not None
    assert worker.stdout is not None
    started = time.monotonic()
    try:
        if reused is None and not any(line.endswith(_READY) for line in worker.stdout):
            raise EOFError
        pickle.dump((tuple(graph), tuple(task), min(seconds, _MAX_SECONDS)), worker.stdin)
        worker.stdin.flush()
        result, messages = pickle.load(worker.stdout)
    except BaseException as error:
        _stop(worker)
        if not isinstance(error, EOFError | OSError | pickle.UnpicklingError):
            raise
        raise (TimeoutError if time.monotonic() - started >= seconds else ChildProcessError) from None
    idle.append(worker)
    for message in messages:
        warnings.warn(message, stacklevel=2)
    if isinstance(result, Exception):
        raise result
    return list(result)


def _take_idle(idle: list[subprocess.Popen[bytes]]) -> subprocess.Popen[bytes] | None:
    """An idle worker that is still alive, if there is one."""
    with suppress(IndexError):
        while (worker := idle.pop()).poll() is not None:
            _stop(worker)
        return worker
    return None


def _start_worker() -> subprocess.Popen[bytes]:
    # Imports pass over the entries that are not text, such as a `Path`, so the worker must too.
    folders = [each for each in sys.path if isinstance(each, str) and each]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    # -P keeps this folder's modules from hiding others of the same name.
    command = [sys.executable, "-P", __file__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _stop(worker: subprocess.Popen[bytes]) -> None:
    worker.kill()
    with suppress(OSError), worker:  # Leaving closes its pipes.
        pass
    worker.wait()


@atexit.register
def _stop_idle() -> None:
    for worker in _IDLE_WORKERS.pop(os.getpid(), []):
        _stop(worker)


def hide_matplotlib() -> None:
    """Make matplotlib look absent to this process. igraph would import pyplot, which takes longer than most runs."""
    sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]


def _serve() -> None:
    """The worker's loop: read a task from the standard input, and write back its result and its warnings."""
    import signal

    # Ctrl-C is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    hide_matplotlib()
    with open(os.devnull, "w") as nowhere, suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        # The results get the standard output to themselves, so that nothing printed can mix with them.
        results = os.fdopen(os.dup(1), "wb")
        os.dup2(nowhere.fileno(), 1)
        results.write(_READY)
        results.flush()
        while True:
            parts, task, seconds = pickle.load(sys.stdin.buffer)
            graph = WeightedGraph(*parts).to_igraph()
            # This watchdog needs no interpreter, and also ends a run whose parent has been killed.
            faulthandler.dump_traceback_later(seconds, file=nowhere, exit=True)
            with warnings.catch_warnings(record=True, action="always") as caught:
                try:
                    result: Any = run_here(graph, Task(*task))
                except Exception as error:
                    result = error
            faulthandler.cancel_dump_traceback_later()
            del parts, graph
            pickle.dump((result, [each.message for each in caught]), results)
            results.flush()


if __name__ == "__main__":
    _serve()
