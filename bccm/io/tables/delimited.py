"""Split delimited text or a workbook into rows of cells, keeping the line numbers for messages."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bccm.core.files.csv_text import CODE_FENCE, COMMENT_MARKS, MARKS, is_number
from bccm.core.files.writing import PathLike
from bccm.errors import InputError, option, warn_of_input
from bccm.io.bytes.decoding import QUOTED_CELL, to_utf8
from bccm.io.bytes.memory import raise_if_out_of_memory
from bccm.io.tables.cells import QUOTED, clean, is_error, networkx_attributes
from bccm.io.tables.titles import is_edge_header, is_vertex_header
from bccm.io.tables.workbooks import Content, sheet_as_csv

PREVIEW_ROWS = 1000
_PREVIEW_BYTES = 1 << 20
# Up to this many empty cells at the ends of rows are quicker to parse than to remove.
_MAX_PADDING = 50
_WHITESPACE = " "
_QUOTED_MARK = re.compile(
    rf'"(?<![^\s,;|]")({"|".join(map(re.escape, sorted(MARKS)))})"(?![^\s,;|])'.encode()
)
_NETWORKX_ATTRIBUTES = re.compile(rb"(?m)([ \t,;|])\"?(\{(?:['\"].*)?\})\"?[ \t]*$")


class Row(NamedTuple):
    """The cells of one row, and the number of the line on which it starts."""

    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells, not counting empty ones at the end."""
        return max((place + 1 for place, cell in enumerate(self.cells) if cell), default=0)

    @property
    def trimmed(self) -> list[str]:
        """The cells, without the empty ones at the end."""
        return self.cells[: self.width]


