"""The colours, sizes and text of all figures, and how they are saved."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bccm.core.files.writing import PathLike, replacing
from bccm.errors import InputError, InputWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under all common kinds of colour blindness.
BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, VERMILION, YELLOW, BLACK = "#56B4E9", "#D55E00", "#F0E442", "#222222"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, YELLOW, BLACK)
# Past eight blocks the colours repeat, with another shape.
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
GREY = "#8a8a8a"
FONT = 8  # In points.
# Dates and versions are left out of the files, so that an unchanged figure gives the same bytes.
_METADATA = {".png": {"Software": None}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def new_figure(
    width: float, height: float, rows: int = 1, columns: int = 1, **options: Any
) -> tuple[Figure, Any]:
    """A figure of this size in inches, and its axes as `subplots` returns them."""
    import numpy as np
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    sizes = dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), FONT)
    with rc_context({**sizes, "axes.spines.top": False, "axes.spines.right": False}):  # type: ignore[dict-item]
        figure = Figure((width, height), layout="constrained")
        axes = figure.subplots(rows, columns, **options)
    for each in np.ravel(axes):
        each.set_prop_cycle(color=PALETTE)
        each.tick_params(labelsize=FONT - 1)
    return figure, axes


def on_given_axes(ax: Any, n_panels: int, title: str | None) -> tuple[Figure, list[Any]]:
    """The figure and the one panel, for a caller who brings matplotlib's axes."""
    if n_panels != 1:
        raise InputError(f"ax is for a figure of one panel, but this has {n_panels}; draw them one by one")
    if title:
        ax.figure.suptitle(literal(title), fontsize=FONT + 2)
    return ax.figure, [ax]


def panel_grid(
    n_panels: int, width: float, height: float, title: str | None, ax: Any = None
) -> tuple[Figure, list[Any]]:
    """A figure with two panels to a row, each of this size in inches, and the list of their axes."""
    if ax is not None:
        return on_given_axes(ax, n_panels, title)
    columns, rows = min(n_panels, 2), ceil(n_panels / 2)
    figure, axes = new_figure(width * columns, height * rows, rows, columns, squeeze=False)
    for unused in axes.flat[n_panels:]:
        unused.remove()
    if title:
        figure.suptitle(literal(title), fontsize=FONT + 2)
    return figure, list(axes.flat[:n_panels])


def set_title(axes: Any, text: str) -> None:
    axes.set_title(text, fontsize=FONT + 1)


def literal(name: object, limit: int = 60) -> str:
    """A user's text made safe for matplotlib, so that its dollar signs start no formula.

    Text of more than `limit` characters is cut in the middle, since names often differ only at their ends.
    """
    text = " ".join(str(name).split())
    if len(text) > limit:
        n_last = limit // 3
        text = f"{text[: limit - 1 - n_last]}…{text[-n_last:]}"
    return text.replace("$", r"\$")


def heading(name: object) -> str:
    """A user's text as a panel's title, wrapped to its width."""
    return textwrap.fill(literal(name, 100), 38, break_on_hyphens=False)


def placeholder(message: str) -> Figure:
    """A figure that only shows a message, in place of one whose data are missing."""
    figure, axes = new_figure(7, 1.2)
    axes.set_axis_off()
    axes.text(0.5, 0.5, literal(message, 200), ha="center", va="center", fontsize=FONT + 1, wrap=True)
    return figure


def check_suffix(path: PathLike) -> str:
    """The suffix of `path` in lower case. It must be that of a format that figures are saved in."""
    suffix = Path(path).suffix.lower()
    if suffix not in _METADATA:
        raise InputError(f"{path}: a figure is written as {', '.join(_METADATA)}")
    return suffix


def save(figure: Figure, path: PathLike) -> None:
    """Write the figure as PNG, PDF or SVG, according to the suffix of `path`."""
    suffix = check_suffix(path)
    with replacing(path) as scratch:
        scratch.write_bytes(as_bytes(figure, suffix))


@contextmanager
def one_warning_of_glyphs() -> Iterator[None]:
    """Replace matplotlib's warnings, one for each character that its font lacks, by a single one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        yield
    others = [each for each in caught if not str(each.message).startswith("Glyph")]
    for each in others:
        warnings.warn(each.message, stacklevel=3)
    if len(others) < len(caught):
        message = "the figures' font lacks some characters of the names, which are drawn as boxes"
        warnings.warn(message, InputWarning, stacklevel=3)


def as_bytes(figure: Figure, suffix: str = ".png") -> bytes:
    """The contents of the figure's file, in the format that `suffix` names."""
    from matplotlib import rc_context

    # Type 42 embeds real fonts, which publishers ask for.
    with (
        rc_context({"pdf.fonttype": 42, "svg.hashsalt": "bccm"}),
        one_warning_of_glyphs(),
        io.BytesIO() as stream,
    ):
        figure.savefig(
            stream, format=suffix[1:], dpi=200 if suffix == ".png" else 300, metadata=_METADATA[suffix]
        )
        return stream.getvalue()


def save_both(figure: Figure, stem: Path) -> None:
    """Write the figure as both PNG and PDF, at `stem` with each suffix."""
    save(figure, stem.with_suffix(".png"))
    # The layout is settled, and working it out again would draw everything once more.
    figure.set_layout_engine(None)
    save(figure, stem.with_suffix(".pdf"))
