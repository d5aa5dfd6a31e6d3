"""The paper's untested claim that the estimate of ω is consistent."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from bccm.core.numerics.arrays import Floats
from bccm.estimation.fitting import fit
from bccm.model.bccm import BCCM
from bccm.plotting.style import FONT, GREY, MARKERS, new_figure
from bccm.report.tables.table import Table
from workflow.reproduction.experiment_inputs import ExperimentInputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The blocks differ in density, which estimated degrees absorb.
OMEGA = np.array([[1.0, 0.2, 0.1], [0.2, 0.5, 0.15], [0.1, 0.15, 0.3]])
CURVES = ("ω, Ξ known", "ω, Ξ estimated", "cross-ratios, Ξ estimated")


def _errors(model: BCCM) -> tuple[float, float]:
    """The mean squared error of log ω up to its scale, and that of the log cross-ratios."""
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps: Floats = np.log(model.omega.to_numpy() / OMEGA)
        crossed = np.add.outer(gaps.diagonal(), gaps.diagonal()) - gaps - gaps.T
        return float(gaps.var()), float((crossed[np.triu_indices(len(OMEGA), 1)] ** 2).mean())


def compute(run: ExperimentInputs) -> list[dict[str, float]]:
    settings = run.settings
    n, rng = settings["vertices"], np.random.default_rng(settings["seed"])
    labels, activity = np.arange(n) % len(OMEGA), np.geomspace(1, 10, n)
    rows = []
    for m in sorted(settings["edges"]):
        degrees = np.ceil(activity / activity.sum() * m)
        truth = BCCM(degrees, degrees, labels, OMEGA, m)
        samples = (truth.sample(rng) for _ in range(settings["repeats"]))
        errors = [
            (_errors(truth.reestimate(graph))[0], *_errors(fit(graph, labels, "directed")))
            for graph in samples
        ]
        rows.append({"edges": m, **dict(zip(CURVES, np.sqrt(np.mean(errors, axis=0)), strict=True))})
    return rows


def tables(run: ExperimentInputs) -> Iterator[Table]:
    rows = run.result
    texts = [[str(row["edges"]), *(f"{row[curve]:.4f}" for curve in CURVES)] for row in rows]
    note = (
        "Root mean square error of the logarithms, over samples of a BCCM with three blocks of unequal density. "
        "Standard convention."
    )
    yield Table(
        "consistency", "Error of the estimate against the number of edges", ["edges", *CURVES], texts, [note]
    )


def figure(run: ExperimentInputs, _: str) -> Figure:
    rows = run.result
    figure, axes = new_figure(5, 3.4)
    edges = np.array([row["edges"] for row in rows])
    for curve, marker in zip(CURVES, MARKERS, strict=False):
        axes.loglog(edges, [row[curve] for row in rows], marker=marker, markersize=4, label=curve)
    axes.loglog(edges, 2 / np.sqrt(edges), linestyle=":", color=GREY, label="slope of 1/√m")
    axes.set(xlabel="edges m", ylabel="root mean square error of the logarithm")
    axes.legend(frameon=False, fontsize=FONT)
    return figure
