"""Whether a graph is directed."""

from bccm.errors import InputError


def settle_direction(stated: bool | None, wanted: bool | None) -> bool:
    """Combine what the data say with what the user says. Direction can be dropped, but not invented."""
    if stated is None and wanted is None:
        raise InputError(
            "the file does not say whether it is directed; set directed to true or false "
            "(--directed or --undirected)"
        )
    if stated is False and wanted:
        raise InputError(
            "the graph says that it is undirected, so it cannot be read as directed; leave directed (--directed) out"
        )
    return bool(stated) if wanted is None else wanted
