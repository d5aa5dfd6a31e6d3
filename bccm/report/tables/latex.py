"""Tables in LaTeX that need no package, and fit the page of a standard article whatever they hold."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from math import ceil
from typing import Protocol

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

# In points: the text of a 10 pt article on letter paper, the smallest of the standard classes; and between columns.
_PAGE_WIDTH, _PAGE_HEIGHT, _GAP = 345, 550, 6
# A fixed size, so that the widths below hold in every class.
_FONT, _LINE = r"\fontsize{8}{10}\selectfont", 10
# Computer Modern's characters at that size, rounded up. Any other may be printed as its code.
_WIDTHS = {
    **dict.fromkeys(map(chr, range(0x21, 0x180)), 6.7),
    **dict.fromkeys("abdghknopquvxy0123456789", 4.75),
    **dict.fromkeys("acegorsz0123456789$_*", 4.3),
    **dict.fromkeys("ft()-", 3.35),
    **dict.fromkeys("ijl.,:;'![]|", 2.7),
    **dict.fromkeys("mMW%ÆŒ", 8.8),
    **dict.fromkeys(set(_LATEX) - set(map(chr, range(128))), 7.1),
    " ": 2.9,
}
_CODE_WIDTH, _BOLD = 48.0, 1.16
# Longer words may be broken anywhere. Text is squeezed no narrower than this, or than a fifth of its length.
_LONG_WORD, _TEXT_WIDTH = 80.0, 50.0


class Marked(Protocol):
    @property
    def text(self) -> str: ...

    @property
    def bold(self) -> bool: ...

    @property
    def italic(self) -> bool: ...


Rows = Sequence[Sequence[Marked]]


def latex_table(
    title: str, header: Sequence[Marked], rows: Rows, notes: Sequence[str], is_text: Sequence[bool]
) -> str:
    """Text wraps. Columns that still do not fit go into a further panel, and rows into a further float."""
    columns = list(zip(header, *rows, strict=True))
    natural = [max(map(_cell_width, column)) for column in columns]
    least = [_least_width(column, wraps) for column, wraps in zip(columns, is_text, strict=True)]
    room = (
        _PAGE_HEIGHT
        - 30
        - _LINE
        * (1.5 * _n_lines(title, _PAGE_WIDTH) + sum(_n_lines(note, _PAGE_WIDTH) + 0.5 for note in notes))
    )
    floats: list[list[str]] = [[]]
    used = 0.0
    for chosen in _panels(least, _n_keys(rows)):
        spare = _PAGE_WIDTH - _GAP * (len(chosen) - 1) - sum(least[c] for c in chosen)
        share = min(spare / max(sum(natural[c] - least[c] for c in chosen), 1), 1)
        widths = {c: least[c] + share * (natural[c] - least[c]) for c in chosen}
        heading, heading_height = _row(header, widths, is_text, "b")
        layout = "".join("l" if is_text[c] else "r" for c in chosen)
        start = [rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}", r"\hline", heading + r" \hline"]
        end = [r"\hline", r"\end{tabular}\par\medskip"]
        body: list[str] = []
        lines = [_row(row, widths, is_text, "t") for row in rows]
        whole = heading_height + _LINE + sum(height for _, height in lines)
        if floats[-1] and used + whole > room:
            floats.append([])
            used = 0
        used += heading_height + _LINE
        for line, height in lines:
            if used + height > room and body:
                floats[-1] += [*start, *body, *end]
                floats.append([])
                body, used = [], heading_height + _LINE
            body.append(line)
            used += height
        floats[-1] += [*start, *body, *end]
    floats[-1] += [rf"{{\raggedright {_latex(note)}\par}}\smallskip" for note in notes]
    captions = [
        rf"\caption{{{_latex(title)}}}",
        *[rf"{_latex(title)} (continued)\par\medskip"] * (len(floats) - 1),
    ]
    opening = r"\begin{table}[htbp]", rf"\centering{_FONT}\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}"
    return "".join(
        "\n".join([*opening, caption, *lines, r"\end{table}", ""])
        for caption, lines in zip(captions, floats, strict=True)
    )


def _width(text: str) -> float:
    return sum(_WIDTHS.get(char, _CODE_WIDTH) for char in " ".join(text.split()))


def _cell_width(cell: Marked) -> float:
    return _width(cell.text) * (_BOLD if cell.bold or cell.italic else 1)


def _least_width(column: Sequence[Marked], is_text: bool) -> float:
    """The header wraps at every space, and the body only if it is wide."""
    words = [
        min(_width(word), _LONG_WORD) * (_BOLD if cell.bold or cell.italic else 1)
        for cell in column
        for word in cell.text.split()
    ]
    widest = max(map(_cell_width, column[1:]), default=1)
    return max(
        [*words, min(widest, min(max(_TEXT_WIDTH, widest / 5), _LONG_WORD) if is_text else _LONG_WORD)]
    )


def _n_keys(rows: Rows) -> int:
    """How many columns, one or two, tell the rows apart."""
    return 1 if len({row[0].text for row in rows}) == len(rows) else 2


def _panels(least: list[float], n_keys: int) -> list[list[int]]:
    """The columns of each panel: as few panels as fit, and as even as can be."""

    def within(limit: float) -> list[list[int]]:
        panels = [[0]]
        for column, width in enumerate(least[1:], start=1):
            if column > n_keys and sum(least[c] + _GAP for c in panels[-1]) + width > limit:
                panels.append(list(range(n_keys)))
            panels[-1].append(column)
        return panels

    return min(map(within, range(_PAGE_WIDTH // 2, _PAGE_WIDTH + 1)), key=len)


def _n_lines(text: str, width: float) -> int:
    lines, used = 1, -_WIDTHS[" "]
    for word in text.split():
        used += _WIDTHS[" "] + _width(word)
        if used > width:
            lines, used = lines + ceil(_width(word) / width), _width(word) % width
    return lines


def _row(
    row: Sequence[Marked], widths: dict[int, float], is_text: Sequence[bool], anchor: str
) -> tuple[str, float]:
    """The line, and its height."""
    texts, n_lines = [], 1
    for column, width in widths.items():
        cell = row[column]
        text = rf"\textit{{{_latex(cell.text)}}}" if cell.italic else _latex(cell.text)
        text = rf"\textbf{{{text}}}" if cell.bold else text
        if _cell_width(cell) > width + 0.01:
            side = "right" if is_text[column] else "left"
            text = rf"\parbox[{anchor}]{{{width:.1f}pt}}{{\ragged{side}\strut {text}\strut}}"
            n_lines = max(n_lines, _n_lines(cell.text, width * _width(cell.text) / _cell_width(cell)))
        texts.append(text)
    return " & ".join(texts) + r" \\", n_lines * _LINE


def _latex(text: str) -> str:
    def spelled(word: str) -> str:
        return (r"\hspace{0pt}" if _width(word) > _LONG_WORD else "").join(map(_latex_character, word))

    # Only a hyphen before another would become a dash.
    return re.sub(r"\{-\}(?!\{-\})", "-", " ".join(map(spelled, text.split())))


def _latex_character(char: str) -> str:
    if char in _LATEX:
        return _LATEX[char]
    if not char.isprintable():
        return ""
    base, *accents = list(unicodedata.normalize("NFD", char))
    if (
        char.isascii()
        or char in "ßæÆøØłŁœŒ"
        or (char < "\u0180" and base.isascii() and accents and accents[0] in _PLAIN_ACCENTS)
    ):
        return char
    # XeLaTeX and LuaLaTeX take any character, while pdfLaTeX would stop at it.
    return rf"\ifdefined\Umathchar {char}\else{{[U+{ord(char):04X}]}}\fi{{}}"
