"""Fill in the article's text, and give it in two forms. Only the page has dates, versions and the user's data sets."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markdown_it import MarkdownIt

from bccm import __version__
from bccm.core.comparison import Comparison
from bccm.errors import counted
from bccm.report.page.html import Picture, render_page
from bccm.report.tables.table import Table, markdown_text
from workflow.reproduction.article.exhibits import MARK, Exhibit, Exhibits
from workflow.reproduction.article.findings import Findings
from workflow.reproduction.catalogue import EXPERIMENTS
from workflow.reproduction.libraries import installed_libraries, unlocked_igraph
from workflow.reproduction.paths import ROOT, folder_name
from workflow.reproduction.statements.statement import listed, span

# Markdown, or an exhibit.
Part = str | Exhibit


def fill_in(findings: Findings, results_folder: Path) -> list[Part]:
    """Both forms lie one folder below the outputs' top, so that the same links hold in both."""
    show = Exhibits(
        findings, results_folder.parent / "figures", os.path.relpath(ROOT, results_folder.resolve())
    )
    environment = Environment(undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"listed": listed, "span": span, "counted": counted, "text": markdown_text}
    text = environment.from_string(Path(__file__).with_name("article.md").read_text("utf-8")).render(
        run=findings,
        show=show,
        root=show.root,
        verdict={key: each.verdict for key, each in findings.statements.items()},
        unlocked=unlocked_igraph(),
        in_appendix=[name for name, entry in EXPERIMENTS.items() if entry.section == "beyond"],
    )
    return [show.kept[int(piece)] if index % 2 else piece for index, piece in enumerate(text.split(MARK))]


def as_markdown(parts: Sequence[Part]) -> str:
    def written(part: Part) -> str:
        if isinstance(part, Picture):
            caption = markdown_text(part.caption)
            return f"![{caption.partition('. ')[0]}](../figures/{part.name}.png)\n\n{caption}"
        return (
            part
            if isinstance(part, str)
            else "\n".join(each.as_markdown().removeprefix("****\n") for each in part)
        )

    note = "<!-- The workflow writes this file, from workflow/reproduction/article/article.md. -->"
    return re.sub(r"\n{3,}", "\n\n", "\n\n".join([*map(written, parts), note])) + "\n"


def as_page(
    parts: Sequence[Part], findings: Findings, datasets: Sequence[Comparison], config: str, commit: str
) -> str:
    return render_page(
        Path(__file__).with_name("article.html"),
        parts=[_as_html(part) if isinstance(part, str) else part for part in parts],
        numbers={row["claim"]: row for row in findings.numbers},
        user_datasets={each.name: folder_name(each.name) for each in datasets},
        provenance=_provenance([*findings.paper.graphs.values(), *datasets], commit),
        config=config,
    )


def _as_html(markdown: str) -> str:
    """Headings get the anchors that a git host gives them."""

    def anchored(heading: re.Match[str]) -> str:
        anchor = re.sub(r"[^\w-]", "", heading[2].lower().replace(" ", "-"))
        return f'<h{heading[1]} id="{anchor}">{heading[2]}'

    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(markdown)
    html = html.replace("<table>", '<div class="scroll"><table>').replace("</table>", "</table></div>")
    return re.sub(r"<h(\d)>([^<]*)", anchored, html).replace(
        "<p><em>Made by", '<p class="source"><em>Made by'
    )


def _provenance(graphs: Iterable[Comparison], commit: str) -> list[Table]:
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
        for each in graphs
    ]
    return [
        Table("run", "This run", ["what", "value"], run),
        Table("data", "Data and seeds", ["data set", "source", "seeds"], data),
    ]
