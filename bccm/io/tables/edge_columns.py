"""Which row of an edge list is its header, and which columns hold the ends and the counts."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from bccm.errors import InputError
from bccm.graph.names import is_number
from bccm.io.tables.cells import MISSING, title_key
from bccm.io.tables.records import Records
from bccm.options import ReadOptions


def _end_titles(words: str) -> frozenset[str]:
    nouns = ("", "id", "name", "node", "nodeid", "vertex")
    return frozenset(t for word in words.split() for noun in nouns for t in (word + noun, noun + word))


SOURCES = _end_titles("source from src sender origin ego subject")
TARGETS = _end_titles("target to dst dest destination tgt trg receiver recipient alter object")
COUNTS = frozenset({"count", "counts", "weight", "weights", "multiplicity", "freq", "frequency", "nedges"})
# These usually mean a count too, but are checked like a column that has no title.
VAGUE_COUNTS = frozenset({"value", "n", "w", "edges", "num", "number", "v3", "2"})
_SHORT_PAIRS = {
    ("u", "v"),
    ("i", "j"),
    ("a", "b"),
    ("x", "y"),
    ("start", "end"),
    ("tail", "head"),
    ("who", "whom"),
}
RELATIONS = frozenset({"relation", "predicate", "interaction", "relationship", "layer", "kind", "type"})
_NEVER_COUNTS = re.compile(
    r"(edge|row)?(id|key|label|type|kind|name)|t|ts|year|month|day|start|end|.*(time|date).*"
)
_HOW = "set count (--count) to the column that holds the counts, or to 'none' for one edge a row"
# So many rows show which columns share their names, if at least this share of them is shared.
_SAMPLE, _MIN_OVERLAP = 5000, 0.02
_FEW_RELATIONS = 10


class EdgeColumns(NamedTuple):
    source: int
    target: int
    count_column: int | None


def is_known_header(cells: list[str]) -> bool:
    keys = set(map(title_key, cells))
    return bool(keys & SOURCES and keys & TARGETS)


def titles_records(titles: list[str]) -> bool:
    """Whether a title, such as userId or timestamp, is that of a record's field rather than a vertex's name."""
    return any(
        re.search(r"(?i:[_ .]id$|^id$|timestamp|^time$|^date$)|[a-z]I[dD]$", title) for title in titles
    )


def _is_pair(first: str, second: str) -> bool:
    """Titles such as node1 and node2, or u and v."""
    a, b = title_key(first), title_key(second)
    return (a, b) in _SHORT_PAIRS or (len(a) > 1 and a[:-1] == b[:-1] and a[-1] + b[-1] in ("12", "ab", "ij"))


def first_row_is_header(cells: list[str], body: list[list[str]]) -> bool:
    if is_known_header(cells):
        return True
    if not body or len(cells) < 2:
        return False
    if cells[0] == "" and [row[0] for row in body[:2]] in (["0", "1"], ["1", "2"]):
        return True
    if cells == list(map(str, range(len(cells)))):
        # pandas numbers columns that have no names.
        return not any(is_number(row[0]) for row in body)
    if any(is_number(cell) or cell.casefold() in MISSING for cell in cells):
        return False
    if len(cells) > 2 and any(title_key(cell) in COUNTS for cell in cells):
        return True
    if {cell for row in body for cell in row[:2]} & set(cells[:2]):
        return False
    heads_numbers = any(
        all(is_number(row[c]) for row in body if row[c:] and row[c]) for c in range(len(cells))
    )
    # a,b above c,d is more likely an edge than a header.
    is_like_body = all(len(row[0]) == len(cells[0]) for row in body)
    return heads_numbers or (_is_pair(cells[0], cells[1]) and not is_like_body)


def choose_columns(table: Records, options: ReadOptions) -> EdgeColumns:
    """Take the columns that the user named; guess the others only where the guess is safe."""
    source, target, count = options.source, options.target, options.count
    wants_none = str(count).casefold() == "none" and count is not None
    counts = None if count is None or wants_none else table.find(count, "count")
    ends = [
        None if wanted is None else table.find(wanted, o)
        for wanted, o in ((source, "source"), (target, "target"))
    ]
    for side, (option, known) in enumerate((("source", SOURCES), ("target", TARGETS))):
        found = [column for column in table.titled(known) if column not in ends]
        if ends[side] is None and len(found) > 1:
            names = " and ".join(map(table.name, found))
            raise InputError(f"{names} could each be the {option}; set {option} (--{option}) to one")
        if ends[side] is None and found:
            ends[side] = found[0]

    free = [column for column in table.content_columns() if column not in (*ends, counts)]
    if None in ends:
        titles = table.titles or []
        free = [
            c
            for c in free
            if not titles or title_key(titles[c]) not in COUNTS | {"time", "timestamp", "date"}
        ]
        pairs = [c for c in free if titles and c + 1 in free and _is_pair(titles[c], titles[c + 1])]
        if len(free) < ends.count(None):
            raise InputError(
                f"an edge list needs a source and a target column, but has only {table.listing()}"
            )
        starts_with_id = free[0] in table.titled({"id", "edge", "edgeid"}) and len(free) > 2
        if not pairs and (starts_with_id or (len(free) > 3 and count is None)):
            raise InputError(
                f"cannot tell what {table.listing()} hold; set source, target and count (--source, --target, "
                "--count) to titles or positions from 1, or format (--format) to 'matrix'. A matrix "
                "whose rows and columns are two kinds of vertex needs two_mode=True (--two-mode)"
            )
        guesses = iter([pairs[0], pairs[0] + 1] if pairs else free)
        if ends == [None, None] and not pairs and not options.two_mode:
            _check_order(table, free)
        ends = [next(guesses) if end is None else end for end in ends]
    first, second = (int(end or 0) for end in ends)
    if len({first, second, counts}) < 3:
        raise InputError("source, target and count must be different columns")
    if count is None:
        rest = [c for c in table.content_columns() if c not in (first, second, *table.titled(RELATIONS))]
        rest = [c for c in rest if not (c < min(first, second) and _is_clock(table, c))]
        may_be_matrix = bool(options.two_mode) and source is None and table.is_numeric(second)
        counts = _guess_counts(table, rest, may_be_matrix)
    return EdgeColumns(first, second, counts)


def _check_order(table: Records, free: list[int]) -> None:
    """The two ends of the edges share their names. Refuse if the third column, not both of the first two, is one."""
    if len(free) < 3:
        return
    samples = [
        [str(cell).strip() for cell in table.columns[column][:_SAMPLE].tolist()] for column in free[:3]
    ]
    first, second, third = map(set, samples)
    is_numeric = [all(map(is_number, each)) for each in (first, second, third)]

    def overlap(one: set[str], other: set[str]) -> float:
        return len(one & other) / len(one | other)

    floor, ends = max(3 * overlap(first, second), _MIN_OVERLAP), None
    if (
        overlap(first, third) > floor
        and not is_numeric[1]
        and (not is_numeric[2] or len(second) <= _FEW_RELATIONS)
    ):
        ends = free[0], free[2]
    elif overlap(second, third) > floor and (not is_numeric[2] or _stamps(samples[0], second | third)):
        ends = free[1], free[2]
    if ends:
        is_in_doubt = len(free) > 3 or (
            free[0] not in ends and is_numeric[0] and not _is_clock(table, free[0])
        )
        count = " --count none" * is_in_doubt
        raise InputError(
            f"{table.name(ends[0])} and {table.name(ends[1])} look like the two ends of the edges, and the first two "
            f"columns do not; set source and target (--source {ends[0] + 1} --target {ends[1] + 1}{count}), "
            "or to the columns that are"
        )


def _stamps(cells: list[str], others: set[str]) -> bool:
    """Whether the cells are dates, or numbers that rise down the file or lie above all the others."""
    if not all(map(is_number, [*cells, *others])):
        return all(re.match(r"\d+[-/:.]\d+", cell) for cell in cells)
    times, ids = ([float(cell.replace(",", ".")) for cell in each] for each in (cells, others))
    return len(set(times)) > 2 and (
        min(times) > max(ids) or (times == sorted(times) and max(times) > max(ids))
    )


def _guess_counts(table: Records, rest: list[int], may_be_matrix: bool) -> int | None:
    named = [column for column in table.titled(COUNTS) if column in rest]
    if any(not np.array_equal(table.columns[named[0]], table.columns[other]) for other in named[1:]):
        raise InputError(f"{' and '.join(map(table.name, named))} could each be the counts; {_HOW}")
    if named:
        return named[0]
    titles = table.titles
    numeric = [
        column
        for column in rest
        if table.is_numeric(column) and not (titles and _NEVER_COUNTS.fullmatch(title_key(titles[column])))
    ]
    if not numeric:
        return None
    likely = [column for column in numeric if not titles or column in table.titled(VAGUE_COUNTS)]
    if len(likely) != 1:
        raise InputError(
            f"the numbers in {', '.join(map(table.name, numeric))} may or may not be counts; {_HOW}"
            + ". If each column is a vertex, set format='matrix' (--format matrix)" * may_be_matrix
        )
    if _may_be_times(table, likely[0]):
        raise InputError(
            f"{table.name(likely[0])} may hold timestamps, not counts; {_HOW}. "
            "If it holds vertices, set source and target (--source, --target)"
        )
    return likely[0]


def _sample_of(table: Records, column: int) -> Any:
    import pandas as pd

    cells = table.columns[column]
    sample = pd.Series(cells[:: max(1, len(cells) // 10_000)]).astype(str).str.replace(",", ".")
    return pd.to_numeric(sample, errors="coerce").dropna()


def _is_clock(table: Records, column: int) -> bool:
    """Without a title, and rising from a value that no sorted counts start at: as contact lists give their times."""
    values = _sample_of(table, column)
    return bool(
        not table.titles and values.nunique() > 2 and values.is_monotonic_increasing and values.min() >= 100
    )


def _may_be_times(table: Records, column: int) -> bool:
    """Counts are mostly small and in no order. Timestamps are large, or rise down the file."""
    values = _sample_of(table, column)
    rises = len(values) >= 10 and values.is_monotonic_increasing and values.nunique() > 5
    return bool(rises or values.median() >= 500 or values.max() >= 10**7)
