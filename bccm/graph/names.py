"""Vertex names: distinct, in order, and found however a file spells them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bccm.errors import InputError
from bccm.numerics.arrays import read_only


def distinct_names(names: ArrayLike, n: int) -> NDArray[Any]:
    array = per_vertex(names, "names", n)
    if len(set(array)) < n:
        seen = set()
        for name in array:
            if name in seen:
                raise InputError(f"two vertices are named {name!r}")
            seen.add(name)
    return array


def per_vertex(values: Any, what: str, n: int) -> NDArray[Any]:
    if len(values) != n:
        raise InputError(f"{what} has {len(values)} entries for {n} vertices")
    # fromiter keeps tuples, which networkx allows as names, in one piece.
    return read_only(np.fromiter(values.tolist() if hasattr(values, "tolist") else values, object, n))


def sort_names(names: set[Any]) -> list[Any]:
    """In numeric order if all are digits, else as text."""
    try:
        ordered = sorted(names)
    except TypeError:
        return sorted(names, key=repr)
    return sorted(ordered, key=len) if all(isinstance(n, str) and n.isdecimal() for n in ordered) else ordered


def name_finder(names: Iterable[Any]) -> Callable[[Any], int | None]:
    """A function from a name to its vertex, or to None. Files give "7" where Python gives 7; either finds both."""
    exact = {name: vertex for vertex, name in enumerate(names)}
    by_text = {str(name): vertex for name, vertex in exact.items()}
    return lambda name: exact[name] if name in exact else by_text.get(str(name))
