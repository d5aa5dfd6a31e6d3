"""What Figures 3 to 6 show, and where. It is computed apart from the drawing, so that restyling is quick."""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats
from bccm.plotting.layout import layout, spectral_layout
from workflow.reproduction.data import rings


def sample_rings(seed: int) -> dict[str, Any]:
    """For each of Figures 3 and 4 and each of its panels, a sample and its layout."""

    def drawn(ring: rings.Ring) -> dict[str, Any]:
        edges = ring.sample(seed)
        return {"edges": edges, "positions": layout(Multigraph.from_edges(*edges, rings.N_VERTICES), seed)}

    figures = {"rings_degrees": rings.varying_degrees(), "rings_blocks": rings.varying_blocks()}
    return {name: {title: drawn(ring) for title, ring in panels.items()} for name, panels in figures.items()}


def lay_out_three_blocks(graph: Multigraph, seed: int) -> dict[str, Floats]:
    return {"forces": layout(graph, seed, 45, pace=0.05), "spectral": spectral_layout(graph)}


def lay_out_airports(graph: Multigraph | None, seed: int) -> Floats | None:
    """The positions of the largest component; None if the network is missing."""
    return None if graph is None else layout(graph.subgraph(in_largest_component(graph)), seed, 60)


def in_largest_component(graph: Multigraph) -> Any:
    from scipy.sparse.csgraph import connected_components

    components = connected_components(graph.to_scipy(), directed=False)[1]
    return components == np.bincount(components).argmax()
