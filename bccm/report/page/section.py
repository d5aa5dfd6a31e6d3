"""One question of a data set's page, with its answer."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bccm.plotting.style import as_bytes
from bccm.report.page.html import Picture
from bccm.report.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass
class Section:
    """The `answer` stands on the first screen. The `parts` follow below: paragraphs, tables and figures.

    A question that no graph of this kind could answer is left off the page: `applies` is then false. A `preview`
    stands beside the first answers.
    """

    key: str
    question: str
    answer: str = ""
    parts: list[str | Table | Picture] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    applies: bool = True
    preview: Picture | None = None

    def say(self, sentence: str) -> None:
        """Add a sentence to the answer."""
        self.answer = f"{self.answer} {sentence}".lstrip()

    def draw(self, name: str, figure: Figure, caption: str) -> None:
        self.parts.append(Picture(name, as_bytes(figure), caption))
