"""Figures 1 and 2, the two diagrams."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.plotting.style import BLACK, BLUE, FONT, GREEN, GREY, ORANGE, YELLOW, new_figure, set_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def stubs_and_propensities() -> Figure:
    figure, panels = new_figure(7, 2.4, columns=2)
    in_stubs = [0, 3, 2, 1]
    for axes, title, labels in zip(
        panels, ("degrees alone", "degrees and propensities"), ([0] * 4, [0, 1, 1, 0]), strict=True
    ):
        size = max(labels) + 1
        omega = np.where(np.array(labels) == labels[0], 1, 0.1)
        weights = np.array(in_stubs) * omega
        colours = [GREY if size == 1 else (ORANGE, BLUE)[label] for label in labels]
        _vertex(axes, "A", (0, 0), 2, 0, colours[0])
        for vertex, (name, height) in enumerate(zip("BCD", (1, 0, -1), strict=True), start=1):
            chance = weights[vertex] / weights.sum()
            _vertex(axes, name, (2.6, height), in_stubs[vertex], np.pi, colours[vertex])
            arrow = {"arrowstyle": "-|>", "linewidth": 0.5 + 5 * chance, "color": BLACK, "joinstyle": "miter"}
            axes.annotate("", (2.0, 0.88 * height), (0.6, 0.2 * height), arrowprops=arrow)
            ratio = "" if size == 1 else f", ω = {omega[vertex]:g}"
            axes.text(
                2.95,
                height,
                f"P = {chance:.2f}\nstubs: {in_stubs[vertex]}{ratio}",
                va="center",
                fontsize=FONT,
            )
        axes.set(xlim=(-0.4, 4.5), ylim=(-1.45, 1.45), aspect="equal")
        axes.set_axis_off()
        set_title(axes, f"Where A's next edge goes: {title}")
    return figure


def _vertex(
    axes: Any, name: str, place: tuple[float, float], n_stubs: int, facing: float, colour: str
) -> None:
    for angle in facing + 0.55 * (np.arange(n_stubs) - (n_stubs - 1) / 2):
        tip = np.add(place, 0.48 * np.array([np.cos(angle), np.sin(angle)]))
        axes.plot(*zip(place, tip, strict=True), color=colour, linewidth=2.2, solid_capstyle="round")
    axes.scatter(*place, 480, colour, zorder=3)
    axes.text(*place, name, ha="center", va="center", color="white", weight="bold", fontsize=FONT + 3)


def block_matrix() -> Figure:
    from matplotlib.patches import Rectangle

    figure, axes = new_figure(3.6, 3.6)
    bounds, colours = [0, 5, 9, 12], (BLUE, GREEN, YELLOW)
    for r, s in np.ndindex(3, 3):
        corner, width, height = (bounds[s], bounds[r]), bounds[s + 1] - bounds[s], bounds[r + 1] - bounds[r]
        axes.add_patch(
            Rectangle(
                corner,
                width,
                height,
                facecolor=colours[r] if r == s else "#e6e6e6",
                edgecolor="white",
                linewidth=2,
            )
        )
        index = f"b_{r + 1}" if r == s else f"b_{r + 1}b_{s + 1}"
        ink = "white" if r == s < 2 else BLACK
        axes.text(
            corner[0] + width / 2,
            corner[1] + height / 2,
            rf"$\omega_{{{index}}}$",
            ha="center",
            va="center",
            color=ink,
            fontsize=FONT + 5,
        )
    middles, names = np.convolve(bounds, [0.5, 0.5], "valid"), [f"block {block}" for block in (1, 2, 3)]
    axes.set(xlim=(0, 12), ylim=(12, 0), aspect="equal", frame_on=False)
    axes.set_xticks(middles, names)
    axes.set_yticks(middles, names, rotation=90, va="center")
    axes.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=FONT)
    return figure
