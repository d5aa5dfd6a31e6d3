"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

import platform
from base64 import b64encode
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from bccm import __version__
from bccm.paper.catalogue import EXPERIMENTS
from bccm.paper.study import Study
from bccm.paper.verification import count_statuses, verify
from bccm.pipeline.comparison import ranking
from bccm.pipeline.freshness import LIBRARIES, library_version
from bccm.pipeline.plan import folder_name
from bccm.pipeline.scored import Scored
from bccm.pipeline.tables import Table


@dataclass(frozen=True)
class Sources:
    """`tables` are by experiment. `account` is the page of the docs that explains the differences."""

    study: Study
    own: dict[str, Scored]
    tables: dict[str, list[Table]]
    account: Path
    captions: Path
    figures: Path

    def _figure(self, name: str, folder: Path, caption: str) -> dict[str, str]:
        return {
            "name": name,
            "data": b64encode((folder / f"{name}.png").read_bytes()).decode(),
            "caption": caption,
        }

    def own_figure(self, name: str, dataset: str) -> dict[str, str]:
        caption = " ".join((self.captions / f"{name}.rst").read_text("utf-8").split())
        return self._figure(name, self.figures / "datasets" / folder_name(dataset), caption)

    def section(self, section: str) -> list[dict[str, Any]]:
        """The tables and figures of each experiment in a section of the report."""
        return [
            {
                "tables": self.tables.get(name, []),
                "figures": [
                    self._figure(key, self.figures, caption) for key, caption in entry.figures.items()
                ],
            }
            for name, entry in EXPERIMENTS.items()
            if entry.section == section
        ]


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
        ["versions", f"bccm {__version__}, Python {platform.python_version()}, {versions}"],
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


def render(sources: Sources, config: str, commit: str) -> str:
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
        absences=study.absences,
        section=sources.section,
        own={name: ranking(data) for name, data in sources.own.items()},
        own_figure=sources.own_figure,
        account=_account_html(sources.account),
        provenance=_provenance(sources, commit),
        config=config,
    )
