"""Decide whether a graph is directed."""

from bccm.errors import InputError, option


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
