"""Which row of an edge list is its header, and which columns hold the ends and the counts."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from bccm.errors import InputError, by_interface, option
from bccm.graph.names import is_number
from bccm.io.tables.cells import MISSING, title_key
from bccm.io.tables.records import Records
from bccm.options import ReadOptions


def _end_titles(words: str) -> frozenset[str]:
    """The titles that these words give alone or with a noun, such as "source", "sourceid" and "nodesource"."""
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
# Two columns look like the ends of the edges if, in this many rows, more than this share of their values is in both.
_SAMPLE_ROWS, _MIN_OVERLAP = 5000, 0.02
# A column with no more different values than this may name kinds of relation.
_FEW_RELATIONS = 10


class EdgeColumns(NamedTuple):
    """The positions, from 0, of an edge list's columns. Without a column of counts, each row is one edge."""

    source: int
    target: int
    count_column: int | None


def is_known_header(cells: list[str]) -> bool:
    """Whether a row has a usual title for the sources and one for the targets."""
    keys = set(map(title_key, cells))
    return bool(keys & SOURCES and keys & TARGETS)


def has_field_titles(titles: list[str]) -> bool:
    """Whether some title, such as userId or timestamp, names a field of a record and so cannot name a vertex."""
    return any(
        re.search(r"(?i:[_ .]id$|^id$|timestamp|^time$|^date$)|[a-z]I[dD]$", title) for title in titles
    )


def _are_paired_titles(first: str, second: str) -> bool:
    """Whether two titles belong together, as node1 and node2 do, or u and v."""
    a, b = title_key(first), title_key(second)
    return (a, b) in _SHORT_PAIRS or (len(a) > 1 and a[:-1] == b[:-1] and a[-1] + b[-1] in ("12", "ab", "ij"))


def first_row_is_header(cells: list[str], body: list[list[str]]) -> bool:
    """Guess whether the first row of an edge list, `cells`, holds titles. `body` is the rows below it."""
    if is_known_header(cells):
        return True
    if not body or len(cells) < 2:
        return False
    # An untitled first column that numbers the rows, as R and pandas write it.
    if cells[0] == "" and [row[0] for row in body[:2]] in (["0", "1"], ["1", "2"]):
        return True
    if cells == list(map(str, range(len(cells)))):
        # pandas numbers columns that have no names.
        return not any(is_number(row[0]) for row in body)
    if any(is_number(cell) or cell.casefold() in MISSING for cell in cells):
        return False
    if len(cells) > 2 and any(title_key(cell) in COUNTS for cell in cells):
        return True
    # A vertex's name may come again in other rows, but a title does not.
    if {cell for row in body for cell in row[:2]} & set(cells[:2]):
        return False
    has_numeric_column = any(
        all(is_number(row[c]) for row in body if row[c:] and row[c]) for c in range(len(cells))
    )
    # a,b above c,d is more likely an edge than a header.
    is_like_body = all(len(row[0]) == len(cells[0]) for row in body)
    return has_numeric_column or (_are_paired_titles(cells[0], cells[1]) and not is_like_body)


def choose_columns(table: Records, options: ReadOptions) -> EdgeColumns:
    """Take the columns that the user named, then those with known titles; guess the rest only where that is safe."""
    counts = None
    if options.count is not None and str(options.count).casefold() != "none":
        counts = table.find(options.count, "count")
    source, target = _guess_ends(table, _named_ends(table, options), counts, options)
    if len({source, target, counts}) < 3:
        raise InputError(
            f"{option('source')}, {option('target')} and {option('count')} must be different columns"
        )
    if options.count is None:
        rest = [c for c in table.content_columns() if c not in (source, target, *table.titled(RELATIONS))]
        rest = [c for c in rest if not (c < min(source, target) and _is_time_column(table, c))]
        may_be_matrix = bool(options.two_mode) and options.source is None and table.is_numeric(target)
        counts = _guess_counts(table, rest, may_be_matrix)
    return EdgeColumns(source, target, counts)


def _named_ends(table: Records, options: ReadOptions) -> list[int | None]:
    """The columns of the sources and of the targets, each None unless the user or a known title names it."""
    ends = [
        None if wanted is None else table.find(wanted, role)
        for role, wanted in (("source", options.source), ("target", options.target))
    ]
    for side, (role, known_titles) in enumerate((("source", SOURCES), ("target", TARGETS))):
        found = [column for column in table.titled(known_titles) if column not in ends]
        if ends[side] is None and len(found) > 1:
            names = " and ".join(map(table.name, found))
            raise InputError(f"{names} could each be the {role}; set {option(role)} to one")
        if ends[side] is None and found:
            ends[side] = found[0]
    return ends


