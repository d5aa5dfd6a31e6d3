"""A page as one HTML file that needs nothing else, and in which all text stays text."""

from __future__ import annotations

from base64 import b64encode
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table

# The characters that a phone shows side by side.
_PHONE_WIDTH = 37


@dataclass(frozen=True)
class Picture:
    """A figure that is embedded in a page."""

    name: str
    png: bytes
    caption: str

    @property
    def data(self) -> str:
        return b64encode(self.png).decode()

    @property
    def width(self) -> int:
        """In pixels of the page, at which the figures' small type can be read."""
        return int.from_bytes(self.png[16:20]) * 5 // 8


def _width(cell: Cell) -> int:
    # The remark that a page may put under a cell with a key is some characters longer.
    return len(cell.text) + (4 if cell.key else 0)


def _is_wide(table: Table) -> bool:
    """Whether a phone must show each row as a card."""
    columns = zip(table.headers, *table.cells, strict=True)
    widths = (max([*map(len, header.split()), *map(_width, cells)], default=0) for header, *cells in columns)
    return sum(width + 2 for width in widths) > _PHONE_WIDTH


def render_page(template: Path, **values: Any) -> str:
    """Fill in a template that extends page.html."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    here = Path(__file__)
    environment = Environment(
        loader=FileSystemLoader([template.parent, here.parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["wide"] = _is_wide
    style = here.with_name("page.css").read_text("utf-8")
    return environment.get_template(template.name).render(style=style, **values)
