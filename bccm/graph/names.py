"""Vertex names: distinct, in order, and found however a file spells them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bccm.errors import InputError
from bccm.numerics.arrays import read_only

SIDES = ("left", "right")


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


def name_finder(names: Iterable[Any], two_mode: bool = False) -> Callable[[Any], int | None]:
    """A function from a name to its vertex, or to None. Files give "7" where Python gives 7; either finds both.

    In a two-mode graph a name needs its side before it only if both sides have it.
    """
    exact = {name: vertex for vertex, name in enumerate(names)}
    by_text = {str(name): vertex for name, vertex in exact.items()}
    counts = Counter(map(_without_side, by_text) if two_mode else ())
    if two_mode:
        by_text = {
            plain: v for text, v in by_text.items() if counts[plain := _without_side(text)] == 1
        } | by_text

    def find(name: Any) -> int | None:
        vertex = exact[name] if name in exact else by_text.get(str(name))
        if vertex is None and counts[str(name)] > 1:
            raise InputError(
                f"both sides have a vertex {str(name)!r}; call it '{SIDES[0]} {name}' or '{SIDES[1]} {name}'"
            )
        return vertex

    return find


def side_names(left: Iterable[Any], right: Iterable[Any], always: bool = False) -> list[Any]:
    """The names of both sides. If some name stands on both, each is given its side, as in "left 7"."""
    sides = list(left), list(right)
    if not always and set(map(str, sides[0])).isdisjoint(map(str, sides[1])):
        return sides[0] + sides[1]
    return [f"{side} {name}" for side, names in zip(SIDES, sides, strict=True) for name in names]


def _without_side(name: str) -> str:
    side, _, rest = name.partition(" ")
    return rest if side in SIDES and rest else name


def plain_names(names: Iterable[Any], two_mode: bool) -> set[str]:
    """All that a file may call the vertices."""
    texts = set(map(str, names))
    return texts | set(map(_without_side, texts)) if two_mode else texts


_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,4})?", re.ASCII)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None
