"""How well the model's own search and the paper's algorithms recover planted blocks."""

from __future__ import annotations

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.algorithms import NotApplicable, Runner
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Ints
from bccm.detection.detect import detect
from bccm.errors import FitWarning
from bccm.estimation.agreement import normalised_mutual_information
from bccm.model.bccm import BCCM
from bccm.plotting.style import FONT, GREY, new_figure, set_title
from bccm.report.tables.table import Table
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.figures.colours import colour_of, marker_of
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = ("bccm", *PAPER_ALGORITHMS, "bccm (mdl)")
_PANELS = {"plain": "recovery", "overdispersed": "recovery_bursty", "many blocks": "recovery_many_blocks"}
_SMALL_BLOCK, _EDGES_A_VERTEX = 12, 8


def _shape(panel: str, settings: dict[str, Any]) -> tuple[int, int, int]:
    """Vertices, edges and blocks."""
    if panel != "many blocks":
        return settings["vertices"], settings["edges"], settings["blocks"]
    n = settings["many_blocks"] * _SMALL_BLOCK
    return n, n * _EDGES_A_VERTEX, settings["many_blocks"]


def _planted(
    panel: str, settings: dict[str, Any], mixing: float, rng: np.random.Generator
) -> tuple[Multigraph, Ints]:
    """An undirected graph with skewed degrees, in which a share `mixing` of the edges ignores the blocks."""
    n, m, size = _shape(panel, settings)
    labels, activity = np.arange(n) % size, np.geomspace(1, 5, n)
    omega = mixing + (1 - mixing) * size * np.eye(size)
    graph = BCCM(np.ceil(activity / activity.sum() * 2 * m), None, labels, omega, m, self_loops=False).sample(
        rng
    )
    if panel == "overdispersed":
        source, target, count = graph.edges()
        edges_per_event = np.ceil(rng.lognormal(0.5, 1.5, m))
        graph = Multigraph.from_edges(
            np.repeat(source, count), np.repeat(target, count), edges_per_event, n, False
        )
    return graph, labels


def _partitions(graph: Multigraph, seed: int, with_spinglass: bool) -> dict[str, Ints]:
    search = partial(detect, graph, seed=seed, restarts=1, cores=1, progress=False)
    # The warning that overdispersion misleads the description length is the very thing that is measured.
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        results, runner = {"bccm": search().labels, "bccm (mdl)": search("mdl").labels}, Runner(graph)
    for name in PAPER_ALGORITHMS:
        if name != "spinglass" or with_spinglass:
            with suppress(NotApplicable):
                results[name] = runner.run(name, seed, math.inf)
    return results


def compute(run: ExperimentInputs) -> list[dict[str, Any]]:
    """For each panel, share of mixing and method, the mean NMI with the planted blocks, and the mean block count."""
    settings = run.settings
    rng, rows = np.random.default_rng(settings["seed"]), []
    for panel, mixing in product(_PANELS, sorted(settings["mixing"])):
        found = defaultdict(list)
        for repeat in range(settings["repeats"]):
            graph, planted = _planted(panel, settings, mixing, rng)
            with_spinglass = panel == "plain" and repeat < settings["spinglass_repeats"]
            for name, labels in _partitions(graph, settings["seed"] + repeat, with_spinglass).items():
                found[name].append((normalised_mutual_information(planted, labels), len(np.unique(labels))))
        for name, values in found.items():
            nmi, blocks = np.mean(values, axis=0)
            rows.append({"panel": panel, "mixing": mixing, "method": name, "nmi": nmi, "blocks": blocks})
    return rows


def tables(run: ExperimentInputs) -> Iterator[Table]:
    note = (
        "Mean normalised mutual information with the planted blocks, and in brackets the mean number of blocks. "
        "Mixing is the share of edges that ignore the blocks. bccm scores under the standard convention."
    )
    for panel, name in _PANELS.items():
        rows = [row for row in run.result if row["panel"] == panel]
        texts = {(row["mixing"], row["method"]): f"{row['nmi']:.2f} ({row['blocks']:.1f})" for row in rows}
        methods = [method for method in _METHODS if method != "spinglass" or panel == "plain"]
        shares = dict.fromkeys(row["mixing"] for row in rows)
        body = [[f"{share:g}", *(texts.get((share, method), "NA") for method in methods)] for share in shares]
        title = "Recovery of planted blocks against mixing" + ("" if panel == "plain" else f": {panel}")
        yield Table(name, title, ["mixing", *methods], body, [note])


def figure(run: ExperimentInputs, name: str) -> Figure:
    figure, grid = new_figure(7.5, 5, 2, len(_PANELS), sharex=True, sharey="row")
    for column, panel in zip(grid.T, _PANELS, strict=True):
        for (axes, key), method in product(zip(column, ("nmi", "blocks"), strict=True), _METHODS):
            points = [row for row in run.result if (row["panel"], row["method"]) == (panel, method)]
            look: dict[str, Any] = {"linewidth": 2.2, "zorder": 3} if method == "bccm" else {"linewidth": 1}
            look |= {"linestyle": "--"} if "mdl" in method else {}
            axes.plot(
                [r["mixing"] for r in points],
                [r[key] for r in points],
                marker=marker_of(method.replace(" (mdl)", "_mdl")),
                color=colour_of(method.split()[0]),
                markersize=4,
                label=method,
                **look,
            )
        n, _, n_blocks = _shape(panel, run.settings)
        set_title(column[0], f"{panel}: {n_blocks} blocks of {n // n_blocks}")
        column[1].axhline(n_blocks, color=GREY, linestyle=":", linewidth=1)
    grid[0, 0].set(ylabel="NMI with the planted blocks", ylim=(-0.03, 1.03))
    grid[1, 0].set(ylabel="blocks found (dotted: planted)", yscale="log")
    grid[1, 0].yaxis.set_major_formatter("{x:g}")
    grid[1, 1].set_xlabel("share of edges placed without regard to the blocks")
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=7,
        frameon=False,
        fontsize=FONT - 1,
    )
    return figure
