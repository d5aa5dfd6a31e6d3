"""The model's own search, beside the paper's algorithms."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from bccm.core.comparison import lowest
from bccm.estimation.agreement import agreement
from bccm.options import FAMILIES
from bccm.plotting.style import BLACK, FONT, new_figure, set_title
from bccm.report.analysis.partition_scores import POLYA, STANDARD, PartitionScores
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.figures.colours import colour_of, marker_of
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.load.paper_networks import KNOWN_GROUPS, PAPER_ALGORITHMS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SEARCHES = {"bccm": "bccm (evidence)", "bccm_mdl": "bccm (mdl)", "bccm_bic": "bccm (bic)"}


def _evidence(data: PartitionScores, name: str) -> tuple[float, str]:
    """Under the better of the two urns, and which that is."""
    by_family = zip(FAMILIES, (STANDARD, POLYA), strict=True)
    return max((data.variants[name][variant]["log_evidence"], family) for family, variant in by_family)


def tables(run: ExperimentInputs) -> Iterator[Table]:
    yield from (_search_table(run.study), _known_groups_table(run))


def _search_rows(data: PartitionScores) -> Iterator[list[Cell | str]]:
    rival = lowest(data.values(STANDARD, "bic", PAPER_ALGORITHMS))[0]
    scores = data.scores(STANDARD, [rival, "planted", *_SEARCHES])
    best = {key: lowest(data.values(STANDARD, key, scores)) for key in ("bic", "description_length")}
    likeliest = lowest({name: -_evidence(data, name)[0] for name in scores})
    for name, each in scores.items():
        cells = [Cell(f"{each[key]:.1f}", bold=name in winners) for key, winners in best.items()]
        evidence, family = _evidence(data, name)
        cells.append(Cell(f"{evidence:.1f}", bold=name in likeliest))
        yield [data.name, _SEARCHES.get(name, name), str(each["blocks"]), *cells, family]


def _search_table(study: PaperResults[PartitionScores]) -> Table:
    columns = ["dataset", "partition", "blocks", "BIC", "description length", "log evidence", "its urn"]
    rows: list[Any] = []
    for data in study.graphs.values():
        rows += _search_rows(data) if data.graph else [[data.name, *["missing"] * (len(columns) - 1)]]
    note = (
        "Standard convention, first seed. Each graph's first row is the paper's algorithm with the lowest BIC. "
        "The best scores are bold. BIC and description length are those of Wallenius' urn, and reward blocks that "
        "only follow the overdispersion of the counts. "
        "A row of bccm is the model's own search, by the criterion in brackets: mdl is the description length, and the "
        "evidence is the probability of graph and labels, with ω integrated out. "
        "The searches are heuristic, and one may beat another on its own criterion."
    )
    return Table(
        "search",
        "The model's own search beside the paper's algorithms",
        columns,
        rows,
        [note, *study.absences],
    )


def _known_groups_table(run: ExperimentInputs) -> Table:
    rows = []
    for name, attribute in KNOWN_GROUPS.items():
        data, graph = run.study.graphs[name], run.graph(name).graph
        for partition in data.scores(STANDARD, [*_SEARCHES, *PAPER_ALGORITHMS]) if graph else ():
            assert graph is not None
            values = agreement(graph, graph.attributes[attribute], data.labels[partition])
            blocks = data.variants[partition][STANDARD]["blocks"]
            rows.append(
                [name, _SEARCHES.get(partition, partition), blocks, *(f"{value:.2f}" for value in values)]
            )
    note = (
        "With the four roles in the hospital, the club's two factions, and the faculty's schools. First seed. "
        "The searches score under the standard convention."
    )
    columns = ["dataset", "partition", "blocks", "NMI", "adjusted Rand"]
    return Table(
        "known_groups", "Agreement with the known groups", columns, rows, [note, *run.study.absences]
    )


def figure(run: ExperimentInputs, _: str) -> Figure:
    study = run.study
    figure, panels = new_figure(7.5, 4.6, rows=2, columns=3)
    names = {**{name: name for name in PAPER_ALGORITHMS}, **_SEARCHES, "planted": "planted"}
    handles = {}
    for axes, data in zip(panels.flat, study.graphs.values(), strict=True):
        set_title(axes, data.name if data.graph else f"{data.name}: missing")
        scores = data.scores(STANDARD, names)
        best = max((_evidence(data, name)[0] for name in scores), default=0)
        for name in names:
            if name in scores:
                look = {
                    "marker": marker_of(name),
                    "edgecolors": BLACK,
                    "linewidths": 0.4,
                    "alpha": 0.85,
                }
                handles[names[name]] = axes.scatter(
                    scores[name]["blocks"],
                    best - _evidence(data, name)[0],
                    34,
                    colour_of(name),
                    **look,
                )
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.margins(0.1)
    figure.supxlabel("blocks", fontsize=FONT)
    figure.supylabel("log evidence below the best", fontsize=FONT)
    figure.legend(
        handles.values(),
        handles,
        loc="outside upper center",
        ncols=5,
        frameon=False,
        fontsize=FONT - 1,
        handletextpad=0,
        columnspacing=0.8,
    )
    return figure
