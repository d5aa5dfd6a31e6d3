"""One question of a data set's report, with its answer; and the wording that the sections share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bccm.plotting.style import as_bytes
from bccm.report.page.html import Picture
from bccm.report.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEVEL = 0.05


@dataclass
class Section:
    """The `answer` stands on the first screen, and the `parts` that back it below. Text is a paragraph."""

    key: str
    question: str
    answer: str = ""
    parts: list[str | Table | Picture] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def draw(self, name: str, figure: Figure, caption: str) -> None:
        self.parts.append(Picture(name, as_bytes(figure), caption))


def listing(words: Sequence[str], most: int = 6) -> str:
    words = [*words[: most - 1], f"{len(words) - most + 1:,} more"] if len(words) > most else words
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Sequence[object], most: int = 6) -> str:
    return listing([f"“{name}”" for name in names], most)


def counted(number: int, one: str, many: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def p_text(p_value: float) -> str:
    return "< 0.0001" if p_value < 1e-4 else f"{p_value:.2g}"


def amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
