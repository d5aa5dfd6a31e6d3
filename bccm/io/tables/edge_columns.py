"""Which columns of an edge list hold the ends and the counts."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from bccm.errors import InputError, by_interface, option
from bccm.io.tables.cells import title_key
from bccm.io.tables.column_evidence import ColumnSample, against_counts
from bccm.io.tables.records import Records
from bccm.io.tables.titles import COUNTS, RELATIONS, SOURCES, TARGETS, VAGUE_COUNTS, are_paired_titles
from bccm.options import ReadOptions

# What R and pandas call a third column that has no title.
_THIRD_COLUMN = frozenset({"v3", "2"})
_NEVER_COUNTS = re.compile(
    r"(edge|row)?(id|key|label|type|kind|name)|t|ts|year|month|day|start|end|.*(time|date).*"
)


class EdgeColumns(NamedTuple):
    """The positions, from 0, of an edge list's columns. Without a column of counts, each row is one edge."""

    source: int
    target: int
    count_column: int | None


def choose_columns(table: Records, options: ReadOptions) -> EdgeColumns:
    """Take the columns that the user named, then those with known titles, then what the values allow."""
    table, counts = table.with_time(options.time), None
    if options.count is not None and str(options.count).casefold() != "none":
        counts = table.find(options.count, "count")
    source, target = _guess_ends(table, _named_ends(table, options), counts, options)
    if len({source, target, counts}) < 3:
        raise InputError(
            f"{option('source')}, {option('target')} and {option('count')} must be different columns"
        )
    if table.time_column is not None and table.time_column in (source, target, counts):
        raise InputError(
            f"{table.name(table.time_column)} cannot hold the times as well as an end or the counts"
        )
    if options.count is None:
        counts = _guess_counts(table, (source, target), options)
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
        c for c in free if titles and c + 1 in free and are_paired_titles(titles[c], titles[c + 1])
    ]
    if pair_starts:
        free = [pair_starts[0], pair_starts[0] + 1]
    starts_with_id = free[0] in table.titled({"id", "edge", "edgeid"}) and len(free) > 2
    if starts_with_id or (len(free) > 3 and options.count is None):
        advice = f"A matrix whose rows and columns are two kinds of vertex needs {option('two_mode', True)}"
        if titles is None and len(table.columns[0]) == 2:
            advice = "If the two rows list the two ends of each edge, write them as columns"
        raise InputError(
            f"cannot tell what {table.listing()} hold; set {option('source')}, {option('target')} and "
            f"{option('count')} to titles or positions from 1, or set {option('format', 'matrix')}. {advice}"
        )
    guesses = iter(free)
    source, target = (next(guesses) if end is None else end for end in ends)
    if others := list(guesses)[:2]:
        _check_ends(table, (source, target), {*ends} - {None}, others, options)
    return [source, target]


def _check_ends(
    table: Records, guess: tuple[int, int], named: set[int | None], others: list[int], options: ReadOptions
) -> None:
    """Refuse the guessed ends if one of the columns `others` could as well be an end. `named` ends are certain."""
    samples = {column: ColumnSample(table, column) for column in (*guess, *others)}
    first, second, following = (samples[column] for column in (*guess, others[0]))
    own = first.overlap(second)
    may_count = {c for c in others if samples[c].is_numeric and not against_counts(table, c, guess)}
    rivals = {
        pair: samples[pair[0]].overlap(samples[pair[1]])
        for pair in combinations(sorted(samples), 2)
        if named <= set(pair) != set(guess)
    }
    # The two sides of a two-mode graph share values only by chance.
    if not options.two_mode:
        for pair in sorted(rivals, key=lambda pair: -rivals[pair].part):
            is_telling = (
                may_count.isdisjoint(pair) or first.lies_above(second) or rivals[pair].exceeds_chance(own)
            )
            if rivals[pair].exceeds(own) and is_telling:
                ends = pair[::-1] if pair[0] == guess[1] in named or pair[1] == guess[0] in named else pair
                raise InputError(
                    f"{table.name(ends[0])} and {table.name(ends[1])} look like the two ends of the edges, since "
                    f"they share more values than {table.name(guess[0])} and {table.name(guess[1])}; "
                    f"set {_naming(table, ends, options)}, or name the right columns in that way"
                )
        if all(own.part > overlap.part for overlap in rivals.values()):
            return
    # Nothing speaks for the guess but its place, so the next column must be plainly something else.
    is_time = following.dwarfs(second) or following.is_clock or following.rises
    is_kind = following.has_few_kinds and len(following.values) <= len(first.values)
    first_is_time = first.is_clock or (first.dwarfs(second) and not following.dwarfs(first))
    if others[0] not in may_count and (first_is_time or not (is_time or is_kind)):
        first_two, _, last_two = combinations(sorted((*guess, others[0])), 2)
        raise InputError(
            f"cannot tell which two of {table.listing()} are the ends of the edges; "
            f"set {_naming(table, first_two, options)}, or {_naming(table, last_two, options)}"
        )


