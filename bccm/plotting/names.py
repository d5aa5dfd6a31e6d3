"""Write the vertices' names beside their dots, each where it covers the least of the drawing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from bccm.core.numerics.arrays import Floats
from bccm.plotting.style import FONT, literal

_FONT_SIZE, _MAX_LENGTH = FONT - 2, 20
# Where a name may stand, in order of preference: above its dot, below, right, left, and at the corners.
_DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8)])


def draw_names(axes: Any, positions: Floats, areas: Floats, names: Sequence[Any]) -> None:
    """Name every vertex, the largest first. `areas` are those of the dots, in square points.

    The figure must have been laid out already, since the names are placed by the dots' final positions.
    """
    from matplotlib.patheffects import withStroke

    points_per_pixel = 72 / axes.figure.dpi
    centres, radii = axes.transData.transform(positions) * points_per_pixel, np.sqrt(areas) / 2
    low, high = axes.bbox.get_points() * points_per_pixel
    # The boxes that a name should not cover: all dots, and the names so far.
    box_centres, box_half_sizes = centres, np.column_stack([radii, radii])
    for vertex in np.argsort(-areas, kind="stable"):
        text = literal(names[vertex], _MAX_LENGTH)
        half_size = np.array([0.29 * _FONT_SIZE * len(text) + 0.5, 0.55 * _FONT_SIZE])
        # Every direction close to the dot, and then every direction further out.
        offsets = np.vstack([_DIRECTIONS * (half_size + radii[vertex] + gap) for gap in (0.5, 5)])
        places = centres[vertex] + offsets
        overlap_high = np.minimum(places[:, None] + half_size, box_centres + box_half_sizes)
        overlap_low = np.maximum(places[:, None] - half_size, box_centres - box_half_sizes)
        covered = (overlap_high - overlap_low).clip(0).prod(axis=2).sum(axis=1)
        outside = (np.maximum(low - places + half_size, 0) + np.maximum(places + half_size - high, 0)).sum(
            axis=1
        )
        best = (covered + 20 * outside + 0.3 * np.arange(len(places))).argmin()
        box_centres = np.vstack([box_centres, places[best]])
        box_half_sizes = np.vstack([box_half_sizes, half_size])
        axes.annotate(
            text,
            positions[vertex],
            offsets[best],
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT_SIZE,
            path_effects=[withStroke(linewidth=1.2, foreground="white")],
        ).set_in_layout(False)
