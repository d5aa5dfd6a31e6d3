"""Where a file holds several networks or relations, the user chooses by name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bccm.errors import InputError
from bccm.io.assembly.parts import Parts
from bccm.options import ReadOptions


def _listing(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names[:20])) + f" and {len(names) - 20:,} more" * (len(names) > 20)


def find_choice(names: Sequence[str], wanted: str | int, option: str) -> int:
    """By its name, in any case, or by its position from 1."""
    text = str(wanted)
    for found in (
        [k for k, name in enumerate(names) if key(name) == key(text)] for key in (str, str.casefold)
    ):
        if len(found) == 1:
            return found[0]
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return int(text) - 1
    raise InputError(
        f"{text!r} does not name one {option}; set {option} (--{option}) to one of {_listing(names)}, or to its "
        "position from 1"
    )


def choose_network(names: Sequence[str], wanted: str | int | None) -> int:
    if wanted is not None:
        return find_choice(names, wanted, "network")
    if len(names) > 1:
        raise InputError(
            f"the file holds {len(names)} networks; set network (--network) to one of {_listing(names)}"
        )
    return 0


def choose_relation(parts: Parts, relations: Any, options: ReadOptions) -> Parts:
    """`relations` names the relation of each edge record. Without a wish they are added up, which the origin says."""
    import pandas as pd

    codes, distinct = pd.factorize(np.asarray(relations, object), use_na_sentinel=False)
    names = [str(name).strip() for name in distinct]
    if options.relation is None:
        more = f"; {len(names):,} relations added up, of which relation (--relation) takes one: {_listing(names)}"
        return replace(parts, origin=parts.origin + more * (len(names) > 1))
    chosen = find_choice(names, options.relation, "relation")
    part = parts.select(codes == chosen)
    return replace(part, origin=f"{parts.origin}; the {len(part.source):,} of relation {names[chosen]!r}")
