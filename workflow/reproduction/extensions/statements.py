"""The tables of verdicts. workflow/reproduction/statements has the tests behind them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.statements import empirical, model, synthetic
from workflow.reproduction.statements.further_checks import further_checks
from workflow.reproduction.statements.measurements import measure
from workflow.reproduction.statements.statement import CLOSE, Statement


def compute(run: ExperimentInputs) -> dict[str, Any]:
    return measure(run)


def tables(run: ExperimentInputs) -> Iterator[Table]:
    papers = [each for section in (model, synthetic, empirical) for each in section.statements(run)]
    short, full = further_checks(run)
    yield _table("verdicts", "Which of the paper's statements hold", papers, short)
    winners = map(empirical.winner, run.study.networks)
    yield _table("statements", "The paper's statements, tested network by network", [*papers, *winners], full)


def _table(name: str, title: str, papers: list[Statement], ours: list[Statement]) -> Table:
    """The paper's statements in its order, followed by our further checks."""

    def rows(statements: list[Statement]) -> list[list[Cell | str]]:
        return [
            [Cell(each.statement, key=each.key), each.verdict, each.evidence, each.where]
            for each in statements
        ]

    note = (
        f"“Close” and “approximately” are taken to mean within {CLOSE:.0%}, and a result of random algorithms holds if "
        f"{1 - CLOSE:.0%} of their runs give it. AIC and BIC follow the paper's convention unless the "
        "row says otherwise."
    )
    our_note = (
        "The paper makes no statement on these questions, so the answers are findings, and no verdicts on it. Pólya's "
        "urn has only the standard convention. A difference in prediction is clear beyond "
        "two standard errors and 3 nats."
    )
    columns = ["question", "answer", "evidence", "where"]
    findings = Table(f"{name}_further", "Our further checks", columns, rows(ours), [our_note])
    return Table(name, title, ["statement", "verdict", "evidence", "where"], rows(papers), [note], findings)