class Sheet:
    """A table in a file. `preview` holds its first rows, and `columns` reads all of them.

    Comment lines are set aside in `comments`, and empty rows are passed over.
    """

    def __init__(
        self,
        data: bytes,
        suffix: str,
        path: PathLike,
        holds: Content,
        encoding: str | None = None,
        sheet: str | None = None,
        count: str | int | None = None,
    ) -> None:
        """What the table `holds` decides how its header is recognised, and so which sheet of a workbook it is.

        networkx ends each line with a dict of the edge's attributes. If `count` is one of its keys, it is kept as
        `count_key`; the keys that give no counts are listed as `unused_keys`.
        """
        if suffix in (".xls", ".ods", ".numbers") and data.startswith((b"\xd0\xcf", b"PK")):
            raise InputError(f"{suffix} workbooks are not read; save it as .xlsx or .csv")
        self.path, self.holds = path, holds
        self.is_header = is_edge_header if holds == "graph" else is_vertex_header
        self.row_word, self.day_zero = "line", None
        if suffix == ".xlsx" and data.startswith(b"PK"):
            self._data, self.day_zero = sheet_as_csv(data, sheet, self.is_header, holds)
            self.row_word = "row"
        else:
            self._data = to_utf8(data, encoding, path, is_table=True)
            if holds != "graph" and b'"' in self._data:
                # The parsers drop quotation marks, which are all that tells the name "NA" from a missing value.
                self._data = _QUOTED_MARK.sub(rb'"%s\1"' % QUOTED.encode(), self._data)
        self.count_key: str | None = None
        self.unused_keys: list[str] = []
        if b"}" in (top := self._data[:8000]) and _NETWORKX_ATTRIBUTES.search(top):
            self._attributes_to_counts(count)
        head = self._data[: self._data.find(b"\n", _PREVIEW_BYTES) + 1 or None]
        # One row to a line, even if a quoted cell holds line breaks.
        head = re.sub(QUOTED_CELL, lambda cell: cell[0].replace(b"\n", b" "), head).replace(b"\r", b" ")
        lines = [line for line in head.decode().split("\n") if line.strip(" \t,;")]
        data_lines = [line for line in lines if not line.lstrip().startswith(COMMENT_MARKS)][:PREVIEW_ROWS]
        self.delimiter = "," if self.day_zero else _find_delimiter(data_lines or lines[:PREVIEW_ROWS])
        self.comments: list[Row] = []
        self._set_comments_aside([self.split(line) for line in data_lines or lines[-1:]])
        self.preview = list(islice(self.rows(), PREVIEW_ROWS))
        if not self.preview:
            raise InputError("the file holds no rows of data")

    def _attributes_to_counts(self, count: str | int | None) -> None:
        """Replace the dict that ends each of networkx's lines by the count in it: `a b {'weight': 3}` by `a b 3`."""
        keys = dict.fromkeys(
            re.findall(r"['\"]([^'\"]{1,99})['\"]+:", self._data[:_PREVIEW_BYTES].decode(errors="replace"))
        )
        self.count_key = str(count) if count in keys else None
        wanted = [self.count_key] if self.count_key else ["weight", "count"]
        self.unused_keys = [key for key in keys if key not in wanted]

        def as_count(match: re.Match[bytes]) -> bytes:
            numbers = networkx_attributes(match[2].decode())
            value = next((numbers[key] for key in wanted if key in numbers), 1)
            return match[1] + str(value).removesuffix(".0").encode()

        self._data = _NETWORKX_ATTRIBUTES.sub(as_count, self._data)

    def split(self, line: str) -> list[str]:
        return [clean(cell) for cell in next(_reader([line.replace("\r", " ")], self.delimiter), [])]

    def _set_comments_aside(self, data_rows: list[list[str]]) -> None:
        """Move the comment lines to `comments`, leaving empty lines so that the line numbers stay right.

        A line that has the shape of the `data_rows`, such as the hashtags `#python,#java`, stays, with a warning.
        """
        if not any(mark[0].encode() in self._data for mark in COMMENT_MARKS):
            return
        widths = {len(cells) for cells in data_rows}
        has_numeric_ids = bool(data_rows) and all(
            is_number(cells[0]) for cells in data_rows[1:] or data_rows if cells
        )
        position, line_number, lines_read_as_rows = 0, 1, []

        def blank(match: re.Match[bytes]) -> bytes:
            nonlocal position, line_number
            if match[1] is None:
                return match[0]
            line_number += match.string.count(b"\n", position, match.start() + 1) - (position == 0)
            position = match.start() + 1
            line = match[1].decode().strip()
            cells = self.split(line)
            if is_error(cells[0]):
                return match[0]
            is_like_row = re.fullmatch(r"[#%]\w[^\s:=]*", cells[0]) and len(cells) in widths
            if is_like_row and not has_numeric_ids and not self.is_header(cells):
                lines_read_as_rows.append(line_number)
                return match[0]
            if len(self.comments) < PREVIEW_ROWS and not line.startswith(CODE_FENCE):
                self.comments.append(Row(line_number, [line]))
            return b"\n"

        pattern, first_quote = rf"\n([ \t]*(?:{'|'.join(COMMENT_MARKS)}).*)".encode(), self._data.find(b'"')
        if first_quote >= 0 and re.compile(pattern).search(self._data, first_quote):
            pattern += b"|" + QUOTED_CELL  # A line within a quoted cell is no comment.
        self._data = re.sub(pattern, blank, b"\n" + self._data)[1:]
        if lines_read_as_rows:
            warn_of_input(
                self.path,
                f"line {lines_read_as_rows[0]} starts like a comment but has the shape of a row, and was read as one; "
                "put a space after the mark if it is a comment",
            )

    def rows(self, first_line: int = 1, keep_empty: bool = False) -> Iterator[Row]:
        """The rows from `first_line` on. With `keep_empty`, exactly those that `columns` gives an entry."""
        stream = io.TextIOWrapper(io.BytesIO(self._data), encoding="utf-8", newline="\n")
        reader = _reader(islice(stream, first_line - 1, None), self.delimiter)
        line = first_line
        try:
            for cells in reader:
                # pandas passes over blank lines, but keeps rows of empty cells.
                if len(cells) > 1 or (cells and cells[0].strip(" \t")):
                    row = Row(line, [clean(cell) for cell in cells])
                    if keep_empty or row.width:
                        yield row
                line = first_line + reader.line_num
        except csv.Error:
            raise InputError(f"{self.where(line)}: a quotation mark opens here and never closes") from None

    @property
    def ends_with_newline(self) -> bool:
        return self._data.endswith(b"\n")

    def line_numbers(self, first_line: int, n_rows: int) -> range | NDArray[np.int64]:
        """The line of each of the `n_rows` entries of `columns(first_line, ...)`."""
        tail = self._data[-1000:]
        n_lines = self._data.count(b"\n") + 1 - tail.count(b"\n", len(tail.rstrip(b"\n")))
        if n_lines == first_line - 1 + n_rows:
            return range(first_line, n_lines + 1)
        lines = enumerate(islice(io.BytesIO(self._data), first_line - 1, None), first_line)
        numbers = np.fromiter((number for number, line in lines if not line.isspace()), np.int64)
        if len(numbers) == n_rows:
            return numbers
        # Only the slow way tells which line ends are within quoted cells.
        numbers = np.fromiter((row.line for row in self.rows(first_line, keep_empty=True)), np.int64)
        return np.append(numbers, np.full(max(n_rows - len(numbers), 0), n_lines))[:n_rows]

    def where(self, line: int) -> str:
        """A line number as a message gives it: "line 3", or "row 3" in a workbook."""
        return f"{self.row_word} {line}"

    def columns(self, first_line: int, width: int) -> list[NDArray[Any]]:
        """All rows from `first_line` on, as `width` columns of text, or of int64 if that loses nothing."""
        rows = [row for row in self.preview if row.line >= first_line]
        # Integers parse several times faster than text, but would turn 007 into 7.
        integers = [
            column
            for column in range(width)
            if all(column < len(row.cells) and row.cells[column].isdigit() for row in rows)
        ]
        if integers and _has_padded_numbers(self._data, self.delimiter):
            integers = []
        table = self._parse(first_line, width, integers)
        if any(table[column].dtype != np.int64 for column in integers):
            # Below the preview, some of these columns hold other things than integers. Read those again as text.
            integers = [column for column in integers if table[column].dtype == np.int64]
            table = self._parse(first_line, width, integers)
        if any(any(map(str.strip, set(column))) for column in table[width:]):
            raise self._malformed_row_error(first_line, width)
        return table[:width]

    def _parse(self, first_line: int, width: int, integers: list[int]) -> list[NDArray[Any]]:
        """Read the table's `width` columns, and perhaps some more that trailing delimiters add."""
        top = islice(self.rows(first_line, keep_empty=True), PREVIEW_ROWS)
        padded = max([width, *(len(row.cells) for row in top)])
        table = self._read_csv(first_line, padded, integers) if padded <= width + _MAX_PADDING else None
        if table is None and self.delimiter != _WHITESPACE:
            self._data, padded = _without_padding(self._data, self.delimiter), width + 1
            # If the first row is too long, pandas takes its first cells for an index.
            if len(next(self.rows(first_line, keep_empty=True)).cells) <= padded:
                table = self._read_csv(first_line, padded, integers)
        if table is None:
            raise self._malformed_row_error(first_line, width, padded)
        return table

    def _read_csv(self, first_line: int, padded: int, integers: list[int]) -> list[NDArray[Any]] | None:
        """Read `padded` columns with pandas. None if a row is longer, or a quotation mark never closes."""
        import pandas as pd

        stream = io.BytesIO(self._data)
        for _ in range(first_line - 1):
            stream.readline()
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                frame = pd.read_csv(
                    stream,
                    sep=r"\s+" if self.delimiter == _WHITESPACE else self.delimiter,
                    names=range(padded),
                    dtype={column: object for column in range(padded) if column not in integers},
                    na_filter=False,
                    skipinitialspace=True,
                )
        except pd.errors.ParserError as error:
            raise_if_out_of_memory(error)
            return None
        return [frame[column].to_numpy() for column in frame]

    def _malformed_row_error(self, first_line: int, width: int, padded: int | None = None) -> InputError:
        """The error for the first row with too many cells. If there is none, an unclosed quote must be the cause."""
        line = first_line
        for line, cells in self.rows(first_line, keep_empty=True):
            if any(cells[width:]) or len(cells) > (padded or len(cells)):
                message = (
                    f"{self.where(line)} has {len(cells)} cells where the table has {width}; "
                    "put names and numbers that hold the delimiter in double quotes"
                )
                if self.holds == "graph":
                    message += f". Set {option('format', 'adjlist')} if each row lists a vertex's neighbours"
                return InputError(message)
        return InputError(
            f"{self.where(line)}: a quotation mark opens and never closes; is the file truncated?"
        )


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == _WHITESPACE:
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _without_padding(data: bytes, delimiter: str) -> bytes:
    """The text with at most one empty cell at the end of each row. Quoted cells stay as they are."""
    mark = re.escape(delimiter)
    empty_cells = f'(?:[{mark} ]|"")++'
    return re.sub(f'(?m)("[^"]*+"|{mark}{empty_cells}(?!$))|({mark}){empty_cells}'.encode(), rb"\1\2", data)


