"""The model's own search, beside the paper's algorithms."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from bccm.paper.datasets import PAPER_ALGORITHMS
from bccm.paper.run import Run
from bccm.pipeline.scored import STANDARD, lowest
from bccm.pipeline.tables import Cell, Table
from bccm.plotting.style import BLACK, FONT, MARKERS, PALETTE, new_figure, set_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SEARCHES = {"bccm": "bccm (mdl)", "bccm_bic": "bccm (bic)"}


def tables(run: Run) -> Iterator[Table]:
    study = run.study
    rows: list[list[Cell | str]] = []
    for data in study.graphs.values():
        if not data.graph:
            rows.append([data.name, *["missing"] * 4])
            continue
        rival = lowest(data.values(STANDARD, "bic", PAPER_ALGORITHMS))[0]
        scores = data.scores(STANDARD, [rival, "planted", *_SEARCHES])
        best = {key: lowest(data.values(STANDARD, key, scores)) for key in ("bic", "description_length")}
        for name, each in scores.items():
            cells = [Cell(f"{each[key]:.1f}", bold=name in winners) for key, winners in best.items()]
            rows.append([data.name, _SEARCHES.get(name, name), str(each["blocks"]), *cells])
    note = (
        "Standard convention, first seed. Each graph's first row is the paper's algorithm with the lowest BIC. "
        "The lowest scores are bold. BIC does not pay for the labels, so searching by it also fits noise. "
        "Both searches are heuristic, and either may beat the other on its own criterion."
    )
    columns = ["dataset", "partition", "blocks", "BIC", "description length"]
    yield Table(
        "search",
        "The model's own search beside the paper's algorithms",
        columns,
        rows,
        [note, *study.absences],
    )


def figure(run: Run, _: str) -> Figure:
    study = run.study
    figure, panels = new_figure(7.5, 4.6, rows=2, columns=3)
    names = {**{name: name for name in PAPER_ALGORITHMS}, **_SEARCHES, "planted": "planted"}
    handles = {}
    for axes, data in zip(panels.flat, study.graphs.values(), strict=True):
        set_title(axes, data.name if data.graph else f"{data.name}: missing")
        scores = data.scores(STANDARD, names)
        best = min((each["bic"] for each in scores.values()), default=0)
        for style, name in enumerate(names):
            if name in scores:
                look = {"marker": MARKERS[style], "edgecolors": BLACK, "linewidths": 0.4, "alpha": 0.85}
                handles[names[name]] = axes.scatter(
                    scores[name]["blocks"], scores[name]["bic"] - best, 34, PALETTE[style], **look
                )
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.margins(0.1)
    figure.supxlabel("blocks", fontsize=FONT)
    figure.supylabel("BIC above the lowest", fontsize=FONT)
    figure.legend(
        handles.values(),
        handles,
        loc="outside upper center",
        ncols=8,
        frameon=False,
        fontsize=FONT - 1,
        handletextpad=0,
        columnspacing=0.8,
    )
    return figure
