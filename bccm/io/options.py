"""What a user can say about a graph file."""

from dataclasses import dataclass

from bccm.errors import InputError

FORMATS = ("edgelist", "matrix", "graphml", "gml", "pajek", "mtx", "rda")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_graph`. `path` names the input in warnings."""

    path: str
    directed: bool | None = None
    self_loops: bool | None = None
    source: str | int | None = None
    target: str | int | None = None
    count: str | int | None = None
    header: bool | None = None


def settle_direction(stated: bool | None, wanted: bool | None) -> bool:
    """Combine what the data say with what the user says. Direction can be dropped, but not invented."""
    if stated is None and wanted is None:
        raise InputError(
            "the file does not say whether it is directed; set directed to true or false "
            "(--directed or --undirected)"
        )
    if stated is False and wanted:
        raise InputError("the graph says that it is undirected, so it cannot be read as directed")
    return bool(stated) if wanted is None else wanted