def _find_delimiter(lines: list[str]) -> str:
    """The delimiter that splits the most lines into the same number of cells; blanks if none splits half of them."""

    def votes(delimiter: str) -> int:
        widths = Counter(len(next(_reader([line[:100_000]], delimiter))) for line in lines)
        # Rows of the wrong width are an error to report later, not a vote for another delimiter.
        n_split = widths.total() - widths.pop(1, 0)
        return n_split + max(widths.values(), default=0) if 2 * n_split >= len(lines) else 0

    # Lines that blanks separate although they hold a tab or a comma: aligned columns, or a decimal comma.
    blank_separated = re.compile(
        r"\s*(\d+ +\d+\t[\d\s.]*|[^\s,;]+  +[^\s,;]+ *\t\s*[\d.]+\s*|[^\s,;]+ +[^\s,;]+ +\d+,0+\s*)"
    )
    if all(blank_separated.fullmatch(line) for line in lines[1:] or lines):
        return _WHITESPACE
    # Tabs in some rows and blanks in others.
    has_equal_word_counts = len({len(line.split()) for line in lines}) == 1 and not any(
        set(line) & set(",;|") for line in lines
    )
    if has_equal_word_counts and len({line.strip().count("\t") for line in lines}) > 1:
        return _WHITESPACE
    best = max("\t;,|", key=votes)
    return best if votes(best) else _WHITESPACE


