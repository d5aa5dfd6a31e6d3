"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

import platform
from base64 import b64encode
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import bccm
from bccm.paper.consistency import consistency_table
from bccm.paper.conventions import conventions_table
from bccm.paper.search_results import recovery_table, search_table
from bccm.paper.statements import statements
from bccm.paper.study import Study
from bccm.paper.tables import absences, paper_tables
from bccm.paper.verification import count_statuses, verify
from bccm.workflow.comparison import ranking
from bccm.workflow.freshness import LIBRARIES, library_version
from bccm.workflow.plan import folder_name
from bccm.workflow.scored import Scored
from bccm.workflow.tables import Table


@dataclass(frozen=True)
class Sources:
    """`account` is the page of the docs that explains the differences; the other paths are folders."""

    study: Study
    own: dict[str, Scored]
    consistency: list[dict[str, float]]
    recovery: list[dict[str, Any]]
    account: Path
    captions: Path
    figures: Path

    def figure(self, name: str, dataset: str | None = None) -> dict[str, str]:
        folder = self.figures if dataset is None else self.figures / "datasets" / folder_name(dataset)
        return {
            "data": b64encode((folder / f"{name}.png").read_bytes()).decode(),
            "caption": " ".join((self.captions / f"{name}.rst").read_text("utf-8").split()),
        }


def _account_html(path: Path) -> str:
    """The page from its first section on, one heading level down, without links into the repository."""
    import re

    from markdown_it import MarkdownIt

    text = "\n##" + path.read_text("utf-8").split("\n##", 1)[1]
    text = re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", text.replace("\n#", "\n##"))
    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
    return (
        str(html)
        .replace("<table>", '<div class="scroll"><table class="words">')
        .replace("</table>", "</table></div>")
    )


def _provenance(sources: Sources, commit: str) -> list[Table]:
    versions = ", ".join(f"{name} {library_version(name)}" for name in (*LIBRARIES, "snakemake"))
    run = [
        ["made", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"],
        ["commit", commit],
        ["versions", f"bccm {bccm.__version__}, Python {platform.python_version()}, {versions}"],
    ]
    data = [
        [
            each.name,
            each.source if each.graph else each.absence,
            ", ".join(
                f"{name} {runs[0]['seed']}" + f"–{runs[-1]['seed']}" * (len(runs) > 1)
                for name, runs in each.runs.items()
            ),
        ]
        for each in (*sources.study.graphs.values(), *sources.own.values())
    ]
    return [
        Table("run", "This run", ["what", "value"], run),
        Table("data", "Data and seeds", ["data set", "source", "seeds"], data),
    ]


def render(sources: Sources, config: dict[str, Any], commit: str) -> str:
    import yaml
    from jinja2 import Environment, StrictUndefined

    study, here = sources.study, Path(__file__)
    verdicts = verify(study)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(here.with_name("report.html").read_text("utf-8")).render(
        style=here.with_name("report.css").read_text("utf-8"),
        verdicts={verdict.claim: verdict for verdict in verdicts},
        counts=count_statuses(verdicts),
        absences=absences(study),
        statements=statements(study),
        paper_tables=paper_tables(study),
        experiments={
            "consistency": consistency_table(sources.consistency),
            "conventions": conventions_table(study),
            "search": search_table(study),
            "recovery": recovery_table(sources.recovery),
        },
        own={name: ranking(data) for name, data in sources.own.items()},
        figure=sources.figure,
        account=_account_html(sources.account),
        provenance=_provenance(sources, commit),
        config=yaml.safe_dump(config, sort_keys=False, allow_unicode=True),
    )
