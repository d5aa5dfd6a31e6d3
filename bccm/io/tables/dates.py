"""Read a column of text or numbers as dates, in each way that fits all its cells. `assembly.windows` chooses one."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError, option
from bccm.io.tables.cells import is_missing_number
from bccm.options import TICKS_PER_SECOND

Place = Callable[[int], str]
EXAMPLE = "such as 2024-03-31 or 2024-03-31T14:30"
# The ways to read 01/02/03, the more usual first.
ORDERS = DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ("day first", "month first", "year first")
# The directives of strptime for a day's words, of which Y has four digits, M is a month's name and n another number.
# A layout that can be read in several ways has one entry for each of the `ORDERS`.
_LAYOUTS = {
    "Y": "Y",
    "Yn": "Ym",
    "YM": "Yb",
    "Ynn": "Ymd",
    "YMn": "Ybd",
    "MY": "bY",
    "nY": "mY",
    "MnY": "bdY",
}
_LAYOUTS |= {"Mnn": "bdy", "nMY": "dbY", "nMn": "dby dby ybd", "nnY": "dmY mdY Ymd", "nnn": "dmy mdy ymd"}
_WORD = re.compile(r"\d+|[^\d\s,./-]+")
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_WEEKDAY_OR_ORDINAL = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b( of\b)?")
_CLOCK = re.compile(
    r"""(?xi) (?: (?<=\d)t | \bat\s+ | (?<![\d:]) ) (?P<hour>\d{1,2})
    (?: : | (?: (?<=\d[ t]\d) | (?<=\d[ t]\d\d) ) \. ) (?P<minute>\d\d) (?!\d)
    (?: [:.] (?P<second>\d\d (?:[.,]\d+)? ) )? \s* (?: (?P<half>[ap]) \.?m\b\.? )?
    \s* (?P<utc> z\b | utc | gmt )? (?: (?P<sign>[+-]) (?P<hours>\d\d?) :? (?P<minutes>\d\d)? \b (?: \s* \(.*\) )? )?"""
)
_EPOCH, _EXCEL_DAY_ZERO, _MICROSECOND = (
    datetime(1970, 1, 1),
    datetime(1899, 12, 30),
    timedelta(microseconds=1),
)
# Without `time_format`, numbers must lie in these ranges: the years 1973 to 2286, and in Excel 1982 to 2064.
_SECONDS, _EXCEL_DAYS = (10**8, 10**10), (30_000, 60_000)
# From 2024 to 20240331143000. Eight digits cannot be seconds, and so may start with any year.
_DIGITS = re.compile(r"(19|20)(\d\d){1,6}|[12]\d{7}")
_COMPACT = "%Y%m%d%H%M%S"


@dataclass(frozen=True, eq=False)
class Dates:
    """One reading of a column, in microseconds since 1970: as the clock showed them, and in UTC.

    `zone` is "" if the dates state none, and None if they have several. `way` is the `way` of `read_date` that the
    column needs, if any, and `time_format` asks for this reading.
    """

    local: Ints
    universal: Ints
    zone: str | None
    way: str | None = None
    time_format: str = ""

    @property
    def length(self) -> int:
        return int(self.local.max()) - int(self.local.min())

    def span(self) -> str:
        values = self.universal if self.zone is None else self.local
        ends = (np.datetime64(int(each), "us") for each in (values.min(), values.max()))
        first, last = (str(each.astype("datetime64[s]")).removesuffix("T00:00:00") for each in ends)
        return f"from {first} to {last} {'UTC' if self.zone is None else self.zone}".rstrip()

    def offer(self) -> str:
        return f"{option('time_format', self.time_format)} if they run {self.span()}"


def microseconds(moment: datetime) -> int:
    """What the clock showed, in microseconds since 1970."""
    return ((moment.replace(tzinfo=None) if moment.tzinfo else moment) - _EPOCH) // _MICROSECOND


def read_date(cell: Any, way: str = DAY_FIRST) -> datetime | None:
    """Text or an object as a date; None if it is none. `way` is one of the `ORDERS`, or a pattern of strptime."""
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[us]").item()
    if isinstance(cell, datetime):
        return cell if cell == cell else None  # NaT is unequal to itself.
    text = cell.isoformat() if isinstance(cell, date) else str(cell).strip()
    if way not in ORDERS and (moment := _day(text, way)):
        return moment
    # Python would take a long run of digits for a date, and the 30 in 14.30 or 14-30 for a fraction or a zone.
    if way in ORDERS and not re.match(r"\d{9}|\d{4}-?\d\d-?\d\d\D\d\d([.,]|-\d\d$)", text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    if (clock := _CLOCK.search(text)) is None:
        return _day(text, way)
    day = _day(f"{text[: clock.start()]} {text[clock.end() :]}".strip(), way)
    hour, half = int(clock["hour"]), (clock["half"] or "").lower()
    zone = f"{clock['sign']}{clock['hours']:0>2}{clock['minutes'] or ''}" if clock["sign"] else ""
    if day and (not half or 1 <= hour <= 12):
        hour = hour % 12 + 12 * (half == "p") if half else hour
        with suppress(ValueError):
            text = f"{hour:02}:{clock['minute']}:{clock['second'] or '00'}{zone or 'Z' * bool(clock['utc'])}"
            return datetime.combine(day, time.fromisoformat(text.replace(":60", ":59")))  # A leap second.
    return None


@lru_cache(maxsize=1 << 16)
def _day(text: str, way: str) -> datetime | None:
    if way in ORDERS:
        words, directives = _layout(text, way)
        text, way = " ".join(words), " ".join(directives) or "%Y"
    elif re.search("%[UWV]", way) and not re.search("%[aAuw]", way):  # strptime ignores a week without a day.
        text, way = f"{text} {int('%U' not in way)}", f"{way} %w"
    with suppress(ValueError, re.error):
        moment = datetime.strptime(text, way)
        # Without separators, strptime would also take 2024325 for 25 March.
        return moment if not text.isdecimal() or len(moment.strftime(way)) == len(text) else None
    return None


def _layout(text: str, order: str) -> tuple[list[str], list[str]]:
    """The words of a day, and strptime's directive for each; no directives if the layout is unknown."""
    words = _WORD.findall(_WEEKDAY_OR_ORDINAL.sub("", text.casefold()))
    words = [word[:3] if _MONTH.match(word) else word for word in words]
    layout = "".join("M" if word.isalpha() else "Y" if len(word) == 4 else "n" for word in words)
    ways = _LAYOUTS.get(layout, "").split() or [""]
    if order == MONTH_FIRST and text.count(".") == 2:  # Those who write dots do not put the month first.
        order = DAY_FIRST
    return words, [f"%{letter}" for letter in ways[ORDERS.index(order) % len(ways)]]