def _guess_ends(
    table: Records, ends: list[int | None], counts: int | None, options: ReadOptions
) -> list[int]:
    """Fill in the unknown `ends`: with columns titled as a pair, or else with the first that are still free."""
    if None not in ends:
        return [end for end in ends if end is not None]
    taken = (*ends, counts, *table.titled(COUNTS | {"time", "timestamp", "date"}))
    free = [column for column in table.content_columns() if column not in taken]
    if len(free) < ends.count(None):
        raise InputError(f"an edge list needs a source and a target column, but has only {table.listing()}")
    titles = table.titles
    pair_starts = [
        c for c in free if titles and c + 1 in free and _are_paired_titles(titles[c], titles[c + 1])
    ]
    if pair_starts:
        free = [pair_starts[0], pair_starts[0] + 1]
    starts_with_id = free[0] in table.titled({"id", "edge", "edgeid"}) and len(free) > 2
    if starts_with_id or (len(free) > 3 and options.count is None):
        raise InputError(
            f"cannot tell what {table.listing()} hold; set {option('source')}, {option('target')} and "
            f"{option('count')} to titles or positions from 1, or set {option('format', 'matrix')}. A matrix "
            f"whose rows and columns are two kinds of vertex needs {option('two_mode', True)}"
        )
    if ends == [None, None] and not options.two_mode:
        _check_ends_come_first(table, free)
    guesses = iter(free)
    return [next(guesses) if end is None else end for end in ends]


def _check_ends_come_first(table: Records, free: list[int]) -> None:
    """Refuse to take the first two free columns as the ends if the third looks more like one.

    Sources and targets are drawn from the same vertices, so the columns of the ends share many values.
    """
    if len(free) < 3:
        return
    samples = [
        [str(cell).strip() for cell in table.columns[column][:_SAMPLE_ROWS].tolist()] for column in free[:3]
    ]
    first, second, third = map(set, samples)
    is_numeric = [all(map(is_number, each)) for each in (first, second, third)]

    def overlap(one: set[str], other: set[str]) -> float:
        return len(one & other) / len(one | other)

    threshold = max(3 * overlap(first, second), _MIN_OVERLAP)
    second_may_be_relation = not is_numeric[1] and (not is_numeric[2] or len(second) <= _FEW_RELATIONS)
    if overlap(first, third) > threshold and second_may_be_relation:
        source, target = free[0], free[2]
    elif overlap(second, third) > threshold and (
        not is_numeric[2] or _look_like_timestamps(samples[0], second | third)
    ):
        source, target = free[1], free[2]
    else:
        return
    settings = [option("source", source + 1), option("target", target + 1)]
    first_may_be_counts = source != free[0] and is_numeric[0] and not _is_time_column(table, free[0])
    if len(free) > 3 or first_may_be_counts:
        settings.append(option("count", "none"))
    separator = by_interface(python=", ", command=" ", config=", ")
    raise InputError(
        f"{table.name(source)} and {table.name(target)} look like the two ends of the edges, and the first two "
        f"columns do not; set {separator.join(settings)}, or name the right columns in that way"
    )


def _look_like_timestamps(cells: list[str], others: set[str]) -> bool:
    """Whether the cells are dates, or numbers that rise down the file or lie above all the others."""
    if not all(map(is_number, [*cells, *others])):
        return all(re.match(r"\d+[-/:.]\d+", cell) for cell in cells)
    times, ids = ([float(cell.replace(",", ".")) for cell in each] for each in (cells, others))
    return len(set(times)) > 2 and (
        min(times) > max(ids) or (times == sorted(times) and max(times) > max(ids))
    )


def _guess_counts(table: Records, rest: list[int], may_be_matrix: bool) -> int | None:
    """Which of the columns `rest` holds the counts; None if none can. An unclear case is an error."""
    advice = f"set {option('count')} to the column that holds the counts, or to 'none' for one edge a row"
    named = [column for column in table.titled(COUNTS) if column in rest]
    if any(not np.array_equal(table.columns[named[0]], table.columns[other]) for other in named[1:]):
        raise InputError(f"{' and '.join(map(table.name, named))} could each be the counts; {advice}")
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
        if may_be_matrix:
            advice += f". If each column is a vertex, set {option('format', 'matrix')}"
        raise InputError(
            f"the numbers in {', '.join(map(table.name, numeric))} may or may not be counts; {advice}"
        )
    if _may_be_times(table, likely[0]):
        raise InputError(
            f"{table.name(likely[0])} may hold timestamps, not counts; {advice}. "
            f"If it holds vertices, set {option('source')} and {option('target')}"
        )
    return likely[0]


def _sampled_numbers(table: Records, column: int) -> Any:
    """The numbers among about 10,000 evenly spaced cells of a column, in their order."""
    import pandas as pd

    cells = table.columns[column]
    sample = pd.Series(cells[:: max(1, len(cells) // 10_000)]).astype(str).str.replace(",", ".")
    return pd.to_numeric(sample, errors="coerce").dropna()


def _is_time_column(table: Records, column: int) -> bool:
    """Whether an untitled column rises from 100 or more, as the times of a contact list do and sorted counts do not."""
    values = _sampled_numbers(table, column)
    return bool(
        not table.titles and values.nunique() > 2 and values.is_monotonic_increasing and values.min() >= 100
    )


def _may_be_times(table: Records, column: int) -> bool:
    """Whether a column is large or rises down the file, as timestamps do. Counts are mostly small and unordered."""
    values = _sampled_numbers(table, column)
    rises = len(values) >= 10 and values.is_monotonic_increasing and values.nunique() > 5
    return bool(rises or values.median() >= 500 or values.max() >= 10**7)
