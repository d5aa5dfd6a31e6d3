"""Tables and figures of the model's own search, beside the paper's algorithms."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bccm.paper.study import Study
from bccm.paper.tables import absences
from bccm.plotting.style import BLACK, FONT, GREY, MARKERS, PALETTE, new_figure, set_title
from bccm.workflow.plan import PAPER_ALGORITHMS
from bccm.workflow.scored import STANDARD, lowest
from bccm.workflow.tables import Cell, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SEARCHES = {"bccm": "bccm (mdl)", "bccm_bic": "bccm (bic)"}
_METHODS = ("bccm", *PAPER_ALGORITHMS)


def search_table(study: Study) -> Table:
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
    return Table(
        "search",
        "The model's own search beside the paper's algorithms",
        columns,
        rows,
        [note, *absences(study)],
    )


def search_figure(study: Study) -> Figure:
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


def recovery_table(rows: list[dict[str, Any]]) -> Table:
    texts = {(row["mixing"], row["method"]): f"{row['nmi']:.2f} ({row['blocks']:.1f})" for row in rows}
    shares = dict.fromkeys(row["mixing"] for row in rows)
    body = [[f"{share:g}", *(texts.get((share, name), "NA") for name in _METHODS)] for share in shares]
    note = "Mean normalised mutual information with the planted blocks, and in brackets the mean number of blocks."
    return Table("recovery", "Recovery of planted blocks against mixing", ["mixing", *_METHODS], body, [note])


def recovery_figure(rows: list[dict[str, Any]], n_blocks: int) -> Figure:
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
