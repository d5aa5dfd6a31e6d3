"""The picture of a graph's blocks: which of them, and which pairs, hold more edges than the degrees explain."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from bccm.estimation.fitted import FittedBCCM
from bccm.graph.partition import by_side
from bccm.numerics.arrays import Floats, Ints
from bccm.plotting.order import ordered_blocks
from bccm.plotting.style import BLACK, FONT, GREY, literal

_MAX_BLOCKS = 64
# A line is drawn if chance would give so many edges less often than this.
_CHANCE = 1e-3


class Excess(NamedTuple):
    """For the blocks that are shown: their codes, sides and sizes, and the edges from each to each."""

    blocks: Ints
    is_right: Any
    sizes: Ints
    observed: Floats
    expected: Floats


def excess_of(model: FittedBCCM) -> Excess:
    """In effective counts, so that one long burst is no excess. Unless ω has a direction, the two are added up."""
    graph, order = model.graph, ordered_blocks(model, _MAX_BLOCKS)
    codes = by_side(model.partition.codes, graph.sides)
    firsts = np.unique(codes, return_index=True)[1]
    blocks = model.partition.codes[firsts]
    is_right = np.zeros(len(blocks), bool) if graph.sides is None else graph.sides[firsts]
    shown = np.concatenate([np.flatnonzero(blocks == block) for block in order])
    shown = shown[np.argsort(is_right[shown], kind="stable")]
    place, size = np.full(len(blocks), len(shown)), len(shown) + 1
    place[shown] = np.arange(len(shown))
    places, (source, target, _), counts = place[codes], graph.edges(), model.effective_counts
    observed: Any = np.bincount(places[source] * size + places[target], counts, size**2).reshape(size, size)
    outs, ins = (np.bincount(ends, counts, graph.n_vertices) for ends in (source, target))
    if not (graph.directed or graph.two_mode):
        outs = ins = outs + ins
    expected: Any = np.outer(np.bincount(places, outs, size), np.bincount(places, ins, size))
    if not graph.self_loops:
        expected -= np.diag(np.bincount(places, outs * ins, size))
    expected = expected.clip(0) * counts.sum() / expected.sum()
    if not _has_arrows(model):
        observed, expected = (each + each.T - np.diag(each.diagonal()) for each in (observed, expected))
    return Excess(
        blocks[shown], is_right[shown], np.bincount(codes)[shown], observed[:-1, :-1], expected[:-1, :-1]
    )


def _has_arrows(model: FittedBCCM) -> bool:
    return model.blocks == "directed" and not model.two_mode


def draw_excess(axes: Any, model: FittedBCCM) -> str:
    """The blocks on a circle, in the order of their hierarchy. Returns lines that say what is shown."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm
    from matplotlib.patches import FancyArrowPatch
    from matplotlib.path import Path
    from scipy.special import gammainc

    blocks, is_right, sizes, observed, expected = excess_of(model)
    ratios = np.divide(observed, expected, out=np.ones_like(observed), where=expected > 1e-9)
    is_drawn = (ratios > 1) & (gammainc(np.maximum(observed, 1e-9), expected) < _CHANCE)
    is_drawn &= ~np.eye(len(blocks), dtype=bool) if _has_arrows(model) else np.triu(is_drawn, 1)
    top = float(np.clip(max(ratios.diagonal().max(), ratios[is_drawn].max(initial=1)), 2, 1000))
    colours = ScalarMappable(LogNorm(1 / top, top, clip=True), colormaps["RdBu_r"])
    angles = _angles(is_right)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    areas = min(420, 5000 / len(blocks) ** 1.1) * (0.2 + 0.8 * sizes / sizes.max())
    for row, column in sorted(zip(*np.nonzero(is_drawn), strict=True), key=lambda pair: ratios[pair]):
        first, last, strength = points[row], points[column], np.log(ratios[row, column]) / np.log(top)
        # Lines bend towards the middle, and the two directions of a pair to either side.
        middle = 0.2 * (first + last) + 0.06 * _has_arrows(model) * (last - first)[::-1] * (1, -1)
        curve = Path(
            [first, middle, 0.9 * last if _has_arrows(model) else last], [Path.MOVETO, *[Path.CURVE3] * 2]
        )
        look = {
            "linewidth": 0.4 + 2.2 * min(strength, 1),
            "color": colours.to_rgba(top ** (0.35 + 0.65 * strength)),
        }
        style = "-|>" if _has_arrows(model) else "-"
        axes.add_patch(FancyArrowPatch(path=curve, arrowstyle=style, mutation_scale=8, alpha=0.85, **look))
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
        bar.set_label("dots: edges inside, over those expected", fontsize=FONT - 1)
    which = f"the {_MAX_BLOCKS} largest of {model.n_blocks:,} blocks\n" * (model.n_blocks > _MAX_BLOCKS)
    if not is_drawn.any():
        return f"{which}no excess between blocks"
    return f"{which}lines: pairs with up to {ratios[is_drawn].max():.3g} times the expected edges"


def _angles(is_right: Any) -> Floats:
    """Clockwise from the top; with two modes, down each side."""
    if not is_right.any():
        return np.pi / 2 - np.linspace(0, 2 * np.pi, len(is_right), endpoint=False)
    down = [np.linspace(0.1, np.pi - 0.1, side.sum() + 2)[1:-1] for side in (~is_right, is_right)]
    return np.concatenate([np.pi / 2 + down[0], np.pi / 2 - down[1]])


def _name_outside(axes: Any, name: str, angle: float, point: Floats, area: float, n_blocks: int) -> None:
    is_left, is_turned = point[0] < -1e-9, n_blocks > 12 and len(name) > 2
    if is_turned:
        place = {"rotation": np.degrees(angle) + 180 * is_left, "ha": "right" if is_left else "left"}
    else:
        place = {"ha": "center" if abs(point[0]) < 0.3 or len(name) < 3 else "right" if is_left else "left"}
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
        **place,
    )
