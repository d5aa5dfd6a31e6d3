"""How a model shows itself in a terminal and in a notebook."""

from __future__ import annotations

import textwrap
from html import escape
from typing import Any, Protocol

from bccm.errors import by_interface

_TITLE = "Block-constrained configuration model"
MAX_SHOWN_BLOCKS = 12
# A smaller p-value is shown as this bound. A float would round it to 0, which no p-value is.
SMALLEST_P = 1e-300


class Summarised(Protocol):
    """What a summary needs of a model. `BCCM` provides it."""

    @property
    def n_blocks(self) -> int: ...

    @property
    def omega(self) -> Any: ...

    @property
    def coefficients(self) -> Any: ...

    def facts(self) -> dict[str, str]: ...

    def notes(self) -> list[str]: ...


def _instead_of_matrix() -> str:
    advice = by_interface(
        python="see .omega or .class_table()", command="bccm plot --kind omega draws it, and --save keeps it"
    )
    return f"The block matrix is too large to show: {advice}."


def _number(value: float) -> str:
    return f"{value:.4g}"


_FORMATTERS = {"p_value": lambda p_value: f"<{SMALLEST_P}" if p_value < SMALLEST_P else _number(p_value)}


def as_text(model: Summarised) -> str:
    """The summary for a terminal: the model's facts, block matrix, coefficients and notes."""
    lines = [_TITLE, *(f"  {name:<20}{value}" for name, value in model.facts().items())]
    if model.n_blocks > MAX_SHOWN_BLOCKS:
        lines.append(_instead_of_matrix())
    else:
        lines += ["Propensities (omega), largest 1:", model.omega.to_string(float_format=_number)]
    if len(model.coefficients):
        lines += [
            "Coefficients:",
            model.coefficients.to_string(formatters=_FORMATTERS, float_format=_number, index_names=False),
        ]
    return "\n".join([*lines, *map(as_note, model.notes())])


def as_note(text: str) -> str:
    """A paragraph that begins with "Note:", wrapped for a terminal."""
    return textwrap.fill(f"Note: {text}", 100, subsequent_indent="  ", break_on_hyphens=False)


def as_html(model: Summarised) -> str:
    """The summary for a notebook."""
    rows = "".join(
        f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in model.facts().items()
    )
    parts = [f"<b>{_TITLE}</b><table>{rows}</table>"]
    if model.n_blocks > MAX_SHOWN_BLOCKS:
        parts.append(f"<p>{_instead_of_matrix()}</p>")
    else:
        parts += ["<p>Propensities ω, largest 1:</p>", model.omega.to_html(float_format=_number, border=0)]
    if len(model.coefficients):
        parts += [
            "<p>Coefficients:</p>",
            model.coefficients.to_html(formatters=_FORMATTERS, float_format=_number, border=0),
        ]
    parts += [f"<p><b>Note:</b> {escape(note)}</p>" for note in model.notes()]
    # These classes stop a notebook from typesetting a block named $x$.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