def _has_padded_numbers(data: bytes, delimiter: str) -> bool:
    """Whether some cell might start like 007, +7 or -0, which an integer cannot tell from 7 or 0."""
    text = np.frombuffer(data, np.uint8)
    if re.match(rb"[ \t\"]*(0\d|\+|-0)", data):
        return True
    # The bytes are unsigned, so `byte - ord("0") < 10` tests for a digit. Short pieces keep the arrays small.
    has_signs = b"+" in data or b"-" in data
    for start in range(0, len(text), 1 << 18):
        piece = text[start : start + (1 << 18) + 3]
        before, this, after = piece[:-2], piece[1:-1], piece[2:]
        may_be_padded = (this == ord("0")) & (after - ord("0") < 10)
        if has_signs:
            may_be_padded |= (this == ord("+")) | ((this == ord("-")) & (after == ord("0")))
        places = np.flatnonzero(may_be_padded & (before - ord("0") >= 10)) + start
        if places.size == 0:
            continue
        opens_cell = np.isin(text[places], list(f'{delimiter}\n\t"'.encode()))
        # After a blank, unless that blank stands inside a cell, as in 2020-01-01 09:00.
        opens_cell |= (text[places] == ord(" ")) & (text[places - 1] - ord("0") >= 10)
        if opens_cell.any():
            return True
    return False
