"""How well the model's own search and the paper's algorithms recover planted blocks."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.detection.agreement import normalised_mutual_information
from bccm.detection.algorithms import NotApplicable, Runner
from bccm.detection.search import detect
from bccm.graph import Multigraph
from bccm.model import BCCM
from bccm.numerics.arrays import Ints
from bccm.paper.datasets import PAPER_ALGORITHMS
from bccm.paper.run import Run
from bccm.pipeline.tables import Table
from bccm.plotting.style import FONT, GREY, MARKERS, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = ("bccm", *PAPER_ALGORITHMS)


def _planted(settings: dict[str, Any], mixing: float, rng: np.random.Generator) -> tuple[Multigraph, Ints]:
    """An undirected graph with skewed degrees, in which a share `mixing` of the edges ignores the blocks."""
    n, m, size = (settings[key] for key in ("vertices", "edges", "blocks"))
    labels, activity = np.arange(n) % size, np.geomspace(1, 5, n)
    omega = mixing + (1 - mixing) * size * np.eye(size)
    model = BCCM(np.ceil(activity / activity.sum() * 2 * m), None, labels, omega, m, self_loops=False)
    return model.sample(rng), labels


def compute(run: Run) -> list[dict[str, Any]]:
    """For each share of mixing and each method, the mean NMI with the planted blocks, and the mean block count."""
    settings = run.settings
    rng, rows = np.random.default_rng(settings["seed"]), []
    for mixing in sorted(settings["mixing"]):
        found = defaultdict(list)
        for repeat in range(settings["repeats"]):
            graph, planted = _planted(settings, mixing, rng)
            runner, seed = Runner(graph), settings["seed"] + repeat
            results = {"bccm": detect(graph, seed=seed, restarts=1, cores=1, progress=False).labels}
            for name in PAPER_ALGORITHMS:
                if name != "spinglass" or repeat < settings["spinglass_repeats"]:
                    with suppress(NotApplicable):
                        results[name] = runner.run(name, seed, math.inf)
            for name, labels in results.items():
                found[name].append((normalised_mutual_information(planted, labels), len(np.unique(labels))))
        for name, values in found.items():
            nmi, blocks = np.mean(values, axis=0)
            rows.append(
                {"mixing": mixing, "method": name, "graphs": len(values), "nmi": nmi, "blocks": blocks}
            )
    return rows


def tables(run: Run) -> Iterator[Table]:
    rows = run.result
    texts = {(row["mixing"], row["method"]): f"{row['nmi']:.2f} ({row['blocks']:.1f})" for row in rows}
    shares = dict.fromkeys(row["mixing"] for row in rows)
    body = [[f"{share:g}", *(texts.get((share, name), "NA") for name in _METHODS)] for share in shares]
    note = "Mean normalised mutual information with the planted blocks, and in brackets the mean number of blocks."
    yield Table("recovery", "Recovery of planted blocks against mixing", ["mixing", *_METHODS], body, [note])


def figure(run: Run, _: str) -> Figure:
    rows, n_blocks = run.result, run.settings["blocks"]
    figure, panels = new_figure(7.5, 3.2, columns=2)
    for axes, key in zip(panels, ("nmi", "blocks"), strict=True):
        for style, name in enumerate(_METHODS):
            own = [row for row in rows if row["method"] == name]
            look = {"linewidth": 2.2, "zorder": 3} if name == "bccm" else {"linewidth": 1}
            axes.plot(
                [r["mixing"] for r in own],
                [r[key] for r in own],
                marker=MARKERS[style],
                markersize=4,
                label=name,
                **look,
            )
        axes.set_xlabel("share of edges placed without regard to the blocks")
    panels[0].set(ylabel="NMI with the planted blocks", ylim=(-0.03, 1.03))
    panels[1].set_ylabel("blocks found (dotted: planted)")
    panels[1].axhline(n_blocks, color=GREY, linestyle=":", linewidth=1)
    figure.legend(
        *panels[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=6,
        frameon=False,
        fontsize=FONT,
    )
    return figure
