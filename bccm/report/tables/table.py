"""A table of text, written as CSV, Markdown or LaTeX. Whatever a cell holds stays text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bccm.core.files.csv_text import csv_text
from bccm.core.files.writing import write_text
from bccm.report.tables.cell import Cell
from bccm.report.tables.latex import latex_table

SUFFIXES = ("csv", "md", "tex")
# What people read above the columns whose names in the CSV files are for programs.
_HEADERS = {
    "log_likelihood": "log likelihood",
    "n_parameters": "parameters",
    "aic": "AIC",
    "bic": "BIC",
    "description_length": "description length",
    "polya_log_likelihood": "Pólya log likelihood",
    "polya_aic": "Pólya AIC",
    "polya_bic": "Pólya BIC",
    "log_evidence": "log evidence",
    "nmi": "NMI",
    "adjusted_rand": "adjusted Rand",
    "self_loops": "self-loops",
    "std_error": "standard error",
    "p_value": "p-value",
}
_NUMERIC = re.compile(r"[-+−<≤×\d.,e%()\s]*(to[-+−\d.,e\s]+)?|NA|missing|nan")


@dataclass
class Table:
    """`name` is that of its files. The `notes` stand under it, except in CSV.

    A `sequel` is a second table of as many columns, which follows in the same files. In CSV, only its rows do.
    """

    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    notes: list[str] = field(default_factory=list)
    sequel: Table | None = None

    @property
    def cells(self) -> list[list[Cell]]:
        return [[cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row] for row in self.rows]

    @property
    def cells_with_references(self) -> list[list[Cell]]:
        """The rows, each followed by a row of its cells' references if it has any."""
        rows = []
        for row in self.cells:
            rows.append(row)
            if any(cell.reference for cell in row):
                rows.append([Cell(f"({cell.reference})" if cell.reference else "") for cell in row])
        return rows

    @property
    def headers(self) -> list[str]:
        return [_HEADERS.get(column, column) for column in self.columns]

    @property
    def is_text(self) -> list[bool]:
        """For each column, whether it holds more than numbers."""
        cells = self.cells
        return [any(not _NUMERIC.fullmatch(row[c].text) for row in cells) for c in range(len(self.columns))]

    def as_record(self) -> dict[str, Any]:
        rows = [list(map(vars, row)) for row in self.cells]
        return {**vars(self), "rows": rows, "sequel": self.sequel and self.sequel.as_record()}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Table:
        rows = [[Cell(**cell) for cell in row] for row in record["rows"]]
        return cls(
            **{**record, "rows": rows, "sequel": record["sequel"] and cls.from_record(record["sequel"])}
        )

    def as_csv(self) -> str:
        rows = self.cells + (self.sequel.cells if self.sequel else [])
        return csv_text([self.columns, *([cell.text for cell in row] for row in rows)])

    def as_markdown(self) -> str:
        def marked(cell: Cell) -> str:
            stars = ("**" if cell.bold else "") + ("*" if cell.italic else "")
            return stars + markdown_text(cell.text) + stars

        grid = markdown_grid(
            list(map(markdown_text, self.headers)),
            [list(map(marked, row)) for row in self.cells_with_references],
        )
        parts = [
            f"**{markdown_text(self.title)}**\n",
            grid,
            *(f"{markdown_text(note)}\n" for note in self.notes),
        ]
        return "\n".join([*parts, self.sequel.as_markdown()] if self.sequel else parts)

    def as_latex(self) -> str:
        return latex_table(
            self.title, list(map(Cell, self.headers)), self.cells_with_references, self.notes, self.is_text
        ) + (self.sequel.as_latex() if self.sequel else "")

    def texts(self) -> dict[str, str]:
        return dict(zip(SUFFIXES, (self.as_csv(), self.as_markdown(), self.as_latex()), strict=True))

    def write(self, folder: Path) -> None:
        for suffix, text in self.texts().items():
            write_text(folder / f"{self.name}.{suffix}", text)


def score_text(key: str, value: float, decimals: int) -> str:
    """One of a fitted model's `scores()`. Counts get no decimals."""
    return f"{value:z.{0 if key in ('blocks', 'n_parameters') else decimals}f}"


def few_digits(value: float) -> str:
    """Three significant digits, or all of the whole part."""
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:z.3g}"


def markdown_grid(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def markdown_text(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # An underscore inside a word is not emphasis.
    return re.sub(r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
