"""Split a Pajek network, partition or project into its sections, each under a heading such as *Vertices."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from bccm.errors import InputError

_HEADING = re.compile(r"^[ \t]*\*(\w*)(.*)$", re.MULTILINE)
_WORD = re.compile(r'"((?:[^"\\]|\\"(?=.*")|\\)*)"|(\S+)')


class PajekSection(NamedTuple):
    """A heading and the lines below it.

    `kind` is the heading's first word in lower case, `rest` the remainder of the heading, and `line` its line number.
    """

    kind: str
    rest: str
    line: int
    body: str

    def rows(self) -> Iterator[tuple[int, str]]:
        """Each line that is neither empty nor a comment, with its number."""
        for number, line in enumerate(self.body.split("\n"), self.line):
            if (line := line.strip()) and line[0] not in "%#":
                yield number, line


def sections(text: str) -> list[PajekSection]:
    """All sections of a file, in order."""
    headings = list(_HEADING.finditer(text))
    stops = [*(heading.start() for heading in headings[1:]), len(text)]
    found, line, position = [], 1, 0
    for heading, stop in zip(headings, stops, strict=False):
        line += text.count("\n", position, heading.start())
        position = heading.start()
        found.append(PajekSection(heading[1].lower(), heading[2].strip(), line, text[heading.end() : stop]))
    return found


def words(line: str) -> list[str]:
    """Split a line at blanks. Quoted text is one word, and may hold escapes such as &#233;."""
    if '"' not in line:
        return line.split()
    found = (quoted.replace('\\"', '"') or plain for quoted, plain in _WORD.findall(line))
    return [re.sub(r"&#\d+;", lambda match: html.unescape(match[0]), word) for word in found]


def whole_number(word: str, line: int, what: str) -> int:
    """A word as an integer of 0 or more. The error names the `line` and `what` was expected."""
    if not (word.isascii() and word.isdecimal() and len(word) < 19):
        raise InputError(f"line {line}: {word[:30]!r} stands where {what} should")
    return int(word)


def values_of(section: PajekSection) -> list[str]:
    """The values in the *Vertices section of a partition or a vector, one for each vertex."""
    values = [word for _, line in section.rows() for word in words(line)]
    announced = whole_number((section.rest.split() or [""])[0], section.line, "the number of vertices")
    if len(values) != announced:
        raise InputError(f"line {section.line} announces {announced:,} values, but {len(values):,} follow")
    return values
