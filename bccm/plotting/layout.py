"""Where the vertices of a drawing go.

This file imports no other of the folder, so that the workflow need not compute layouts again when a style changes.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats

_FEW_VERTICES = 64


def layout(graph: Multigraph, seed: int, steps: int | None = None, pace: float = 1.0) -> Floats:
    """A position (x, y) for each vertex, by networkx's ForceAtlas2, turned so that the drawing is wider than high.

    A dyad pulls its vertices together with the square root of its count. `steps` is the number of iterations, and
    `pace` how far a vertex may move in one: a dense graph settles only at a lower pace. No layout is told the blocks,
    so any that show in the drawing are really in the graph.
    """
    import networkx as nx

    source, target, count = graph.edges()
    is_not_loop = source != target
    simple = Multigraph.from_edges(
        source[is_not_loop], target[is_not_loop], count[is_not_loop], graph.n_vertices, directed=False
    )
    if simple.n_edges == 0:
        angles = np.linspace(0, 2 * np.pi, graph.n_vertices, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    if not (has_edges := simple.has_edges).all():
        return _with_row_below(layout(simple.subgraph(has_edges), seed, steps, pace), has_edges)
    nx_graph = nx.Graph()
    nx_graph.add_nodes_from(range(graph.n_vertices))
    source, target, count = simple.edges()
    nx_graph.add_weighted_edges_from(
        zip(source.tolist(), target.tolist(), np.sqrt(count / count.mean()).tolist(), strict=True)
    )
    rng = np.random.default_rng(seed)
    if graph.n_vertices <= _FEW_VERTICES:
        # In a small graph ForceAtlas2 leaves vertices tangled, so a spring layout untangles them first.
        start = np.array(
            list(nx.spring_layout(nx_graph, seed=int(rng.integers(2**31)), iterations=200).values())
        )
    else:
        start = _smoothed_start(simple, rng)
    start *= (len(count) + graph.n_vertices) ** 0.5 / 2
    steps = steps or int(np.clip(5e6 / graph.n_vertices**2, 60, 300))
    # Strong gravity keeps chains and separate components on the page. networkx never stops jittering by
    # itself, so the last third of the steps is taken slowly.
    relax = partial(nx.forceatlas2_layout, nx_graph, weight="weight", strong_gravity=True, gravity=0.05)
    rough = relax(dict(enumerate(start)), max_iter=2 * steps // 3, jitter_tolerance=pace)
    settled = relax(rough, max_iter=steps // 3, jitter_tolerance=0.02 * pace)
    positions = np.array([settled[vertex] for vertex in nx_graph], float)
    positions -= positions.mean(axis=0)
    principal_axes = np.linalg.svd(positions, full_matrices=False)[2]
    return positions @ principal_axes.T


def _with_row_below(placed: Floats, is_placed: Any) -> Floats:
    """Add the vertices without neighbours in rows below. Forces would push them far out, and shrink the rest."""
    low, width = placed.min(axis=0), np.ptp(placed[:, 0])
    per_row = max(8, int(2 * len(is_placed) ** 0.5))
    rows, columns = np.divmod(np.arange((~is_placed).sum()), per_row)
    positions = np.empty((len(is_placed), 2))
    positions[is_placed] = placed
    positions[~is_placed] = low + np.column_stack([columns + 0.5, -1 - rows]) * width / per_row
    return positions


def _smoothed_start(graph: Multigraph, rng: np.random.Generator) -> Floats:
    """Starting positions that need few steps: random ones, averaged with those of neighbours again and again.

    Each round replaces the coordinates by their ranks, or all vertices would collapse into a point.
    """
    matrix, n = graph.with_observed(None).to_scipy(), graph.n_vertices
    positions = rng.standard_normal((n, 2))
    for _ in range(150):
        positions = (positions + matrix @ positions) / (1 + graph.out_degrees[:, None])
        positions = positions.argsort(axis=0, kind="stable").argsort(axis=0) - (n - 1) / 2
        positions = np.linalg.qr(positions + rng.random((n, 2)) / 2)[0]
    return positions * n**0.5


def spectral_layout(graph: Multigraph) -> Floats:
    """Positions from the two slowest modes of a random walk that ignores direction. Isolated vertices lie at 0."""
    from scipy import sparse
    from scipy.sparse.linalg import eigsh

    matrix = graph.with_observed(None).to_scipy().astype(float)
    matrix = matrix + matrix.T
    scale = sparse.diags_array(np.maximum(np.ravel(matrix.sum(axis=1)), 1) ** -0.5)
    start = np.random.default_rng(0).random(graph.n_vertices)
    # The last eigenvector, that of the largest eigenvalue, only reflects the degrees.
    positions = scale @ eigsh(scale @ matrix @ scale, 3, which="LA", v0=start)[1][:, [1, 0]]
    # An eigenvector's sign is arbitrary, so choose the one that makes its skewness positive.
    return np.asarray(positions * np.sign((positions**3).sum(axis=0)))
