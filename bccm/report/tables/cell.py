"""One entry of a table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cell:
    """One entry of a table.

    `reference` is a value to compare with, which Markdown and LaTeX show in brackets under the cell. `key` names the
    cell, for a page that has more to say about it.
    """

    text: str
    bold: bool = False
    italic: bool = False
    key: str | None = None
    reference: str | None = None
