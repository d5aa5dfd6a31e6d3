"""One run of an algorithm of igraph: in this process, or in another that can be stopped.

igraph's loops hold the interpreter, so only ending their process stops them. This file is that process's program.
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

# igraph has one generator for the whole process.
_GENERATOR = threading.Lock()
# Starting a process takes longer than most runs, so they are used again. A forked child must not share them.
_IDLE: dict[int, list[subprocess.Popen[bytes]]] = {}
# The longest that the watchdog can wait on every platform.
_MAX_SECONDS = 1e6


class Task(NamedTuple):
    """`is_in_order` turns igraph's shuffles off."""

    method: str
    arguments: dict[str, Any]
    seed: int
    is_in_order: bool


class Weighted(NamedTuple):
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
    import igraph

    with _GENERATOR:
        igraph.set_random_number_generator(_NoShuffle() if task.is_in_order else random.Random(task.seed))
        try:
            found = getattr(graph, task.method)(**task.arguments)
        finally:
            igraph.set_random_number_generator(random)
    return list((found.as_clustering() if hasattr(found, "as_clustering") else found).membership)


def run_apart(graph: Weighted, task: Task, seconds: float) -> list[int]:
    """Raise TimeoutError if the run takes longer than `seconds`, and ChildProcessError if it dies."""
    idle = _IDLE.setdefault(os.getpid(), [])
    worker = _take(idle)
    assert worker.stdin is not None
    assert worker.stdout is not None
    started = time.monotonic()
    try:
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


def _take(idle: list[subprocess.Popen[bytes]]) -> subprocess.Popen[bytes]:
    with suppress(IndexError):
        while (worker := idle.pop()).poll() is not None:
            _stop(worker)
        return worker
    # -P keeps this folder's modules from hiding others of the same name.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", __file__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _stop(worker: subprocess.Popen[bytes]) -> None:
    worker.kill()
    with suppress(OSError), worker:  # Leaving closes its pipes.
        pass
    worker.wait()


@atexit.register
def _stop_idle() -> None:
    for worker in _IDLE.pop(os.getpid(), []):
        _stop(worker)


def hide_matplotlib() -> None:
    """igraph would import all of pyplot, which takes longer than most runs. This tells it there is none."""
    sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]


def _serve() -> None:
    import signal

    # Ctrl-C is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    hide_matplotlib()
    with open(os.devnull, "w") as nowhere, suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            parts, task, seconds = pickle.load(sys.stdin.buffer)
            graph = Weighted(*parts).to_igraph()
            # This watchdog needs no interpreter, and also ends a run whose parent has been killed.
            faulthandler.dump_traceback_later(seconds, file=nowhere, exit=True)
            with warnings.catch_warnings(record=True, action="always") as caught:
                try:
                    result: Any = run_here(graph, Task(*task))
                except Exception as error:
                    result = error
            faulthandler.cancel_dump_traceback_later()
            del parts, graph
            pickle.dump((result, [each.message for each in caught]), sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
