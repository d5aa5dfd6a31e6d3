"""What Figures 3 to 6 show, and where. It is computed apart from the drawing, so that restyling is quick."""

from __future__ import annotations

from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.plotting.layout import layout, spectral_layout
from workflow.reproduction.generate import rings

_RINGS = {"rings_degrees": rings.varying_degrees, "rings_blocks": rings.varying_blocks}


def lay_out(figure: str, graph: Multigraph | None, seed: int) -> Any:
    """The positions of a figure's vertices; None if its network is missing."""
    if figure in _RINGS:
        return _sample_rings(_RINGS[figure](), seed)
    if graph is None:
        return None
    if figure == "three_blocks":
        return {"forces": layout(graph, seed, 45, pace=0.05), "spectral": spectral_layout(graph)}
    return layout(graph.subgraph(in_largest_component(graph)), seed, 60)


def _sample_rings(panels: dict[str, rings.Ring], seed: int) -> dict[str, Any]:
    """For each panel, a sample and its layout."""

    def drawn(ring: rings.Ring) -> dict[str, Any]:
        edges = ring.sample(seed)
        return {"edges": edges, "positions": layout(Multigraph.from_edges(*edges, rings.N_VERTICES), seed)}

    return {title: drawn(ring) for title, ring in panels.items()}


def in_largest_component(graph: Multigraph) -> Any:
    from scipy.sparse.csgraph import connected_components

    components = connected_components(graph.to_scipy(), directed=False)[1]
    return components == np.bincount(components).argmax()
