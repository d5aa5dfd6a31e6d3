"""A table of text, written as CSV, Markdown or LaTeX. Whatever a cell holds stays text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bccm.io.files import write_text

SUFFIXES = ("csv", "md", "tex")
_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: rf"\texttt{{\char{ord(char)}}}" for char in '\\~^"`'},
    **{char: f"${char}$" for char in "<>|"},
    # A bracket or a star that opens a row would be taken for an argument of the line break before it.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)},
    **{char: rf"$\{name}$" for char, name in zip("ωΞΔ×", ("omega", "Xi", "Delta", "times"), strict=True)},
    "–": "--",
    "−": "$-$",
    "²": "$^2$",
    "-": "{-}",
}
# The accents that every LaTeX can set: grave, acute, circumflex, tilde, diaeresis, ring, caron, cedilla.
_PLAIN_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"


@dataclass(frozen=True)
class Cell:
    """`claim` is the id of the published number that the cell regenerates, if there is one."""

    text: str
    bold: bool = False
    italic: bool = False
    claim: str | None = None


@dataclass
class Table:
    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    notes: list[str] = field(default_factory=list)

    @property
    def cells(self) -> list[list[Cell]]:
        return [[cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row] for row in self.rows]

    def as_record(self) -> dict[str, Any]:
        return {**vars(self), "rows": [list(map(vars, row)) for row in self.cells]}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Table:
        return cls(**{**record, "rows": [[Cell(**cell) for cell in row] for row in record["rows"]]})

    def as_csv(self) -> str:
        from bccm.io.writing import csv_text

        return csv_text([self.columns, *([cell.text for cell in row] for row in self.cells)])

    def as_markdown(self) -> str:
        def marked(cell: Cell) -> str:
            stars = "*" * (2 * cell.bold + cell.italic)
            return stars + _markdown(cell.text) + stars

        grid = markdown_grid(
            list(map(_markdown, self.columns)), [list(map(marked, row)) for row in self.cells]
        )
        return "\n".join(
            [f"**{_markdown(self.title)}**\n", grid, *(f"{_markdown(note)}\n" for note in self.notes)]
        )

    def as_latex(self) -> str:
        """A float that needs no package."""

        def marked(cell: Cell) -> str:
            text = rf"\textit{{{_latex(cell.text)}}}" if cell.italic else _latex(cell.text)
            return rf"\textbf{{{text}}}" if cell.bold else text

        widths = [max((len(row[c].text) for row in self.cells), default=0) for c in range(len(self.columns))]
        layout = "".join(
            r"p{0.27\linewidth}" if width > 32 else "r" if c else "l" for c, width in enumerate(widths)
        )
        lines = [r"\begin{table}[htbp]", r"\centering\footnotesize", rf"\caption{{{_latex(self.title)}}}"]
        lines += [
            rf"\begin{{tabular}}{{{layout}}}",
            r"\hline",
            " & ".join(map(_latex, self.columns)) + r" \\ \hline",
        ]
        lines += [" & ".join(map(marked, row)) + r" \\" for row in self.cells]
        lines += [r"\hline", r"\end{tabular}", *(rf"\par\smallskip {_latex(note)}" for note in self.notes)]
        return "\n".join([*lines, r"\end{table}", ""])

    def texts(self) -> dict[str, str]:
        return dict(zip(SUFFIXES, (self.as_csv(), self.as_markdown(), self.as_latex()), strict=True))

    def write(self, folder: Path) -> None:
        for suffix, text in self.texts().items():
            write_text(folder / f"{self.name}.{suffix}", text)


def few_digits(value: float) -> str:
    """Three significant digits, or all of the whole part."""
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def markdown_grid(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def _markdown(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # An underscore inside a word is not emphasis.
    return re.sub(r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _latex(text: str) -> str:
    return "".join(map(_latex_character, " ".join(text.split())))


def _latex_character(char: str) -> str:
    if char in _LATEX:
        return _LATEX[char]
    if not char.isprintable():
        return ""
    base, *accents = list(unicodedata.normalize("NFD", char))
    if (
        char.isascii()
        or char in "ßæÆøØłŁœŒ"
        or (char < "\u0180" and base.isascii() and accents[0] in _PLAIN_ACCENTS)
    ):
        return char
    # XeLaTeX and LuaLaTeX take any character, while pdfLaTeX would stop at it.
    return rf"\ifdefined\Umathchar {char}\else{{[U+{ord(char):04X}]}}\fi{{}}"
