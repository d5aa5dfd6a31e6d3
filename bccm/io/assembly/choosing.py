"""Choose by the user's options among what a file offers: its networks, its relations, and their direction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError, option
from bccm.io.tables.cells import listing, normalised


class SeveralNetworks(InputError):
    """The file holds these networks, and none was chosen."""

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = names


def find_choice(names: Sequence[str], wanted: str | int, kind: str) -> int:
    """The index of `wanted`, a name in any case or a position from 1. `kind` is "network" or "relation"."""
    text = str(wanted)
    exact = [index for index, name in enumerate(names) if name == text]
    in_any_case = [index for index, name in enumerate(names) if name.casefold() == text.casefold()]
    for matches in (exact, in_any_case):
        if len(matches) == 1:
            return matches[0]
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return int(text) - 1
    raise InputError(
        f"{text!r} does not name one {kind}; set {option(kind)} to one of {listing(names)}, or to its "
        "position from 1"
    )


def choose_network(names: Sequence[str], wanted: str | int | None) -> int:
    """The index of the network `wanted`, which may be None only if there is just one."""
    if wanted is not None:
        return find_choice(names, wanted, "network")
    if len(names) > 1:
        raise SeveralNetworks(
            f"the file holds {len(names)} networks; set {option('network')} to one of {listing(names)}", names
        )
    return 0


def choose_relation(relations: Any, wanted: str | int | None) -> tuple[NDArray[np.bool_] | None, str]:
    """Which edge records have the relation `wanted`, and a note for the origin. `relations` names that of each.

    If none is wanted, None stands for all records, and the note says that they were added up.
    """
    import pandas as pd

    codes, distinct = pd.factorize(np.asarray(relations, object), use_na_sentinel=False)
    spellings = [normalised(str(name)) for name in distinct]
    names = list(dict.fromkeys(spellings))
    if wanted is None:
        note = (
            f"; {len(names):,} relations added up; set {option('relation')} to take one of {listing(names)}"
        )
        return None, note if len(names) > 1 else ""
    name = names[find_choice(names, wanted, "relation")]
    is_chosen = np.array([each == name for each in spellings])[codes]
    return is_chosen, f"; the {is_chosen.sum():,} of relation {name!r}"


def settle_direction(stated: bool | None, wanted: bool | None) -> bool:
    """Whether the graph is directed, from what the data state and what the user wants. Either may be None.

    A directed graph can be read as undirected, but not the other way round.
    """
    if stated is None and wanted is None:
        raise InputError(
            "the file does not say whether it is directed; "
            f"set {option('directed', True)} or {option('directed', False)}"
        )
    if stated is False and wanted:
        raise InputError(
            "the graph says that it is undirected, so it cannot be read as directed; "
            f"leave out {option('directed', True)}"
        )
    return bool(stated) if wanted is None else wanted
