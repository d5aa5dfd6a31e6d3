"""The manual's pictures that no example draws."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.image import imread, imsave

import bccm
from bccm.detection.hierarchy import _merge_down
from bccm.detection.search.block_sums import blocks_as_vertices
from bccm.detection.search.problem import problem_of_model
from bccm.plotting.style import BLUE, GREY, ORANGE, new_figure
from docs.tools.reference import ROOT

IMAGES = ROOT / "docs/images"
_SNAKEMAKE = [sys.executable, "-m", "snakemake", "--quiet", "all", "--cores", "all"]


def make_others() -> None:
    _urn().savefig(IMAGES / "urn.png", dpi=170)
    _levels().savefig(IMAGES / "levels.png", dpi=170)
    if dot := _program("pipeline", "dot"):
        rules = subprocess.run(
            [*_SNAKEMAKE, "paper", "--rulegraph"], cwd=ROOT, capture_output=True, check=True
        )
        flags = ["-Tpng", "-Gdpi=90", "-Grankdir=LR", "-Gnodesep=0.08", "-Granksep=0.3", "-Nheight=0.3"]
        subprocess.run([dot, *flags, "-o", IMAGES / "pipeline.png"], input=rules.stdout, check=True)
    subprocess.run(
        [*_SNAKEMAKE, "datasets", "--configfile", "docs/example/config.yaml"], cwd=ROOT, check=True
    )
    screenshot(ROOT / "results/datasets/office/report.html", "office-page")


def _program(picture: str, *names: str) -> str | None:
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        print(f"{names[0]} is not installed, so {picture}.png stays as it is", file=sys.stderr)
    return found


def screenshot(page: Path, name: str) -> None:
    """The first screen of a report."""
    if not (browser := _program(name, "chromium", "chromium-browser", "google-chrome")):
        return
    flags = "--headless --disable-gpu --hide-scrollbars --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --window-size=1200,900" + " --no-sandbox" * (
        os.geteuid() == 0
    )
    with tempfile.TemporaryDirectory() as folder:
        top = Path(folder, "top.html")
        top.write_text(page.read_text("utf-8").partition("<h2")[0], "utf-8")
        files = [f"--user-data-dir={folder}", f"--screenshot={folder}/top.png", top.as_uri()]
        subprocess.run([browser, *flags.split(), *files], capture_output=True, check=True)
        pixels = imread(top.with_suffix(".png"))
    last_row = np.flatnonzero((pixels < 1).any(axis=(1, 2)))[-1]
    imsave(IMAGES / f"{name}.png", pixels[: last_row + 12])


def _urn() -> Any:
    """A model of four vertices in two blocks: its degrees, its urn, and a sample."""
    degrees, blocks, names = [3, 2, 2, 1], [0, 0, 1, 1], "ABCD"
    sample = bccm.BCCM(degrees, None, blocks, [[4, 1], [1, 4]], 4, self_loops=False).sample(seed=40)
    places, colours = np.array([[0, 1], [0, 0], [1, 1], [1, 0]], float), [BLUE, ORANGE]
    figure, (left, middle, right) = new_figure(7, 2.2, 1, 3, width_ratios=[1, 1.5, 1])
    for axes in (left, right):
        axes.scatter(*places.T, s=330, c=[colours[block] for block in blocks], zorder=3)
        for name, place in zip(names, places, strict=True):
            axes.text(*place, name, color="white", ha="center", va="center", weight="bold")
        axes.set(xlim=(-0.45, 1.45), ylim=(-0.45, 1.45))
    for place, degree in zip(places, degrees, strict=True):
        for angle in np.arctan2(*(0.5 - place)[::-1]) + 0.6 * (np.arange(degree) - (degree - 1) / 2):
            left.plot(
                *np.column_stack([place, place + 0.36 * np.array([np.cos(angle), np.sin(angle)])]), c=GREY
            )
    for row, (i, j) in enumerate(zip(*np.triu_indices(4, 1), strict=True)):
        n_balls, is_inside = degrees[i] * degrees[j], blocks[i] == blocks[j]
        middle.text(-0.7, row, f"{names[i]}{names[j]}:  {degrees[i]} × {degrees[j]}", ha="right", va="center")
        style = {"s": 130, "c": colours[blocks[i]]} if is_inside else {"s": 33, "c": GREY}
        middle.scatter(range(n_balls), [row] * n_balls, **style)
    middle.plot([-0.5, -0.5, 5.6, 5.6], [-0.7, 5.6, 5.6, -0.7], c=GREY)
    middle.set(xlim=(-3.2, 5.9), ylim=(5.8, -0.8))
    for i, j, count in zip(*sample.edges(), strict=True):
        for bend in 0.35 * (np.arange(count) - (count - 1) / 2):
            line = {"arrowstyle": "-", "color": GREY, "linewidth": 1.5, "connectionstyle": f"arc3,rad={bend}"}
            right.annotate("", places[i], places[j], arrowprops=line, zorder=1)
    titles = "Degrees and blocks", "The urn, with heavy and light balls", "Four balls drawn"
    for axes, title in zip((left, middle, right), titles, strict=True):
        axes.set_title(title, fontsize=9, y=1)
        axes.axis("off")
    return figure


def _levels() -> Any:
    """The curve by which `hierarchy` chooses a level, for 16 blocks that lie in 4 groups."""
    blocks, labels = np.arange(16), np.repeat(np.arange(16), 20)
    omega = 1 + 15 * (blocks[:, None] // 4 == blocks // 4) + 30 * np.eye(16)
    model = bccm.fit(bccm.BCCM([20] * 320, None, labels, omega, 3200).sample(seed=0), labels)
    found = _merge_down(blocks_as_vertices(problem_of_model(model)[0], labels))
    counts = sorted(found)
    gains = [found[count][0] - found[1][0] for count in counts]
    figure, axes = new_figure(4.2, 2.6)
    axes.plot(counts, gains, "o-", c=BLUE, markersize=3, label="the best grouping")
    axes.plot([1, 16], [gains[0], gains[-1]], "--", c=GREY, label="if the blocks were unrelated")
    level = bccm.hierarchy(model)[1].n_blocks
    axes.plot(level, gains[level - 1], "o", c=ORANGE, markersize=8, label="the level that is chosen")
    axes.set(xscale="log", xlabel="number of groups", ylabel="evidence over one group, in nats")
    axes.set_xticks([1, 2, 4, 8, 16], ["1", "2", "4", "8", "16"])
    axes.minorticks_off()
    axes.legend(frameon=False, fontsize=7)
    return figure
