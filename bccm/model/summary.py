"""How a model shows itself in a terminal and in a notebook."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from html import escape
from typing import Any, Protocol

_TITLE = "Block-constrained configuration model"
MAX_SHOWN_BLOCKS = 12
_TOO_MANY = "The block matrix is too large to show: see .omega or .class_table()."


class Summarised(Protocol):
    @property
    def n_blocks(self) -> int: ...

    @property
    def omega(self) -> Any: ...

    @property
    def coefficients(self) -> Any: ...

    def facts(self) -> dict[str, str]: ...

    def notes(self) -> list[str]: ...


def _number(value: float) -> str:
    return f"{value:.4g}"


def as_text(model: Summarised, reword: Callable[[str], str] = str) -> str:
    lines = [_TITLE, *(f"  {name:<20}{value}" for name, value in model.facts().items())]
    if model.n_blocks > MAX_SHOWN_BLOCKS:
        lines.append(reword(_TOO_MANY))
    else:
        lines += ["Propensities (omega), largest 1:", model.omega.to_string(float_format=_number)]
    if len(model.coefficients):
        lines += ["Coefficients:", model.coefficients.to_string(float_format=_number, index_names=False)]
    return "\n".join([*lines, *(as_note(reword(note)) for note in model.notes())])


def as_note(text: str) -> str:
    return textwrap.fill(f"Note: {text}", 100, subsequent_indent="  ", break_on_hyphens=False)


def as_html(model: Summarised) -> str:
    rows = "".join(
        f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in model.facts().items()
    )
    matrix = f"<p>{_TOO_MANY}</p>"
    if model.n_blocks <= MAX_SHOWN_BLOCKS:
        matrix = "<p>Propensities ω, largest 1:</p>" + model.omega.to_html(float_format=_number, border=0)
    if len(model.coefficients):
        matrix += "<p>Coefficients:</p>" + model.coefficients.to_html(float_format=_number, border=0)
    matrix += "".join(f"<p><b>Note:</b> {escape(note)}</p>" for note in model.notes())
    # These classes stop a notebook from typesetting a block named $x$.
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{_TITLE}</b><table>{rows}</table>{matrix}</div>'
