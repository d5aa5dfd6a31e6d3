"""Draw each block as a dot, to show where a graph has more edges than its degrees explain: its excess."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from bccm.core.graph.partition import Partition, by_side
from bccm.core.numerics.arrays import Floats, Ints
from bccm.estimation.configuration import urn_of_counts
from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.order import ordered_blocks
from bccm.plotting.style import BLACK, FONT, GREY, literal

_MAX_BLOCKS = 64
# Two blocks are joined by a line if a Poisson count would reach their edges with less than this probability.
_SIGNIFICANCE = 1e-3


class Excess(NamedTuple):
    """The blocks that are shown, and the edges between them. A block with two sides is shown once for each."""

    blocks: Ints
    is_right: Any  # Whether each lies on the right side of a two-mode graph.
    sizes: Ints
    observed: Floats  # The edges from each block to each.
    expected: Floats  # The same, as the configuration model expects them.


def excess_of(model: FittedBCCM) -> Excess:
    """The observed and the expected edges between the largest blocks.

    Edges are measured in effective counts, so that overdispersion on a single dyad is not taken for an excess.
    Unless ω is directed, the two directions between a pair of blocks are added up.
    """
    graph = model.graph
    # A group is a block, or in a two-mode graph the part of a block on one side.
    groups = by_side(model.partition.codes, graph.sides)
    first_vertices = np.unique(groups, return_index=True)[1]
    blocks = model.partition.codes[first_vertices]
    is_right = np.zeros(len(blocks), bool) if graph.sides is None else graph.sides[first_vertices]
    shown = np.concatenate([np.flatnonzero(blocks == block) for block in ordered_blocks(model, _MAX_BLOCKS)])
    shown = shown[np.argsort(is_right[shown], kind="stable")]
    # All the groups that are not shown share a last row and column, which are dropped at the end.
    row_of_group = np.full(len(blocks), len(shown))
    row_of_group[shown] = np.arange(len(shown))
    observed, expected = _observed_and_expected(model, row_of_group[groups], len(shown) + 1)
    return Excess(
        blocks[shown], is_right[shown], np.bincount(groups)[shown], observed[:-1, :-1], expected[:-1, :-1]
    )


def _observed_and_expected(model: FittedBCCM, rows: Ints, size: int) -> tuple[Floats, Floats]:
    """Two square matrices of this size. `rows` gives each vertex's row, and column, in them."""
    graph, counts = model.graph, model.effective_counts
    source, target, _ = graph.edges()
    observed: Any = np.bincount(rows[source] * size + rows[target], counts, size**2).reshape(size, size)
    sums = urn_of_counts(graph, counts).over(Partition(rows, np.arange(size)))
    expected: Any = sums.block_pair_balls(*np.divmod(np.arange(size**2), size)).reshape(size, size)
    if not graph.directed:
        expected = np.triu(expected)
    expected = expected.clip(0) * counts.sum() / expected.sum()
    if not _has_arrows(model):
        observed, expected = (each + each.T - np.diag(each.diagonal()) for each in (observed, expected))
    return observed, expected


def _has_arrows(model: FittedBCCM) -> bool:
    return model.blocks == "directed" and not model.two_mode


