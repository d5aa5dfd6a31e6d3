"""The four parts of Table 3, for any networks. A cell's key is the id that the paper's number would have."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import floor, log10

from bccm.core.comparison import Comparison, lowest
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from workflow.reproduction.published.claims import DATA_KEYS, cell_id


def data_specifications(networks: Sequence[Comparison], notes: list[str]) -> Table:
    rows: list[list[Cell | str]] = [
        [
            data.name,
            *(
                Cell(str(data.graph.get(key, "missing")), key=f"data.{data.name}.{column}")
                for column, key in DATA_KEYS.items()
            ),
        ]
        for data in networks
    ]
    return Table("data_specifications", "Data specifications", ["dataset", *DATA_KEYS], rows, notes)


def score_tables(
    networks: Sequence[Comparison],
    algorithms: Sequence[str],
    given: Sequence[str],
    reasons: list[str],
    notes: list[str],
) -> Iterator[Table]:
    """The blocks, AIC and BIC of each partition. The `given` ones stand beside the algorithms, and get no mark."""
    for key, name, title in (
        ("blocks", "clusters", "Number of clusters"),
        ("aic", "aic", "AIC"),
        ("bic", "bic", "BIC"),
    ):
        rows: list[list[Cell | str]] = [
            [
                data.name,
                *algorithm_cells(data, key, algorithms),
                *(_text(data, key, each, data.given) for each in given),
            ]
            for data in networks
        ]
        marks = "The fewest are bold and the most italic." if key == "blocks" else "The lowest is bold."
        marks += " Only the algorithms compete for that." * bool(given)
        yield Table(
            name, title, ["dataset", *algorithms, *given], rows, [" ".join([marks, *reasons]), *notes]
        )


def algorithm_cells(
    data: Comparison, key: str, algorithms: Sequence[str], is_marked: bool = True
) -> list[Cell]:
    values = data.column(key, algorithms) if is_marked else {}
    least, most = lowest(values), lowest({name: -value for name, value in values.items()})
    return [
        Cell(
            _text(data, key, name, algorithms),
            bold=name in least,
            italic=key == "blocks" and name in most and name not in least,
            key=f"{cell_id(data.name, name)}.{key}",
        )
        for name in algorithms
    ]


def _text(data: Comparison, key: str, partition: str, among: Sequence[str]) -> str:
    if (value := data.column(key, among).get(partition)) is None:
        return "NA" if data.graph else "missing"
    return str(value) if key == "blocks" else seven_digits(value)


def seven_digits(value: float) -> str:
    return f"{value:.{max(0, 6 - floor(log10(max(abs(value), 1))))}f}"
