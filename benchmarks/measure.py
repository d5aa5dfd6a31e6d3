"""Measure the time and the memory that some work takes."""

import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeVar

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """The seconds that the work takes, and its result."""
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def best_time(work: Callable[[], Any], repeats: int = 3) -> float:
    """The seconds of the quickest of several runs."""
    return min(timed(work)[0] for _ in range(repeats))


def allocated_mib(work: Callable[[], Any]) -> float:
    """The most memory that the work holds at once, beyond what was there before."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def peak_gib() -> float:
    """The most resident memory that this process has had."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    """Call the function in a new process, so that `peak_gib` measures its work alone."""
    with ProcessPoolExecutor(1, mp_context=get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()