def _naming(table: Records, ends: tuple[int, int], options: ReadOptions) -> str:
    """The options that name these columns as the ends, and settle the counts if those would be the next question."""
    settings = [option("source", table.choice(ends[0])), option("target", table.choice(ends[1]))]
    try:
        if options.count is None:
            _guess_counts(table, ends, replace(options, target=ends[1] + 1))
    except InputError:
        # Signed ties get a question of their own, since one edge a row would make ties of hostile ones.
        others = [ColumnSample(table, c) for c in table.content_columns() if c not in ends]
        if not any((other.numbers < 0).any() for other in others):
            settings.append(f"{option('count', 'none')} (or the column of the counts, if there is one)")
    return by_interface(python=", ", command=" ", config=", ").join(settings)


def _guess_counts(table: Records, ends: tuple[int, int], options: ReadOptions) -> int | None:
    """Which column holds the counts; None if none can. An unclear case is an error."""
    rest = [c for c in table.content_columns() if c not in (*ends, *table.titled(RELATIONS))]

    def advice(column: int) -> str:
        # With one edge a row, hostile ties would become ties.
        if (ColumnSample(table, column).numbers < 0).any():
            return (
                f"set {option('count')} to the column that holds the counts. If these are signed ties, that is "
                f"{option('count', table.choice(column))} with {option('sign', 'positive')} or "
                f"{option('sign', 'negative')}; only if the signs mean nothing, {option('count', 'none')}"
            )
        return (
            f"set {option('count')} to the column that holds the counts, as in "
            f"{option('count', table.choice(column))}, or {option('count', 'none')} for one edge a row"
        )

    named = [column for column in table.titled(COUNTS) if column in rest]
    if any(not np.array_equal(table.columns[named[0]], table.columns[other]) for other in named[1:]):
        raise InputError(
            f"{' and '.join(map(table.name, named))} could each be the counts; {advice(named[0])}"
        )
    if named:
        return named[0]
    titles = table.titles
    numeric = [column for column in rest if table.is_numeric(column)]
    if titles:
        numeric = [column for column in numeric if not _NEVER_COUNTS.fullmatch(title_key(titles[column]))]
    else:
        numeric = [c for c in numeric if not (c < min(ends) and ColumnSample(table, c).is_clock)]
    if not numeric:
        return None
    likely = [c for c in numeric if not titles or c in table.titled(VAGUE_COUNTS | _THIRD_COLUMN)]
    if len(likely) != 1:
        names = ", ".join(map(table.name, numeric))
        message = f"the numbers in {names} may or may not be counts; {advice(numeric[-1])}"
        if options.two_mode and options.source is None and table.is_numeric(ends[1]):
            message += f". If each column is a vertex, set {option('format', 'matrix')}"
        raise InputError(message)
    if doubt := against_counts(table, likely[0], ends, has_title=likely[0] in table.titled(VAGUE_COUNTS)):
        message = f"{table.name(likely[0])} may not hold counts, since {doubt}; {advice(likely[0])}"
        if options.target is None and not titles:
            message += f". If it holds the targets, set {_naming(table, (ends[1], likely[0]), options)}"
        raise InputError(message)
    return likely[0]
