"""Tables as LaTeX floats that need no package, and fit the page of a standard article."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from math import ceil

from bccm.report.tables.cell import Cell

# The page of a 10 pt article, the smallest: its width in points, and its height in lines, less some to spare.
_PAGE_WIDTH, _PAGE_LINES, _COLUMN_GAP = 345, 52, 6
# The font has a fixed size, so that the widths hold in every class.
_BEGIN = "\\begin{table}[htbp]\n" + r"\centering\fontsize{8}{10}\selectfont\setlength{\tabcolsep}{3pt}"
# A word that is wider than this, in points, may be broken between any two characters.
LONG_WORD = 80.0
_ESCAPES = {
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
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"


def latex_table(
    title: str,
    header: Sequence[Cell],
    rows: Sequence[Sequence[Cell]],
    notes: Sequence[str],
    is_text: Sequence[bool],
) -> str:
    """Text wraps. Columns that still do not fit go into a further panel, and rows into a further float."""
    room = _PAGE_LINES - 2 * _n_lines(text_width(title), _PAGE_WIDTH)
    parts: list[tuple[str, int]] = []  # Each tabular and each note, with its height in lines.
    for widths in _panels(header, rows):
        alignment = "".join("l" if is_text[column] else "r" for column in widths)
        head, head_height = _row(header, widths, is_text, anchor="b")
        body = [_row(row, widths, is_text, anchor="t") for row in rows]
        for group in _cut([height for _, height in body], room - head_height - 1):
            lines = [rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}", r"\hline", head + r" \hline"]
            lines += [*(body[row][0] for row in group), r"\hline", r"\end{tabular}\par\medskip"]
            parts.append(("\n".join(lines), head_height + sum(body[row][1] for row in group) + 1))
    for note in notes:
        parts.append(
            (rf"{{\raggedright {escape(note)}\par}}\smallskip", _n_lines(text_width(note), _PAGE_WIDTH))
        )
    floats, caption = "", rf"\caption{{{escape(title)}}}"
    for group in _cut([height for _, height in parts], room):
        floats += "\n".join([_BEGIN, caption, *(parts[part][0] for part in group), "\\end{table}\n"])
        caption = rf"{escape(title)} (continued)\par\medskip"
    return floats


def _cut(sizes: Sequence[float], limit: float) -> list[list[int]]:
    """The indices of `sizes` in consecutive groups, each as long as `limit` allows."""
    groups: list[list[int]] = [[]]
    for index, size in enumerate(sizes):
        if groups[-1] and size + sum(sizes[each] for each in groups[-1]) > limit:
            groups.append([])
        groups[-1].append(index)
    return groups


def _panels(header: Sequence[Cell], rows: Sequence[Sequence[Cell]]) -> list[dict[int, float]]:
    """The columns of each panel, with their widths. Every panel repeats the one or two that name the rows."""
    columns = list(zip(header, *rows, strict=True))
    unwrapped = [max(_width(cell, cell.text) for cell in column) for column in columns]
    least = [_least_width(column) + _COLUMN_GAP for column in columns]
    names = [row[0].text for row in rows if row[0].text]
    n_keys = min(1 if len(set(names)) == len(names) else 2, len(columns))
    panels = []
    for group in _cut(least[n_keys:], _PAGE_WIDTH + _COLUMN_GAP - sum(least[:n_keys])):
        chosen = [*range(n_keys), *(n_keys + index for index in group)]
        # The columns that wrap share the spare width, in proportion to what they lack.
        lacking = {c: unwrapped[c] + _COLUMN_GAP - least[c] for c in chosen}
        spare = _PAGE_WIDTH + _COLUMN_GAP - sum(least[c] for c in chosen)
        share = min(spare / max(sum(lacking.values()), 1), 1)
        panels.append({c: least[c] - _COLUMN_GAP + share * lacking[c] for c in chosen})
    return panels


def _least_width(column: Sequence[Cell]) -> float:
    """Room for the longest word, and for enough of each cell below the header that it takes few lines."""
    words = [min(_width(cell, word), 1.15 * LONG_WORD) for cell in column for word in cell.text.split()]
    widest = max((_width(cell, cell.text) for cell in column[1:]), default=0)
    return max([*words, min(widest, 60), min(widest / 5, LONG_WORD)])


def _width(cell: Cell, text: str) -> float:
    return text_width(text) * (1.15 if cell.bold or cell.italic else 1)


def _n_lines(width: float, line_width: float) -> int:
    """Ragged lines are taken to be four fifths full."""
    return 1 if width <= line_width + 0.01 else ceil(1.25 * width / line_width)


def _row(
    row: Sequence[Cell], widths: dict[int, float], is_text: Sequence[bool], anchor: str
) -> tuple[str, int]:
    """A row's source, and its height in lines. Wrapped cells align at the top ("t") or the bottom ("b")."""
    texts, height = [], 1
    for column, width in widths.items():
        cell = row[column]
        text = rf"\textit{{{escape(cell.text)}}}" if cell.italic else escape(cell.text)
        text = rf"\textbf{{{text}}}" if cell.bold else text
        if (n_lines := _n_lines(_width(cell, cell.text), width)) > 1:
            ragged = r"\raggedright" if is_text[column] else r"\raggedleft"
            text = rf"\parbox[{anchor}]{{{width:.1f}pt}}{{{ragged}\strut {text}\strut}}"
            height = max(height, n_lines)
        texts.append(text)
    return " & ".join(texts) + r" \\", height


def escape(text: str) -> str:
    """LaTeX source that prints `text`."""
    words = []
    for word in text.split():
        between = r"\hspace{0pt}" if text_width(word) > LONG_WORD else ""
        words.append(between.join(map(_escape_character, word)))
    # Only a hyphen before another needs its braces, without which the two would become a dash.
    return re.sub(r"\{-\}(?!\{-\})", "-", " ".join(words))


def text_width(text: str) -> float:
    """A generous estimate of the width of `text` in an 8-point font, in points."""
    return sum(map(_character_width, text))


def _character_width(char: str) -> float:
    if char in ".,:;il":
        return 2.4
    if char in " ()-fjt":
        return 3.2
    if char not in _ESCAPES and not _needs_no_package(char):
        return 48.0  # It is printed as its code, such as [U+7F51].
    if char in "0123456789_acerosz":
        return 4.3
    return 4.75 if char in "bdghknpquvxy" else 8.0


def _needs_no_package(char: str) -> bool:
    base, *accents = list(unicodedata.normalize("NFD", char))
    has_plain_accent = char < "\u0180" and base.isascii() and any(each in _ACCENTS for each in accents)
    return char.isascii() or char in "ßæÆøØłŁœŒ" or has_plain_accent


def _escape_character(char: str) -> str:
    if not char.isprintable():
        return ""
    if char in _ESCAPES or _needs_no_package(char):
        return _ESCAPES.get(char, char)
    # XeLaTeX and LuaLaTeX take any character, while pdfLaTeX would stop at it.
    return rf"\ifdefined\Umathchar {char}\else{{[U+{ord(char):04X}]}}\fi{{}}"
