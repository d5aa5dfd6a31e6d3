"""Tables as LaTeX floats that need no package, and fit the page of a standard article."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil

from bccm.report.tables.cell import Cell
from bccm.report.tables.latex_text import LONG_WORD, escape, text_width

# The page of a 10 pt article, the smallest: its width in points, and its height in lines, less some to spare.
_PAGE_WIDTH, _PAGE_LINES, _COLUMN_GAP = 345, 52, 6
# The font has a fixed size, so that the widths hold in every class.
_BEGIN = "\\begin{table}[htbp]\n" + r"\centering\fontsize{8}{10}\selectfont\setlength{\tabcolsep}{3pt}"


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
