"""What a run found, in the form in which the article's text asks for it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bccm.errors import counted
from bccm.report.analysis.partition_scores import PartitionScores
from bccm.report.tables.table import Table
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.published.reruns import ENOUGH_RERUNS
from workflow.reproduction.statements.statement import VERDICTS, Statement, listed

# A row of verification.csv.
Number = dict[str, str]


@dataclass(frozen=True)
class Findings:
    """`tables` are by name, and `studies` are those that ran. `measured` is the result of `statements`."""

    paper: PaperResults[PartitionScores]
    numbers: list[Number]
    tables: dict[str, Table]
    studies: list[str]
    measured: dict[str, Any]

    @cached_property
    def statements(self) -> dict[str, Statement]:
        """The paper's, by key and in its order."""
        return {each.key: each for each in _statements_in(self.tables["verdicts"])}

    @cached_property
    def further_checks(self) -> list[Statement]:
        return _statements_in(self.tables["verdicts"].sequel)

    def number_of(self, key: str) -> int:
        return list(self.statements).index(key) + 1

    @property
    def verdict_counts(self) -> dict[str, int]:
        counts = Counter(each.verdict for each in self.statements.values())
        return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}

    @property
    def seeds_of_networks(self) -> str:
        """How many seeds each random algorithm has on a real network, in words."""
        seeds = {
            name: len(runs)
            for data in self.paper.networks
            for name, runs in data.runs.items()
            if name in ("infomap", "label_prop", "spinglass")
        }
        return listed(f"{counted(n, 'seed')} for {name}" for name, n in seeds.items()) if seeds else "seeds"

    def count(self, status: str, start: str = "") -> int:
        """How many of the printed numbers, or of those whose ids `start` so, have this status."""
        return sum(row["status"] == status and row["claim"].startswith(start) for row in self.numbers)

    def differing(self, over: str) -> list[Number]:
        """The numbers that differ, and whose reruns are `over` this: "seeds" or "redraws of the edges"."""
        return [row for row in self.numbers if row["status"] == "differs" and row["reruns_over"] == over]

    @property
    def differences(self) -> Table:
        rows = [
            [
                f"{row['in_paper']}: "
                f"{row['claim'].removeprefix('empirical.').replace('.', ' ').replace('aic_', 'aic ')}",
                row["published"],
                row["reproduced"],
                row["reruns"],
                f"{float(row['reruns_lowest']):.0f} to {float(row['reruns_highest']):.0f}"
                if row["reruns"]
                else "",
                f"{float(row['reruns_below']):.1%}" if row["reruns"] else "",
                row["reruns_verdict"] or "cause unknown",
            ]
            for row in self.numbers
            if row["status"] == "differs"
        ]
        note = (
            "Reruns are over seeds, and for two_blocks over redraws of its edges. A published value is typical unless "
            f"it lies in the outer 5% of them, which takes {ENOUGH_RERUNS} reruns to judge; config.thorough.yaml asks "
            "for enough. A rerun within one unit of its last digit counts as equal to it."
        )
        columns = [
            "number",
            "published",
            "ours",
            "reruns",
            "their range",
            "share below the published",
            "verdict",
        ]
        return Table("differences", "Each number that differs, among its reruns", columns, rows, [note])


def _statements_in(table: Table | None) -> list[Statement]:
    assert table is not None
    return [
        Statement(text.text, verdict.text, evidence.text, where.text, text.key or "")
        for text, verdict, evidence, where in table.cells
    ]