def dates_of_text(cells: NDArray[Any], place: Place, pattern: str | None) -> list[Dates]:
    """The different readings of text or objects, the more usual first. It is an error if there is none."""
    import pandas as pd

    if cells.dtype.kind == "M" and not np.isnat(cells).any():
        local = cells.astype("datetime64[us]").astype(np.int64)
        return [Dates(local, local, "")]
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)

    def describe(code: int) -> str:
        problem = "is missing" if is_missing_number(distinct[code]) else repr(str(distinct[code]).strip())
        return f"{place(int(np.argmax(codes == code)))}: the time {problem}"

    usual = [read_date(cell, pattern or DAY_FIRST) for cell in distinct]
    readings = {pattern or DAY_FIRST: usual}
    # Dates that start with the year, as most do, need no second look.
    if pattern is None and not all(re.match(r"\s*\d{4}", str(cell)) for cell in distinct):
        readings |= {order: [read_date(cell, order) for cell in distinct] for order in ORDERS[1:]}
    other = readings.get(MONTH_FIRST, usual)
    if None in usual and None in other:
        code = next((k for k, pair in enumerate(zip(usual, other, strict=True)) if not any(pair)), None)
        if code is None:
            first, second = describe(other.index(None)), describe(usual.index(None))
            raise InputError(f"{first} has the day first, but {second} the month")
        if is_missing_number(distinct[code]):
            raise InputError(describe(code))
        problem = f"does not fit {pattern!r}" if pattern else f"is not a date {EXAMPLE}"
        advice = f"set {option('time_format')} to its pattern for strptime"
        raise InputError(f"{describe(code)} {problem}; {advice}{', or leave that out' * bool(pattern)}")
    found: list[Dates] = []
    for way, moments in readings.items():
        if None not in moments and not any(moments == readings[each.way or ""] for each in found):
            time_format = _pattern(
                next((x for x in distinct if not re.match(r"\d{4}", str(x))), cells[0]), way
            )
            found.append(replace(_of_moments(moments, codes, describe), way=way, time_format=time_format))
    if MONTH_FIRST in (each.way for each in found[1:]):
        code = next(k for k, (first, second) in enumerate(zip(usual, other, strict=True)) if first != second)
        raise InputError(
            f"{describe(code)} could be {usual[code]:%Y-%m-%d} or {other[code]:%Y-%m-%d}, and no time in the column "
            f"settles it; set {', or '.join(each.offer() for each in found)}"
        )
    return found if pattern or usual != other else [replace(found[0], way=None), *found[1:]]