def draw_excess(axes: Any, model: FittedBCCM) -> str:
    """Draw the blocks on a circle, in the order of their hierarchy, and return a caption.

    A dot's colour shows the excess inside its block, and a line a significant excess between two blocks.
    """
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm
    from scipy.special import gammainc

    blocks, is_right, sizes, observed, expected = excess_of(model)
    ratios = np.divide(observed, expected, out=np.ones_like(observed), where=expected > 1e-9)
    is_drawn = (ratios > 1) & (gammainc(np.maximum(observed, 1e-9), expected) < _SIGNIFICANCE)
    is_drawn &= ~np.eye(len(blocks), dtype=bool) if _has_arrows(model) else np.triu(is_drawn, 1)
    # The colours run from 1/top to top times the expected edges.
    top = float(np.clip(max(ratios.diagonal().max(), ratios[is_drawn].max(initial=1)), 2, 1000))
    colours = ScalarMappable(LogNorm(1 / top, top, clip=True), colormaps["RdBu_r"])
    angles = _angles(is_right)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    areas = min(420, 5000 / len(blocks) ** 1.1) * (0.2 + 0.8 * sizes / sizes.max())
    for row, column in sorted(zip(*np.nonzero(is_drawn), strict=True), key=lambda pair: ratios[pair]):
        strength = np.log(ratios[row, column]) / np.log(top)
        colour = colours.to_rgba(top ** (0.35 + 0.65 * strength))
        _draw_line(
            axes, points[row], points[column], 0.4 + 2.2 * min(strength, 1), colour, _has_arrows(model)
        )
    for side, marker in ((~is_right, "o"), (is_right, "s")):
        fills = GREY if model.two_mode else colours.to_rgba(np.maximum(ratios.diagonal()[side], 1 / top))
        axes.scatter(
            *points[side].T, areas[side], fills, marker=marker, edgecolors=BLACK, linewidths=0.4, zorder=3
        )
    names = [literal(name, 16) for name in model.partition.names[blocks]]
    for name, angle, point, area in zip(names, angles, points, areas, strict=True):
        _name_outside(axes, name, angle, point, area, len(names))
    extent = 1.25 + 0.04 * max(map(len, names))
    axes.set(xlim=(-extent, extent), ylim=(-extent, extent), aspect="equal")
    axes.set_axis_off()
    if not model.two_mode:
        bar = axes.figure.colorbar(colours, ax=axes, location="bottom", shrink=0.6, aspect=30, pad=0.01)
        bar.set_ticks([1 / top, 1, top], labels=[f"1/{top:.3g}", "1", f"{top:.3g}"], fontsize=FONT - 1)
        bar.minorticks_off()
        bar.set_label("dots: edges inside a block, observed / expected", fontsize=FONT - 1)
    if is_drawn.any():
        caption = f"lines: pairs with up to {ratios[is_drawn].max():.3g} times the expected edges"
    else:
        caption = "no excess between blocks"
    if model.n_blocks > _MAX_BLOCKS:
        return f"the {_MAX_BLOCKS} largest of {model.n_blocks:,} blocks\n{caption}"
    return caption


def _draw_line(axes: Any, start: Floats, end: Floats, width: float, colour: Any, is_arrow: bool) -> None:
    """A curve between two points of the circle, bent towards its centre."""
    from matplotlib.patches import FancyArrowPatch
    from matplotlib.path import Path

    bend = 0.2 * (start + end)
    if is_arrow:
        # The two directions of a pair bend to either side, and stop short of the dot that would hide their heads.
        bend = bend + 0.06 * (end - start)[::-1] * (1, -1)
        end = 0.9 * end
    curve = Path([start, bend, end], [Path.MOVETO, Path.CURVE3, Path.CURVE3])
    style = "-|>" if is_arrow else "-"
    axes.add_patch(
        FancyArrowPatch(
            path=curve, arrowstyle=style, mutation_scale=8, alpha=0.85, linewidth=width, color=colour
        )
    )


def _angles(is_right: Any) -> Floats:
    """Where the blocks lie on the circle: clockwise from the top, or in a two-mode graph down each side."""
    if not is_right.any():
        return np.pi / 2 - np.linspace(0, 2 * np.pi, len(is_right), endpoint=False)
    down = [np.linspace(0.1, np.pi - 0.1, side.sum() + 2)[1:-1] for side in (~is_right, is_right)]
    return np.concatenate([np.pi / 2 + down[0], np.pi / 2 - down[1]])


def _name_outside(axes: Any, name: str, angle: float, point: Floats, area: float, n_blocks: int) -> None:
    """Write a block's name outside the circle, beside its dot. Many long names are turned to point outwards."""
    is_left, is_turned = point[0] < -1e-9, n_blocks > 12 and len(name) > 2
    rotation, alignment = 0.0, "right" if is_left else "left"
    if is_turned:
        rotation = np.degrees(angle + np.pi if is_left else angle)
    elif abs(point[0]) < 0.3 or len(name) < 3:
        alignment = "center"
    offset = point * (0.65 * area**0.5 + (2 if is_turned else 6))
    size = FONT - (1 if n_blocks <= 24 else 2.5)
    axes.annotate(
        name,
        point,
        offset,
        textcoords="offset points",
        va="center",
        rotation_mode="anchor",
        fontsize=size,
        rotation=rotation,
        ha=alignment,
    )
