"""The graphs to measure on: real networks, and synthetic ones that are drawn without bccm's sampler."""

import os
from collections.abc import Iterable
from pathlib import Path

import networkx as nx
import numpy as np

from bccm import InputError, Multigraph
from bccm.core.files.download import Unavailable
from bccm.core.numerics.arrays import Ints
from bccm.io.inputs import as_graph
from bccm.io.reading import read_graph
from workflow.reproduction.load.paper_networks import fetch_dataset


def heavy_tailed(
    n: int,
    m: int,
    n_blocks: int,
    mixing: float = 0.4,
    directed: bool = True,
    loops: bool = True,
    seed: int = 0,
) -> tuple[Multigraph, Ints]:
    """A graph with n vertices, m edges and heavy-tailed degrees, and its planted labels.

    Both ends of an edge are drawn in proportion to activities that follow a Pareto law. A share `mixing` of the edges
    ignores the blocks, and the others stay inside one.
    """
    rng = np.random.default_rng(seed)
    cumulative = np.concatenate([[0], np.cumsum(1 + rng.pareto(1.5, n))])
    block_bounds = np.arange(n_blocks + 1) * n // n_blocks
    labels = np.repeat(np.arange(n_blocks), np.diff(block_bounds))

    def draw_between(low: Ints, high: Ints) -> Ints:
        points = cumulative[low] + rng.random(len(low)) * (cumulative[high] - cumulative[low])
        return np.minimum(np.searchsorted(cumulative, points, side="right") - 1, high - 1)

    activity = np.diff(cumulative)
    source = np.repeat(np.arange(n), rng.multinomial(m, activity / activity.sum()))
    ignores_blocks = rng.random(m) < mixing
    low = np.where(ignores_blocks, 0, block_bounds[labels[source]])
    high = np.where(ignores_blocks, n, block_bounds[labels[source] + 1])
    target = draw_between(low, high)
    while not loops and (looped := np.flatnonzero(source == target)).size:
        target[looped] = draw_between(low[looped], high[looped])
    # Vertices that are numbered block by block would suit the processor's cache better than real ones do.
    renumbered = rng.permutation(n)
    graph = Multigraph.from_edges(renumbered[source], renumbered[target], None, n, directed, loops)
    return graph, labels[np.argsort(renumbered)]


def with_overdispersion(graph: Multigraph, law: str, replies: float = 0.0, seed: int = 0) -> Multigraph:
    """The graph with a heavy-tailed count on each occupied dyad. `law` is "lognormal" or "zipf", so not Pólya's.

    In a directed graph, a share `replies` of the dyads is answered with about as many edges.
    """
    rng = np.random.default_rng(seed)
    source, target, _ = graph.edges()
    if law == "zipf":
        count = np.minimum(rng.zipf(2.0, len(source)), 10**4)
    else:
        count = np.ceil(rng.lognormal(0.5, 1.5, len(source))).astype(np.int64)
    answered = (rng.random(len(source)) < replies) & graph.directed
    source, target = np.append(source, target[answered]), np.append(target, source[answered])
    count = np.append(count, rng.poisson(count[answered]))
    return Multigraph.from_edges(source, target, count, graph.n_vertices, graph.directed, graph.self_loops)


def real_networks(names: Iterable[str]) -> dict[str, Multigraph]:
    """The paper's networks by name, or none if they cannot be fetched."""
    try:
        return {name: read_graph(fetch_dataset(name)) for name in names}
    except Unavailable as error:
        print(f"the real networks are left out: {error}")
        return {}


def networks_folder() -> Path | None:
    """The folder of further real networks that BCCM_NETWORKS names. They are not part of this project."""
    if not (folder := os.environ.get("BCCM_NETWORKS")):
        print("BCCM_NETWORKS names no folder of real networks, so they are left out")
        return None
    return Path(folder)


def ring_of_cliques(n_cliques: int, size: int) -> tuple[Multigraph, Ints]:
    """Cliques that are joined into a ring by single edges, and the clique of each vertex."""
    return as_graph(nx.ring_of_cliques(n_cliques, size)), np.arange(n_cliques * size) // size


def even_blocks(n: int, m: int, n_blocks: int, mixing: float, seed: int = 0) -> tuple[Multigraph, Ints]:
    """An undirected graph of equally active vertices, and its labels. A share `mixing` of edges ignores them."""
    rng, size = np.random.default_rng(seed), n // n_blocks
    source = rng.integers(n, size=m)
    inside = source // size * size + (source + rng.integers(1, size, size=m)) % size
    target = np.where(rng.random(m) < mixing, (source + rng.integers(1, n, size=m)) % n, inside)
    renumbered = rng.permutation(n)
    graph = Multigraph.from_edges(renumbered[source], renumbered[target], None, n, False)
    return graph, np.argsort(renumbered) // size


def overdispersed_blocks(
    n: int, m: int, n_blocks: int, law: str, replies: float = 0.0, seed: int = 0
) -> tuple[Multigraph, Ints]:
    """As `heavy_tailed`, but each of the m edges is repeated a number of times that follows `law`.

    A pair of hubs so gets the sum of several such numbers. With `replies` the graph is directed.
    """
    graph, labels = heavy_tailed(n, m, n_blocks, 0.3, replies > 0, False, seed)
    source, target, count = graph.edges()
    single_edges = np.repeat(source, count), np.repeat(target, count), np.ones(m, np.int64)
    return with_overdispersion(Multigraph(single_edges, n, graph.directed, False), law, replies, seed), labels


def lfr(n: int, mixing: float, seed: int = 0) -> tuple[Multigraph, Ints]:
    """The benchmark graph of Lancichinetti, Fortunato and Radicchi, and its planted labels."""
    options = {"average_degree": 20, "max_degree": 50, "min_community": 20, "max_community": 60, "seed": seed}
    # networkx counts each edge between blocks from both ends, so its `mu` is set lower than `mixing`.
    graph = nx.LFR_benchmark_graph(n, 2.5, 1.5, mixing * 0.7, **options)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    labels = np.unique([min(graph.nodes[vertex]["community"]) for vertex in graph], return_inverse=True)[1]
    return as_graph(graph), labels


def further_networks(quick: bool) -> dict[str, Multigraph]:
    """The R files in `networks_folder` that can be read without options; or if `quick`, only the smallest."""
    found = {}
    if (folder := networks_folder()) is not None:
        for path in sorted(folder.glob("*.rda"), key=lambda path: path.stat().st_size)[
            : 1 if quick else None
        ]:
            try:
                found[path.stem] = read_graph(path)
            except InputError as error:
                print(f"left out: {error}")
    return found
