"""The reviewer's report: which of the paper's statements and numbers hold."""

from __future__ import annotations

import platform
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from bccm import __version__
from bccm.report.analysis.partition_scores import PartitionScores
from bccm.report.page.html import Picture, render_page
from bccm.report.tables.table import Table
from workflow.reproduction.catalogue import EXPERIMENTS
from workflow.reproduction.figures.captions import CAPTIONS
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.libraries import installed_libraries, unlocked_igraph
from workflow.reproduction.paths import folder_name
from workflow.reproduction.published.contents import CONTENTS
from workflow.reproduction.published.reruns import ENOUGH_RERUNS
from workflow.reproduction.published.verification import Verdict, count_statuses, verify


@dataclass(frozen=True)
class Sources:
    """`account` is the page of the docs that explains the differences."""

    study: PaperResults[PartitionScores]
    user_datasets: dict[str, PartitionScores]
    tables: dict[str, Table]
    account: Path
    redraws: dict[str, list[float]]
    figures: Path

    def picture(self, name: str) -> Picture:
        captions = {key: text for entry in EXPERIMENTS.values() for key, text in entry.figures.items()}
        caption = (captions | CAPTIONS)[name]
        return Picture(name, (self.figures / f"{name}.png").read_bytes(), caption)

    def table(self, name: str) -> Table:
        return self.tables[name]

    def section(self, section: str) -> list[dict[str, Any]]:
        """The tables and figures of each experiment in a section of the report."""
        return [
            {"tables": list(map(self.table, entry.tables)), "figures": list(map(self.picture, entry.figures))}
            for entry in EXPERIMENTS.values()
            if entry.section == section
        ]


def _differences(verdicts: list[Verdict]) -> Table:
    rows = [
        [
            f"{verdict.in_paper}: {verdict.claim.removeprefix('empirical.').replace('.', ' ').replace('aic_', 'aic ')}",
            verdict.published,
            verdict.reproduced,
            place.reruns,
            f"{float(place.reruns_lowest):.0f} to {float(place.reruns_highest):.0f}" if place.reruns else "",
            f"{float(place.reruns_below):.1%}" if place.reruns else "",
            place.reruns_verdict or "cause unknown",
        ]
        for verdict, place in ((each, each.place) for each in verdicts if each.status == "differs")
    ]
    notes = [
        "Reruns are over seeds, and for two_blocks over redraws of its edges. A published value is typical unless it "
        "lies in the outer 5% of them. A rerun within one unit of its last digit counts as equal to it."
    ]
    if n_short := sum(each.place.reruns_verdict.startswith("too few") for each in verdicts):
        notes.append(
            f"This run has too few reruns to judge {n_short} of these numbers: that takes {ENOUGH_RERUNS}. "
            "config.thorough.yaml asks for enough."
        )
    columns = ["number", "published", "ours", "reruns", "their range", "share below the published", "verdict"]
    return Table("differences", "Each number that differs, among its reruns", columns, rows, notes)


def _account_html(path: Path) -> str:
    """The page from its first section on, one heading level down, without links into the repository."""
    import re

    from markdown_it import MarkdownIt

    text = "\n##" + path.read_text("utf-8").split("\n##", 1)[1]
    text = re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", text.replace("\n#", "\n##"))
    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
    return str(html).replace("<table>", '<div class="scroll"><table>').replace("</table>", "</table></div>")


def _provenance(sources: Sources, commit: str) -> list[Table]:
    versions = ", ".join(f"{name} {version}" for name, version in installed_libraries().items())
    run = [
        ["made", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"],
        ["commit", commit],
        ["versions", f"bccm {__version__}, Python {platform.python_version()}, {versions}"],
    ]
    data = [
        [
            each.name,
            each.source if each.graph else each.absence,
            ", ".join(
                f"{name} {runs[0]['seed']}" + (f"–{runs[-1]['seed']}" if len(runs) > 1 else "")
                for name, runs in each.runs.items()
            ),
        ]
        for each in (*sources.study.graphs.values(), *sources.user_datasets.values())
    ]
    return [
        Table("run", "This run", ["what", "value"], run),
        Table("data", "Data and seeds", ["data set", "source", "seeds"], data),
    ]


def render(sources: Sources, config: str, commit: str) -> str:
    verdicts = verify(sources.study, sources.redraws)
    return render_page(
        Path(__file__).with_name("report.html"),
        sources=sources,
        contents=CONTENTS,
        anchors={item.label: item.anchor for item in CONTENTS} | {"Equation 11": "table-consistency"},
        verdicts={verdict.claim: verdict for verdict in verdicts},
        counts=count_statuses(verdicts),
        differences=_differences(verdicts),
        user_datasets={name: folder_name(name) for name in sources.user_datasets},
        account=_account_html(sources.account),
        provenance=_provenance(sources, commit),
        config=config,
        unlocked=unlocked_igraph(),
    )
