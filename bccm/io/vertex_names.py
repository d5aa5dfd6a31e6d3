"""Sort and look up vertex names. In a two-mode graph a name may start with its side, as in "left 7"."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from bccm.core.graph.multigraph import SIDES
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError


def sort_names(names: set[Any]) -> list[Any]:
    """Sort names, in numeric order if all consist of digits, so that "2" comes before "10"."""
    try:
        ordered = sorted(names)
    except TypeError:
        return sorted(names, key=repr)
    return sorted(ordered, key=len) if all(isinstance(n, str) and n.isdecimal() for n in ordered) else ordered


def name_finder(names: Iterable[Any], two_mode: bool = False) -> Callable[[Any], int | None]:
    """Make a function that gives the vertex number of a name, or None for an unknown name.

    Files give "7" where Python gives 7, so either finds the other. In a two-mode graph, "7" also finds "left 7",
    unless there is a "right 7" too.
    """
    exact = {name: vertex for vertex, name in enumerate(names)}
    by_text = {str(name): vertex for name, vertex in exact.items()}
    counts: Counter[str] = Counter()
    if two_mode:
        counts.update(map(_without_side, by_text))
        without_sides = {_without_side(text): vertex for text, vertex in by_text.items()}
        by_text = {text: vertex for text, vertex in without_sides.items() if counts[text] == 1} | by_text

    def find(name: Any) -> int | None:
        vertex = exact[name] if name in exact else by_text.get(str(name))
        if vertex is None and counts[str(name)] > 1:
            raise InputError(
                f"both sides have a vertex {str(name)!r}; call it '{SIDES[0]} {name}' or '{SIDES[1]} {name}'"
            )
        return vertex

    return find


def numbers_of_names(wanted: Iterable[Any], names: Iterable[Any], two_mode: bool) -> Ints:
    """The number of each wanted name among the `names`, as `name_finder` finds it, or −1."""
    import pandas as pd

    find = name_finder(names, two_mode)
    codes, distinct = pd.factorize(np.fromiter(wanted, object), use_na_sentinel=False)
    return np.array([-1 if (vertex := find(name)) is None else vertex for name in distinct], np.int64)[codes]


def vertex_numbers(model: Any, wanted: Iterable[Any]) -> Ints:
    """As `numbers_of_names`, among the vertices of a model. A name that it lacks is an error."""
    wanted = list(wanted)
    numbers = numbers_of_names(
        wanted, range(model.n_vertices) if model.names is None else model.names, model.two_mode
    )
    if (numbers < 0).any():
        raise InputError(f"the model has no vertex {str(wanted[numbers.argmin()])!r}")
    return numbers


def side_names(left: Iterable[Any], right: Iterable[Any], always: bool = False) -> list[Any]:
    """The left names, then the right. All get their side in front if the sides share a name, or if `always`."""
    sides = list(left), list(right)
    if not always and set(map(str, sides[0])).isdisjoint(map(str, sides[1])):
        return sides[0] + sides[1]
    return [f"{side} {name}" for side, names in zip(SIDES, sides, strict=True) for name in names]


def named_as_on_side(wanted: Iterable[Any], side: str, names: Iterable[Any]) -> list[Any]:
    """The wanted names of one side, with that side in front where the graph's `names` have it so."""
    known = set(names)
    return [full if (full := f"{side} {name}") in known else name for name in wanted]


def first_few(names: Sequence[Any], count: int) -> str:
    """How many names there are, with the first of them, as in "7 (Ada, Bo, ...)"."""
    return f"{len(names):,} ({', '.join(map(str, names[:count]))}{', ...' if names[count:] else ''})"


def with_sides(names: Iterable[Any], sides: Iterable[Any]) -> list[str]:
    """The names of a two-mode graph, all with their side in front, as another graph would have them too."""
    return [f"{SIDES[int(side)]} {_without_side(str(name))}" for name, side in zip(names, sides, strict=True)]


def _without_side(name: str) -> str:
    side, _, rest = name.partition(" ")
    return rest if side in SIDES and rest else name


def plain_names(names: Iterable[Any], two_mode: bool) -> set[str]:
    """Every text by which a file may refer to a vertex: its name, and in a two-mode graph that without its side."""
    texts = set(map(str, names))
    return texts | set(map(_without_side, texts)) if two_mode else texts
