"""Read one of the paper's networks from its download."""

from __future__ import annotations

from bccm.core.comparison import LoadedGraph
from bccm.core.files.r_data import read_igraph
from bccm.core.graph import Multigraph
from bccm.errors import errors_at
from workflow.reproduction.load.downloads import DownloadStatus


def load_network(status: DownloadStatus) -> LoadedGraph:
    """If the file could not be downloaded, karate comes from networkx, and the others are missing."""
    name, path = status.file.dataset, status.file.path
    if status.why_missing is None:
        with errors_at(f"data set {name}"):
            graph = read_igraph(path)
        return LoadedGraph(name, f"{path}: {graph.describe()}; SHA-256 {status.file.sha256}", graph)
    if not status.file.stand_in:
        return LoadedGraph(name, status.why_missing)
    return LoadedGraph(name, "networkx.karate_club_graph(), the same weighted graph", karate_of_networkx())


def karate_of_networkx() -> Multigraph:
    import networkx as nx

    club = nx.karate_club_graph()
    source, target, count = zip(*club.edges(data="weight"), strict=True)
    factions = {"Faction": [faction for _, faction in club.nodes(data="club")]}
    return Multigraph.from_edges(source, target, count, directed=False, attributes=factions)