def _pattern(cell: Any, way: str) -> str:
    """The pattern of strptime that reads the day of this cell in this way."""
    if way not in ORDERS:
        return way
    text = _CLOCK.sub("", str(cell)).strip()
    directives = _layout(text, way)[1]
    by_word = iter(["%a"] * (len(_WORD.findall(text)) > len(directives)) + directives)
    return _WORD.sub(lambda _: next(by_word, ""), text)


def _of_moments(moments: list[Any], codes: Ints, describe: Callable[[int], str]) -> Dates:
    zones = {str(each.tzinfo) for each in moments if each.tzinfo}
    offsets = [each.utcoffset() for each in moments]
    shifts = {each: each // _MICROSECOND for each in set(offsets) - {None}}
    if None in offsets and len(shifts) > 1:
        raise InputError(f"{describe(offsets.index(None))} states no zone, and the other times have several")
    local = np.fromiter(map(microseconds, moments), np.int64, len(moments))
    others = next(iter(shifts.values()), 0)  # A time without a zone is in that of the others.
    universal = local - np.array([shifts.get(each, others) for each in offsets])
    return Dates(
        local[codes], universal[codes], min(zones, default="") if len(zones) < 2 or len(shifts) == 1 else None
    )


def dates_of_numbers(values: NDArray[Any], unit: str | None, day_zero: datetime | None = None) -> list[Dates]:
    """The readings of numbers in this `unit`, or else as their size allows. `day_zero` is where Excel's days start."""
    first, last, found = values.min().item(), values.max().item(), []
    ends = [f"{each:.0f}" for each in (first, last)]
    may_be_digits = unit is None and not (values % 1).any()
    if may_be_digits and all(_DIGITS.fullmatch(x) and read_date(x, _COMPACT[: len(x) - 2]) for x in ends):
        try:
            found += dates_of_text(values.astype(np.int64), str, _COMPACT[: len(ends[0]) - 2])
        except InputError:
            return []  # Dates with a fault, which must not be taken for seconds.
    if unit == "excel" or (unit is None and _EXCEL_DAYS[0] <= first and last <= _EXCEL_DAYS[1]):
        milliseconds = np.round(np.clip(values, -1e7, 1e7) * 86_400_000.0).astype(np.int64)
        local = milliseconds * 1000 + microseconds(day_zero or _EXCEL_DAY_ZERO)
        found.append(Dates(local, local, "", None, "excel"))
    for name, ticks in TICKS_PER_SECOND.items():
        fits = np.median(values) >= _SECONDS[0] * ticks and max(last, -first) < _SECONDS[1] * ticks
        if (unit == name and max(last, -first) < 10**12 * ticks) or (unit is None and fits):
            local = (values // 1000 if ticks > 10**6 else np.round(values * (10**6 / ticks))).astype(np.int64)
            found.append(Dates(local, local, "UTC", None, name))
    # 2403311430 may count seconds, but may also be a date and a clock with a short year.
    pattern = _COMPACT[: len(ends[0])].replace("Y", "y")
    if (
        may_be_digits
        and len(found) == 1
        and len(ends[0]) in (10, 12)
        and all(read_date(x, pattern) for x in ends)
    ):
        with suppress(InputError):
            found += dates_of_text(values.astype(np.int64), str, pattern)
    return found


def mixed_units(values: NDArray[Any], place: Place) -> str | None:
    """What is wrong, if the numbers count time in several units, as where two logs were joined."""
    ranges = {f"{name} since 1970": np.multiply(_SECONDS, float(n)) for name, n in TICKS_PER_SECOND.items()}
    ranges["Excel's days"] = np.array(_EXCEL_DAYS)
    units = np.full(len(values), -1)
    for unit, (low, high) in enumerate(ranges.values()):
        units[(values >= low) & (values < high)] = unit
    sizes, names = np.bincount(units + 1, minlength=2), list(ranges)
    if np.count_nonzero(sizes[1:]) < 2 or sizes[0] > 0.01 * len(values):
        return None
    usual = int(sizes[1:].argmax())
    row, other = int(np.argmax((units != usual) & (units >= 0))), int(np.argmax(units == usual))
    return (
        f"{place(row)}: the time {values[row]:.0f} seems to count {names[units[row]]}, but that of "
        f"{place(other)} {names[usual]}; write all times in one unit"
    )
