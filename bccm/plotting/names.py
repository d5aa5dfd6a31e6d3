"""Names beside the dots of a drawing, each where it covers least."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from bccm.numerics.arrays import Floats
from bccm.plotting.style import FONT, literal

_SIZE, _LONGEST = FONT - 2, 20
# Above, below, right, left, and the corners; then the same further out.
_DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8)])


def draw_names(axes: Any, positions: Floats, areas: Floats, names: Sequence[Any]) -> None:
    """Call it once the figure is laid out. `areas` are those of the dots, in square points."""
    from matplotlib.patheffects import withStroke

    per_pixel = 72 / axes.figure.dpi
    centres, radii = axes.transData.transform(positions) * per_pixel, np.sqrt(areas) / 2
    low, high = axes.bbox.get_points() * per_pixel
    # Boxes, as their centres and half sizes.
    taken, sizes = centres, np.column_stack([radii, radii])
    for vertex in np.argsort(-areas, kind="stable"):
        text = literal(names[vertex], _LONGEST)
        half = np.array([0.29 * _SIZE * len(text) + 0.5, 0.55 * _SIZE])
        offsets = np.vstack([_DIRECTIONS * (half + radii[vertex] + gap) for gap in (0.5, 5)])
        places = centres[vertex] + offsets
        shared = np.minimum(places[:, None] + half, taken + sizes) - np.maximum(
            places[:, None] - half, taken - sizes
        )
        outside = (np.maximum(low - places + half, 0) + np.maximum(places + half - high, 0)).sum(axis=1)
        best = (
            shared.clip(0).prod(axis=2).sum(axis=1) + 20 * outside + 0.3 * np.arange(len(places))
        ).argmin()
        taken, sizes = np.vstack([taken, places[best]]), np.vstack([sizes, half])
        axes.annotate(
            text,
            positions[vertex],
            offsets[best],
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_SIZE,
            path_effects=[withStroke(linewidth=1.2, foreground="white")],
        ).set_in_layout(False)
